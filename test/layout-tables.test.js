// Tables that name a folder's files, and tables that only seem to.
import { describe, expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { folderOf, read, readOwn } from './support/read.js';
import { python, quiver, refusal, rowsOf, tryQuiver } from './support/run.js';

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
    ['its own is missing', 'dog/1.png, dog/2.png, dog/3.png', 'dog/1.png\ndog/3.png', 'cat/2.png'],
    [
      'its own is missing, on another machine',
      'set/dog/1.png, set/dog/2.png, set/dog/3.png',
      '/x/dog/1.png\n/x/dog/3.png',
      '/x/cat/2.png',
    ],
    [
      'only a forgotten copy has its name',
      'dog/1.png, dog/3.png, old/2.png',
      'dog/1.png\ndog/3.png',
      '2.png',
    ],
  ])('where %s', async ([, media, found, lost]) => {
    const lines = [...found.split('\n').map((path) => `${path},right`), `${lost},wrong`];
    const { rows, problems } = await read(media, { 't.csv': `file,text\n${lines.join('\n')}` });
    expect(rows.map((row) => row[1])).toEqual(found.split('\n').map(() => 'right'));
    expect(problems[0]).toContain(lost);
  });

  test('where two paths would share a file', async () => {
    const { rows, problems } = await read('1.png, 2.png, 3.png', {
      't.csv': 'file,text\n/x/cat/1.png,a\n/x/dog/1.png,b\n/x/dog/2.png,c\n/x/dog/3.png,d',
    });
    expect(rows).toEqual([
      ['2.png', 'c'],
      ['3.png', 'd'],
    ]);
    expect(problems[0]).toContain('and another path both fit 1.png');
  });
});

describe('a table is not joined', () => {
  const numbered = Array.from({ length: 20 }, (_, i) => `${i + 1},thing`).join('\n');
  test.for([
    [
      'whose rows are merely numbered',
      'budget.csv',
      `id,item\n${numbered}`,
      'too seldom or by chance',
    ],
    [
      'whose counts fit the names',
      'stock.csv',
      'item,count\na,1\nb,2\nc,3',
      'column count may fit files by chance',
    ],
    ['that counts pictures', 'stats.csv', 'kind,images\na,1\nb,2\nc,3', 'by chance'],
    ['that is a log', 'log.csv', 'epoch,loss\n1,0.5\n2,0.4\n3,0.3', 'by chance'],
    ['that is one line of prose', 'notes.txt', '1 more roll to buy', 'too seldom or by chance'],
    ['that is a submission', 'sampleSubmission.csv', 'id,label\n1,0\n2,0\n3,0', 'submission'],
    [
      'that is one object of settings',
      'album.json',
      '{"cover": "1.png", "title": "x"}',
      'by chance',
    ],
    ['that is a bare list', 'seen.txt', '1.png\n2.png', 'bare list'],
    ['that is damaged', 'a.json', '{"1.png": {"text": ', 'line 1'],
    ['that is no workbook', 'a.xlsx', 'PK', 'no Excel workbook'],
  ])('%s', async ([, name, text, why]) => {
    const { splits, problems } = await read('1.png, 2.png, 3.png', { [name]: text });
    expect(splits).toEqual({ train: [['1.png'], ['2.png'], ['3.png']] });
    expect(problems).toEqual([expect.stringMatching(`^${name}.*${why}`)]);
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
      expect.stringMatching(/^scores.csv.*--table/),
      expect.stringMatching(/^a.txt.*--caption-extension/),
    ]);
  });
});

describe('shapes', () => {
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
  ])('%s', async ([, name, contents]) => {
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
    expect(notes.join()).toContain('by offset and duration. They were not cut');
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
});

