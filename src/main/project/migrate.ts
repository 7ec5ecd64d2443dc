/** Takes over what version 1 kept for opened data in the data folder: its journal of edits, and its lists. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import type { OpenRequest } from '../../shared/api/calls.ts';
import type { BaseConfig } from '../../shared/config/model.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { isFile, isInside } from '../system/paths.ts';
import { rename } from '../system/rename.ts';
import type { Assembly } from './assembly.ts';
import type { EditGroup, HistoryStep } from './history.ts';
import type { Project } from './project.ts';
import { recordEdits } from './record-edits.ts';
import type { Resolver } from './resolver.ts';

const oldEdit = z.object({
  column: z.string(),
  shards: z.array(
    z.object({
      file: z.string(),
      identity: z.string(),
      rows: z.array(z.tuple([z.number(), z.string()])),
    }),
  ),
});
const oldLine = z.object({
  version: z.literal(1),
  action: z.union([z.enum(['undo', 'redo']), oldEdit]),
});

/** Returns the file in which version 1 kept the edits of this data, if there is one. */
export function oldJournalOf({ paths, config }: OpenRequest): string | undefined {
  const file = join(userFolder('data'), 'edits', `${fingerprint([paths, config])}.jsonl`);
  return isFile(file) ? file : undefined;
}

function parseLine(text: string) {
  try {
    return oldLine.parse(JSON.parse(text)).action;
  } catch {
    return undefined;
  }
}

/**
 * Plays an old journal into the project's history, undos included, and sets the file aside. Returns
 * a warning if some edits did not apply.
 */
export async function migrateJournal(
  file: string,
  resolver: Resolver,
  assembly: Assembly,
): Promise<string | undefined> {
  const { project } = resolver;
  const shards = new Map(assembly.shards.map((shard) => [shard.info.file, shard]));
  const actions = readFileSync(file, 'utf8').split('\n').filter(Boolean).map(parseLine);
  const toPlay: (HistoryStep | 'undo' | 'redo')[] = [];
  let isStale = false;
  for (const action of actions.filter((each) => each !== undefined)) {
    if (typeof action === 'string') {
      toPlay.push(action);
      continue;
    }
    const groups: EditGroup[] = [];
    for (const { file: path, identity, rows } of action.shards) {
      const shard = shards.get(path);
      if (shard?.info.identity === identity)
        groups.push(await recordEdits(resolver, shard, action.column, rows));
      else isStale = true;
    }
    toPlay.push({ kind: 'edit', groups });
  }
  for (const action of toPlay) {
    if (typeof action === 'string') project.travel(action, true);
    else project.record(action);
  }
  const kept = `${file}.${Date.now()}.migrated`;
  rename(file, kept);
  if (!isStale && !actions.includes(undefined)) return undefined;
  const why = isStale
    ? 'their shard has changed'
    : 'their record is damaged or from a newer Quiver';
  return `Some earlier edits are not shown, since ${why}. They are kept in ${kept}.`;
}

/**
 * Copies the MD5 lists that version 1 kept into the project. The config goes on naming them where
 * they were, and finds the copies once those are gone.
 */
export function migrateLists(project: Project, config: BaseConfig | undefined): void {
  const rules = config ? [...config.md5Rules, ...config.md5Repeaters] : [];
  for (const path of rules.flatMap(({ paths }) => paths))
    if (isInside(path, join(userFolder('data'), 'lists')) && isFile(path))
      project.storeList(basename(path), readFileSync(path));
}
