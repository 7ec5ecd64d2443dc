// What goes wrong around a running window.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { withTargetLock } from '../src/main/system/lock.ts';
import { pngs, quiver, scratch } from './support/run.js';
import { serve } from './support/server.js';
import { errorOf } from './support/stderr.js';

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

async function started(home = scratch()) {
  const work = scratch(await pngs('in/a.png', 'in/b.png', 'other/c.png'));
  await quiver(work, 'import', 'in', '-t', 'set');
  const server = await serve(work, home);
  servers.push(server);
  return { work, server };
}

/** How a target that this process holds is refused. */
const heldHere = (target) =>
  `Another job (process ${process.pid} on ${hostname()}) is writing ${target}.`;

const pageOf = (opened) => opened.call('page', { query: opened.query(), offset: 0, limit: 9 });

test('a shard that changes or goes while open is named, and the app goes on', async () => {
  const { work, server } = await started();
  const first = await server.open('set');
  await pageOf(first);
  await quiver(work, 'import', 'other', '-t', 'set', '--overwrite');
  await expect(pageOf(first)).rejects.toThrow(
    `${join(work, 'set/train/00000.arrow')} was changed while it was open.`,
  );
  const second = await server.open('set');
  expect((await pageOf(second)).count).toBe(1);
  rmSync(join(work, 'set/train/00000.arrow'));
  await expect(pageOf(second)).rejects.toThrow(
    `${join(work, 'set/train/00000.arrow')} was moved or deleted while it was open.`,
  );
  expect((await server.call('session')).recent).toHaveLength(1);
});

test('a worker that crashes gives a message, and the app goes on', async () => {
  const { work, server } = await started();
  const opened = await server.open('set');
  writeFileSync(join(work, 'crash.mjs'), 'process.exit(9)');
  await expect(
    server.call('build', { script: 'crash.mjs', target: 'out', trust: true }),
  ).rejects.toThrow('A worker stopped unexpectedly (exit code 9). Try again.');
  expect([(await pageOf(opened)).count, existsSync(join(work, 'out'))]).toEqual([2, false]);
});

test('a second job with the same target is refused', async () => {
  const { work, server } = await started();
  const opened = await server.open('set');
  const exporting = () =>
    opened.call('exportDataset', {
      target: 'out',
      format: 'jsonl',
      about: {},
      keptOnly: false,
      spreadsheet: false,
      overwrite: false,
    });
  await withTargetLock(join(work, 'out'), async () => {
    expect(await errorOf(work, 'import', 'in', '-t', 'out')).toContain(heldHere(join(work, 'out')));
    await expect(exporting()).rejects.toThrow(heldHere(join(work, 'out')));
  });
  expect((await exporting()).splits).toMatchObject([{ rows: 2 }]);
});

test('opening something else during an export ends it, and leaves nothing behind', async () => {
  const { work, server } = await started();
  writeFileSync(join(work, 'long.yaml'), 'source: [{set/train/*.arrow: {repeat: 100000000}}]');
  const request = { target: 'out', format: 'webdataset', about: {}, keptOnly: true };
  const first = await server.open('long.yaml');
  await first.evaluate();
  const outcome = first.call('exportDataset', request).catch(({ message }) => message);
  await expect.poll(() => readdirSync(work), { timeout: 60_000 }).toContain('.out.lock');
  const second = await server.open('set');
  expect(await outcome).toMatch(/aborted|cancelled/);
  await second.evaluate();
  expect((await second.call('exportDataset', request)).splits).toMatchObject([{ rows: 2 }]);
  expect(readdirSync(work).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('a lock is held by a job of this process, but not by a thread that has ended', async () => {
  const target = join(scratch(), 'out');
  const lock = join(target, '../.out.lock');
  let left;
  await withTargetLock(target, async () => {
    left = readFileSync(lock);
    await expect(withTargetLock(target, () => 'second')).rejects.toThrow(heldHere(target));
  });
  writeFileSync(lock, left);
  expect(await withTargetLock(target, () => 'taken over')).toBe('taken over');
});

test('damaged settings are set aside, with a notice', async () => {
  const home = scratch({ 'data/settings.json': '{"version": 1, "rec' });
  const { server } = await started(home);
  expect((await server.call('session')).notices).toEqual([
    expect.stringContaining(
      `${join(home, 'data/settings.json')} is damaged or from a newer Quiver, so it was not used.`,
    ),
  ]);
  expect((await pageOf(await server.open('set'))).count).toBe(2);
  expect(
    readdirSync(join(home, 'data')).filter((name) => name.endsWith('.unreadable')),
  ).toHaveLength(1);
});
