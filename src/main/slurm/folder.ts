/**
 * A Slurm job's work folder, on the shared file system: its plan, and the input and output of each
 * piece. A piece is one of Quiver's tasks, and each task of the job array runs several.
 */
import fs from 'node:fs';
import { join } from 'node:path';
import v8 from 'node:v8';
import * as z from 'zod';
import { InputError } from '../../shared/errors.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { writeWhole } from '../system/output.ts';
import { canonical, isFile, isFolder } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';

const planSchema = z.object({
  version: z.literal(1),
  /** The name of the task that each piece runs, as `defineTask` was given it. */
  work: z.string(),
  /** For each task of the array, the keys of its pieces. */
  tasks: z.array(z.array(z.string())),
  /** How many pieces an earlier run had finished. */
  reused: z.number(),
  arrayId: z.string().optional(),
  /** The cluster as sbatch named it, and null if it named none. */
  cluster: z.string().nullable().optional(),
});
/** The contents of `plan.json`. */
export type SlurmPlan = z.infer<typeof planSchema>;

const OWN_NAMES = ['plan.json', 'inputs', 'outputs', 'logs', 'task.sh', 'merge.sh', 'merged'];

export class WorkFolder {
  readonly path: string;
  /** What Slurm calls its jobs. */
  readonly jobName: string;

  constructor(path: string) {
    this.path = canonical(path);
    this.jobName = `quiver-${fingerprint(this.path).slice(0, 12)}`;
  }

  file(...parts: string[]): string {
    return join(this.path, ...parts);
  }

  /**
   * Starts a new work folder, or accepts an existing one. A folder of the user's is refused, since
   * a job replaces and deletes files in its own.
   */
  claim(): void {
    const names = isFolder(this.path) ? fs.readdirSync(this.path) : [];
    if (names.length > 0) this.readPlan();
    else this.writePlan({ version: 1, work: '', tasks: [], reused: 0 });
  }

  readPlan(): SlurmPlan {
    try {
      return planSchema.parse(JSON.parse(fs.readFileSync(this.file('plan.json'), 'utf8')));
    } catch {
      throw new InputError(
        `${this.path} is not the folder of a Slurm job of this Quiver. Check the path, or name a new folder with --job-dir.`,
      );
    }
  }

  /** Returns the cluster that its latest job went to. */
  cluster(): SlurmPlan['cluster'] {
    return isFile(this.file('plan.json')) ? this.readPlan().cluster : undefined;
  }

  writePlan(contents: SlurmPlan): void {
    writeWhole(this.file('plan.json'), JSON.stringify(contents));
  }

  put(kind: 'inputs' | 'outputs', key: string, value: unknown): void {
    writeWhole(this.file(kind, key), v8.serialize(value));
  }

  /** Reads a piece's input or output. Undefined if that is missing or damaged. */
  get<T>(kind: 'inputs' | 'outputs', key: string): T | undefined {
    try {
      return v8.deserialize(fs.readFileSync(this.file(kind, key)));
    } catch {
      return undefined;
    }
  }

  finishedKeys(): Set<string> {
    return new Set(isFolder(this.file('outputs')) ? fs.readdirSync(this.file('outputs')) : []);
  }

  /** Reads a text file, which is empty if it is missing. */
  text(...parts: string[]): string {
    return isFile(this.file(...parts)) ? fs.readFileSync(this.file(...parts), 'utf8') : '';
  }

  remove(...names: string[]): void {
    for (const name of names) removeFolder(this.file(name));
  }

  removeAll(): void {
    this.remove(...OWN_NAMES);
    if (fs.readdirSync(this.path).length === 0) fs.rmdirSync(this.path);
  }
}
