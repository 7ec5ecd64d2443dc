import type { Inputs, Results } from '../../shared/api/calls.ts';
import { InputError } from '../../shared/errors.ts';
import { mediaKind, TEXT } from '../../shared/features.ts';
import { firstBytes } from '../formats/cell.ts';
import { readWholeText, textFile } from '../formats/text/decode.ts';
import { findList } from '../indexing/plan.ts';
import { md5 } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { Snapshot } from './snapshot.ts';
import { chosenIds } from './views.ts';
import { Workspace } from './workspace.ts';
/** The MD5 lists that the window writes into a project. */

async function md5sOf(snapshot: Snapshot, ids: Uint32Array, job: Job): Promise<Set<string>> {
  const md5s = new Set<string>();
  const media = snapshot.fields.filter(({ feature }) => mediaKind(feature)).slice(0, 1);
  for await (const { shard, rows } of snapshot.read(
    ids,
    [{ name: 'md5', feature: TEXT }, ...media],
    job,
  )) {
    for (const {
      id,
      cells: [stated, file],
    } of rows) {
      // A file that has not been read yet has no MD5, so it is hashed here.
      const unread = stated === null && shard.source.listing ? firstBytes(file) : undefined;
      const digest = unread ? md5(unread.read()) : stated;
      if (typeof digest !== 'string' || !/^\S+$/.test(digest))
        throw new InputError(
          `Row ${shard.first + id - shard.start} has no md5, which a list needs. Import the data, which adds one.`,
        );
      md5s.add(digest);
    }
  }
  return md5s;
}

export async function writeList(
  workspace: Workspace,
  input: Inputs['writeList'],
  job: Job,
): Promise<Results['writeList']> {
  const { snapshot } = workspace;
  const earlier = input.extend && findList(input.extend, snapshot.state.roots);
  const known = new Set(
    earlier ? (await readWholeText(textFile(earlier))).split(/\s+/).filter(Boolean) : [],
  );
  const chosen = await md5sOf(snapshot, await chosenIds(snapshot, input.rows, job), job);
  const added = [...chosen].filter((each) => !known.has(each));
  const text = [...known, ...added].map((each) => `${each}\n`).join('');
  return { path: workspace.storeList(`${input.name}.txt`, text), added: added.length };
}
