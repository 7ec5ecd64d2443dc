import { ArrowWriter } from '../../src/main/formats/arrow/write.ts';

/** Writes rows of cells. `columns` maps each name to a dtype or a feature. */
export function writeShard(path, columns, rows) {
  const fields = Object.entries(columns).map(([name, type]) => ({
    name,
    feature: typeof type === 'string' ? { kind: 'value', dtype: type } : type,
  }));
  const writer = new ArrowWriter(path, fields);
  for (const row of rows) writer.add(row);
  writer.finish();
}
