/** A source's first rows, as they are read. */
import { EVERYTHING, numberOfRow, type WindowRow } from '../../shared/api/view.ts';
import { firstMediaKind, type Field } from '../../shared/features.ts';
import { cellText } from '../detail/summary.ts';
import { useCall } from '../engine/queries.ts';
import { mediaOf } from '../media/addresses.ts';
import { Media } from '../media/Media.tsx';
import { useWorkspace } from '../store/store.ts';

const ROWS_SHOWN = 3;
const MEDIA_PER_CELL = 3;
/**
 * Columns that only describe a row's file. They are hidden, since they would push the source's own
 * columns out of sight.
 */
const FILE_COLUMNS = [
  'md5',
  'width',
  'height',
  'orientation',
  'duration',
  'sampling_rate',
  'channels',
];

function PreviewCell({ row, column, field }: { row: WindowRow; column: number; field: Field }) {
  const { id: workspace, fields } = useWorkspace();
  const media = mediaOf(workspace, fields, row).filter((each) => each.column === column);
  if (media.length === 0) {
    const text = row.cells[column] === null ? '' : cellText(row.cells[column], field.feature);
    return (
      <td title={text}>
        <div className="clip">{text}</div>
      </td>
    );
  }
  return (
    <td>
      <div className="row tight">
        {media.slice(0, MEDIA_PER_CELL).map((each) => (
          <div key={each.item} className={`first-media ${each.kind}`}>
            <Media key={each.id} media={each} alt={`${field.name} of row ${numberOfRow(row)}`} />
          </div>
        ))}
      </div>
    </td>
  );
}

export function FirstRows({ path, columns }: { path: string; columns: string[] }) {
  const { id: workspace, fields } = useWorkspace();
  const query = { ...EVERYTHING, source: path };
  const { data, isPlaceholderData } = useCall('page', {
    workspace,
    query,
    offset: 0,
    limit: ROWS_SHOWN,
  });
  const hasMedia = firstMediaKind(fields) !== undefined;
  const shown = [...fields.entries()].filter(
    ([, { name }]) => columns.includes(name) && !(hasMedia && FILE_COLUMNS.includes(name)),
  );
  // While new rows load the previous ones stay, unless they no longer fit the columns.
  const rows =
    data?.rows.filter(({ cells }) => !isPlaceholderData || cells.length === fields.length) ?? [];
  return (
    <section className="first-rows" aria-label="First rows" tabIndex={0}>
      <table className="table">
        <thead>
          <tr>
            {shown.map(([column, { name }]) => (
              <th key={column}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id}>
              {shown.map(([column, field]) => (
                <PreviewCell key={column} row={row} column={column} field={field} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
