// What --slurm and its options do before any cluster is asked.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { requestedClusters } from '../src/main/slurm/options.ts';
import { QUIVER, run, tryQuiver } from './support/run.js';
import { awkwardlyPlacedPhotos, importTo } from './support/slurm-import.js';

test('without Slurm the message says so, and a dry run prints the scripts and writes nothing', async () => {
  const work = await awkwardlyPlacedPhotos();
  const bare = (...flags) =>
    run(process.execPath, [QUIVER, ...importTo('out', '--slurm', ...flags)], work, { PATH: '' });
  expect(await bare()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('error: Slurm is not installed here: there is no '),
  });
  const { stdout } = await bare('--dry-run', '--tasks', '3', '--sbatch=--time=5');
  expect(
    stdout
      .split('\n')
      .filter((line) => /^(# sbatch|exec) /.test(line))
      .slice(0, 3),
  ).toEqual([
    expect.stringMatching(/^# sbatch --time=5 .* --array=0-2 /),
    expect.stringMatching(/^exec .* slurm-task /),
    expect.stringMatching(/^# sbatch --time=5 .* --dependency=afterany:ARRAY_ID /),
  ]);
  expect(readdirSync(work)).toEqual(['in']);
  expect((await tryQuiver(work, ...importTo('out', '--detach'))).code).toBe(2);
});

test.for([
  [['--time=5'], {}, []],
  [['--clusters=a,b'], { SLURM_CLUSTERS: 'c' }, ['a', 'b']],
  [['--cluster', 'a', '--cluster-constraint=b'], {}, ['a']],
  [['-Ma', '-M', 'b'], {}, ['b']],
  [['-Ma'], {}, ['a']],
  [[], { SBATCH_CLUSTERS: 'a' }, ['a']],
  [[], { SBATCH_CLUSTERS: 'a', SLURM_CLUSTERS: 'b' }, ['b']],
  [['--clusters=all'], {}, []],
])('sbatch %j with %j asks for the clusters %j', ([options, env, clusters]) => {
  expect(requestedClusters(options, env)).toEqual(clusters);
});
