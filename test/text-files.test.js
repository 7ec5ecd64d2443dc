// However a text file was saved, it gives what the clean one gives.
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeLines, readWholeText, textInMemory } from '../src/main/formats/text/decode.ts';
import { collect } from '../src/main/workers/pool.ts';
import { pngs, quiver, readJson, refusal, rowsOf, scratch } from './support/run.js';
import { writeShard } from './support/shards.js';
import { notesIn, warningsIn } from './support/stderr.js';

const decode = (bytes, options) => readWholeText(textInMemory('t.txt', bytes), options);

test.for([
  ['windows-1252', 'a café'],
  ['windows-1252', 'Größe, it’s “fine” – 5 €'],
  ['windows-1252', 'coração'],
  ['gbk', 'a café, über 茶杯'],
  ['gbk', 'a.png,青花瓷茶杯'],
  ['gbk', 'a.png,青花瓷 茶杯 山水 木桌上的一只猫'],
  ['gbk', 'a.png,猫\nb.png,狗'],
  ['shift_jis', 'a.png,赤いリンゴの写真'],
  ['shift_jis', 'a.png,東京'],
  ['utf-16le', 'file_name,茶'],
  ['utf-16be', 'file_name,茶'],
])('recognises %s without a mark: %s', async ([encoding, text]) =>
  expect(await decode(iconv.encode(text, encoding))).toBe(text),
);

test.for([
  ['windows-1251', 'a.png,Река утро'],
  ['windows-1251', 'a.png,Зима Москва'],
  ['cp949', 'a.png,푸른 도자기 찻잔'],
  ['cp949', 'a.png,탁자 위의 고양이\n'.repeat(50)],
])('%s text is not taken for GBK: %#', async ([encoding, text]) => {
  await expect(decode(iconv.encode(text, encoding))).rejects.toThrow(
    `t.txt, line 1: the encoding is not UTF-8, and could be ${encoding}, gbk or another.`,
  );
  expect(await decode(iconv.encode(text, encoding), { encoding })).toBe(text);
});

test('does not guess where it cannot tell', async () => {
  const russian = iconv.encode('x\nкошка на столе', 'windows-1251');
  await expect(decode(russian, { hasFlag: true })).rejects.toThrow(
    /t.txt, line 2: .* --encoding windows-1251/,
  );
  expect(await decode(russian, { encoding: 'windows-1251' })).toBe('x\nкошка на столе');
  await expect(
    decode(Buffer.concat([Buffer.from('é\né\n'), Buffer.from([0xe9, 10])])),
  ).rejects.toThrow('line 3: this line is not UTF-8');
});

test('one stray byte does not turn UTF-8 into a code page', async () => {
  await expect(
    decode(Buffer.concat([Buffer.from('café über '), Buffer.from([0xeb])])),
  ).rejects.toThrow('t.txt, line 1: this line is not UTF-8.');
});

test('lines do not depend on where the blocks are cut', async () => {
  const line = fc.string({ unit: fc.constantFrom(...'a é茶🐢'), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(line),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 7 }),
      async (lines, end, size) => {
        const bytes = Buffer.from(lines.join(end));
        const blocks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
          bytes.subarray(i * size, (i + 1) * size),
        );
        const file = { name: 't', open: () => blocks };
        expect((await collect(decodeLines(file, 'utf-8'))).flat()).toEqual(lines);
        expect(await readWholeText(file)).toBe(lines.join(end));
      },
    ),
  );
});

const CLEAN = 'file_name,text,score\na.png,"café, two\nlines",1234.5\nb.png,x,2\n';

