import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { pngs, quiver, scratch } from './support/run.js';
import { serve } from './support/server.js';

test('the window warns that IndexKits cannot load Parquet of pictures, and not of texts', async () => {
  const work = scratch({ ...(await pngs('photos/a.png')), 'texts/a.csv': 'text\nhello\n' });
  const server = await serve(work);
  onTestFinished(() => server.stop());
  async function warningsOf(source) {
    await quiver(work, 'export', source, '-t', `${source}-out`);
    const opened = await server.openInPlace(join(work, `${source}-out`, 'data'));
    return (await opened.settle()).findings.map(({ message }) =>
      message.replace(/^.*\.parquet/, 'FILE'),
    );
  }
  expect(await warningsOf('photos')).toEqual([
    'FILE is a Parquet file, which IndexKits cannot load. Export it for HunyuanDiT, or convert it with `quiver import`.',
  ]);
  expect(await warningsOf('texts')).toEqual([]);
});
