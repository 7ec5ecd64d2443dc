/** The MD5 lists that the window writes into a project. */
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import { fileName } from '../../shared/config/describe.ts';
import { InputError } from '../../shared/errors.ts';
import { mediaKind, TEXT } from '../../shared/features.ts';
import { firstBytes } from '../formats/cell.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { findList } from '../indexing/plan.ts';
import { md5 } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import type { Snapshot } from './snapshot.ts';
import { chosenIds } from './view-query.ts';
import type { Workspace } from './workspace.ts';

/** Returns the MD5 of each of the rows with these rising `ids`. */
export async function md5sOf(snapshot: Snapshot, ids: Uint32Array, job: Job): Promise<string[]> {
  const md5s: string[] = [];
  const media = snapshot.fields.filter(({ feature }) => mediaKind(feature)).slice(0, 1);
  const wanted = [{ name: 'md5', feature: TEXT }, ...media];
  for await (const { shard, rows } of snapshot.read(ids, wanted, job)) {
    for (const { id, cells } of rows) {
      const [stated, file] = cells;
      // A file that has not been read yet has no MD5, so it is hashed here.
      const unread = stated === null && shard.source.listing ? firstBytes(file) : undefined;
      const digest = unread ? md5(unread.read()) : stated;
      if (typeof digest !== 'string' || !/^\S+$/.test(digest))
        throw new InputError(
          `Row ${shard.firstNumber + id - shard.firstId} has no md5, which a list needs. Import the data, which adds one.`,
        );
      md5s.push(digest);
    }
  }
  return md5s;
}

/** Returns the MD5s in a list, or none if it is not there. */
async function readList({ evaluator }: Workspace, path: string): Promise<Set<string>> {
  // Not the snapshot's roots: the first list makes the project's folder, which only the next one has.
  const file = findList(path, evaluator.roots);
  const text = file ? await readWholeText(textFile(file)) : '';
  return new Set(text.split(/\s+/).filter(Boolean));
}

/** Returns the text of a list's file. */
export function textOfList(md5s: string[]): string {
  return md5s.map((each) => `${each}\n`).join('');
}

export async function writeList(
  workspace: Workspace,
  input: CallInputs['writeList'],
  job: Job,
): Promise<CallResults['writeList']> {
  const { snapshot } = workspace;
  const known = input.extend ? await readList(workspace, input.extend) : new Set<string>();
  const chosen = new Set(await md5sOf(snapshot, await chosenIds(snapshot, input.rows, job), job));
  const added = [...chosen].filter((each) => !known.has(each));
  const path = workspace.project.storeList(`${input.name}.txt`, textOfList([...known, ...added]));
  return { path, added: added.length };
}

export async function unlist(
  workspace: Workspace,
  { rows, paths }: CallInputs['unlist'],
  job: Job,
): Promise<CallResults['unlist']> {
  const { snapshot } = workspace;
  const chosen = new Set(await md5sOf(snapshot, await chosenIds(snapshot, rows, job), job));
  const results: CallResults['unlist'] = [];
  for (const path of paths) {
    const listed = await readList(workspace, path);
    const left = [...listed].filter((each) => !chosen.has(each));
    const removed = listed.size - left.length;
    if (removed === 0) results.push({ path, removed });
    else if (left.length === 0) results.push({ removed });
    else
      results.push({
        path: workspace.project.storeList(fileName(path), textOfList(left)),
        removed,
      });
  }
  return results;
}

export async function countCopies(
  { snapshot }: Workspace,
  { ids }: CallInputs['countCopies'],
  job: Job,
): Promise<number> {
  const infos = snapshot.shards.map(({ info }) => info);
  const { numbers } = await snapshot.resources.masks.md5Numbers(infos, job);
  const chosen = new Set(ids);
  // Rows have the same number if they have the same MD5. -1 stands for none.
  const wanted = new Set<number>();
  snapshot.shards.forEach(({ firstId }, i) => {
    for (const id of chosen) wanted.add(numbers[i]?.[id - firstId] ?? -1);
  });
  wanted.delete(-1);
  let copies = 0;
  snapshot.shards.forEach(({ firstId }, i) => {
    numbers[i]?.forEach((number, row) => {
      if (wanted.has(number) && !chosen.has(firstId + row)) copies++;
    });
  });
  return copies;
}
