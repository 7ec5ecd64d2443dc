/** Writes rows that code makes. They wait on disk until the last has been seen, so that no type is guessed from a sample. */
import v8 from 'node:v8';
import { nearMiss } from '../../shared/config/reader.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, type Feature, type Field } from '../../shared/features.ts';
import { listSome } from '../../shared/wording.ts';
import { cellOf, cellsOf, isFloatArray, looseValue } from '../dataset/values.ts';
import type { NewRows } from '../dataset/write.ts';
import { fileSource } from '../formats/bytes.ts';
import { ValueInference } from '../import/tables/infer.ts';
import type { Example } from '../public.d.ts';
import { within } from '../system/failure.ts';
import { OutputFile } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';
import { breathe, type Job } from '../workers/job.ts';

export interface Spooled {
  splits: { name: string; examples: AsyncIterable<Example> }[];
  /** Types that the caller gave. */
  declared: Field[];
  /** Types to keep for as long as every value fits them. */
  earlier: Field[];
  /** The columns that came whole, as a typed array of floats. It grows as rows are made. */
  floats: ReadonlySet<string>;
}

function hasFloatArray(value: unknown): boolean {
  if (ArrayBuffer.isView(value)) return isFloatArray(value);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasFloatArray);
}

function holdsFloats(feature: Feature): boolean {
  return JSON.stringify(feature).includes('"float');
}

/** A declared column that no row has is most likely misspelt, or else meant to be all null. */
function checkDeclared(declared: Field[], seen: string[], job: Job): void {
  const undeclared = seen.filter((name) => columnIndex(declared, name) < 0);
  for (const { name } of declared.filter((field) => !seen.includes(field.name))) {
    const meant = nearMiss(name, undeclared);
    const message = `features names the column ${name}, which no row has.`;
    if (meant) throw new InputError(`${message} Did you mean "${meant}"?`);
    job.warn(`${message} It is null throughout. The rows have ${listSome(seen, 12)}.`);
  }
}

function fits(value: unknown, feature: Feature): boolean {
  if (hasFloatArray(value) && !holdsFloats(feature)) return false;
  // Text would be read as a class's name or a file's path, where the caller has made a column of text.
  if (
    feature.kind !== 'value' &&
    [value].flat().some((item) => typeof item === 'string') &&
    !/string|translation/.test(JSON.stringify(feature))
  )
    return false;
  try {
    cellOf(value, feature);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export async function spool(
  path: string,
  { splits, declared, earlier, floats }: Spooled,
  job: Job,
): Promise<NewRows> {
  const columns = new Map<string, { inference: ValueInference; given?: Feature; kept?: Feature }>();
  const named = (fields: Field[], name: string) =>
    fields.find((field) => field.name === name)?.feature;
  const see = (name: string, value: unknown) => {
    const column = columns.get(name) ?? {
      inference: new ValueInference(),
      given: named(declared, name),
      kept: named(earlier, name),
    };
    columns.set(name, column);
    if (column.kept && !fits(value, column.kept)) column.kept = undefined;
    const isFloat = floats.has(name) && typeof value === 'number' && !column.given;
    if (isFloat && column.kept && !holdsFloats(column.kept)) column.kept = undefined;
    const loose = isFloat ? value : looseValue(value, column.given);
    if (!column.given) column.inference.see(loose);
  };
  const output = new OutputFile(path);
  const ends: number[] = [];
  let rows = 0;
  try {
    for (const { name: split, examples } of splits) {
      const first = rows;
      for await (const example of examples) {
        for (const [name, value] of Object.entries(example))
          within(`${split}, row ${rows - first}: column ${name}`, () => see(name, value));
        const bytes = v8.serialize(example);
        output.write(new Uint8Array(Uint32Array.of(bytes.length).buffer));
        output.write(bytes);
        job.progress({ label: 'Making rows', done: ++rows, total: 0, unit: 'rows' });
        await breathe(job);
      }
      ends.push(output.size);
    }
    output.commit();
  } finally {
    output.discard();
  }
  if (rows > 0) checkDeclared(declared, [...columns.keys()], job);
  for (const { name } of rows > 0 ? declared : [...earlier, ...declared]) see(name, null);
  const fields = [...columns].map(([name, { inference, given, kept }]) => ({
    name,
    feature:
      given ??
      kept ??
      inference.feature(() => {
        throw new InputError(
          `The column ${name} mixes values that no one type holds. Make them alike, or give its type in features.`,
        );
      }),
  }));
  if (fields.length === 0)
    throw new InputError('There are no columns. Give at least one row, or features.');
  function* batches(split: string, from: number, to: number) {
    const source = fileSource(path);
    for (let at = from, row = 0; at < to; row++) {
      const size = source.read(at, (at += 4)).readUInt32LE();
      const example: Example = v8.deserialize(source.read(at, (at += size)));
      yield [within(`${split}, row ${row}`, () => cellsOf(example, fields))];
    }
    if (to === ends.at(-1)) removeFile(path);
  }
  return {
    fields,
    rows,
    splits: splits.map(({ name }, i) => ({
      name,
      batches: batches(name, ends[i - 1] ?? 0, ends[i]),
    })),
  };
}
