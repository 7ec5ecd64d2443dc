/** The media of the open row: one piece, all its pictures side by side, or a mask over its picture. */
import { useState } from 'react';
import type { RowDetail } from '../../shared/api/view.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { Segmented, type ChoiceOptions } from '../controls/Choice.tsx';
import { CropEditor } from '../crop/CropEditor.tsx';
import type { RowMedia } from '../media/addresses.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { AudioViewer } from './AudioViewer.tsx';
import { ImageViewer } from './ImageViewer.tsx';
import { Overlay } from './Overlay.tsx';
import { captionIn, cellNamed } from './summary.ts';

const MAX_SIDE_BY_SIDE = 6;
const COMBINED_MODES: ChoiceOptions<string> = [
  ['together', 'Side by side'],
  ['overlay', 'Overlay'],
];

/** Returns the name of the mode that shows only this picture or sound. */
function modeOf({ column, item }: RowMedia): string {
  return `${column} ${item}`;
}

/**
 * The choice of what to show holds from row to row, so that masks can be checked one after another.
 */
export function Stage({ row, all }: { row: RowDetail; all: RowMedia[] }) {
  const { fields } = useWorkspace();
  const isCropping = useStore((state) => state.isCropping);
  const [wanted, setWanted] = useState('together');
  const nameOf = ({ column, item }: RowMedia) =>
    fields[column].feature.kind === 'list' ? `${fields[column].name} ${item}` : fields[column].name;
  const pictures = all.filter(({ kind }) => kind === 'image');
  const modes: ChoiceOptions<string> = [
    ...(pictures.length > 1 ? COMBINED_MODES : []),
    ...all.map((media) => [modeOf(media), nameOf(media)] as const),
  ];
  const mode = modes.some(([each]) => each === wanted) ? wanted : modes[0][0];
  const media = all.find((each) => modeOf(each) === mode) ?? pictures[0];
  const transcript = captionIn(fields, row);
  const key = `${row.id} ${mode}`;
  const trainedPicture = pictures.find(({ column }) => pictureColumns(fields).includes(column));
  if (isCropping && trainedPicture && row.crop)
    return (
      <div className="stage">
        <CropEditor key={row.id} row={row} crop={row.crop} media={trainedPicture} />
      </div>
    );
  function content() {
    if (mode === 'together')
      return (
        <div className="together">
          {pictures.slice(0, MAX_SIDE_BY_SIDE).map((each) => (
            <figure key={`${key} ${nameOf(each)}`}>
              <ImageViewer media={each} row={row} isBare />
              <figcaption className="muted">{nameOf(each)}</figcaption>
            </figure>
          ))}
        </div>
      );
    if (mode === 'overlay') return <Overlay row={row} pictures={pictures} nameOf={nameOf} />;
    if (media.kind === 'image') return <ImageViewer key={key} media={media} row={row} />;
    return (
      <AudioViewer
        key={key}
        media={media}
        rate={Number(cellNamed(fields, row, 'sampling_rate'))}
        transcript={typeof transcript === 'string' ? transcript : undefined}
      />
    );
  }
  return (
    <div className="stage">
      {all.length > 1 && (
        <div className="row wrap">
          <Segmented label="Show" value={mode} options={modes} onChange={setWanted} />
        </div>
      )}
      {content()}
    </div>
  );
}
