/**
 * Unsaved edits. Each is a line of a journal, on disk before the window hears that it was made, so
 * a crash loses none. The shards themselves are never written to.
 */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import type { EditState } from '../../shared/api/edits.ts';
import { InputError } from '../../shared/errors.ts';
import { explain } from '../system/failure.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { isFile } from '../system/paths.ts';
import { rename } from '../system/rename.ts';

const edit = z.object({
  column: z.string(),
  /** Shard by shard, each row with its new text or class name. */
  shards: z.array(
    z.object({
      file: z.string(),
      identity: z.string(),
      rows: z.array(z.tuple([z.number(), z.string()])),
    }),
  ),
});
export type Edit = z.infer<typeof edit>;
const entry = z.object({
  version: z.literal(1),
  action: z.union([z.enum(['undo', 'redo']), edit]),
});
type Action = z.infer<typeof entry>['action'];

export class Journal {
  private readonly file: string;
  private readonly done: Edit[] = [];
  private undone: Edit[] = [];
  /** By shard and column, then by row. */
  private values = new Map<string, Map<number, string>>();
  /** Lines that could not be understood, which stay in the file. */
  private damaged = 0;

  constructor(opened: unknown) {
    this.file = join(userFolder('data'), 'edits', `${fingerprint(opened)}.jsonl`);
    for (const line of isFile(this.file)
      ? fs.readFileSync(this.file, 'utf8').split('\n').filter(Boolean)
      : []) {
      try {
        this.play(entry.parse(JSON.parse(line)).action);
      } catch {
        this.damaged++;
      }
    }
    this.rebuild();
  }

  private play(action: Action): void {
    if (action === 'undo') this.undone.push(...this.done.splice(-1));
    else if (action === 'redo') this.done.push(...this.undone.splice(-1));
    else {
      this.done.push(action);
      this.undone = [];
    }
  }

  private rebuild(): void {
    this.values = new Map();
    for (const { column, shards } of this.done) {
      for (const { file, identity, rows } of shards) {
        const key = JSON.stringify([file, identity, column]);
        const values = this.values.get(key) ?? new Map<number, string>();
        rows.forEach(([row, text]) => values.set(row, text));
        this.values.set(key, values);
      }
    }
  }

  record(action: Action): void {
    try {
      makeFolder(dirname(this.file));
      // The first line break ends a line that a crash cut short.
      fs.appendFileSync(this.file, `\n${JSON.stringify({ version: 1, action })}\n`, {
        flush: true,
      });
    } catch (error) {
      throw new InputError(`The edit was not made. ${explain(error, this.file).message}`);
    }
    this.play(action);
    this.rebuild();
  }

  editsOf(
    { file, identity }: { file: string; identity: string },
    column: string,
  ): Map<number, string> | undefined {
    return this.values.size > 0
      ? this.values.get(JSON.stringify([file, identity, column]))
      : undefined;
  }

  /** What the user should hear on opening: edits that no longer apply, and where they are kept. */
  trouble(shards: { file: string; identity: string }[]): string | undefined {
    const isStale = this.done.some((each) =>
      each.shards.some(({ file, identity }) =>
        shards.some((shard) => shard.file === file && shard.identity !== identity),
      ),
    );
    if (!isStale && this.damaged === 0) return undefined;
    return `Some unsaved edits are not shown, since ${isStale ? 'their shard has changed' : 'their record is damaged or from a newer Quiver'}. They are kept in ${this.file}.`;
  }

  state(): EditState {
    const cells = [...this.values.values()].reduce((sum, { size }) => sum + size, 0);
    return { cells, canUndo: this.done.length > 0, canRedo: this.undone.length > 0 };
  }

  /** The file is set aside rather than deleted, as it may hold edits that were not shown. */
  close(): void {
    if (isFile(this.file)) rename(this.file, `${this.file}.${Date.now()}.saved`);
    this.done.length = this.undone.length = 0;
    this.rebuild();
  }
}
