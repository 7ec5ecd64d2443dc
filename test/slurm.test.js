import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { noise } from './support/pictures.js';
import { QUIVER, quiver, run, scratch, tryQuiver } from './support/run.js';
import { lacksSlurm, MAX_ARRAY_SIZE, startSlurm } from './support/slurm.js';

const AWKWARD = `it's "50%a" $(touch x) \`y\``;

async function photos() {
  const files = {};
  for (let i = 0; i < 24; i++)
    files[`${AWKWARD}/in/${i % 2}/${i}.png`] = await noise(i % 20, 32)
      .png()
      .toBuffer();
  return join(scratch(files), AWKWARD);
}

const contents = (folder) =>
  filesUnder(folder)
    .sort()
    .map((path) => [path, readFileSync(join(folder, path), 'hex')]);
const importTo = (target, ...flags) => [
  'import',
  'in',
  '-t',
  target,
  '--shard-size',
  '2kB',
  ...flags,
];

test('without Slurm the message says so, and a dry run prints the scripts and writes nothing', async () => {
  const work = await photos();
  const bare = (...flags) =>
    run(process.execPath, [QUIVER, ...importTo('out', '--slurm', ...flags)], work, { PATH: '' });
  expect(await bare()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Slurm is not installed'),
  });
  const { stdout } = await bare('--dry-run', '--tasks', '3', '--sbatch=--time=5');
  expect(stdout).toMatch(/sbatch --time=5 .*--array=0-2 .*slurm-task.*--dependency=afterany/s);
  expect(readdirSync(work)).toEqual(['in']);
  expect((await tryQuiver(work, ...importTo('out', '--detach'))).code).toBe(2);
});

describe.skipIf(lacksSlurm())('on a real cluster', () => {
  let slurm;
  beforeAll(async () => void (slurm = await startSlurm()));
  afterAll(() => slurm?.stop());
  const onCluster = (work, ...args) => slurm.run(work, process.execPath, QUIVER, ...args);
  const queue = async (...flags) =>
    (await slurm.run('/', 'squeue', '--noheader', '--array', '--format=%i', ...flags)).stdout
      .split('\n')
      .filter(Boolean);

  test('import, check and base give the bytes of a local run', async () => {
    const work = await photos();
    await quiver(work, ...importTo('local'));
    const imported = await onCluster(
      work,
      ...importTo(AWKWARD, '--slurm', '--tasks', '50', '--sbatch=--cpus-per-task=2'),
    );
    expect(imported).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`as ${MAX_ARRAY_SIZE} tasks`),
    });
    expect(contents(join(work, AWKWARD))).toEqual(contents(join(work, 'local')));

    const checked = await onCluster(work, 'check', 'local', '--json', '--slurm', '--tasks', '2');
    expect(checked).toMatchObject({
      code: 0,
      stdout: (await quiver(work, 'check', 'local', '--json')).stdout,
    });

    writeFileSync(join(work, 'c.yaml'), '{source: [local/train/*.arrow], remove_md5_dup: true}');
    const { stdout } = await quiver(work, 'base', '-c', 'c.yaml', '-t', 'index/base.json');
    renameSync(join(work, 'index'), join(work, 'expected'));
    expect(
      await onCluster(
        work,
        'base',
        '-c',
        'c.yaml',
        '-t',
        'index/base.json',
        '--slurm',
        '--tasks',
        '2',
      ),
    ).toMatchObject({ code: 0, stdout });
    expect(contents(join(work, 'index'))).toEqual(contents(join(work, 'expected')));
    expect(readdirSync(work).sort()).toEqual(
      ['c.yaml', 'expected', 'in', 'index', AWKWARD, 'local'].sort(),
    );
  });

  test('after a task is killed, only its work is done again', async () => {
    const work = await photos();
    await quiver(work, ...importTo('local'));
    // Task 1 stalls as it starts, so that it is certainly running when it is killed.
    const stall = join(
      scratch({
        'stall.cjs':
          "if (process.env.SLURM_ARRAY_TASK_ID === '1') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6e4);",
      }),
      'stall.cjs',
    );
    const command = importTo('out', '--slurm', '--tasks', '3', '--job-dir', 'job');
    const detached = await onCluster(
      work,
      ...command,
      '--detach',
      `--sbatch=--export=ALL,NODE_OPTIONS=--require=${stall}`,
    );
    expect(detached.stdout).toMatch(/^quiver status /);
    const pieces = Number(/Submitted (\d+)/.exec(detached.stderr)[1]);
    const stalled = async () => (await queue('--states=running')).find((id) => id.endsWith('_1'));
    await expect
      .poll(() => existsSync(join(work, 'job/logs/task-1.log')), { timeout: 60_000 })
      .toBe(true);
    await slurm.run(work, 'scancel', '--signal=KILL', '--full', await stalled());

    const failed = await onCluster(work, 'status', 'job');
    expect(failed).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/1 task of 3 did not finish.*Task 1 .*task-1\.log/s),
    });
    expect(existsSync(join(work, 'out'))).toBe(false);
    const missing = JSON.parse(readFileSync(join(work, 'job/plan.json'))).tasks[1].length;
    const again = await onCluster(work, ...command);
    expect(again).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(
        `Submitted ${missing} pieces? .*reusing ${pieces - missing} finished`,
      ),
    });
    expect(contents(join(work, 'out'))).toEqual(contents(join(work, 'local')));
  });

  test('Ctrl-C cancels the array and the merge', async () => {
    const child = slurm.spawn(
      await photos(),
      process.execPath,
      QUIVER,
      ...importTo('out', '--slurm', '--tasks', '2', '--sbatch=--hold'),
    );
    await expect.poll(queue, { timeout: 60_000 }).toHaveLength(3);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([130, null]);
    await expect.poll(queue, { timeout: 60_000 }).toEqual([]);
  });
});
