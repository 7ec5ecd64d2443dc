// Scripts that build a dataset, and their downloads.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { loadDataset } from 'quiver';
import { afterAll, describe, expect, test } from 'vitest';
import { build, example, params } from './support/builder-commands.js';
import { pngs, quiver, refusal, rowsOf, scratch } from './support/run.js';
import { errorIn, errorOf } from './support/stderr.js';

const sha256 = (contents) => createHash('sha256').update(contents).digest('hex');

describe('a script', () => {
  const script = (rows) =>
    `export default {\n features: () => ({ n: 'int8', text: 'string' }),\n splits: () => ({ *train() { yield* ${rows}; } }) };`;

  test.for([
    [
      "[['a', { n: 300, text: '' }]]",
      'b.ts: split train, key a: column n: 300 does not fit the type int8.',
    ],
    [
      "[['a', { n: 1, text: 5 }]]",
      'b.ts: split train, key a: column text: the number 5 does not fit the type string.',
    ],
    [
      "[['a', { n: 1 }]]",
      'b.ts: split train, key a: column text: it is missing. Give a value, or null.',
    ],
    [
      "[['a', { n: 1, text: '', more: 1 }]]",
      'b.ts: split train, key a: column more: it is not among the features. Declare it.',
    ],
    [
      "[['a', { n: 1, text: '' }], ['a', { n: 2, text: '' }]]",
      'b.ts: split train, key a: this key was used before. Give each example its own.',
    ],
    ['nothing', 'b.ts:3: nothing is not defined'],
    ['process.exit(3)', 'A worker stopped unexpectedly (exit code 3). Try again.'],
  ])('that yields %s is refused', async ([rows, message]) => {
    const work = scratch({ 'b.ts': script(rows) });
    expect(await errorOf(work, ...build('b.ts'))).toBe(message);
    expect(existsSync(join(work, 'out'))).toBe(false);
  });

  test('runs only when it is named and trusted', async () => {
    const work = scratch({
      ...(await pngs('in/a.png')),
      'in/in.mjs': "import fs from 'node:fs'; fs.writeFileSync('ran', '');",
    });
    await quiver(work, 'import', 'in', '-t', 'out', '--trust');
    expect(await errorOf(work, 'import', 'in/in.mjs', '-t', 'other')).toBe(
      'in/in.mjs is a program, which can do anything that you can. Read it, and then run it with --trust.',
    );
    await expect(loadDataset(join(work, 'in/in.mjs'))).rejects.toThrow(
      `${join(work, 'in/in.mjs')} is a program, which can do anything that you can. Read it, and then run it with trust: true.`,
    );
    expect(existsSync(join(work, 'ran'))).toBe(false);
  });

  test('that never yields can be cancelled', async () => {
    const work = scratch({ 'b.ts': script('(() => { for (;;); })()') });
    await expect(
      loadDataset(join(work, 'b.ts'), { trust: true, signal: AbortSignal.timeout(500) }),
    ).rejects.toThrow('The work was cancelled.');
  });

  test('must give the split sizes that it gave before', async () => {
    const work = scratch({
      'b.ts': `import fs from 'node:fs';\n${script("[...fs.readFileSync('n', 'utf8')].map((text, n) => [n, { n, text }])")}`,
      n: 'ab',
    });
    await quiver(work, ...build('b.ts'));
    writeFileSync(join(work, 'n'), 'a');
    expect(await errorOf(work, ...build('b.ts'))).toMatch(
      /^b\.ts: the split train has 1 row, and had 2 when it was last built\. .* --rerecord\.$/,
    );
    expect(await rowsOf(work, 'out')).toHaveLength(2);
    await quiver(work, ...build('b.ts', '--rerecord'));
    expect(await rowsOf(work, 'out')).toHaveLength(1);
  });
});

