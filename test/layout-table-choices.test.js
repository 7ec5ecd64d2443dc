// A folder with several tables: how they are combined, and how the user chooses among them.
import { describe, expect, test } from 'vitest';
import { folderOf, read, readOwn } from './support/read.js';
import { quiver, rowsOf, tryQuiver } from './support/run.js';
import { errorOf, notesIn } from './support/stderr.js';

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
      'train_old.tsv: another table says something else of the files in 1 row of it; choose among them with --table',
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
    expect(notes.at(-1)).toBe(
      'Listed for two splits, and so in the later of train, validation and test: b1.png.',
    );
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
    expect(notesIn(stderr)).toEqual([
      'Joined pairs_de.csv by source: 2 of 2 rows found their file. To change this: --table, --media-column or --without tables.',
      'No labels: there are not two folders to tell apart.',
    ]);
    expect((await rowsOf(path, 'p'))[0]).toMatchObject({ text: 'eins', file_name: 'from/a.png' });
    const dryRun = (...flags) => errorOf(path, 'import', '.', '--dry-run', ...flags);
    expect(await dryRun('--table', 'x.csv')).toBe(
      'There is no table x.csv in this source. The tables here are pairs.csv, pairs_de.csv.',
    );
    expect(await dryRun('--media-column', 'x')).toBe(
      'No table here has the column x. Their columns are source, target, text.',
    );
    expect((await tryQuiver(path, 'import', '.', '--without', 'x')).stderr).toContain(
      "argument 'x' is invalid. The rules are tables, split-lists, ",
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
      'No table here has the column x. Their columns are file_name, hint.',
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
