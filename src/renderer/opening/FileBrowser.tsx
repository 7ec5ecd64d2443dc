import { ArrowUp, File, Folder } from 'lucide-react';
import { useLayoutEffect, useRef, useState } from 'react';
import { fileName } from '../../shared/config/describe.ts';
import { formatCount } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { useCall } from '../engine/queries.ts';
import { setState, type StoreState } from '../store/store.ts';

const CONFIRM = { files: 'Open', folder: 'Choose', file: 'Choose', save: 'Save' };

/** Browses the server's folders, where a browser cannot show a native dialog. */
export function FileBrowser({ title, want, start, resolve }: NonNullable<StoreState['picking']>) {
  const [folder, setFolder] = useState(start);
  const [typed, setTyped] = useState(want === 'save' ? start : undefined);
  const { data: listing, error } = useCall('browse', { path: folder });
  const path = typed ?? listing?.path ?? '';
  const replaces = want === 'save' && listing?.entries.some((entry) => entry.path === path);

  const field = useRef<HTMLInputElement>(null);
  const isTyped = typed !== undefined;
  // A path that arrives under the cursor is selected, so that typing replaces it.
  useLayoutEffect(() => {
    if (!isTyped && field.current === document.activeElement) field.current?.select();
  }, [isTyped, path]);

  function finish(paths: string[]) {
    setState({ picking: undefined });
    resolve(paths);
  }
  function enter(next: string) {
    setFolder(next);
    setTyped(want === 'save' ? `${next}/${fileName(path)}` : undefined);
  }

  return (
    <Dialog
      title={title}
      onClose={() => finish([])}
      onSubmit={() => finish([path])}
      actions={
        <button className="button primary" disabled={!path}>
          {replaces ? 'Replace' : CONFIRM[want]}
        </button>
      }
    >
      <div className="row">
        <IconButton
          label="Up one folder"
          icon={ArrowUp}
          disabled={!listing?.parent}
          onClick={() => enter(listing?.parent ?? '')}
        />
        <input
          className="input grow"
          ref={field}
          aria-label="Path"
          autoFocus
          value={path}
          onChange={(event) => {
            setTyped(event.target.value);
            setFolder(event.target.value || undefined);
          }}
        />
        {listing?.places.map((place) => (
          <button
            key={place.name}
            type="button"
            className="button"
            onClick={() => enter(place.path)}
          >
            {place.name}
          </button>
        ))}
      </div>
      {error && <Notice tone="error">{error.message}</Notice>}
      <div className="file-list">
        {listing?.entries.map((entry) => (
          <button
            key={entry.path}
            type="button"
            className="list-item"
            aria-current={entry.path === path}
            disabled={!entry.isFolder && want === 'folder'}
            onClick={() => (entry.isFolder ? enter(entry.path) : setTyped(entry.path))}
            onDoubleClick={() => {
              if (!entry.isFolder && want !== 'save') finish([entry.path]);
            }}
          >
            {entry.isFolder ? <Folder className="accent" /> : <File />}
            <span className="clip">{entry.name}</span>
          </button>
        ))}
        {listing?.entries.length === 0 && <p className="muted">This folder is empty.</p>}
        {!!listing?.more && <p className="muted">and {formatCount(listing.more)} more</p>}
      </div>
    </Dialog>
  );
}
