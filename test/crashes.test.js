// A job that is killed, or fills the disk, leaves the earlier output or the whole new one.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { seededRandom, shuffleInPlace } from '../src/shared/random.ts';
import { lacks } from './support/needs.js';
import { noise } from './support/pictures.js';
import { QUIVER, quiver, readJson, run, scratch, writeFiles } from './support/run.js';

const work = scratch();
for (let i = 0; i < 40; i++)
  writeFiles(work, {
    [`in/${i % 2}/${i}.png`]: await noise(i, 64)
      .resize(64 + i * 4, 128)
      .png({ compressionLevel: 0 })
      .toBuffer(),
  });
await quiver(work, 'import', 'in', '-t', 'set', '--shard-size', '200kB');
const base = (repeat) =>
  JSON.stringify({ source: [{ [`${work}/set/train/*.arrow`]: { repeat } }] });
writeFiles(work, { 'old.yaml': base(600), 'new.yaml': base(9000) });
await quiver(work, 'base', '-c', 'new.yaml', '-t', 'src.json');

const tree = (folder) =>
  existsSync(folder) &&
  filesUnder(folder)
    .sort()
    .map((path) => `${path} ${md5(readFileSync(join(folder, path)))}`)
    .join('\n');

/** The index with its side file's contents in place of that file's name. */
function indexIn(folder) {
  const { indices_file: side, ...rest } = readJson(folder, 'out.json');
  return md5(JSON.stringify([rest, side && md5(readFileSync(join(folder, side)))]));
}

/** A folder is replaced by two renames. Between them it is whole under its hidden name. */
const folderIn = (folder) => tree(join(folder, 'out')) || tree(join(folder, '.out.previous'));

const JOBS = {
  import: {
    command: (isNew) => [
      'import',
      `${work}/in`,
      '-t',
      'out',
      '--overwrite',
      '-w',
      '1',
      '--shard-size',
      isNew ? '100kB' : '1MB',
    ],
    read: folderIn,
  },
  base: {
    command: (isNew) => [
      'base',
      '-c',
      `${work}/${isNew ? 'new' : 'old'}.yaml`,
      '-t',
      'out.json',
      '-w',
      '1',
    ],
    read: indexIn,
  },
  multireso: {
    command: (isNew) => [
      'multireso',
      '-s',
      `${work}/src.json`,
      '-t',
      'out.json',
      '-w',
      '1',
      '--reso-step',
      '16',
      '--base-size',
      isNew ? '128' : '256',
    ],
    read: indexIn,
  },
  export: {
    command: (isNew) => [
      'export',
      `${work}/set`,
      '-t',
      'out',
      '--overwrite',
      '--shard-size',
      isNew ? '100kB' : '1MB',
    ],
    read: folderIn,
  },
};

/** Kills the process just before its nth call that changes the disk, and else prints their count. */
const KILLER = join(
  scratch({
    'killer.cjs': `
const fs = require('node:fs');
let calls = 0;
for (const name of ['writeSync', 'writevSync', 'writeFileSync', 'renameSync', 'linkSync', 'rmSync', 'mkdirSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (args[0] === 1 || args[0] === 2) return real(...args);
    if (++calls === Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
require('node:module').syncBuiltinESMExports();
process.on('exit', () => console.log(calls));`,
  }),
  'killer.cjs',
);

describe.each(Object.entries(JOBS))('%s', (name, { command, read }) => {
  async function prepare() {
    const old = scratch();
    const folder = scratch();
    await quiver(old, ...command(false));
    const reset = () => {
      for (const entry of readdirSync(folder)) rmSync(join(folder, entry), { recursive: true });
      cpSync(old, folder, { recursive: true });
    };
    reset();
    const { stdout } = await run(
      process.execPath,
      ['-r', KILLER, QUIVER, ...command(true)],
      folder,
    );
    return {
      old,
      folder,
      reset,
      calls: Number(stdout.trim().split('\n').at(-1)),
      states: [read(old), read(folder)],
      clean: tree(folder),
    };
  }

  test('survives SIGKILL at up to 50 different moments', { timeout: 300_000 }, async () => {
    const { folder, reset, calls, states, clean } = await prepare();
    // Each of the last steps, where the swap is, and then random ones.
    const steps = Array.from({ length: calls }, (_, i) => String(calls - i));
    const earlier = shuffleInPlace(steps.slice(20), seededRandom(name.length));
    const seen = new Set();
    for (const [turn, KILL_AT] of [...steps.slice(0, 20), ...earlier.slice(0, 30)].entries()) {
      reset();
      const child = spawn(process.execPath, ['-r', KILLER, QUIVER, ...command(true)], {
        cwd: folder,
        env: { ...process.env, KILL_AT },
        stdio: 'ignore',
      });
      expect((await once(child, 'exit'))[0]).not.toBe(0);
      seen.add(states.indexOf(read(folder)));
      if (turn % 5 > 0) continue;
      await quiver(folder, ...command(true));
      expect(tree(folder), `after a kill at ${KILL_AT} of ${calls}`).toBe(clean);
    }
    expect([...seen].sort()).toEqual([0, 1]);
  });

  const canMount =
    spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', scratch()]).status === 0;
  test.skipIf(lacks(canMount, 'root on Linux, to mount a small disk'))(
    'survives a full disk',
    async () => {
      const { old, states } = await prepare();
      const room = scratch();
      mkdirSync(join(room, 'disk'));
      const script = `mount -t tmpfs -o size=$(($(du -sk "$0" | cut -f1) + 64))k none disk && cp -r "$0/." disk && cd disk && "$@"; code=$?; cp -r . ../after; exit $code`;
      const { code, stderr } = await run(
        'unshare',
        ['--mount', 'sh', '-c', script, old, process.execPath, QUIVER, ...command(true)],
        room,
      );
      expect([code, stderr]).toEqual([1, expect.stringMatching(/Free some space/)]);
      expect(read(join(room, 'after'))).toBe(states[0]);
    },
  );
});
