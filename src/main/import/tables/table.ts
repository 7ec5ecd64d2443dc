/** One or more table files, read as one set of typed columns. */
import { mediaColumnsOf, placeOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { isText, mediaKind, TEXT, type Field } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import type { Cell } from '../../formats/cell.ts';
import { toCell, type Loose } from '../../formats/to-cell.ts';
import { breathe } from '../../workers/job.ts';
import { say, type Context } from '../listing.ts';
import { MISSING, TextInference } from './infer-text.ts';
import { ValueInference, type Inference } from './infer.ts';
import { PATH_COLUMN, type TableFile } from './record.ts';

export interface TypedRow {
  cells: Cell[];
  origin: { file: string; line: number };
}

export interface Table {
  fields: Field[];
  /** By file, in the order given. */
  counts: number[];
  rows(file: number): AsyncIterable<TypedRow[]>;
}

function checkAgreement(files: TableFile[], columns: Set<string>[]): void {
  const first = columns.findIndex((names) => names.size > 0);
  columns.forEach((names, i) => {
    const only = (a: Set<string>, b: Set<string>) => [...a].filter((name) => !b.has(name));
    const differing =
      names.size > 0 ? [...only(columns[first], names), ...only(names, columns[first])] : [];
    if (differing.length === 0) return;
    throw new InputError(
      `${files[first].name} and ${files[i].name} disagree on their columns: only one has ` +
        `${listSome(differing)}. Give both the same columns; cells may be empty.`,
    );
  });
}

/** Reads every row once, to find the columns and their types. */
async function survey(files: TableFile[], context: Context) {
  const inferences = new Map<string, Inference>();
  const { delimiter } = files.find((file) => file.delimiter) ?? {};
  const evidence = delimiter && { delimiter, columns: [] };
  const inferenceFor = (name: string, columns: Set<string>) => {
    columns.add(name);
    if (!inferences.has(name))
      inferences.set(name, evidence ? new TextInference(evidence) : new ValueInference());
    return inferences.get(name);
  };
  const columns = files.map(() => new Set<string>());
  const counts = files.map(() => 0);
  for (const [i, file] of files.entries()) {
    if (file.note) context.note(file.note);
    if (file.strayQuote)
      say(context, 'plain-quotes', `Quotes in ${file.name} are text, since ${file.strayQuote}.`);
    file.columns?.forEach((name) => inferenceFor(name, columns[i]));
    for await (const records of file.records((problem) => context.problems.push(problem))) {
      for (const { values } of records)
        values.forEach((value, name) => inferenceFor(name, columns[i])?.see(value));
      counts[i] += records.length;
      context.job.progress({
        label: `Reading ${file.name}`,
        done: counts[i],
        total: 0,
        unit: 'rows',
      });
      await breathe(context.job);
    }
  }
  checkAgreement(files, columns);
  return { inferences, counts };
}

function converter({ name, feature }: Field, inference: Inference): (value: Loose) => Cell {
  const fromText = inference instanceof TextInference && !isText(feature);
  const names = feature.kind === 'label' ? feature.names : [];
  return (value) => {
    try {
      if (!fromText || typeof value !== 'string' || names.includes(value))
        return toCell(value, feature);
      if (MISSING.test(value.trim())) return null;
      return toCell(inference.plain(value), feature);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`in the column ${name}, ${error.message}`);
    }
  };
}

/** The columns `paths` name files, and so stay text however they look. */
export async function readTable(
  files: TableFile[],
  context: Context,
  paths = mediaColumnsOf(context.options),
): Promise<Table> {
  const { inferences, counts } = await survey(files, context);
  const fields = [...inferences].map(([name, inference]): Field => {
    const given = context.options.features?.find((field) => field.name === name)?.feature;
    const note = (message: string) =>
      given || paths.includes(name) || context.note(`The column ${name} ${message}`);
    const declared = files.map((file) => file.types?.get(name)).find(Boolean);
    const inferred = declared ?? inference.feature(note);
    const isPath =
      (PATH_COLUMN.test(name) && !given) ||
      paths.includes(name) ||
      (given !== undefined && mediaKind(given) !== undefined);
    if (isPath)
      return {
        name,
        feature:
          inferred.kind === 'list' || given?.kind === 'list' || name.endsWith('file_names')
            ? { kind: 'list', item: TEXT }
            : TEXT,
      };
    return { name, feature: given ?? inferred };
  });
  const converters = [...inferences.values()].map((inference, i) =>
    converter(fields[i], inference),
  );
  return {
    fields,
    counts,
    async *rows(index) {
      const file = files[index];
      for await (const records of file.records(() => undefined)) {
        yield records.map(({ line, values }) => {
          const origin = { file: file.name, line };
          try {
            return {
              origin,
              cells: fields.map(({ name }, i) => converters[i](values.get(name) ?? null)),
            };
          } catch (error) {
            if (!(error instanceof InputError)) throw error;
            throw new InputError(
              `${placeOf(origin)}: ${error.message}. Mend the value, or choose another type.`,
            );
          }
        });
      }
    },
  };
}
