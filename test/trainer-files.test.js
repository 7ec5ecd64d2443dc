// Which files an export to a trainer's folders writes, replaces and leaves alone.
import {
  chmodSync,
  cpSync,
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { png, quiver, scratch, writeFiles } from './support/run.js';
import { errorOf, warningsIn } from './support/stderr.js';
import {
  captionedPictures,
  exportAgain,
  filesIn,
  RECORD,
  textOf,
} from './support/trainer-folders.js';
import { exportFor } from './support/trainers.js';

test('an untouched picture keeps its bytes, in a file of its own that can be written', async () => {
  const work = scratch(await captionedPictures('p/a'));
  chmodSync(join(work, 'p/a.png'), 0o444);
  await exportFor(work, 'p', 'onetrainer');
  const [original, copy] = ['p/a.png', 'onetrainer/images/p/a.png'].map((name) => join(work, name));
  expect(readFileSync(copy)).toEqual(readFileSync(original));
  expect(statSync(copy)).toMatchObject({
    nlink: 1,
    mode: expect.toSatisfy((mode) => (mode & 0o200) > 0),
  });
});

test('equal stems are told apart, and none is given to other pixels later', async () => {
  const work = scratch(await captionedPictures('p/x/a', 'p/y/A', 'p/y/b'));
  const stems = () => filesIn(work, 'sd-scripts/images/p').filter((name) => name.endsWith('.png'));
  await exportFor(work, 'p', 'sd-scripts');
  const [marked] = stems();
  expect(stems()).toEqual([expect.stringMatching(/^A-[0-9a-f]{8}\.png$/), 'a.png', 'b.png']);
  expect(textOf(work, 'sd-scripts/images/p', marked.replace('png', 'txt'))).toBe('about p/y/A');

  rmSync(join(work, 'p/x'), { recursive: true });
  writeFiles(work, { 'p/y/b.png': await png(64, 64) });
  await exportFor(work, 'p', 'sd-scripts');
  expect(stems()).toEqual([marked, expect.stringMatching(/^b-[0-9a-f]{8}\.png$/)]);
});

test("the user's pictures are never replaced, and changes to Quiver's are set aside", async () => {
  const work = scratch({
    ...(await captionedPictures('p/a', 'p/b', 'p/c')),
    'sd-scripts/images/p/a.jpg': 'mine',
  });
  const { stderr } = await exportFor(work, 'p', 'sd-scripts');
  const foreign = 'Not part of the export, but in its folders, and so trained on: images/p/a.jpg.';
  expect(warningsIn(stderr)).toEqual([foreign]);
  expect(existsSync(join(work, 'sd-scripts/images/p/a.txt'))).toBe(false);

  const edits = {
    'images/p/b.txt': 'my words',
    'images/p/c.txt': 'my others',
    'dataset.toml': '# mine',
  };
  writeFiles(join(work, 'sd-scripts'), edits);
  rmSync(join(work, 'p/c.png'));
  expect(warningsIn((await exportFor(work, 'p', 'sd-scripts')).stderr)).toEqual([
    'c.txt is left out: its name is not that of an image, or of a caption in use.',
    foreign,
    'You have changed dataset.toml, and it is left as it is.',
    'Your changes to images/p/b.txt, images/p/c.txt are moved to the folder replaced.',
  ]);
  expect(textOf(work, 'sd-scripts/images/p/b.txt')).toBe('about p/b');
  expect(textOf(work, 'sd-scripts/dataset.toml')).toBe('# mine');
  await exportFor(work, 'p', 'sd-scripts', { batch_size: 2 });
  expect(textOf(work, 'sd-scripts/dataset.toml')).toMatch(/^batch_size = 2$/m);
  for (const [name, text] of Object.entries(edits))
    expect(textOf(work, 'sd-scripts/replaced', name)).toBe(text);
  expect(textOf(work, 'sd-scripts/images/p/a.jpg')).toBe('mine');
});

test('a picture that changed is written again, whatever a table says of its MD5', async () => {
  const work = scratch(await captionedPictures('p/a'));
  await quiver(work, 'export', 'p', '-t', 'loose', '--format', 'folder');
  await exportFor(work, 'loose', 'onetrainer');
  const changed = await png(64, 64);
  writeFiles(work, { 'loose/train/a.png': changed });
  const { written } = await exportAgain(work, 'loose', 'onetrainer');
  expect(readFileSync(join(work, 'onetrainer', written[0]))).toEqual(changed);
});

test('a copy of an export, and one that was killed, are finished without loss', async () => {
  const work = scratch(await captionedPictures('p/a', 'p/b'));
  await exportFor(work, 'p', 'ai-toolkit');
  cpSync(join(work, 'ai-toolkit'), join(work, 'copy'), { recursive: true });
  rmSync(join(work, 'ai-toolkit'), { recursive: true });
  cpSync(join(work, 'copy'), join(work, 'ai-toolkit'), { recursive: true });
  expect(await exportAgain(work, 'p', 'ai-toolkit')).toMatchObject({ written: [], removed: [] });

  const pending = textOf(work, 'ai-toolkit', RECORD).replace(
    /(\{"file":"images\/p\/b.png").*/,
    '$1}',
  );
  writeFiles(join(work, 'ai-toolkit'), { [RECORD]: pending, 'images/p/.b.txt.0123abcd.tmp': '' });
  expect(await exportAgain(work, 'p', 'ai-toolkit')).toMatchObject({
    written: ['images/p/b.png'],
    removed: ['images/p/.b.txt.0123abcd.tmp'],
  });
});

test('another trainer takes over the folder, and a changed caption warns of caches', async () => {
  const work = scratch(await captionedPictures('p/a'));
  await exportFor(work, 'p', 'sd-scripts');
  writeFiles(work, { 'sd-scripts/images/p/a_te_outputs.npz': '', 'p/a.txt': 'new' });
  expect(warningsIn((await exportFor(work, 'p', 'sd-scripts')).stderr)).toEqual([
    'sd-scripts does not notice a changed caption once its encoding is cached: delete the files that end in _te_outputs.npz or _te.npz.',
  ]);
  await quiver(work, 'export', 'p', '-t', 'sd-scripts', '--for', 'onetrainer');
  expect(filesIn(work, 'sd-scripts')).toEqual([
    'concepts.json',
    'images/p/a.png',
    'images/p/a.txt',
    'images/p/a_te_outputs.npz',
  ]);
});

test('a target that would harm something is refused', async () => {
  const work = scratch({
    ...(await captionedPictures('p/a')),
    'theirs/dataset.toml': 'x',
    'linked/images/x': '',
    'old/victim': 'x',
  });
  const refused = (target, trainer = 'sd-scripts', ...flags) =>
    errorOf(work, 'export', 'p', '-t', target, '--for', trainer, ...flags);
  expect(await refused('p/out')).toBe(
    `p/out lies in the source ${join(work, 'p')}, which Quiver only reads. Choose a folder outside it.`,
  );
  expect(await refused('.')).toBe(
    `. holds the source ${join(work, 'p')}. Choose a target outside it.`,
  );
  expect(await refused('theirs')).toBe(
    `${join(work, 'theirs')} holds dataset.toml, which Quiver did not write and so will not replace. Choose another target, or move it away.`,
  );
  symlinkSync(join(work, 'p'), join(work, 'linked/images/p'), 'junction');
  expect(await refused('linked')).toBe(
    `${join('linked', 'images', 'p')} lies in the source ${join(work, 'p')}, which Quiver only reads. Choose a folder outside it.`,
  );
  expect(await refused('a [1]', 'musubi-tuner')).toBe(
    `musubi-tuner cannot train from ${join(work, 'a [1]')}, since that has square brackets. Choose a folder without them.`,
  );
  expect(await refused('out', 'sd-scripts', '--path-prefix', '/other=/x')).toBe(
    `${join(work, 'out')} does not start with /other. Give --path-prefix the export's folder, or one above it.`,
  );
  await exportFor(work, 'p', 'sd-scripts');
  writeFiles(work, {
    [`sd-scripts/${RECORD}`]: `${textOf(work, 'sd-scripts', RECORD)}{"file":"../old/victim"}\n`,
  });
  expect(await refused('sd-scripts')).toBe(
    `${join(work, 'sd-scripts', RECORD)} is damaged or from a newer Quiver. Update Quiver, or delete this file; the others then count as your own.`,
  );
  expect(filesIn(work, 'p').concat(filesIn(work, 'old'))).toEqual(['a.png', 'a.txt', 'victim']);
});
