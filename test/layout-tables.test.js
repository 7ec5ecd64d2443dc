// Tables that name a folder's files, and tables that only seem to.
import { describe, expect, test } from 'vitest';
import { read } from './support/read.js';

describe('a value finds its file', () => {
  test.for([
    ['a path from the root', 'meta/t.csv', 'clips/x/a1.png'],
    ['a path from the table', 'meta/t.csv', '../clips/x/a1.png'],
    ['a bare name', 'license_plates.csv', 'a1.png'],
    ['a stem', 't.csv', 'a1'],
    ['a path without its extension', 't.csv', 'x/a1'],
    ['a path of Windows', 't.csv', 'D:\\set\\clips\\x\\a1.png'],
    ['a folder that was renamed', 't.csv', 'DUMMY/a1.png'],
    ['a file that was converted', 't.csv', 'a1.JPG'],
    ['a URL', 't.csv', 'https://example.invalid/x/a1.png?w=3'],
    ['an absolute path in a metadata file', 'metadata.csv', '/mnt/clips/x/a1.png'],
  ])('by %s', async ([, table, value]) => {
    const { rows, problems } = await read('clips/x/a1.png', {
      [table]: `file_name,text\n${value},one\n`,
    });
    expect(rows.map((row) => row.slice(0, 2))).toEqual([['clips/x/a1.png', 'one']]);
    expect(problems).toEqual([]);
  });

  test('by a number, whatever its zeros', async () => {
    const { rows, problems } = await read('000002.wav, 001039.wav', {
      't.jsonl':
        '{"track_id": 2, "genre": "rock"}\n{"track_id": 1039.0, "genre": "folk"}\n{"track_id": 7, "genre": "pop"}',
    });
    expect(rows.map((row) => row.slice(0, 2))).toEqual([
      ['000002.wav', 'rock'],
      ['001039.wav', 'folk'],
    ]);
    expect(problems).toEqual(['t.jsonl, line 3: 7 does not exist']);
  });

  test('by a first column of any name that numbers every file once', async () => {
    const { rows } = await read('1.png, 2.png', { 't.csv': 'leaf,species\n2,oak\n1,elm' });
    expect(rows).toEqual([
      ['2.png', 'oak', '2'],
      ['1.png', 'elm', '1'],
    ]);
  });

  test("by the table's split or folder, among files of one name", async () => {
    const bySplit = await read('test/1.png, train/1.png', { 'train.csv': 'id,kind\n1,a\n' });
    expect(bySplit.splits).toEqual({
      train: [['train/1.png', 'a', '1']],
      test: [['test/1.png', null, null]],
    });
    const byFolder = await read('p/w/1.wav, q/w/1.wav', {
      'p/t.csv': 'file,text\n1.wav,a',
      'q/t.csv': 'file,text\n1.wav,b',
    });
    expect(byFolder.rows).toEqual([
      ['p/w/1.wav', 'a'],
      ['q/w/1.wav', 'b'],
    ]);
  });
});

describe('a value is never guessed at', () => {
  test('where it fits two files', async () => {
    const { rows, problems } = await read('a/1.png, a/2.png, b/1.png', {
      't.csv': 'file,kind\n1.png,x\n2.png,y',
    });
    expect(rows).toEqual([['a/2.png', 'y']]);
    expect(problems[0]).toBe(
      't.csv, line 2: 1.png fits 2 files, such as a/1.png and b/1.png; give its folder too',
    );
  });

  test.for([
    [
      'its own is missing',
      'dog/1.png, dog/2.png, dog/3.png',
      'dog/1.png\ndog/3.png',
      'cat/2.png',
      'does not exist',
    ],
    [
      'its own is missing, on another machine',
      'set/dog/1.png, set/dog/2.png, set/dog/3.png',
      '/x/dog/1.png\n/x/dog/3.png',
      '/x/cat/2.png',
      'is absolute or leads out of the folder, so it is not followed',
    ],
    [
      'only a forgotten copy has its name',
      'dog/1.png, dog/3.png, old/2.png',
      'dog/1.png\ndog/3.png',
      '2.png',
      'does not exist',
    ],
  ])('where %s', async ([, media, found, lost, why]) => {
    const lines = [...found.split('\n').map((path) => `${path},right`), `${lost},wrong`];
    const { rows, problems } = await read(media, { 't.csv': `file,text\n${lines.join('\n')}` });
    expect(rows.map((row) => row[1])).toEqual(found.split('\n').map(() => 'right'));
    expect(problems[0]).toBe(`t.csv, line 4: ${lost} ${why}`);
  });

  test('where two paths would share a file', async () => {
    const { rows, problems } = await read('1.png, 2.png, 3.png', {
      't.csv': 'file,text\n/x/cat/1.png,a\n/x/dog/1.png,b\n/x/dog/2.png,c\n/x/dog/3.png,d',
    });
    expect(rows).toEqual([
      ['2.png', 'c'],
      ['3.png', 'd'],
    ]);
    expect(problems[0]).toBe(
      "t.csv, line 2: /x/cat/1.png and another path both fit 1.png; give paths from the table's folder",
    );
  });
});

