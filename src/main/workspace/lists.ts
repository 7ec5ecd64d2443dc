/** The MD5 lists that the window writes. */
import { join } from 'node:path';
import type { Inputs, Results } from '../../shared/api/calls.ts';
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { md5 } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { locate } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { readById } from './read-by-id.ts';
import { chosenIds } from './views.ts';
import type { Workspace } from './workspace.ts';

export function listsFolder(): string {
  return join(userFolder('data'), 'lists');
}

/** A list is never changed: its folder is named by its contents, so undoing a config undoes it too. */
export function storeList(fileName: string, text: string): string {
  const path = join(listsFolder(), md5(text).slice(0, 12), fileName);
  writeWhole(path, text);
  return path;
}

export async function md5sOf(
  workspace: Workspace,
  ids: Uint32Array,
  job: Job,
): Promise<Set<string>> {
  const md5s = new Set<string>();
  for await (const rows of readById(workspace.table, ids, [{ name: 'md5', feature: TEXT }], job)) {
    for (const { id, cells } of rows) {
      if (typeof cells[0] !== 'string' || !/^\S+$/.test(cells[0])) {
        throw new InputError(
          `Row ${id} has no md5, which a list needs. Import the data, which adds one.`,
        );
      }
      md5s.add(cells[0]);
    }
  }
  return md5s;
}

export async function writeList(
  workspace: Workspace,
  input: Inputs['writeList'],
  job: Job,
): Promise<Results['writeList']> {
  const earlier = input.extend && locate(input.extend, workspace.configFolder);
  const known = new Set(
    earlier ? (await readWholeText(textFile(earlier))).split(/\s+/).filter(Boolean) : [],
  );
  const added = [
    ...(await md5sOf(workspace, await chosenIds(workspace, input.rows, job), job)),
  ].filter((each) => !known.has(each));
  const text = [...known, ...added].map((each) => `${each}\n`).join('');
  return { path: storeList(`${input.name}.txt`, text), added: added.length };
}
