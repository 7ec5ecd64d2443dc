// Input past a stated limit is refused, by a process that may not take much memory.
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import tar from 'tar-stream';
import { expect, test } from 'vitest';
import { refusal, png, QUIVER, quiver, run, scratch } from './support/run.js';
import { writeShard } from './support/shards.js';
import { errorOf } from './support/stderr.js';

const MAX_KIBIBYTES = 400 * 1024;
// On Linux a child's maxRSS starts from its parent's, where VmHWM is its own.
const PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from 'node:fs';
  const ownPeak = () => /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  process.on('exit', () =>
    console.error(process.platform === 'linux' ? ownPeak() : process.resourceUsage().maxRSS),
  );`)}`;

/** The heap is capped, and the peak of all memory is checked, since buffers lie outside the heap. */
async function capped(work, ...args) {
  const { code, stdout, stderr } = await run(
    process.execPath,
    ['--max-old-space-size=200', '--import', PEAK, QUIVER, ...args],
    work,
  );
  expect(Number(stderr.trim().split('\n').at(-1))).toBeLessThan(MAX_KIBIBYTES);
  return [code, stdout + stderr];
}

const aliases = Array.from(
  { length: 12 },
  (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`,
).join('\n');
const rule = {
  name: 'text',
  type: 'str',
  action: 'contains',
  target: '^(a+)+\\1(?!.)',
  default: '',
};

test.for([
  [
    'YAML aliases',
    `a0: &a0 x\n${aliases}`,
    'c.yaml:8:10: Aliases expand past the limit of 1,000,000 values.',
  ],
  [
    'YAML nesting',
    `source: ${'['.repeat(100_000)}${']'.repeat(100_000)}`,
    'c.yaml:1:9: Nested past the limit of 32 levels.',
  ],
  [
    'a repeat',
    'source: [{a.arrow: {repeat: 1000000000000}}]',
    'c.yaml:1:29: repeat must be from 1 to the limit of 100,000,000, but is "1000000000000".',
  ],
  [
    'repeats in all',
    'source: [{a.arrow: {repeat: 100000000}}]',
    'out.json would list 10,000,000,000 rows, past the limit of 4,000,000,000. Lower the repeats.',
  ],
  [
    'a regular expression',
    JSON.stringify({ source: ['a.arrow'], filter: { column: [rule] } }),
    'The pattern ^(a+)+\\1(?!.) ran past the limit of 2 s on one batch of rows. Remove repeats within repeats, such as (a+)+.',
  ],
])('past the limit on %s, a config is refused', async ([, text, message]) => {
  const work = scratch({ 'c.yaml': text });
  writeShard(join(work, 'a.arrow'), { text: 'string' }, Array(100).fill([`${'a'.repeat(60)}!`]));
  expect(await capped(work, 'base', '-c', 'c.yaml', '-t', 'out.json', '-w', '1')).toEqual([
    1,
    expect.stringContaining(`error: ${message}\n`),
  ]);
});

test('an archive that expands too far is refused', async () => {
  const work = scratch();
  const pack = tar.pack();
  pack.entry({ name: 'a.png', size: 5e9 });
  // The header's word is enough to refuse it.
  await new Promise((resolve) => pack.once('readable', resolve));
  await pipeline(
    [pack.read(), Buffer.alloc(1e6)],
    createGzip(),
    createWriteStream(join(work, 'bomb.tar.gz')),
  );
  expect(await capped(work, 'import', 'bomb.tar.gz', '-t', 'out', '-w', '1')).toEqual([
    1,
    expect.stringMatching(/past the limit of 200 times/),
  ]);
});

test('a picture of too many pixels is left unchecked', async () => {
  const huge = await png();
  huge.writeUInt32BE(60_000, 16);
  huge.writeUInt32BE(60_000, 20);
  const work = scratch({ 'in/huge.png': huge });
  await quiver(work, 'import', 'in', '-t', 'set');
  expect(await capped(work, 'check', 'set', '-w', '1')).toEqual([
    0,
    expect.stringMatching(/Could not be checked +1 +row +huge\.png/),
  ]);
});

test('too long a row of a CSV file is refused', async () => {
  const work = scratch({ 't.csv': `a,b\n1,2\n3,"open\n${'x,y z\n'.repeat(23_000_000)}` });
  expect(await refusal(work, 'import', 't.csv', '-t', 'out')).toContain(
    't.csv, line 3: this row is past the limit of 134,217,728 characters',
  );
});

test('a quote that is still open where a CSV file ends is refused', async () => {
  const work = scratch({ 't.csv': 'a,b\n"1\n1",2\n3,"open\nx,y\n' });
  expect(await errorOf(work, 'import', 't.csv', '-t', 'out')).toBe(
    't.csv, line 4: a quote opens here and never closes. Close it, or write it as "".',
  );
});
