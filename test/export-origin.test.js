// An export's copies of rows count as the rows that they were made from.
import { describe, expect, test } from 'vitest';
import { jsonLines, png, quiver, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';

const wide = (least) =>
  `{source: [set/train/*.arrow], filter: {column: [{name: width, type: int, action: ge, target: ${least}, default: 0}]}}`;

/** Four pictures with captions in `text`, of which the export `out` has the three widest. */
async function exported() {
  const work = scratch({ 'wide.yaml': wide(200), 'wider.yaml': wide(300), 'all.yaml': wide(1) });
  for (const width of [100, 200, 300, 400])
    writeFiles(work, { [`in/${width}.png`]: await png(width, 300), [`in/${width}.txt`]: 'a cat' });
  await quiver(work, 'import', 'in', '-t', 'set');
  await quiver(work, 'export', 'wide.yaml', '-t', 'out', '--for', 'hunyuandit');
  return work;
}

async function changes(work, a, b) {
  const { stdout } = await quiver(work, 'diff', a, b, '--json');
  return jsonLines(stdout)
    .filter((line) => 'row' in line)
    .map(({ row, before, after }) => [row, before, after]);
}

describe('an export for a trainer', () => {
  test('differs from an index of its source, and from another export, by the rows kept', async () => {
    const work = await exported();
    await quiver(work, 'base', '-c', 'all.yaml', '-t', 'all.json');
    expect(await changes(work, 'out/index.json', 'all.json')).toEqual([[0, 0, 1]]);
    await quiver(work, 'export', 'wider.yaml', '-t', 'later', '--for', 'hunyuandit');
    expect(await changes(work, 'out/index.json', 'later/index.json')).toEqual([[1, 1, 0]]);
  });

  test('shares no row with a source that has other rows now', async () => {
    const work = await exported();
    writeFiles(work, { 'in/050.png': await png(50, 300) });
    await quiver(work, 'import', 'in', '-t', 'set', '--overwrite');
    await quiver(work, 'base', '-c', 'all.yaml', '-t', 'all.json');
    expect(await changes(work, 'out/index.json', 'all.json')).toHaveLength(3 + 5);
  });

  test('is compared in the window with the rows that it was made from', async () => {
    const work = await exported();
    const server = await serve(work, scratch());
    try {
      const opened = await server.open('set');
      await opened.evaluate();
      await opened.call('compare', { path: 'out/index.json' });
      expect(await opened.call('changes', {})).toEqual({
        added: 1,
        removed: 0,
        repeated: 0,
        same: 3,
      });
      expect(await opened.ids()).toHaveLength(4);
    } finally {
      await server.stop();
    }
  });

  test('is pointed out when a glob sweeps it up with its source', async () => {
    const work = await exported();
    writeFiles(work, { 'deep.yaml': "source: ['**/*.arrow']" });
    const { stderr } = await quiver(work, 'base', '-c', 'deep.yaml', '-t', 'deep.json');
    expect(stderr).toContain("also matches an export's copies of rows, in out/index_shards");
  });
});
