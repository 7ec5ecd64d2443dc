// The forms in which a table may list a folder's files.
import { expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { folderOf, read, readOwn } from './support/read.js';
import { python } from './support/run.js';

const one = 'The kettle is on, at five.';
const two = '"Come in," she said.';
test.for([
  ['pipes', 'a.list', `x1.wav|${one}\nx2.wav|${two}`],
  ['pipes with spaces', 'a.txt', `x1.wav | ${one}\r\nx2.wav | ${two}\r\n`],
  ['tabs', 'a.tsv', `x1\t${one}\nx2\t${two}`],
  ['commas', 'a.csv', `x1.wav,"${one}"\nx2.wav,"${two.replaceAll('"', '""')}"`],
  ['the first space', 'a.trans.txt', `x1 ${one}\n\nx2  ${two}`],
  ['the first space, without an extension', 'text', `x1 ${one}\nx2 ${two}`],
  ['numbered captions', 'a.txt', `x1.wav#0\t${one}\nx2.wav#0\t${two}`],
  [
    'a header after a title',
    'a.txt',
    `Made on Monday\n\nclip| text\nx1.wav| ${one}\nx2.wav| ${two}`,
  ],
  ['an object of texts', 'a.json', { x1: one, 'x2.wav': two }],
  [
    'a list within an object',
    'a.json',
    {
      name: 'set',
      clips: [
        { f: 'x1.wav', text: one },
        { f: 'x2.wav', text: two },
      ],
    },
  ],
  ['an object of columns', 'a.json', { audio: ['x1.wav', 'x2.wav'], text: [one, two] }],
])('a list is read: %s', async ([, name, contents]) => {
  const { columns, rows, problems } = await read('x1.wav, x2.wav', { [name]: contents });
  expect(columns.slice(0, 2)).toEqual(['audio', 'text']);
  expect(rows.map((row) => row.slice(0, 2))).toEqual([
    ['x1.wav', one],
    ['x2.wav', two],
  ]);
  expect(problems).toEqual([]);
});

test('without a header, the first row stays a row though its file is missing', async () => {
  const { rows, problems } = await read('LJ001-0002.wav, LJ001-0003.wav', {
    'metadata.csv': 'LJ001-0001|It was gone.\nLJ001-0002|"Go home"\nLJ001-0003|So they went.',
  });
  expect(rows.map((row) => row[1])).toEqual(['"Go home"', 'So they went.']);
  expect(problems).toEqual(['metadata.csv, line 1: LJ001-0001 does not exist']);
});

test('parts of a recording in a metadata file are said to be uncut', async () => {
  const { notes } = await read('a.wav', {
    'metadata.csv': 'file_name,offset,duration\na.wav,0,1\na.wav,1,1',
  });
  expect(notes).toContain(
    'metadata.csv gives parts of recordings by offset and duration. They were not cut: each row holds its whole file.',
  );
});

test('the text is the column of sentences, and not the speaker', async () => {
  const { columns, rows } = await read('a.wav, b.wav', {
    'a.list': 'a.wav|小明|ZH|今天下雨了。\nb.wav|小明|ZH|水开了吗朋友',
  });
  expect(columns).toEqual(['audio', 'column_2', 'column_3', 'text']);
  expect(rows[0]).toEqual(['a.wav', '小明', 'ZH', '今天下雨了。']);
});

test('numbers that are lined up with spaces, and lists that only their names tell apart', async () => {
  const { columns, rows } = await read('000001.png, 000002.png', {
    'attr.txt': '2\nBald Smiling \n000001.png -1  1\n000002.png  1 -1\n',
    'list_family.txt': '000001.png F1\n000002.png F2\n',
    'list_maker.txt': '000001.png M1\n000002.png M2\n',
  });
  expect(columns).toEqual(['image', 'Bald', 'Smiling', 'maker', 'family']);
  expect(rows).toEqual([
    ['000001.png', -1, 1, 'M1', 'F1'],
    ['000002.png', 1, -1, 'M2', 'F2'],
  ]);
});

test.for([
  ['a\tb\n1\t"x\n2\ty"\n', ['"x', 'y"']],
  ['a|b|c\n1|"x|"y\n', ['"x']],
  ['a\tb\n1\t"never closed\n', ['"never closed']],
  ['a\tb\n1\t"two\nlines"\n2\t"a\ttab"\n3\t"""q"""\n', ['two\nlines', 'a\ttab', '"q"']],
])('quotes in %j', async ([text, cells]) => {
  expect((await read('', { 't.csv': text })).rows.map((row) => row[1])).toEqual(cells);
});

test.skipIf(lacksPython())(
  'a workbook of several sheets, with a title, dates and long numbers',
  async () => {
    const folder = await folderOf('007.png, 008.png');
    await python(
      folder.path,
      `
import datetime, openpyxl
book = openpyxl.Workbook()
book.active.append(["Notes only"])
for name, row in [("train", ["007", "a, \\"b\\"\\nc", datetime.date(2024, 1, 2), 123456789012345]), ("test", [8, "=x", None, 5])]:
    sheet = book.create_sheet(name)
    for cells in [["Our set"], [], ["image", "text", "day", "n"], row]: sheet.append(cells)
    sheet["B4"].data_type = "s"
book.save("book.xlsx")`,
    );
    expect((await readOwn(folder)).splits).toEqual({
      train: [['007.png', 'a, "b"\nc', '2024-01-02', 123456789012345, '007']],
      test: [['008.png', '=x', null, 5, '8']],
    });
  },
);
