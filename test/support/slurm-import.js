// An import that is small, yet has enough shards to share among tasks.
import { join } from 'node:path';
import { noise } from './pictures.js';
import { scratch } from './run.js';

/** A name that a shell or sbatch would misread, were it not quoted. */
export const AWKWARD = `it's "50%a" $(touch x) \`y\``;

/** A folder with an awkward name, whose `in` holds 24 pictures, 20 of them distinct. */
export async function awkwardlyPlacedPhotos() {
  const files = {};
  for (let i = 0; i < 24; i++)
    files[`${AWKWARD}/in/${i % 2}/${i}.png`] = await noise(i % 20, 32)
      .png()
      .toBuffer();
  return join(scratch(files), AWKWARD);
}

export const importTo = (target, ...flags) => [
  'import',
  'in',
  '-t',
  target,
  '--shard-size',
  '2kB',
  ...flags,
];
