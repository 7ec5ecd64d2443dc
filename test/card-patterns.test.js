import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { python, quiver, rowsOf, scratch } from './support/run.js';

const TABLES = {
  'set/data/a.csv': 'name\na\n',
  'set/data/old/b.csv': 'name\nb\n',
  'set/data/old/older/c.csv': 'name\nc\n',
};

function folderWith(pattern, files = TABLES) {
  const card = `---\nconfigs:\n- config_name: default\n  data_files: "${pattern}"\n---\n`;
  return scratch({ ...files, 'set/README.md': card });
}

const namesIn = async (work) => (await rowsOf(work, 'set')).map(({ name }) => name);

describe("a card's pattern", () => {
  const CASES = [
    ['data/*', ['a']],
    ['data/*/*', ['b']],
    ['data/**', ['a', 'b', 'c']],
  ];

  test.each(CASES)('%s takes %j', async (pattern, names) => {
    expect(await namesIn(folderWith(pattern))).toEqual(names);
  });

  test.skipIf(lacksPython())('takes the same in datasets', async () => {
    const folders = CASES.map(([pattern]) => join(folderWith(pattern), 'set'));
    const code = `from datasets import load_dataset
print(json.dumps([list(load_dataset(f, split="train", cache_dir=f + "-cache")["name"]) for f in data]))`;
    expect(await python(scratch(), code, folders)).toEqual(CASES.map(([, names]) => names));
  });

  test('reports the files that it leaves out', async () => {
    const { stderr } = await quiver(folderWith('data/*'), 'import', 'set', '-t', 'out');
    expect(stderr.match(/(?<=^ {2})data\S+(?=:)/gm)).toEqual([
      'data/old/b.csv',
      'data/old/older/c.csv',
    ]);
  });

  test('takes what a folder holds, if it matches no file', async () => {
    expect(await namesIn(folderWith('data/old'))).toEqual(['b', 'c']);
  });

  test('takes what an archive holds, beside a file', async () => {
    const work = folderWith('data/*');
    execFileSync('tar', ['-cf', 'more.tar', 'old'], { cwd: join(work, 'set/data') });
    rmSync(join(work, 'set/data/old'), { recursive: true });
    expect(await namesIn(work)).toEqual(['a', 'b', 'c']);
  });
});
