/**
 * The first of the two passes over a table, which finds its columns and what their values are like.
 */
import { InputError } from '../../../shared/errors.ts';
import { listSome } from '../../../shared/wording.ts';
import { fileSource } from '../../formats/bytes.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import { addLayoutNote, type ImportContext } from '../listing.ts';
import type { TidyProof } from './duckdb-rows.ts';
import { TextInference } from './infer-text.ts';
import { ValueInference } from './infer.ts';
import type { RecordValues, ReportProblem } from './record.ts';
import type { TableFile } from './table-file.ts';
import { skim } from './tidy.ts';
import type { TypeInference } from './type-inference.ts';

interface FileSurvey {
  rows: number;
  columns: Set<string>;
  /** Set where the whole file has proved tidy, so that DuckDB may read it. */
  proof?: TidyProof;
}

function requireSameColumns(files: TableFile[], columns: Set<string>[]): void {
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

/** Yields a file's records after the first `count`, which have been read in another way. */
export async function* recordsAfter(count: number, file: TableFile, report: ReportProblem) {
  for await (const records of file.records(report)) {
    yield count > 0 ? records.slice(count) : records;
    count -= records.length;
  }
}

/** Shows every row of a file to the inference that `inferenceFor` gives for each of its columns. */
async function surveyFile(
  file: TableFile,
  inferenceFor: (name: string) => TypeInference,
  context: ImportContext,
): Promise<FileSurvey> {
  const inferences = new Map<string, TypeInference>();
  function inferenceOf(name: string): TypeInference {
    const inference = inferences.get(name) ?? inferenceFor(name);
    if (!inferences.has(name)) inferences.set(name, inference);
    return inference;
  }
  const see = (values: RecordValues) =>
    values.forEach((value, name) => inferenceOf(name).see(value));
  function onRows(done: number): Promise<void> {
    context.job.progress({ label: `Reading ${file.name}`, done, total: 0, unit: 'rows' });
    return yieldOrAbort(context.job);
  }
  if (file.note) context.note(file.note);
  if (file.whyQuotesAreText)
    addLayoutNote(
      context,
      'plain-quotes',
      `Quotes in ${file.name} are text, since ${file.whyQuotesAreText}.`,
    );
  file.columns?.forEach(inferenceOf);

  const identity = file.tidy ? fileSource(file.tidy.path).identity : '';
  const skimmed = file.tidy && (await skim(file.tidy, { inferences, see, onRows }));
  let rows = skimmed?.rows ?? 0;
  const proof = skimmed?.stretches && { identity, stretches: skimmed.stretches };
  if (!proof) {
    const report: ReportProblem = (problem) => context.problems.push(problem);
    for await (const records of recordsAfter(rows, file, report)) {
      for (const { values } of records) see(values);
      rows += records.length;
      await onRows(rows);
    }
  }
  return { rows, columns: new Set(inferences.keys()), proof };
}

/** Surveys files that must have the same columns. They share one inference for each column. */
export async function surveyTables(files: TableFile[], context: ImportContext) {
  const inferences = new Map<string, TypeInference>();
  const { delimiter } = files.find((file) => file.delimiter) ?? {};
  const textTable = delimiter && { delimiter, columns: [] };
  function inferenceFor(name: string): TypeInference {
    const inference =
      inferences.get(name) ?? (textTable ? new TextInference(textTable) : new ValueInference());
    inferences.set(name, inference);
    return inference;
  }
  const surveys: FileSurvey[] = [];
  for (const file of files) surveys.push(await surveyFile(file, inferenceFor, context));
  requireSameColumns(
    files,
    surveys.map(({ columns }) => columns),
  );
  return { inferences, surveys };
}
