import { CHANGES, type ChangeName } from '../../shared/trainers/changes.ts';
import { plural } from '../../shared/wording.ts';
import { print, table } from './terminal.ts';

export function printChangeCounts(counts: { name: ChangeName; rows: number }[]): void {
  const lines = counts.map(({ name, rows }) => [
    plural(rows, 'row'),
    `${CHANGES[name].title}: ${CHANGES[name].change}`,
  ]);
  if (lines.length > 0) print(table(lines));
}
