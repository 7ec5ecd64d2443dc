import { useState } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { PathField } from '../controls/PathField.tsx';
import { setState, type StoreState } from '../store/store.ts';
import { open } from './open.ts';

/**
 * The starts of two paths, without the end that they share, so that shards in sibling folders are
 * found too. `/old/set/train` and `/mnt/new/set/train` give `/old` and `/mnt/new`.
 */
function movedPrefix(oldFolder: string, newFolder: string): { from: string; to: string } {
  const [from, to] = [oldFolder, newFolder].map((path) =>
    path.replace(/[\\/]+$/, '').split(/[\\/]/),
  );
  while (from.length > 1 && to.length > 1 && from.at(-2) !== '' && from.at(-1) === to.at(-1)) {
    from.pop();
    to.pop();
  }
  // An empty `to` would make the paths relative.
  return { from: from.join('/'), to: to.join('/') || '/' };
}

/** Asks where an index's shards have moved to, and opens it again with that prefix. */
export function LocateShards({ request, stored }: NonNullable<StoreState['locating']>) {
  const [folder, setFolder] = useState('');
  const [, oldFolder, name = stored] = /^(.+)[\\/]([^\\/]+)$/.exec(stored) ?? [];
  const prefix = oldFolder
    ? movedPrefix(oldFolder, folder)
    : { from: stored, to: `${folder}/${name}` };
  return (
    <Dialog
      title="Locate moved shards"
      onClose={() => setState({ locating: undefined })}
      onSubmit={() =>
        void open({ ...request, pathPrefixes: [prefix, ...(request.pathPrefixes ?? [])] })
      }
      actions={
        <button className="button primary" disabled={!folder}>
          Open
        </button>
      }
    >
      <p>
        The index lists <code>{stored}</code>, which is not there. The index itself will not be
        changed.
      </p>
      <PathField
        label={`Folder that now holds ${name}`}
        want="folder"
        value={folder}
        onChange={setFolder}
      />
    </Dialog>
  );
}
