// On Linux the app runs sharp as WebAssembly, whose output lies in memory that it uses again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from '@playwright/test';
import sharp from 'sharp';
import { quiver, scratch, writeFiles } from '../test/support/run.js';
import { expect, lacksElectron } from './fixtures.js';
import { startElectron } from './hosts.js';

test.skip(() => lacksElectron());

/** Without the copy that guards against this, one or two of 60 come out wrong. */
const COUNT = 90;
const colourOf = (number) => [40 + number, 200 - number, 128];

/** Each has its own colour, and is grainy: only large files make the workers collect their garbage. */
async function photos() {
  const size = { width: 1600, height: 1200, channels: 3 };
  const grain = await sharp({
    create: { ...size, noise: { type: 'gaussian', mean: 128, sigma: 15 } },
  })
    .raw()
    .toBuffer();
  const work = scratch();
  for (let number = 0; number < COUNT; number++) {
    const offsets = colourOf(number).map((level) => level - 128);
    const photo = sharp(grain, { raw: size })
      .linear([1, 1, 1], offsets)
      .jpeg({ quality: 98, chromaSubsampling: '4:4:4' });
    writeFiles(work, { [`in/${1000 + number}.jpg`]: await photo.toBuffer() });
  }
  return work;
}

function call(page, name, input) {
  return page.evaluate(
    async ([name, body]) => {
      const answer = await fetch(`/api/call/${name}`, { method: 'POST', body });
      const last = JSON.parse((await answer.text()).trim().split('\n').at(-1));
      if ('error' in last) throw new Error(last.error);
      return last.result;
    },
    [name, JSON.stringify(input)],
  );
}

test('every one of many photos that the app resizes is whole, and its own', async () => {
  test.slow();
  const work = await photos();
  await quiver(work, 'import', 'in', '-t', 'set');
  const { page, quit } = await startElectron([], { home: scratch(), cwd: work });
  try {
    await page.getByRole('button', { name: 'Open folder…' }).waitFor();
    const { workspace } = await call(page, 'open', { paths: [join(work, 'set')] });
    await call(page, 'transform', {
      workspace: workspace.id,
      steps: [{ step: 'resize', max_side: 1024 }],
      target: join(work, 'small'),
      keptOnly: false,
      overwrite: false,
    });
  } finally {
    await quit();
  }
  await quiver(work, 'export', 'small', '-t', 'files', '--format', 'folder');
  const wrong = [];
  for (let number = 0; number < COUNT; number++) {
    const file = readFileSync(join(work, 'files', 'train', `${1000 + number}.jpg`));
    const pixels = await sharp(file)
      .resize(4, 3)
      .raw()
      .toBuffer()
      .catch(() => undefined);
    const isOwn = pixels?.every((level, at) => Math.abs(level - colourOf(number)[at % 3]) <= 3);
    if (!isOwn) wrong.push(number);
  }
  expect(wrong).toEqual([]);
});
