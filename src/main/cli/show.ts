import { formatCount, plural } from '../../shared/wording.ts';
import { readIndex } from '../formats/index/read.ts';
import { totalOf } from '../formats/index/selection.ts';
import { diffIndexes, type Change } from '../indexing/diff.ts';
import { emit, print, table, terminalJob } from './terminal.ts';

const SHOWN = 4;

function shortened(path: string, depth: number): string[] {
  if (depth === 0) return [path];
  const parts = path.split('/').filter((part, i) => part !== '.' && (part !== '' || i === 0));
  return depth < parts.length ? [parts.slice(0, -depth).join('/') || '/'] : [];
}

export async function show(
  file: string,
  flags: { arrowFiles?: boolean; depth: number },
): Promise<void> {
  const index = await readIndex(file);
  const { arrowFiles, buckets } = index;
  if (flags.arrowFiles) {
    return new Set(arrowFiles.flatMap((path) => shortened(path, flags.depth))).forEach((path) =>
      print(path),
    );
  }
  const selections = buckets ? [...buckets.values()] : [index.selection];
  const distinct = selections.flat().reduce((sum, { rows }) => sum + rows.length, 0);
  const indices = selections.reduce((sum, selection) => sum + totalOf(selection), 0);
  const shown =
    arrowFiles.length > SHOWN
      ? [...arrowFiles.slice(0, 2), '…', ...arrowFiles.slice(-2)]
      : arrowFiles;
  const labelled = (label: string, lines: string[]) =>
    lines.map((line, i) => [i === 0 ? label : '', line]);
  print(`${file}: a ${buckets ? 'multireso' : 'base'} index`);
  print(
    table([
      ['Indices', `${formatCount(indices)}, of ${plural(distinct, 'distinct row')}`],
      ...labelled('Shards', [
        `${formatCount(arrowFiles.length)}, with ${plural(index.ends.at(-1) ?? 0, 'row')}`,
        ...shown,
      ]),
      ...labelled('Config', [index.configFile].filter(Boolean)),
      ...labelled('Side file', [index.sideFile].filter(Boolean)),
      ...labelled(
        buckets ? 'Settings' : 'Rules',
        index.dataType.flatMap((line) => line.split('\n')).map((line) => line.trim()),
      ),
    ]),
  );
  if (!buckets) return;
  print('Buckets (height x width)');
  print(table([...buckets].map(([name, selection]) => [name, formatCount(totalOf(selection))])));
}

export async function diff(a: string, b: string, flags: { json?: boolean }): Promise<void> {
  const changes: Change[] = [];
  const keep = (change: Change) =>
    void ((flags.json || changes.length < 10) && changes.push(change));
  const counts = await diffIndexes(await readIndex(a), await readIndex(b), keep, terminalJob());
  if (flags.json) {
    for (const change of changes) await emit(`${JSON.stringify(change)}\n`);
    return;
  }
  const names = {
    added: 'added',
    removed: 'removed',
    repeated: 'repeated differently',
    same: 'unchanged',
  };
  print(
    table(
      (['added', 'removed', 'repeated', 'same'] as const).map((kind) => [
        names[kind],
        formatCount(counts[kind]),
      ]),
    ),
  );
  if (changes.length === 0) return;
  print('First changes (--json prints all)');
  print(
    table(
      changes.map(({ path, row, before, after }) => [path, `row ${row}`, `×${before} → ×${after}`]),
    ),
  );
}
