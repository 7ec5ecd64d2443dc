import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { checkLicence } from '../src/main/hub/licence.ts';
import { startHub } from './support/hub.js';
import { CASES, quiver, scratch } from './support/run.js';

const WORDS = join(CASES, 'hub', 'translation.parquet');
let hub;
beforeEach(async () => void (hub = await startHub()));
afterEach(() => hub.close());
const push = (licence) => hub.quiver(scratch(), ['push', WORDS, 'me/set', '--license', licence]);

test.for([
  ['MIT', 'mit'],
  ['MIT License', 'mit'],
  ['Apache License, Version 2.0', 'apache-2.0'],
  ['apache2', 'apache-2.0'],
  ['apahce-2.0', 'apache-2.0'],
  ['CC BY-SA 4.0', 'cc-by-sa-4.0'],
  ['cc-by-4', 'cc-by-4.0'],
  ['CC0', 'cc0-1.0'],
  ['GPLv3', 'gpl-3.0'],
  ['Unlicense', 'unlicense'],
  ['OpenRAIL++', 'openrail++'],
  ['cc-by-sa', 'cc-by-sa-3.0 or cc-by-sa-4.0'],
])('for the licence %s, %s is suggested', ([given, id]) => {
  expect(() => checkLicence(given)).toThrow(`"${given}". Did you mean ${id}?`);
});

test.for(['All rights reserved', 'x', ' '])(
  'for the licence "%s", nothing is suggested',
  (given) => {
    expect(() => checkLicence(given)).toThrow(`"${given}". Give an id from https://`);
  },
);

test('a wrong licence stops a push before any request, and does not stop an export', async () => {
  expect(await push('CC-BY-4.0')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Did you mean cc-by-4.0?'),
  });
  expect(hub.requests).toEqual([]);
  expect((await push('cc-by-4.0')).code).toBe(0);
  const work = scratch();
  await quiver(work, 'export', WORDS, '-t', 'out', '--license', 'Ours alone');
  expect(readFileSync(join(work, 'out/README.md'), 'utf8')).toContain('\nlicense: Ours alone\n');
});

test.for([
  [{}, 'set license_name in README.md, and add its text as a LICENSE file'],
  [{ LICENSE: 'Terms' }, 'set license_name in README.md'],
  [{ 'README.md': '---\nlicense_name: ours\n---\n' }, 'add its text as a LICENSE file'],
])('"other" is pushed, with a warning of what it lacks: %j', async ([files, cure]) => {
  hub.put('me/set', files);
  expect(await push('other')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(`warning: The licence of me/set is "other", so ${cure}.\n`),
  });
});

test('"other" keeps the name and link that the card gives it', async () => {
  const keys = 'license_name: ours\nlicense_link: https://example.org/terms\n';
  hub.put('me/set', { 'README.md': `---\n${keys}---\n` });
  expect(await push('other')).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('"other"'),
  });
  expect(String(hub.repos.get('me/set').files.get('README.md'))).toContain(`${keys}license: other`);
});
