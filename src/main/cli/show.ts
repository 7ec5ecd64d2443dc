/** `quiver show` and `quiver diff`, which read indexes and none of their shards' media. */
import { formatCount, plural } from '../../shared/wording.ts';
import { readIndex } from '../formats/index/read.ts';
import { totalOf } from '../formats/index/selection.ts';
import { diffIndexes, type RowDifference } from '../indexing/diff.ts';
import { emit, print, table, terminalJob } from './terminal.ts';

const SHARDS_SHOWN_AT_EACH_END = 2;
const CHANGES_SHOWN = 10;

/** A path without its last `depth` parts, or undefined if it has no more than those. */
function ancestorOf(path: string, depth: number): string | undefined {
  if (depth === 0) return path;
  const parts = path.split('/').filter((part, i) => part !== '.' && (part !== '' || i === 0));
  if (depth >= parts.length) return undefined;
  return parts.slice(0, -depth).join('/') || '/';
}

function firstAndLast(paths: string[]): string[] {
  const shown = SHARDS_SHOWN_AT_EACH_END;
  if (paths.length <= 2 * shown) return paths;
  return [...paths.slice(0, shown), '…', ...paths.slice(-shown)];
}

/** Rows of a table, of which only the first has the label. */
function labelled(label: string, lines: string[]): string[][] {
  return lines.map((line, i) => [i === 0 ? label : '', line]);
}

export async function showCommand(
  file: string,
  flags: { arrowFiles?: boolean; depth: number },
): Promise<void> {
  const index = await readIndex(file);
  const { arrowFiles, buckets } = index;
  if (flags.arrowFiles) {
    const folders = new Set(arrowFiles.flatMap((path) => ancestorOf(path, flags.depth) ?? []));
    return folders.forEach((folder) => print(folder));
  }
  const selections = buckets ? [...buckets.values()] : [index.selection];
  const distinct = selections.flat().reduce((sum, { rows }) => sum + rows.length, 0);
  const indices = selections.reduce((sum, selection) => sum + totalOf(selection), 0);
  const shardCount = `${formatCount(arrowFiles.length)}, with ${plural(index.ends.at(-1) ?? 0, 'row')}`;
  const description = index.dataType.flatMap((line) => line.split('\n')).map((line) => line.trim());
  print(`${file}: a ${buckets ? 'multireso' : 'base'} index`);
  print(
    table([
      ['Indices', `${formatCount(indices)}, of ${plural(distinct, 'distinct row')}`],
      ...labelled('Shards', [shardCount, ...firstAndLast(arrowFiles)]),
      ...labelled('Config', [index.configFile].filter(Boolean)),
      ...labelled('Side file', [index.sideFile].filter(Boolean)),
      ...labelled(buckets ? 'Settings' : 'Rules', description),
    ]),
  );
  if (!buckets) return;
  print('Buckets (height x width)');
  print(table([...buckets].map(([name, selection]) => [name, formatCount(totalOf(selection))])));
}

export async function diffCommand(a: string, b: string, flags: { json?: boolean }): Promise<void> {
  const changes: RowDifference[] = [];
  function collect(change: RowDifference): void {
    if (flags.json || changes.length < CHANGES_SHOWN) changes.push(change);
  }
  const counts = await diffIndexes(await readIndex(a), await readIndex(b), collect, terminalJob());
  if (flags.json) {
    for (const change of changes) await emit(`${JSON.stringify(change)}\n`);
    return;
  }
  print(
    table([
      ['added', formatCount(counts.added)],
      ['removed', formatCount(counts.removed)],
      ['repeated differently', formatCount(counts.repeated)],
      ['unchanged', formatCount(counts.same)],
    ]),
  );
  if (changes.length === 0) return;
  const lines = changes.map(({ path, row, before, after }) => [
    path,
    `row ${row}`,
    `×${before} → ×${after}`,
  ]);
  print('First changes (--json prints all)');
  print(table(lines));
}
