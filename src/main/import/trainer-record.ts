/**
 * A hidden note in a folder that was exported for a trainer. Its first line says what the folders
 * are. Each further line is a file that Quiver wrote, or a stem that it has ever given out.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../shared/errors.ts';
import type { ExportedFolder } from '../../shared/trainers/trainer.ts';
import { OutputFile } from '../system/output.ts';
import { isFile } from '../system/paths.ts';

const TRAINER_RECORD = '.quiver-trainer.jsonl';
/** Where an export puts files of its own that the user had changed, before it replaces them. */
export const SET_ASIDE = 'replaced';

const VERSION = 1;
const LINE_FEED = 10;

/**
 * A path that stays inside the folder. The record may come from a stranger, and names files that
 * will be deleted.
 */
const innerPath = z
  .string()
  .refine((path) => path.split('/').every((name) => !/^\.{0,2}$|[\\:]/.test(name)));
const place = z.object({ folder: innerPath, ending: z.string() });

const header = z.object({
  version: z.literal(VERSION),
  trainer: z.string(),
  config: innerPath,
  folders: z.array(
    z.object({
      name: z.string(),
      path: innerPath,
      repeats: z.int().min(1),
      isReg: z.boolean(),
      mask: place.optional(),
      controls: z.array(place),
    }),
  ),
});

const writtenFile = z.object({
  file: innerPath,
  /**
   * A digest of what it was made from, and how: no recipe of steps. Absent while it is still to be
   * written.
   */
  recipe: z.string().optional(),
  md5: z.string().optional(),
  size: z.number().optional(),
  modified: z.number().optional(),
});
/** A file that Quiver wrote into the folder. */
type TrainerFile = z.infer<typeof writtenFile>;

const line = z.union([writtenFile, z.object({ stem: z.string(), of: z.string() })]);

/** What an export for a trainer holds. */
export interface TrainerRecord {
  trainer: string;
  /** The path of the trainer's config within the folder. */
  config: string;
  folders: ExportedFolder[];
  files: Map<string, TrainerFile>;
  /** Maps `FOLDER/STEM`, in lower case, to a digest of the pictures that have had that stem. */
  stems: Map<string, string>;
}

/** Parses each line that a line feed ends. */
function* linesOf(bytes: Buffer): Generator<unknown> {
  let start = 0;
  let end = bytes.indexOf(LINE_FEED);
  while (end >= 0) {
    yield JSON.parse(bytes.toString('utf8', start, end));
    start = end + 1;
    end = bytes.indexOf(LINE_FEED, start);
  }
}

export function readTrainerRecord(folder: string): TrainerRecord | undefined {
  const path = join(folder, TRAINER_RECORD);
  if (!isFile(path)) return undefined;
  const lines = linesOf(readFileSync(path));
  try {
    const record: TrainerRecord = {
      ...header.parse(lines.next().value),
      files: new Map(),
      stems: new Map(),
    };
    for (const json of lines) {
      const entry = line.parse(json);
      if ('file' in entry) record.files.set(entry.file, entry);
      else record.stems.set(entry.stem, entry.of);
    }
    return record;
  } catch {
    throw new InputError(
      `${path} is damaged or from a newer Quiver. Update Quiver, or delete this file; the others then count as your own.`,
    );
  }
}

export function writeTrainerRecord(folder: string, record: TrainerRecord): void {
  const { trainer, config, folders, files, stems } = record;
  const output = new OutputFile(join(folder, TRAINER_RECORD));
  const add = (json: object) => output.write(`${JSON.stringify(json)}\n`);
  add(header.parse({ version: VERSION, trainer, config, folders }));
  files.forEach(add);
  stems.forEach((of, stem) => add({ stem, of }));
  output.commit();
}
