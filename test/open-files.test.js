// Every command that replaces output must have closed it first, or it fails on Windows.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { lacks } from './support/needs.js';
import { pngs, QUIVER, ROOT, rowsOf, run, scratch, writeFiles } from './support/run.js';

const RULE = pathToFileURL(join(ROOT, 'test', 'support', 'refuse-open-files.js'));
const LIBRARY = pathToFileURL(join(ROOT, 'dist', 'library.js'));

const SCRIPTS = {
  'recipe.yaml': '{version: 1, source: set, steps: [{step: shuffle, seed: 1}]}',
  'base.yaml': 'source: set/train/*.arrow',
  'buckets.yaml': '{src: [base.json], base_size: 256, reso_step: 32}',
  'builder.mjs': `
    import { readdirSync } from 'node:fs';
    const rows = () => readdirSync('in').map((name) => [name, { name }]);
    export default { features: () => ({ name: 'string' }), splits: () => ({ train: rows }) };`,
  'save.mjs': `
    import { loadDataset } from '${LIBRARY}';
    const marked = await (await loadDataset('set')).map(() => ({ seen: true }));
    await marked.save('out', { overwrite: true });`,
};

const quiver = (line) => [QUIVER, ...line.split(' ')];

/** What to read afterwards, and the arguments of each Node that leads to it. */
const JOBS = {
  import: ['set'],
  run: ['out', quiver('run recipe.yaml -t out --overwrite')],
  export: ['out', quiver('export set -t out --overwrite')],
  'a builder': ['out', quiver('import builder.mjs -t out --trust --rerecord --overwrite')],
  save: ['out', ['save.mjs']],
  'base and multireso': [
    'buckets.json',
    quiver('base -c base.yaml -t base.json'),
    quiver('multireso -c buckets.yaml -t buckets.json'),
  ],
};

describe.skipIf(lacks(process.platform === 'linux', "Linux's /proc"))("by Windows' rule", () => {
  const node = (work, args) =>
    run(process.execPath, args, work, { NODE_OPTIONS: `--import ${RULE}` });

  test.each(Object.keys(JOBS))('%s replaces its output', async (name) => {
    const [output, ...commands] = JOBS[name];
    const work = scratch(SCRIPTS);
    for (const picture of ['in/a.png', 'in/b.png']) {
      writeFiles(work, await pngs(picture));
      for (const args of [quiver('import in -t set --overwrite'), ...commands]) {
        const { code, stderr } = await node(work, args);
        expect(code, stderr).toBe(0);
      }
    }
    expect(await rowsOf(work, output)).toHaveLength(2);
    const hidden = readdirSync(work).filter((file) => file.startsWith('.'));
    expect(hidden.filter((file) => !file.endsWith('.shards'))).toEqual([]);
  });
});
