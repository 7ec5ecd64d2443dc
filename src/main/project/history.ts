/**
 * A project's history: all that the user has decided, in order. Edits of rows, changes of rules and
 * changes of how sources are read share it, so one Undo serves them all.
 *
 * It is stored in `layers/history.jsonl`, a journal to which lines are only ever added: one for
 * each history step, undo and redo. A line is on disk before anyone hears of its step, so a crash
 * loses none. The schemas here are that file's format, and their keys must stay as they are.
 */
import { appendFileSync } from 'node:fs';
import { dirname } from 'node:path';
import * as z from 'zod';
import { readingOptions } from '../../shared/api/project.ts';
import { trainerChoice } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import { vectorChoice } from '../../shared/vectors.ts';
import { fileSource } from '../formats/bytes.ts';
import { internalColumnName } from '../shards/computed.ts';
import { explainError } from '../system/failure.ts';
import { makeFolder } from '../system/make-folder.ts';
import { isFile, statOf } from '../system/paths.ts';

/** The column under which crops are recorded as edits. No column of the user's has this name. */
export const CROP_COLUMN = internalColumnName('crop');

const editedRow = z.object({
  /** The row's number in the shard. */
  row: z.number(),
  /** The row's `file_name` and `md5`, by which it is found once that shard has changed. */
  name: z.string().optional(),
  md5: z.string().optional(),
  /** What the source said when the edit was made. */
  was: z.string().nullable(),
  /** The new text, name of a class or a split, or crop. Null goes back to what the source says. */
  to: z.string().nullable(),
  /** The model that wrote it. */
  model: z.string().optional(),
});
/** The edit of one cell. */
export type EditedRow = z.infer<typeof editedRow>;

const editGroup = z.object({
  /** The source's `id` in `project.json`. */
  source: z.number(),
  /**
   * The column as the source names it, before any renaming. Null stands for the rows' split, and
   * `CROP_COLUMN` for their crops.
   */
  column: z.string().nullable(),
  /** The shard as it was. While one has this digest, the rows' numbers still hold. */
  shard: z.object({ name: z.string(), rows: z.number(), digest: z.string() }),
  rows: z.array(editedRow),
});
/** The edits that one history step made to one column of one shard. */
export type EditGroup = z.infer<typeof editGroup>;

/**
 * For each group of edits that this process made, the `refKey` of the shard that their `was` was
 * read from. While that shard is in use, no edit can conflict with it.
 */
export const READ_FROM = new WeakMap<EditGroup, string>();

const writtenFile = z.object({
  source: z.number(),
  /** Its path within the source. */
  name: z.string(),
  /** Its earlier bytes in Base64. Null if there was no such file. */
  before: z.string().nullable(),
  after: z.string(),
});
/** A caption file of the user's that Quiver wrote, with all that undoing and redoing that needs. */
export type WrittenCaptionFile = z.infer<typeof writtenFile>;

export const tableJoin = z.object({ path: z.string(), on: z.string() });
/** A table whose columns are joined to the rows, by its column `on`. */
export type TableJoin = z.infer<typeof tableJoin>;

const decisions = z.object({
  base: z.string().optional(),
  multireso: z.string().optional(),
  /** How each source is read, by its `id`. */
  readings: z.record(z.string(), readingOptions).optional(),
  joins: z.array(tableJoin).optional(),
  trainer: trainerChoice.optional(),
  vectors: vectorChoice.optional(),
});
/**
 * Some of what the project's own files say: the texts of its configs, and its settings. A history
 * step holds only those that it changed.
 */
export type ProjectDecisions = z.infer<typeof decisions>;

const historyStep = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('edit'),
    groups: z.array(editGroup),
    files: z.array(writtenFile).optional(),
    /** A model's answers come a line at a time, and all lines of one run are one step. */
    run: z.string().optional(),
  }),
  z.object({ kind: z.literal('column'), name: z.string(), holds: z.enum(['text', 'classes']) }),
  z.object({ kind: z.literal('class'), column: z.string(), name: z.string() }),
  z.object({ kind: z.literal('change'), before: decisions, after: decisions }),
]);
/**
 * What one Undo takes back: an `edit` of cells, a new `column`, a new `class` of a label, or a
 * `change` of the project's own files.
 */
export type HistoryStep = z.infer<typeof historyStep>;
type EditStep = Extract<HistoryStep, { kind: 'edit' }>;

const line = z.object({
  version: z.literal(1),
  step: historyStep.optional(),
  /** Joins this line's step to the one before it, as the keystrokes in one field are joined. */
  continues: z.boolean().optional(),
  /** Undoes or redoes a step. `forget` drops every step but the changes of the project's files. */
  travel: z.enum(['undo', 'redo', 'forget']).optional(),
  /** Makes an undo or a redo pass over changes of the project's files. */
  editsOnly: z.boolean().optional(),
});
type JournalLine = Omit<z.infer<typeof line>, 'version'>;

const LINE_FEED = 10;