describe('a table is not joined', () => {
  const numbered = Array.from({ length: 20 }, (_, i) => `${i + 1},thing`).join('\n');
  test.for([
    [
      'whose rows are merely numbered',
      'budget.csv',
      `id,item\n${numbered}`,
      'its column id fits files too seldom or by chance (3 of 20 values); to join it anyway, choose it with --table',
    ],
    [
      'whose counts fit the names',
      'stock.csv',
      'item,count\na,1\nb,2\nc,3',
      'the numbers in its column count may fit files by chance; if they do name them, choose it with --media-column',
    ],
    [
      'that counts pictures',
      'stats.csv',
      'kind,images\na,1\nb,2\nc,3',
      'the numbers in its column images may fit files by chance; if they do name them, choose it with --media-column',
    ],
    [
      'that is a log',
      'log.csv',
      'epoch,loss\n1,0.5\n2,0.4\n3,0.3',
      'the numbers in its column epoch may fit files by chance; if they do name them, choose it with --media-column',
    ],
    [
      'that is one line of prose',
      'notes.txt',
      '1 more roll to buy',
      'its column id fits files too seldom or by chance (1 of 1 value); to join it anyway, choose it with --table',
    ],
    [
      'that is a submission',
      'sampleSubmission.csv',
      'id,label\n1,0\n2,0\n3,0',
      'a submission does not describe the data',
    ],
    [
      'that is one object of settings',
      'album.json',
      '{"cover": "1.png", "title": "x"}',
      'its column cover fits files too seldom or by chance (1 of 1 value); to join it anyway, choose it with --table',
    ],
    [
      'that is a bare list',
      'seen.txt',
      '1.png\n2.png',
      'it is a bare list of files; name it for a split, or choose it with --table',
    ],
    [
      'that is damaged',
      'a.json',
      '{"1.png": {"text": ',
      'line 1, column 20: the text ends too early',
    ],
    [
      'that is no workbook',
      'a.xlsx',
      'PK',
      'it is damaged, has a password, or is no Excel workbook. Save it again, or as CSV',
    ],
  ])('%s', async ([, name, text, why]) => {
    const { splits, problems } = await read('1.png, 2.png, 3.png', { [name]: text });
    expect(splits).toEqual({ train: [['1.png'], ['2.png'], ['3.png']] });
    expect(problems).toEqual([`${name}: ${why}`]);
  });

  test('beside a metadata file, which keeps its columns and values', async () => {
    const { rows, problems } = await read('a.png, b.png', {
      'metadata.csv': 'file_name,text,like\na.png,one,b.png\nb.png,two,a.png',
      'a.txt': 'older',
      'scores.csv': 'file,score\na.png,1\nb.png,2',
    });
    expect(rows).toEqual([
      ['a.png', 'one', 'b.png'],
      ['b.png', 'two', 'a.png'],
    ]);
    expect(problems).toEqual([
      'scores.csv: metadata.csv describes the files; to join this too, choose both with --table',
      'a.txt: metadata.csv gives the captions; to read this too, choose --caption-extension',
    ]);
  });
});
