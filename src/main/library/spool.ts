/**
 * Finds the types of rows that a caller's code makes. The rows wait in a file until the last has
 * been seen, so that no type is guessed from a sample.
 */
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
import { withErrorPlace } from '../system/failure.ts';
import { OutputFile } from '../system/output.ts';
import { removeFile } from '../system/remove.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';

/** The rows to spool, and what is known of their types. */
interface SpoolInput {
  splits: { name: string; examples: AsyncIterable<Example> }[];
  /** Types that the caller gave. */
  declared: Field[];
  /** The types that the columns had before. Each is kept for as long as every value fits it. */
  earlier: Field[];
  /** The columns that came whole, as typed arrays of floats. The set grows as rows are made. */
  floats: ReadonlySet<string>;
}

function hasFloatArray(value: unknown): boolean {
  if (ArrayBuffer.isView(value)) return isFloatArray(value);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasFloatArray);
}

function hasText(value: unknown): boolean {
  return [value].flat().some((item) => typeof item === 'string');
}

function holdsText(feature: Feature): boolean {
  return /string|translation/.test(JSON.stringify(feature));
}

function holdsFloats(feature: Feature): boolean {
  return JSON.stringify(feature).includes('"float');
}

/**
 * Throws or warns about each declared column that no row has. It is most likely misspelt, or else
 * meant to be all null.
 */
function reportUnusedFeatures(declared: Field[], seen: string[], job: Job): void {
  const undeclared = seen.filter((name) => columnIndex(declared, name) < 0);
  for (const { name } of declared.filter((field) => !seen.includes(field.name))) {
    const meant = nearMiss(name, undeclared);
    const message = `features names the column ${name}, which no row has.`;
    if (meant) throw new InputError(`${message} Did you mean "${meant}"?`);
    job.warn(`${message} It is null throughout. The rows have ${listSome(seen, 12)}.`);
  }
}

/** True if a column can keep its earlier `feature` with this value in it. */
function fits(value: unknown, feature: Feature): boolean {
  if (hasFloatArray(value) && !holdsFloats(feature)) return false;
  // Text would be read as a class's name or a file's path, where the caller has made a column of text.
  if (feature.kind !== 'value' && hasText(value) && !holdsText(feature)) return false;
  try {
    cellOf(value, feature);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The candidates for the type of one column. `declared` wins, then `earlier`, then `inference`. */
interface TypeCandidates {
  declared?: Feature;
  /** Cleared by the first value that does not fit. */
  earlier?: Feature;
  inference: ValueInference;
}

/** Settles the type of each column from all of its values. */
class ColumnTypes {
  private readonly columns = new Map<string, TypeCandidates>();

  constructor(private readonly input: SpoolInput) {}

  private candidatesFor(name: string): TypeCandidates {
    const known = this.columns.get(name);
    if (known) return known;
    const featureIn = (fields: Field[]) => fields.find((field) => field.name === name)?.feature;
    const candidates = {
      declared: featureIn(this.input.declared),
      earlier: featureIn(this.input.earlier),
      inference: new ValueInference(),
    };
    this.columns.set(name, candidates);
    return candidates;
  }

  see(name: string, value: unknown): void {
    const column = this.candidatesFor(name);
    if (column.earlier && !fits(value, column.earlier)) column.earlier = undefined;
    const isFloat = this.input.floats.has(name) && typeof value === 'number' && !column.declared;
    if (isFloat && column.earlier && !holdsFloats(column.earlier)) column.earlier = undefined;
    const loose = isFloat ? value : looseValue(value, column.declared);
    if (!column.declared) column.inference.see(loose);
  }

  names(): string[] {
    return [...this.columns.keys()];
  }

  fields(): Field[] {
    return [...this.columns].map(([name, { declared, earlier, inference }]) => {
      const refuse = (): never => {
        throw new InputError(
          `The column ${name} mixes values that no one type holds. Make them alike, or give its type in features.`,
        );
      };
      return { name, feature: declared ?? earlier ?? inference.feature(refuse) };
    });
  }
}

/** In the file, each row is its length in this many bytes, and then V8's serialisation of it. */
const LENGTH_BYTES = 4;

/**
 * Writes the rows to `path`. Returns how many there are, and the offset at which each split ends.
 */
async function writeRows(path: string, splits: SpoolInput['splits'], types: ColumnTypes, job: Job) {
  const output = new OutputFile(path);
  const ends: number[] = [];
  let rows = 0;
  try {
    for (const { name: split, examples } of splits) {
      const first = rows;
      for await (const example of examples) {
        for (const [name, value] of Object.entries(example))
          withErrorPlace(`${split}, row ${rows - first}: column ${name}`, () =>
            types.see(name, value),
          );
        const bytes = v8.serialize(example);
        output.write(new Uint8Array(Uint32Array.of(bytes.length).buffer));
        output.write(bytes);
        rows++;
        job.progress({ label: 'Making rows', done: rows, total: 0, unit: 'rows' });
        await yieldOrAbort(job);
      }
      ends.push(output.size);
    }
    output.commit();
  } finally {
    output.discard();
  }
  return { rows, ends };
}

/**
 * Writes all rows to the scratch file `path`, and returns them with their types. The file is removed
 * once the last split has been read back.
 */
export async function spool(path: string, input: SpoolInput, job: Job): Promise<NewRows> {
  const { splits, declared, earlier } = input;
  const types = new ColumnTypes(input);
  const { rows, ends } = await writeRows(path, splits, types, job);
  if (rows > 0) reportUnusedFeatures(declared, types.names(), job);
  // These columns are there even if no row has them.
  const certain = rows > 0 ? declared : [...earlier, ...declared];
  for (const { name } of certain) types.see(name, null);
  const fields = types.fields();
  if (fields.length === 0)
    throw new InputError('There are no columns. Give at least one row, or features.');

  function* batches(split: string, from: number, to: number) {
    const source = fileSource(path);
    for (let at = from, row = 0; at < to; row++) {
      const start = at + LENGTH_BYTES;
      const end = start + source.read(at, start).readUInt32LE();
      const example: Example = v8.deserialize(source.read(start, end));
      yield [withErrorPlace(`${split}, row ${row}`, () => cellsOf(example, fields))];
      at = end;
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
