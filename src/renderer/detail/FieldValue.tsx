import type { ShownCell } from '../../shared/api/view.ts';
import { isNumeric, storageFeature, type Feature } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { HeatMap } from './HeatMap.tsx';
import { cellText } from './summary.ts';

const MAX_ITEMS = 200;
const MIN_HEAT_MAP_LENGTH = 16;

/** A cell in full: structs and lists opened out, and arrays as heat maps. */
export function FieldValue({ cell, feature }: { cell: ShownCell; feature: Feature }) {
  const type = storageFeature(feature);
  if (!Array.isArray(cell))
    return <span className={cell === null ? 'muted' : undefined}>{cellText(cell, feature)}</span>;
  if (type.kind === 'struct') {
    return (
      <dl>
        {type.fields.map((field, i) => (
          <div key={i}>
            <dt>{field.name}</dt>
            <dd>
              <FieldValue cell={cell[i]} feature={field.feature} />
            </dd>
          </div>
        ))}
      </dl>
    );
  }
  if (type.kind !== 'list') return null;
  const isVector =
    type.item.kind === 'value' && isNumeric(type.item) && cell.length >= MIN_HEAT_MAP_LENGTH;
  if (feature.kind === 'array' || isVector) return <HeatMap array={cell} />;
  if (!cell.some(Array.isArray)) return <span>{cellText(cell, feature)}</span>;
  return (
    <ol start={0}>
      {cell.slice(0, MAX_ITEMS).map((item, i) => (
        <li key={i}>
          <FieldValue cell={item} feature={type.item} />
        </li>
      ))}
      {cell.length > MAX_ITEMS && (
        <li className="muted">… {formatCount(cell.length - MAX_ITEMS)} more</li>
      )}
    </ol>
  );
}
