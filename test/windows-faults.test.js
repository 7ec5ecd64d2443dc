// Failures of the file system that Wine does not have, made by standing in for Node's calls.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join, parse } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fileSource } from '../src/main/formats/bytes.ts';
import { walk } from '../src/main/import/walk.ts';
import { protectInputs } from '../src/main/indexing/target.ts';
import { makeFolder } from '../src/main/system/make-folder.ts';
import { OutputFile } from '../src/main/system/output.ts';
import { canonical } from '../src/main/system/paths.ts';
import { removeFile, removeFolder } from '../src/main/system/remove.ts';
import { rename } from '../src/main/system/rename.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { pretendPlatform, restorePlatform } from './support/platform.js';
import { scratch } from './support/run.js';

afterEach(() => {
  restorePlatform();
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

/** Makes `owner[name]` fail with `code` the first `times` that it is called. */
function fail(owner, name, code, times = Infinity) {
  const real = owner[name];
  const spy = vi.spyOn(owner, name).mockImplementation((...args) => {
    if (spy.mock.calls.length <= times) throw Object.assign(new Error(code), { code });
    return real(...args);
  });
  syncBuiltinESMExports();
  return spy;
}

describe('a file that another program holds', () => {
  function onWindows() {
    const work = scratch({ 'set/a': 'a' });
    pretendPlatform('win32');
    vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
    return { work, set: join(work, 'set') };
  }

  test.each(['EPERM', 'EBUSY', 'EACCES'])('is renamed once %s passes', (code) => {
    const { work, set } = onWindows();
    fail(fs, 'renameSync', code, 3);
    rename(set, join(work, 'moved'));
    expect(fs.readdirSync(work)).toEqual(['moved']);
  });

  test('is deleted once it is free, alone or with its folder', () => {
    const { work, set } = onWindows();
    fail(fs, 'rmSync', 'EBUSY', 3);
    removeFile(join(set, 'a'));
    expect(fs.readdirSync(set)).toEqual([]);
    fs.rmSync.mockRestore();
    fail(fs, 'rmSync', 'ENOTEMPTY', 3);
    removeFolder(set);
    expect(fs.readdirSync(work)).toEqual([]);
  });

  test('is named if it stays held, and the output that would replace it is cleared away', () => {
    const { set } = onWindows();
    const output = new OutputFile(join(set, 'a'));
    fail(fs, 'renameSync', 'EBUSY');
    fail(fs, 'rmSync', 'EBUSY', 2);
    expect(() => output.commit()).toThrow(`${join(set, 'a')} is in use. Close the program`);
    expect(fs.readdirSync(set)).toEqual(['a']);
  });

  test.each([
    ['a missing file', 'win32', 'ENOENT', 'moved'],
    ['a folder in the way', 'win32', 'EPERM', '.'],
    ['a refusal on Linux', 'linux', 'EPERM', 'moved'],
  ])('is not %s, which fails at once', (_, platform, code, to) => {
    const { work, set } = onWindows();
    pretendPlatform(platform);
    const attempts = fail(fs, 'renameSync', code);
    expect(() => rename(set, join(work, to))).toThrow(code);
    expect(attempts).toHaveBeenCalledOnce();
  });
});

test('a reader goes on after a rename has closed its file', () => {
  const work = scratch({ read: 'abcd', other: '' });
  const source = fileSource(join(work, 'read'));
  expect(String(source.read(0, 2))).toBe('ab');
  rename(join(work, 'other'), join(work, 'moved'));
  expect(String(source.read(2, 4))).toBe('cd');
});

describe("a drive's root", () => {
  const { root } = parse(process.cwd());

  test('is not made again', () => {
    const attempts = fail(fs, 'mkdirSync', 'EPERM');
    makeFolder(root);
    expect(attempts).not.toHaveBeenCalled();
  });

  test('is not replaced', () => {
    fail(fs, 'renameSync', 'EPERM');
    expect(() => rename(root, join(scratch(), 'previous'))).toThrow(
      `${root} is the root of a drive, which cannot be replaced. Name a folder in it`,
    );
  });
});

describe('on a RAM disk', () => {
  function onRamDisk() {
    const work = scratch({ 'in/a.png': 'a', 'in/set/old.png': 'b' });
    fs.symlinkSync(join(work, 'in'), join(work, 'in', 'loop'), 'junction');
    fail(fs.realpathSync, 'native', 'EISDIR');
    return join(work, 'in');
  }

  test('links are resolved', () => {
    const source = onRamDisk();
    expect(canonical(join(source, 'loop', 'new'))).toBe(join(source, 'new'));
  });

  test('a folder is listed, without its loops and the target in any letter case', async () => {
    const source = onRamDisk();
    pretendPlatform('win32');
    const options = { archives: false, skip: join(source, 'SET') };
    const { files, problems } = await walk([source], options, quietJob());
    expect(files.map(({ name }) => name)).toEqual(['a.png']);
    expect(problems).toMatchObject([{ reason: 'link-loop', file: 'loop' }]);
  });

  test('an input is protected in any letter case', () => {
    const source = onRamDisk();
    pretendPlatform('win32');
    expect(() => protectInputs(join(source, 'BASE.json'), [join(source, 'base.json')])).toThrow(
      `Writing ${join(source, 'BASE.json')} would overwrite ${join(source, 'base.json')}, which it is built from.`,
    );
  });
});