describe('downloads', async () => {
  const files = new Map();
  const requests = [];
  /** Every file's first three answers are cut off, and one under /busy is refused once first. */
  const server = createServer((request, response) => {
    const { url, headers } = request;
    const turn =
      requests.push([url, headers.range]) && requests.filter(([each]) => each === url).length;
    const body = files.get(url);
    if (!body || (url.startsWith('/busy') && turn === 1))
      return response.writeHead(body ? 503 : 404).end();
    const from = url.startsWith('/plain') ? 0 : Number(/\d+/.exec(headers.range ?? '0')[0]);
    response.writeHead(from ? 206 : 200, {
      ETag: '"1"',
      'Content-Length': body.length - from,
      ...(from && { 'Content-Range': `bytes ${from}-${body.length - 1}/${body.length}` }),
    });
    if (turn > 3) return response.end(body.subarray(from));
    response.write(body.subarray(from, from + 4), () => setTimeout(() => response.destroy(), 30));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterAll(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const TEXT = Buffer.from('one two\nthree\n\nfour five six\n');

  test.for(['resumes', 'plain', 'busy'])(
    'survive dropped connections and are cached: %s',
    async (folder) => {
      for (const name of ['train', 'test']) files.set(`/${folder}/${name}.txt`, TEXT);
      const work = scratch();
      await quiver(
        work,
        ...build(example('corpus.ts'), ...params({ base: `${origin}/${folder}` })),
      );
      expect((await rowsOf(work, 'out', '--split', 'test')).map(({ words }) => words)).toEqual([
        2, 1, 3,
      ]);
      expect(requests).toContainEqual([`/${folder}/test.txt`, 'bytes=4-']);
      const count = requests.length;
      await quiver(
        work,
        ...build(
          example('corpus.ts'),
          '--config',
          'paragraphs',
          ...params({ base: `${origin}/${folder}` }),
        ),
      );
      expect((await rowsOf(work, 'out', '--split', 'test')).map(({ words }) => words)).toEqual([
        3, 3,
      ]);
      expect(requests).toHaveLength(count);
    },
  );

  test('a wrong checksum is refused and not cached', async () => {
    const url = `${origin}/a.txt.gz?secret=1`;
    const right = gzipSync(TEXT);
    const work = scratch({
      'b.mjs': `import fs from 'node:fs';
export default {
  checksums: { '${url}': '${sha256(right)}' },
  features: () => ({ text: 'string' }),
  async splits(_, downloads) {
    const { nested: [path] } = await downloads.download({ nested: ['${url}'] });
    const text = fs.readFileSync(await downloads.extract(path), 'utf8');
    return { train: () => [[0, { text }]] };
  },
};`,
    });
    const wrong = gzipSync('something else');
    files.set('/a.txt.gz?secret=1', wrong);
    const message = await refusal(work, ...build('b.mjs'));
    expect(errorIn(message)).toBe(
      `b.mjs: ${origin}/a.txt.gz has the SHA-256 ${sha256(wrong)}, where ${sha256(right)} is expected. Check the source, or correct the checksums of the script.`,
    );
    expect(message).not.toContain('secret');
    files.set('/a.txt.gz?secret=1', right);
    await quiver(work, ...build('b.mjs'));
    expect(await rowsOf(work, 'out')).toEqual([{ text: String(TEXT) }]);
  });

  test('a missing file, and a local one that has changed, are named', async () => {
    const work = scratch({ 'train.txt': 'a', 'test.txt': 'b' });
    expect(await errorOf(work, ...build(example('corpus.ts'), ...params({ base: origin })))).toBe(
      `${example('corpus.ts')}: ${origin}/train.txt answered 404 Not Found. Check the address.`,
    );
    const command = build(example('corpus.ts'), ...params({ base: work }));
    await quiver(work, ...command);
    writeFileSync(join(work, 'test.txt'), 'c');
    expect(await errorOf(work, ...command)).toBe(
      `${example('corpus.ts')}: ${join(work, 'test.txt')} has the SHA-256 ${sha256('c')}, where ${sha256('b')} is expected. If it is meant to have changed, run \`quiver import\` with --rerecord.`,
    );
  });
});
