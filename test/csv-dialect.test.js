import { expect, test } from 'vitest';
import { sniffDialect } from '../src/main/import/tables/csv-dialect.ts';

test.each([
  ['Scores, 2024\nname;score\na;1,5\nb;2,5\nc;3,5\n', ';', 1, ['name', 'score']],
  ['Sizes, weights, 2024\nsize;weight\n1,5;2,5\n2,5;3,5\n3,5;4,5\n', ';', 1, ['size', 'weight']],
  ['Scores, 2024\nname\tscore\na\t1,5\nb\t2,5\nc\t3,5\n', '\t', 1, ['name', 'score']],
  ['Scores; 2024\nname,tags\na,x;y\nb,x;z\nc,y;z\n', ',', 1, ['name', 'tags']],
  ['name,tags\na,x;y\nb,x;z\nc,y;z\n', ',', 0, ['name', 'tags']],
  ['name,tags\na,x;y\nb;x\nc,y;z\nd,z;x\n', ',', 0, ['name', 'tags']],
  ['name,tags\na;b\nc,y;z\nd,z;x\ne,x;y\nf,x;y\n', ',', 0, ['name', 'tags']],
])('the delimiter and the header of %j', (text, delimiter, skipped, header) => {
  expect(sniffDialect(text, 'table.csv')).toMatchObject({ delimiter, skipped, header });
});
