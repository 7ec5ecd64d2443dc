// What the library exports, and the samples in its documentation.
import { readFileSync, symlinkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as library from 'quiver';
import { expect, test } from 'vitest';
import { folderWithPhotos } from './support/photos.js';
import { quiver, ROOT, run } from './support/run.js';

test('the exports are those that were promised', () => {
  expect(Object.keys(library).sort()).toEqual([
    'InputError',
    'buildBaseIndex',
    'buildMultiresoIndex',
    'createDataset',
    'createMetric',
    'decodeAudio',
    'decodeImage',
    'loadDataset',
    'openIndex',
  ]);
});

test('every sample in the docs compiles and runs, and the examples compile', async () => {
  const work = await folderWithPhotos();
  mkdirSync(join(work, 'node_modules'));
  symlinkSync(ROOT, join(work, 'node_modules', 'quiver'), 'junction');
  const samples = [
    ...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/^```ts\n(.*?)^```/gms),
  ].map(([, code], i) => {
    writeFileSync(join(work, `sample${i}.mts`), code);
    return `sample${i}.mts`;
  });
  expect(samples).toHaveLength(5);
  const tsc = (cwd, ...args) =>
    run(
      process.execPath,
      [
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        '--strict',
        '--target',
        'es2022',
        '--module',
        'nodenext',
        '--types',
        'node',
        '--typeRoots',
        join(ROOT, 'node_modules/@types'),
        ...args,
      ],
      cwd,
    );
  const examples = ['speech.ts', 'corpus.ts', 'genome.ts', 'paired-vectors.js'].map(
    (name) => `examples/${name}`,
  );
  for (const result of await Promise.all([
    tsc(work, ...samples),
    tsc(ROOT, '--noEmit', '--skipLibCheck', '--checkJs', '--allowJs', ...examples),
  ]))
    expect(result).toMatchObject({ code: 0, stdout: '' });
  for (const sample of samples)
    expect(await run(process.execPath, [sample.replace('.mts', '.mjs')], work)).toMatchObject({
      code: 0,
      stderr: '',
    });
  expect(
    (
      await quiver(
        work,
        'import',
        'sample3.mts',
        '-t',
        'built',
        '--config',
        'large',
        '--param',
        'count=50',
        '--trust',
      )
    ).stdout,
  ).toMatch(/^ {2}train {2}50 rows {2}1 shard /);
  const scored = await quiver(
    work,
    'evaluate',
    'built',
    '--predictions',
    'number',
    '--references',
    'parity',
    '--metric',
    'sample4.mts',
    '--trust',
    '--json',
  );
  expect(JSON.parse(scored.stdout).scores).toEqual({ error: 24 });
});
