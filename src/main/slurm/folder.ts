/** A job's work folder, on the shared file system: its plan, and each piece's input and output. */
import fs from 'node:fs';
import { join } from 'node:path';
import v8 from 'node:v8';
import * as z from 'zod';
import { InputError } from '../../shared/errors.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { writeWhole } from '../system/output.ts';
import { canonical, isFile, isFolder } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';

const plan = z.object({
  version: z.literal(1),
  /** The name of the work, and for each task of the array, the keys of its pieces. */
  work: z.string(),
  tasks: z.array(z.array(z.string())),
  /** Pieces that an earlier run had finished. */
  reused: z.number(),
  arrayId: z.string().optional(),
  /** As sbatch named it, and null if it named none. */
  cluster: z.string().nullable().optional(),
});
export type Plan = z.infer<typeof plan>;

const OWN = ['plan.json', 'inputs', 'outputs', 'logs', 'task.sh', 'merge.sh', 'merged'];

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

  /** A folder of the user's is refused, since a job replaces and deletes files in its own. */
  claim(): void {
    const names = isFolder(this.path) ? fs.readdirSync(this.path) : [];
    if (names.length > 0) this.readPlan();
    else this.writePlan({ version: 1, work: '', tasks: [], reused: 0 });
  }

  readPlan(): Plan {
    try {
      return plan.parse(JSON.parse(fs.readFileSync(this.file('plan.json'), 'utf8')));
    } catch {
      throw new InputError(
        `${this.path} is not the folder of a Slurm job of this Quiver. Check the path, or name a new folder with --job-dir.`,
      );
    }
  }

  /** Where its latest job went. */
  cluster(): Plan['cluster'] {
    return isFile(this.file('plan.json')) ? this.readPlan().cluster : undefined;
  }

  writePlan(contents: Plan): void {
    writeWhole(this.file('plan.json'), JSON.stringify(contents));
  }

  put(kind: 'inputs' | 'outputs', key: string, value: unknown): void {
    writeWhole(this.file(kind, key), v8.serialize(value));
  }

  /** Undefined for one that is missing or damaged. */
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

  text(...parts: string[]): string {
    return isFile(this.file(...parts)) ? fs.readFileSync(this.file(...parts), 'utf8') : '';
  }

  remove(...names: string[]): void {
    for (const name of names) removeFolder(this.file(name));
  }

  removeAll(): void {
    this.remove(...OWN);
    if (fs.readdirSync(this.path).length === 0) fs.rmdirSync(this.path);
  }
}
