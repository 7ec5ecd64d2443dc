import { homedir } from 'node:os';
import { join, parse } from 'node:path';
import { expect, test } from 'vitest';
import { defaultPathOf } from '../src/main/desktop/default-path.ts';
import { scratch } from './support/run.js';

const work = scratch({ 'set/bad-md5s.txt': '', 'other/index.json': '' });
const at = (path) => join(work, path);
const GONE = join(parse(work).root, 'no such disk', 'new.yaml');

test.each([
  ['nothing known', { want: 'folder' }, homedir()],
  ['no value', { want: 'files', near: at('set') }, at('set')],
  ['a file picked last', { want: 'folder', near: at('other/index.json') }, at('other')],
  ['a folder', { want: 'folder', start: at('other'), near: at('set') }, at('other')],
  ['a folder not yet made', { want: 'folder', start: at('other/new/set') }, at('other')],
  ['a file', { want: 'file', start: at('other/index.json') }, at('other/index.json')],
  ['a file, for a folder', { want: 'folder', start: at('other/index.json') }, at('other')],
  [
    'a relative file',
    { want: 'file', start: 'bad-md5s.txt', near: at('set') },
    at('set/bad-md5s.txt'),
  ],
  ['a new file', { want: 'save', start: `${at('set')}/c.yaml` }, at('set/c.yaml')],
  ['a disk that is gone', { want: 'file', start: GONE, near: at('set') }, at('set')],
  ['a new file on it', { want: 'save', start: GONE, near: at('set') }, at('set/new.yaml')],
])('where a dialog starts, given %s', (_, request, expected) => {
  expect(defaultPathOf({ title: 'Choose', ...request })).toBe(expected);
});