describe('several tables', () => {
  test('add their columns, their rows, or nothing', async () => {
    const { columns, splits, notes, problems } = await read('a.wav, b.wav, c.wav', {
      'train.tsv': 'path\ttext\na.wav\tone',
      'test.jsonl': '{"clip": "b.wav", "text": "two", "votes": 3}',
      'validated.tsv': 'path\ttext\na.wav\tone\nc.wav\tthree',
      'train_old.tsv': 'path\ttext\na.wav\tstale',
      'lengths.csv': 'clip,ms\na.wav,1\nb.wav,2.5\nc.wav,3',
    });
    expect(columns).toEqual(['audio', 'text', 'votes', 'ms']);
    expect(splits).toEqual({
      train: [
        ['a.wav', 'one', null, 1],
        ['c.wav', 'three', null, 3],
      ],
      test: [['b.wav', 'two', 3, 2.5]],
    });
    expect(notes).toContain("In no split's table, and so in train: 1 row of validated.tsv.");
    expect(problems).toEqual([
      expect.stringMatching(/^train_old.tsv: another table says something else/),
    ]);
  });

  test('that disagree on a column keep both values', async () => {
    const { columns, rows } = await read('a.png', {
      'x.csv': 'file,text\na.png,one',
      'yy.jsonl': '{"file": "a.png", "text": "eins"}',
    });
    expect([columns, ...rows]).toEqual([
      ['image', 'text', 'text_yy'],
      ['a.png', 'one', 'eins'],
    ]);
  });

  test('a table of a few files loses none of the others, and the classes stay', async () => {
    const { rows } = await read('cat/a.png, cat/b.png, dog/c.png', {
      'bad.csv': 'file,why\na.png,blur',
    });
    expect(rows).toEqual([
      ['cat/a.png', 'blur', 'cat'],
      ['cat/b.png', null, 'cat'],
      ['dog/c.png', null, 'dog'],
    ]);
  });

  test("folders of several splits outrank the table's name", async () => {
    const { splits } = await read('train/a.png, val/b.png', {
      'train_labels.csv': 'file,n\na.png,1\nb.png,2',
    });
    expect(splits).toEqual({ train: [['train/a.png', 1]], validation: [['val/b.png', 2]] });
  });

  test('a split word in the name of a table that describes every file makes no split', async () => {
    const { splits } = await read('a1.png, b1.png', {
      'list_eval_part.txt': 'a1.png 0\nb1.png 2',
      'attr.csv': 'id,n\na1,5\nb1,6',
    });
    expect(Object.keys(splits)).toEqual(['train']);
    const alone = await read('a1.png', { 'test_manifest.jsonl': '{"f": "a1.png", "n": 1}' });
    expect(alone.notes[0]).toBe(
      'Joined test_manifest.jsonl by f: 1 of 1 row found their file, and are in test.',
    );
  });

  test('a file that two lists claim is held out', async () => {
    const { splits, notes } = await read('a1.png, b1.png, c1.png', {
      'trainImages.txt': 'a1\nb1',
      'sets/test.txt': 'b1.png',
    });
    expect(splits).toEqual({ train: [['a1.png'], ['c1.png']], test: [['b1.png']] });
    expect(notes.at(-1)).toMatch(/Listed for two splits.*b1.png/);
  });
});

describe('choices', () => {
  const media = 'from/a.png, from/b.png, to/a.png, to/b.png';
  const tables = {
    'pairs.csv': 'source,target,text\nfrom/a.png,to/a.png,one\nfrom/b.png,to/b.png,two',
    'pairs_de.csv': 'source,target,text\nfrom/a.png,to/a.png,eins\nfrom/b.png,to/b.png,zwei',
  };

  test('of table, of columns, and of none', async () => {
    const folder = await folderOf(media, tables);
    const first = async (options) => (await readOwn(folder, options)).rows[0];
    expect(await first()).toEqual(['to/a.png', 'from/a.png', 'one']);
    expect(await first({ tables: ['pairs_de.csv'] })).toEqual(['to/a.png', 'from/a.png', 'eins']);
    expect(await first({ mediaColumn: ['source', 'target'] })).toEqual([
      'from/a.png',
      'to/a.png',
      'one',
    ]);
    expect((await first({ mediaColumn: 'target' })).slice(0, 3)).toEqual([
      'to/a.png',
      'from/a.png',
      'one',
    ]);
    expect(await first({ without: ['tables'] })).toEqual(['from/a.png', 'from']);
  });

  test('on the command line, where each guess is told with its flags', async () => {
    const { path } = await folderOf(media, tables);
    const { stderr } = await quiver(
      path,
      'new',
      'p',
      '.',
      '--table',
      './pairs_de.csv',
      '--media-column',
      'source',
      '--media-column',
      'target',
    );
    expect(stderr).toContain(
      'note: Joined pairs_de.csv by source: 2 of 2 rows found their file. To change this: --table',
    );
    expect(stderr).toContain('note: No labels');
    expect((await rowsOf(path, 'p'))[0]).toMatchObject({ text: 'eins', file_name: 'from/a.png' });
    const dryRun = (...flags) => refusal(path, 'import', '.', '--dry-run', ...flags);
    expect(await dryRun('--table', 'x.csv')).toContain(
      'The tables here are pairs.csv, pairs_de.csv',
    );
    expect(await dryRun('--media-column', 'x')).toContain('Their columns are source, target, text');
    expect((await tryQuiver(path, 'import', '.', '--without', 'x')).stderr).toContain(
      'The rules are tables,',
    );
  });

  test("a metadata file's further column of files is media, unless the choice is narrower", async () => {
    const folder = await folderOf('a.png, hint/x.png', {
      'metadata.csv': 'file_name,hint\na.png,hint/x.png',
    });
    const kindOf = async (options) => (await readOwn(folder, options)).plan.fields[1].feature.kind;
    expect([await kindOf(), await kindOf({ mediaColumn: 'file_name' })]).toEqual([
      'image',
      'value',
    ]);
    await expect(kindOf({ mediaColumn: ['file_name', 'x'] })).rejects.toThrow(
      'No table here has the column x',
    );
    expect((await readOwn(folder, { without: ['tables'] })).rows).toEqual([
      ['a.png'],
      ['hint/x.png'],
    ]);
  });

  test('a metadata file that is turned down gives way to another table', async () => {
    const { rows } = await read(
      'a.png',
      { 'metadata.csv': 'file_name,text\na.png,old', 'new.csv': 'f,text\na.png,new' },
      { tables: ['new.csv'] },
    );
    expect(rows).toEqual([['a.png', 'new']]);
  });
});