function isEdit({ kind }: HistoryStep): boolean {
  return kind !== 'change';
}

/**
 * The history in memory. It is what playing the file's lines in order gives, whichever process
 * wrote them.
 */
export class Journal {
  private doneSteps: HistoryStep[] = [];
  private undoneSteps: HistoryStep[] = [];
  /** How much of the file has been played. */
  private playedBytes = 0;
  private damagedLines = 0;
  private latest: ProjectDecisions = {};
  /** The history step of each run of a model, by the run's id. */
  private runs = new Map<string, EditStep>();

  /** The history steps that are in force, the oldest first. */
  get done(): readonly HistoryStep[] {
    return this.doneSteps;
  }

  /** The number of lines that could not be understood. They stay in the file. */
  get damaged(): number {
    return this.damagedLines;
  }

  /** What the project's files should say, as far as any step has changed them. */
  get expected(): ProjectDecisions {
    return this.latest;
  }

  /** Returns the step that an undo or a redo would take next. */
  next(travel: 'undo' | 'redo', editsOnly = false): HistoryStep | undefined {
    const steps = travel === 'undo' ? this.doneSteps : this.undoneSteps;
    return steps.findLast((each) => !editsOnly || isEdit(each));
  }

  /** Returns the step that holds a model's answers, or undefined until the run has written some. */
  stepOfRun(run: string): EditStep | undefined {
    return this.runs.get(run);
  }

  /**
   * Adds answers to their run's step, and returns false if they are its first. Whatever was done
   * since that step stays later, and can still be redone.
   */
  private addToRun(added: EditStep, run: string): boolean {
    const first = this.runs.get(run);
    if (first) first.groups.push(...added.groups);
    else this.runs.set(run, added);
    return first !== undefined;
  }

  private add(added: HistoryStep, continues = false): void {
    if (added.kind === 'edit' && added.run && this.addToRun(added, added.run)) return;
    const last = this.doneSteps.at(-1);
    if (added.kind === 'change') this.latest = { ...this.latest, ...added.after };
    if (continues && added.kind === 'change' && last?.kind === 'change') {
      last.before = { ...added.before, ...last.before };
      last.after = { ...last.after, ...added.after };
    } else if (continues && added.kind === 'edit' && last?.kind === 'edit') {
      last.groups = [...last.groups, ...added.groups];
    } else {
      this.doneSteps.push(added);
    }
    this.undoneSteps = [];
  }

  private play({ step: added, continues, travel, editsOnly }: JournalLine): void {
    if (added) this.add(added, continues);
    if (travel === 'forget') {
      this.doneSteps = this.doneSteps.filter((each) => !isEdit(each));
      this.undoneSteps = [];
    } else if (travel) {
      const taken = this.next(travel, editsOnly);
      if (!taken) return;
      const from = travel === 'undo' ? this.doneSteps : this.undoneSteps;
      const to = travel === 'undo' ? this.undoneSteps : this.doneSteps;
      to.push(...from.splice(from.lastIndexOf(taken), 1));
      if (taken.kind === 'change')
        this.latest = { ...this.latest, ...(travel === 'undo' ? taken.before : taken.after) };
    }
  }

  /** Plays what has been added to the file since, by this process or another. */
  catchUp(file: string): void {
    if (!isFile(file)) return;
    const source = fileSource(file);
    if (source.size < this.playedBytes) {
      // It was put back to an earlier state, as by git.
      Object.assign(this, new Journal());
    }
    const bytes = source.read(this.playedBytes);
    let start = 0;
    for (let end = bytes.indexOf(LINE_FEED); end >= 0; end = bytes.indexOf(LINE_FEED, start)) {
      const text = bytes.toString('utf8', start, end).trim();
      start = end + 1;
      if (!text) continue;
      try {
        this.play(line.parse(JSON.parse(text)));
      } catch {
        this.damagedLines++;
      }
    }
    this.playedBytes += start;
  }

  /**
   * Adds a line to the file, and plays it. A change is not flushed to the disk, since the project's
   * files hold its result anyway.
   */
  append(file: string, added: JournalLine): void {
    let end;
    try {
      makeFolder(dirname(file));
      // A line that a crash cut short must not swallow this one.
      const start = (statOf(file)?.size ?? 0) > this.playedBytes ? '\n' : '';
      const bytes = Buffer.from(`${start}${JSON.stringify({ version: 1, ...added })}\n`);
      appendFileSync(file, bytes, { flush: added.step?.kind !== 'change' });
      end = this.playedBytes + bytes.length;
    } catch (error) {
      if (error instanceof RangeError)
        throw new InputError('This edit is too large to record. Select fewer rows at a time.');
      throw new InputError(`The change was not made. ${explainError(error, file).message}`);
    }
    // An edit may be large, and need not be read back if nobody else has written.
    if (added.step?.kind !== 'edit' || statOf(file)?.size !== end) return this.catchUp(file);
    this.play(added);
    this.playedBytes = end;
  }
}