test.for([
  ['a BOM and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['CR alone', CLEAN.replaceAll('\n', '\r')],
  ['capitals and spaces', CLEAN.replace('file_name,text,score', ' FILE_NAME , TEXT,SCORE ')],
  [
    "Excel's sep line and grouped numbers",
    'sep=;\nfile_name;text;score\na.png;"café, two\nlines";1.234,5\nb.png;x;2\n',
  ],
  [
    'a title, tabs and empty rows',
    'Photos, 2024\n\nfile_name\ttext\tscore\na.png\t"café, two\nlines"\t1234,5\n\t\t\nb.png\tx\t2',
  ],
])('metadata with %s', async ([, text]) => {
  const work = scratch({ ...(await pngs('s/a.png', 's/b.png')), 's/metadata.csv': text });
  await quiver(work, 'import', 's', '-t', 'out', '--strict', '-w', '1');
  expect(await rowsOf(work, 'out')).toMatchObject([
    { text: 'café, two\nlines', score: 1234.5 },
    { text: 'x', score: 2 },
  ]);
});

test.for([
  [
    'a;b\n0,5;1.200\n2;−3',
    [
      { a: 0.5, b: 1200 },
      { a: 2, b: -3 },
    ],
  ],
  [
    'a,b\n"1,234.5","1,200"\n2,NA',
    [
      { a: 1234.5, b: 1200 },
      { a: 2, b: null },
    ],
  ],
  [
    'a,b,c\n"1,5",1.200,007\n"2,5",2,8',
    [
      { a: '1,5', b: 1.2, c: '007' },
      { a: '2,5', b: 2, c: '8' },
    ],
  ],
  ['a;b\n1\u00a0234,5;TRUE', [{ a: 1234.5, b: true }]],
  ...['\t', ';'].map((delimiter) => [
    'a|pair|n\n0.5|1,2|1,200\n1.25|0,10|7'.replaceAll('|', delimiter),
    [
      { a: 0.5, pair: '1,2', n: 1200 },
      { a: 1.25, pair: '0,10', n: 7 },
    ],
  ]),
  ['a\tb\tn\n0.5\t1,5\t1,200', [{ a: 0.5, b: 1.5, n: '1,200' }]],
])('the numbers in %j', async ([text, rows]) => {
  const work = scratch({ 't.csv': text });
  await quiver(work, 'import', 't.csv', '-t', 'out', '-w', '1');
  expect(await rowsOf(work, 'out')).toEqual(rows);
});

test.for([
  ['1,2', '0,10', ['1,2', '0,10'], 'can be read two ways, so it is kept as text'],
  ['1,2', '0,15', [1.2, 0.15], '1,2 was read as 1.2'],
  ['1,20', '0,10', [1.2, 0.1], '1,20 was read as 1.20'],
  ['1,234.5', '2', [1234.5, 2], '1,234.5 was read as 1234.5'],
])('the TSV cells %s and %s come with a note', async ([first, second, values, note]) => {
  const work = scratch({ 't.tsv': `word\tids\na\t${first}\nb\t${second}` });
  const { stderr } = await quiver(work, 'import', 't.tsv', '-t', 'out', '-w', '1');
  expect((await rowsOf(work, 'out')).map(({ ids }) => ids)).toEqual(values);
  expect(notesIn(stderr)).toEqual([expect.stringContaining(note)]);
});

test('configs, MD5 lists and captions get the same tolerance', async () => {
  const config =
    '# Größe\rsource: [s.arrow]\rfilter:\r\n  md5: [{name: n, path: l.txt, type: list, action: in}]\r\n';
  const work = scratch({
    ...(await pngs('s/a.png')),
    's/a.txt': iconv.encode('青花瓷\r\n茶杯\r\n', 'gbk'),
    'bad/a.png': (await pngs('a')).a,
    'bad/a.txt': iconv.encode('кошка на столе', 'windows-1251'),
    'c.yaml': iconv.encode(config, 'windows-1252'),
    'l.txt': iconv.encode(' a \r\rc', 'utf-16be', { addBOM: true }),
  });
  writeShard(join(work, 's.arrow'), { md5: 'string' }, [['a'], ['b'], ['c']]);
  expect(warningsIn((await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i')).stderr)).toContain(
    'c.yaml is not UTF-8; read it as windows-1252.',
  );
  expect(readJson(work, 'i.json').indices).toEqual([1]);
  expect(warningsIn((await quiver(work, 'import', 's', '-t', 'out')).stderr)).toEqual([
    'a.txt is not UTF-8; read it as gbk.',
  ]);
  expect(await rowsOf(work, 'out')).toMatchObject([{ text: '青花瓷\n茶杯' }]);
  expect(await refusal(work, 'import', 'bad', '-t', 'o2')).toMatch(/a.txt, line 1.*--encoding/);
});
