/** Decides which rows are sent to a model, and where their answers go. */
import { randomUUID } from 'node:crypto';
import type { CaptionCounts, CaptionRequest } from '../../shared/api/captioning.ts';
import { PROMPT_PRESETS } from '../../shared/captioning.ts';
import { InputError } from '../../shared/errors.ts';
import {
  captionColumn,
  columnIndex,
  columnsToLookIn,
  isEditable,
  isText,
  mediaKind,
  TEXT,
  usualCaptionName,
  type Field,
} from '../../shared/features.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { positionOfText } from '../formats/cell.ts';
import { CHUNK_ROWS } from '../formats/columns.ts';
import type { AssembledShard, Assembly } from '../project/assembly.ts';
import { readLastRun, type LastRun } from '../project/last-run.ts';
import type { Resolver } from '../project/resolver.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { addLayers, refForRows } from '../shards/refs.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { parseEndpoint } from './endpoint.ts';
import { columnsOfPrompt } from './prompt.ts';
import type { QuestionInput } from './question.ts';

/** For each shard, some of its rows, rising. */
export type ChosenRows = Iterable<[AssembledShard, Uint32Array]>;

/** A row that is to be sent to the model. */
export interface PlannedRow {
  shard: AssembledShard;
  row: number;
  /** Where its answer goes. Captions that were merged from several sources lie in several columns. */
  column: string;
  /** The row's key in the record of a run: its shard's digest, a space, and its number. */
  place: string;
}

/** What a run will send, worked out before any request is made. */
export interface CaptionPlan {
  request: CaptionRequest;
  /** The run that was stopped, if this goes on with it, or else a new one. */
  run: LastRun;
  isResumed: boolean;
  rows: PlannedRow[];
  counts: CaptionCounts;
  questionFor(row: PlannedRow): QuestionInput;
}

function mediaOf(fields: Field[]): Pick<QuestionInput, 'kind' | 'media'> {
  const first = fields.find(({ feature }) => mediaKind(feature));
  if (!first) throw new InputError('This data has no pictures or sounds to ask a model about.');
  if (mediaKind(first.feature) === 'audio') return { kind: 'audio', media: [first] };
  return { kind: 'image', media: pictureColumns(fields).map((column) => fields[column]) };
}

/**
 * Returns the columns that answers may go to. A row's text is in the first of them that is not
 * null.
 */
function columnsToWrite({ fields, computed }: Assembly, name: string): Field[] {
  const existing = fields[columnIndex(fields, name)];
  const field = existing ?? { name, feature: TEXT };
  if (!isText(field.feature) || !isEditable(field) || columnIndex(computed, name) >= 0)
    throw new InputError(
      `The column ${name} cannot hold captions. Name one of text, or a new one.`,
    );
  if (existing) return columnsToLookIn(fields, name).map((each) => ({ name: each, feature: TEXT }));
  const captions = fields[captionColumn(fields)];
  if (captions && captionColumn([...fields, field]) === fields.length)
    throw new InputError(
      `A new column ${name} would be taken for the captions, in place of ${captions.name}. Choose another name, such as model_${name}.`,
    );
  return [field];
}

/** Returns the last run if it was stopped and this request goes on with it, or else a new run. */
function runFor({ project }: Resolver, request: CaptionRequest, column: string) {
  const { endpoint, model, prompt, asTags, language, afresh } = request;
  const key = fingerprint([parseEndpoint(endpoint).href, model, prompt, asTags, language, column]);
  const last = readLastRun(project.folder);
  const canResume = last && !afresh && !last.isFinished && last.key === key;
  if (canResume && !project.wasUndone(last.id)) return { run: last, isResumed: true };
  const run: LastRun = {
    id: randomUUID(),
    key,
    model,
    column,
    isFinished: false,
    problems: new Map(),
  };
  return { run, isResumed: false };
}

/**
 * Finds the problems of a run whose shards have changed since. Returns the place that each was
 * recorded under, by the name of its row's file.
 */
async function movedProblems(resolver: Resolver, { shards }: Assembly, { problems }: LastRun) {
  if (problems.size === 0) return new Map<string, string>();
  const digests = new Set<string>();
  for (const shard of shards) digests.add((await resolver.describeShard(shard)).digest);
  const moved = [...problems.values()].filter(({ place }) => !digests.has(place.split(' ')[0]));
  return new Map(moved.map(({ name, place }) => [name, place]));
}

/** Yields, for each row, the column that holds its text and whether it has any text. */
async function* textsIn({ info }: AssembledShard, rows: Uint32Array, columns: Field[], job: Job) {
  const shard = await openShard(info);
  const wanted = [{ name: 'file_name', feature: TEXT }, ...columns];
  for (let from = 0; from < rows.length; from += CHUNK_ROWS) {
    const batch = await readBatch(shard, rows.subarray(from, from + CHUNK_ROWS), wanted);
    yield batch.rows.map(([name, ...cells], i) => {
      const holder = positionOfText(cells);
      const hasText = String(cells[holder] ?? '').trim() !== '';
      return { row: rows[from + i], name: String(name), column: columns[holder].name, hasText };
    });
    await yieldOrAbort(job);
  }
}

/**
 * Plans a run over the chosen rows. It leaves out those that the run has answered already, and
 * those with a text unless the request replaces it.
 */
export async function planCaptions(
  { resolver, assembly }: { resolver: Resolver; assembly: Assembly },
  chosen: ChosenRows,
  given: CaptionRequest,
  job: Job,
): Promise<CaptionPlan> {
  const { fields, computed } = assembly;
  const { kind, media } = mediaOf(fields);
  const prompt = given.prompt.trim() || (kind === 'image' ? PROMPT_PRESETS.sentence : '');
  const request = { ...given, prompt, model: given.model.trim() };
  const named = columnsOfPrompt(prompt, [...fields, ...computed]);
  const target = request.column ?? usualCaptionName(fields);
  const columns = columnsToWrite(assembly, target);
  const { run, isResumed } = runFor(resolver, request, target);
  const written = resolver.rowsOfRun(run.id);
  const moved = await movedProblems(resolver, assembly, run);

  const counts = { column: target, rows: 0, replaced: 0, answered: 0 };
  const fresh: PlannedRow[] = [];
  const failedBefore: PlannedRow[] = [];
  for (const [shard, numbers] of chosen) {
    const { digest } = await resolver.describeShard(shard);
    for await (const texts of textsIn(shard, numbers, columns, job)) {
      for (const { row, name, column, hasText } of texts) {
        if (hasText && !request.replaces) continue;
        const place = moved.get(name) ?? `${digest} ${row}`;
        const problem = run.problems.get(place);
        const isWritten = written.get(shard.info.file)?.has(row);
        const wasAnsweredBadly = problem && !problem.isFailure;
        if (isWritten || wasAnsweredBadly) {
          counts.answered++;
          continue;
        }
        // Rows that the server chokes on go last, so that they cannot hold up the others twice.
        const queue = problem ? failedBefore : fresh;
        queue.push({ shard, row, column, place });
        counts.rows++;
        if (hasText) counts.replaced++;
      }
    }
  }

  /** The model sees what the trainer will, which is the picture cut to the user's crop. */
  function questionFor({ shard: { shown, crops }, row }: PlannedRow): QuestionInput {
    const isCropped = crops?.rows.includes(row);
    const whole = refForRows(shown, Uint32Array.of(row));
    const shard = crops && isCropped ? addLayers(whole, crops) : whole;
    return { shard, row, kind, media, prompt, named, maxSide: request.maxSide };
  }
  return { request, run, isResumed, rows: [...fresh, ...failedBefore], counts, questionFor };
}
