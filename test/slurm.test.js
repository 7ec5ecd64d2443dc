// Jobs on a real Slurm cluster, which all these tests share since it is slow to start.
import { once } from 'node:events';
import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { STRIPES_CONFIG, stripesFolder } from './support/onnx.js';
import { noise } from './support/pictures.js';
import { QUIVER, quiver, readJson, rowsOf, run, scratch, writeFiles } from './support/run.js';
import { AWKWARD, awkwardlyPlacedPhotos, importTo } from './support/slurm-import.js';
import { farLogin, lacksSlurm, MAX_ARRAY_SIZE, startSlurm } from './support/slurm.js';

const contents = (folder) =>
  filesUnder(folder)
    .sort()
    .map((path) => [path, readFileSync(join(folder, path), 'hex')]);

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
    const work = await awkwardlyPlacedPhotos();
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

  test('embed gives the vectors of a local run', async () => {
    const work = await awkwardlyPlacedPhotos();
    const model = stripesFolder({ ...STRIPES_CONFIG, image_mean: 0.4 });
    await quiver(work, 'new', 'far', 'in');
    const embed = ['embed', 'far', '--model', model];
    expect(await onCluster(work, ...embed, '--slurm', '--tasks', '2')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Embedded 20 new pictures'),
      stderr: expect.stringContaining('Submitted 2 pieces as 2 tasks'),
    });
    const far = await onCluster(work, 'rows', 'far');
    expect(far.stderr).not.toContain('Embedding');
    const here = await run(process.execPath, [QUIVER, 'rows', 'far'], work, {
      QUIVER_HOME: scratch(),
    });
    expect(here.stderr).toContain('Embedding');
    expect(far.stdout).toBe(here.stdout);
  });

  test('a table gives the bytes of a local run', async () => {
    const lines = Array.from({ length: 60 }, (_, n) => `${n},${n % 7 ? `茶 ${n}` : ''},${n > 9}\n`);
    const work = scratch({ 't.csv': `n,text,late\n${lines.join('')}` });
    const args = ['import', 't.csv', '--shard-size', '600', '-t'];
    await quiver(work, ...args, 'local');
    expect(await onCluster(work, ...args, 'out', '--slurm', '--tasks', '1')).toMatchObject({
      code: 0,
    });
    expect(contents(join(work, 'out'))).toEqual(contents(join(work, 'local')));
  });

  test('a project and a plain folder are packed and checked as they are locally', async () => {
    const work = await awkwardlyPlacedPhotos();
    writeFiles(work, { 'more/2/extra.png': await noise(30, 32).png().toBuffer() });
    await quiver(work, 'new', 'project', 'in', 'more');
    appendFileSync(join(work, 'project', 'base.yaml'), 'remove_md5_dup: true\n');
    const pack = (target) => ['import', 'project', '-t', target, '--shard-size', '8kB'];
    await quiver(work, ...pack('local'));
    expect(await onCluster(work, ...pack('far'), '--slurm', '--tasks', '2')).toMatchObject({
      code: 0,
    });
    expect(contents(join(work, 'far'))).toEqual(contents(join(work, 'local')));
    expect(await rowsOf(work, 'far')).toHaveLength(21);

    const checked = await onCluster(work, 'check', 'in', '--json', '--slurm', '--tasks', '2');
    expect(checked).toMatchObject({
      code: 0,
      stdout: (await quiver(work, 'check', 'in', '--json')).stdout,
    });
  });

  test('after a task is killed, only its work is done again', async () => {
    const work = await awkwardlyPlacedPhotos();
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

  /** The start of a command that runs Quiver with these variables. */
  const quiverWith = (variables) => [
    'env',
    ...Object.entries(variables).map(([name, value]) => `${name}=${value}`),
    process.execPath,
    QUIVER,
  ];
  const HABITS = {
    SQUEUE_STATES: 'failed',
    SQUEUE_PARTITION: 'other',
    SQUEUE_USERS: 'nobody',
    SCANCEL_STATE: 'running',
    SCANCEL_PARTITION: 'other',
    SCANCEL_INTERACTIVE: 'true',
    SBATCH_ARRAY_INX: '0-2',
    SBATCH_WAIT: '1',
  };

  /** Runs `command` until it reports progress, and then presses Ctrl-C. Gives the exit code. */
  async function interrupt(work, command, meanwhile = () => undefined) {
    const child = slurm.spawn(work, ...command);
    onTestFinished(() => child.kill('SIGKILL'));
    const closed = once(child, 'close');
    let said = '';
    await new Promise((resolve) => {
      child.stderr.on('data', (text) => (said += text).includes('On the cluster') && resolve());
      child.on('close', resolve);
    });
    await meanwhile();
    child.kill('SIGINT');
    return (await closed)[0];
  }
  afterEach(async () => {
    await slurm.run('/', 'scancel', '--partition=main');
    await expect.poll(queue, { timeout: 60_000 }).toEqual([]);
  });

  test.for([
    ['here', {}, []],
    ["whatever the user's variables say", HABITS, []],
    ['on another cluster', farLogin(), ['--sbatch=--clusters=near,far']],
  ])('Ctrl-C cancels the array and the merge, %s', async ([, variables, flags]) => {
    const command = importTo('out', '--slurm', '--tasks', '2', '--sbatch=--hold', ...flags);
    const code = await interrupt(
      await awkwardlyPlacedPhotos(),
      [...quiverWith(variables), ...command],
      async () => expect(await queue()).toHaveLength(3),
    );
    expect(code).toBe(130);
    await expect.poll(queue, { timeout: 60_000 }).toEqual([]);
  });

  test('a job on another cluster fits its arrays, is submitted once, and is followed', async () => {
    const work = await awkwardlyPlacedPhotos();
    const login = farLogin();
    const command = importTo('out', '--slurm', '--detach', '--job-dir', 'job', '--sbatch=--hold');
    const submit = (variables) => slurm.run(work, ...quiverWith(variables), ...command);
    expect((await submit({ ...login, SBATCH_CLUSTERS: 'near,far' })).stderr).toContain(
      `as ${MAX_ARRAY_SIZE} tasks on far`,
    );
    expect((await submit(login)).stderr).toContain('no other is submitted');
    const status = [...quiverWith({ ...login, SLURM_CLUSTERS: 'near' }), 'status', 'job'];
    expect(await interrupt(work, status)).toBe(130);
    await slurm.run(work, 'scontrol', 'release', (await queue()).join(','));
    expect(await slurm.run(work, ...status)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Wrote out'),
    });
  });

  test('a job on the usual cluster is followed there, whatever SLURM_CLUSTERS says later', async () => {
    const work = await awkwardlyPlacedPhotos();
    await onCluster(work, ...importTo('out', '--slurm', '--detach', '--job-dir', 'job'));
    expect(
      await slurm.run(work, ...quiverWith({ SLURM_CLUSTERS: 'far' }), 'status', 'job'),
    ).toMatchObject({ code: 0, stdout: expect.stringContaining('Wrote out') });
  });

  test('a work folder that names no cluster is followed where SLURM_CLUSTERS says', async () => {
    const work = await awkwardlyPlacedPhotos();
    const flags = ['--slurm', '--detach', '--job-dir', 'job', '--sbatch=--hold'];
    await onCluster(work, ...importTo('out', ...flags));
    const { tasks, arrayId, work: name } = readJson(work, 'job/plan.json');
    const released = { version: 1, work: name, tasks, reused: 0, arrayId };
    writeFileSync(join(work, 'job/plan.json'), JSON.stringify(released));
    for (const variables of [{}, { ...farLogin(), SLURM_CLUSTERS: 'far' }])
      expect(await interrupt(work, [...quiverWith(variables), 'status', 'job'])).toBe(130);
  });
});
