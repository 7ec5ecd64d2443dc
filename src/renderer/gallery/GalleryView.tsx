import { Captions, Images } from 'lucide-react';
import { mediaKind } from '../../shared/features.ts';
import { IconButton } from '../controls/IconButton.tsx';
import { Loading, Placeholder } from '../controls/Placeholder.tsx';
import { NoRows } from '../scrolling/NoRows.tsx';
import { setState, useStore, useWorkspace } from '../store/store.ts';
import { Gallery } from './Gallery.tsx';

/** The gallery's controls in the bar above the view. */
export function GalleryTools() {
  const { tileSize, captions } = useStore((state) => state.preferences);
  const prefer = useStore((state) => state.prefer);
  return (
    <>
      <IconButton
        label="Show captions"
        icon={Captions}
        aria-pressed={captions}
        onClick={() => prefer({ captions: !captions })}
      />
      <input
        className="tile-size"
        type="range"
        aria-label="Tile size"
        title="Tile size"
        min={72}
        max={400}
        step={8}
        value={tileSize}
        onChange={(event) => prefer({ tileSize: event.target.valueAsNumber })}
      />
    </>
  );
}

export function GalleryView() {
  const { fields } = useWorkspace();
  const settled = useStore((state) => state.settled);
  if (!settled) return <Loading />;
  if (settled.count === 0) return <NoRows />;
  if (!fields.some(({ feature }) => mediaKind(feature))) {
    return (
      <Placeholder icon={Images} title="No images or audio here">
        <button className="button" onClick={() => setState({ tab: 'rows' })}>
          Show the table
        </button>
      </Placeholder>
    );
  }
  // A new query starts at the top; new verdicts keep the place.
  return <Gallery key={JSON.stringify(settled.query)} settled={settled} />;
}
