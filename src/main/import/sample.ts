/**
 * Makes the two samples that the empty window offers, so that Quiver ships no media. Each has a few
 * planted faults, to which `renderer/guide` leads the user.
 */
import { join } from 'node:path';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { defineTask } from '../workers/task.ts';
import { writeLandscapes } from './sample/landscapes.ts';
import { writeTunes } from './sample/tunes.ts';

/** `writeMedia` returns the lines of the metadata, which is written last and so marks a whole sample. */
async function writeOnce(
  folder: string,
  writeMedia: (folder: string) => Promise<string[]> | string[],
): Promise<string> {
  const metadata = join(folder, 'metadata.csv');
  if (isFile(metadata)) return folder;
  const lines = await writeMedia(folder);
  writeWhole(metadata, `${lines.join('\n')}\n`);
  return folder;
}

export const makeSample = defineTask('sample/make', async (folder: string) => ({
  images: await writeOnce(join(folder, 'landscapes'), writeLandscapes),
  audio: await writeOnce(join(folder, 'tunes'), writeTunes),
}));
