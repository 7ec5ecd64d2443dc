/** Reads a whole column, for the steps that sort, group or match by its values. */
import { InputError } from '../../../shared/errors.ts';
import { describeFeature, type Field } from '../../../shared/features.ts';
import type { Split } from '../../dataset/dataset.ts';
import { uniformRows } from '../../dataset/rows.ts';
import type { Cell } from '../../formats/cell.ts';

/** Throws unless the column holds numbers, text or labels, which can be ordered and compared. */
export function requireScalar({ name, feature }: Field): void {
  if (feature.kind === 'label' || (feature.kind === 'value' && !feature.dtype.includes('binary')))
    return;
  throw new InputError(
    `The column ${name} is ${describeFeature(feature)}. Choose one of numbers, text or labels.`,
  );
}

export async function columnValues({ shards }: Split, field: Field): Promise<Cell[]> {
  const values: Cell[] = [];
  for await (const rows of uniformRows(shards, [field]))
    for (const [cell] of rows) values.push(cell);
  return values;
}
