/** The media of the open row: one piece, all its pictures side by side, or a mask over its picture. */
import { useState } from 'react';
import type { RowDetail } from '../../shared/api/view.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { Segmented, type Options } from '../controls/Choice.tsx';
import { CropEditor } from '../crop/CropEditor.tsx';
import type { RowMedia } from '../media/addresses.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { AudioViewer } from './AudioViewer.tsx';
import { ImageViewer } from './ImageViewer.tsx';
import { Overlay } from './Overlay.tsx';
import { captionIn, valueOf } from './summary.ts';

const MOST_TOGETHER = 6;

/** The choice holds from row to row, so that masks can be checked one after another. */
export function Stage({ row, all }: { row: RowDetail; all: RowMedia[] }) {
  const { fields } = useWorkspace();
  const isCropping = useStore((state) => state.isCropping);
  const [wanted, choose] = useState('together');
  const nameOf = ({ column, item }: RowMedia) =>
    fields[column].feature.kind === 'list' ? `${fields[column].name} ${item}` : fields[column].name;
  const pictures = all.filter(({ kind }) => kind === 'image');
  const views: Options<string> = [
    ...(pictures.length > 1
      ? ([
          ['together', 'Side by side'],
          ['overlay', 'Overlay'],
        ] as const)
      : []),
    ...all.map((media) => [`${media.column} ${media.item}`, nameOf(media)] as const),
  ];
  const view = views.some(([each]) => each === wanted) ? wanted : views[0][0];
  const media = all.find(({ column, item }) => `${column} ${item}` === view) ?? pictures[0];
  const transcript = captionIn(fields, row);
  const key = `${row.id} ${view}`;
  const own = pictures.find(({ column }) => pictureColumns(fields).includes(column));
  if (isCropping && own && row.crop)
    return (
      <div className="stage">
        <CropEditor key={row.id} row={row} crop={row.crop} media={own} />
      </div>
    );
  function content() {
    if (view === 'together')
      return (
        <div className="together">
          {pictures.slice(0, MOST_TOGETHER).map((each) => (
            <figure key={`${key} ${nameOf(each)}`}>
              <ImageViewer media={each} row={row} isBare />
              <figcaption className="muted">{nameOf(each)}</figcaption>
            </figure>
          ))}
        </div>
      );
    if (view === 'overlay') return <Overlay row={row} pictures={pictures} nameOf={nameOf} />;
    if (media.kind === 'image') return <ImageViewer key={key} media={media} row={row} />;
    return (
      <AudioViewer
        key={key}
        media={media}
        rate={Number(valueOf(fields, row, 'sampling_rate'))}
        transcript={typeof transcript === 'string' ? transcript : undefined}
      />
    );
  }
  return (
    <div className="stage">
      {all.length > 1 && (
        <div className="row wrap">
          <Segmented label="Show" value={view} options={views} onChange={choose} />
        </div>
      )}
      {content()}
    </div>
  );
}
