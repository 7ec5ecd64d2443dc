/** The MD5 lists that an export copies beside its index. */
import { basename, extname, join } from 'node:path';
import { parseJson, stringifyJson } from '../../../shared/json.ts';
import { freeName } from '../../../shared/text.ts';
import { fileSource } from '../../formats/bytes.ts';
import type { ShardRef } from '../../formats/shard.ts';
import { decodeLines, detectEncoding, readWholeText, textFile } from '../../formats/text/decode.ts';
import type { ListFiles } from '../../indexing/plan.ts';
import { OutputFile } from '../../system/output.ts';
import { canonical, isInside } from '../../system/paths.ts';

/**
 * Returns the path in `folder` of the copy of each file that `isCopied` picks. A file that is in
 * `folder` already stays as it is.
 */
export function listCopies(
  lists: ListFiles,
  folder: string,
  isCopied: (file: string) => boolean,
): Map<string, string> {
  const files = [...new Set([...lists.values()].map(({ file }) => file))];
  const staying = files.filter((file) => isInside(canonical(file), canonical(folder)));
  const taken = new Set(staying.map((file) => basename(file).toLowerCase()));
  const copies = new Map<string, string>();
  for (const file of files.filter((each) => isCopied(each) && !staying.includes(each))) {
    const extension = extname(file).toLowerCase();
    const stem = freeName(basename(file, extname(file)), (each) =>
      taken.has((each + extension).toLowerCase()),
    );
    taken.add((stem + extension).toLowerCase());
    copies.set(file, join(folder, stem + extension));
  }
  return copies;
}

/**
 * Copies a list in a form that `idk` takes: without a byte-order mark, stray spaces or a JSON
 * array.
 */
export async function copyList({ file, identity }: ShardRef, target: string): Promise<void> {
  const source = fileSource(file, identity);
  const text = textFile(file);
  const output = new OutputFile(target);
  try {
    if (extname(target) === '.txt') {
      for await (const lines of decodeLines(text, await detectEncoding(text, {})))
        for (const line of lines) if (line.trim()) output.write(`${line.trim()}\n`);
    } else if (extname(target) === '.json') {
      const json = parseJson(await readWholeText(text));
      const keys = Array.isArray(json) && json.filter((key) => typeof key === 'string');
      output.write(stringifyJson(keys ? new Map(keys.map((key) => [key, 1n])) : json));
    } else {
      output.write(source.read());
    }
    output.commit();
  } finally {
    output.discard();
  }
}
