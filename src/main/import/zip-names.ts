/** Finds the code page of a zip whose names are not UTF-8, as Windows writes them. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../shared/errors.ts';
import type { ListedZipMember, ZipMember } from '../formats/archive/zip.ts';
import { textOfRef, type FileRef } from '../formats/file-ref.ts';
import { readWholeText, type DecodeOptions } from '../formats/text/decode.ts';
import { guessEncoding } from '../formats/text/guess-encoding.ts';
import { evenSample } from './evidence.ts';
import { withoutExtension } from './names.ts';

const CODE_PAGES = ['gbk', 'shift_jis', 'big5', 'cp949', 'cp850', 'cp437', 'cp866', 'cp852'];
const NAMES_SAMPLED = 50;
const TABLES_SEARCHED = 8;
const MAX_TABLE_BYTES = 64 << 20;

type Decode = (name: Buffer, codePage: string) => string;

/**
 * Returns the code page in which one of the `tables` has the most of the names, if it has over a
 * third of them.
 */
async function codePageOfTables(
  names: Buffer[],
  tables: FileRef[],
  decode: Decode,
  encoding?: string,
) {
  const sampled = evenSample(names, NAMES_SAMPLED);
  const searched = tables
    .filter(({ size }) => size < MAX_TABLE_BYTES)
    .sort((a, b) => b.size - a.size);
  for (const table of searched.slice(0, TABLES_SEARCHED)) {
    const read = await readWholeText(textOfRef(table), { encoding }).catch(() => '');
    // Python writes JSON with every character past ASCII escaped.
    const text = read
      .replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)))
      .normalize();
    const isNamed = (name: string) =>
      name
        .split(/[\\/]/)
        .some(
          (part) =>
            /\P{ASCII}/u.test(part) &&
            !part.includes('\ufffd') &&
            text.includes(withoutExtension(part)),
        );
    const counts = CODE_PAGES.map(
      (codePage) => sampled.filter((name) => isNamed(decode(name, codePage))).length,
    );
    const best = Math.max(...counts);
    if (best * 3 > sampled.length)
      return { codePage: CODE_PAGES[counts.indexOf(best)], table: table.name };
  }
  return undefined;
}

/**
 * True if the names read well in the code page of Western Windows, where an accent is a lone letter
 * within a Latin word.
 */
function looksWestern(names: Buffer[], decode: Decode): boolean {
  const runs = names.flatMap(
    (name) => decode(name, 'cp850').match(/[a-z]?\P{ASCII}+[a-z]?/giu) ?? [],
  );
  return runs.every(
    (run) =>
      /^[a-z]?\p{sc=Latin}{1,2}[a-z]?$/iu.test(run) &&
      /[a-z]/i.test(run) &&
      run.replace(/[a-z]/gi, '').length < 3,
  );
}

function guessCodePage(names: Buffer[], decode: Decode): { sure: boolean; candidates: string[] } {
  const parts = new Set(names.flatMap((name) => name.toString('latin1').split('/')));
  const { sure, candidates } = guessEncoding(Buffer.from(`${[...parts].join('\n')}\n`, 'latin1'));
  const isEastern = sure && candidates[0] !== 'windows-1252';
  if (!isEastern && looksWestern(names, decode)) return { sure: true, candidates: ['cp850'] };
  return { sure, candidates };
}

/**
 * Returns the members of a zip under their decoded names. `tables` lie in the archive or beside it,
 * and may show how the names are meant.
 */
export async function decodeNames(
  archive: string,
  members: ListedZipMember[],
  tables: FileRef[],
  { encoding, note }: DecodeOptions,
): Promise<ZipMember[]> {
  const names = members.flatMap(({ legacyName }) => legacyName ?? []);
  if (names.every((name) => isUtf8(name)))
    return members.map(({ legacyName: _, ...member }) => member);
  const { default: iconv } = await import('iconv-lite');
  if (encoding && !iconv.encodingExists(encoding))
    throw new InputError(`Unknown encoding "${encoding}". Use one such as windows-1252 or gbk.`);
  const decode: Decode = (name, codePage) => iconv.decode(name, codePage);
  const matched = await codePageOfTables(names, tables, decode, encoding);
  const { sure, candidates } = guessCodePage(names, decode);
  const fits = encoding && names.every((name) => !decode(name, encoding).includes('\ufffd'));
  // A table in Windows-1252 comes from a Windows whose zips are in code page 850.
  const isForTables = /1252$/.test(encoding ?? '') && sure;
  const given = fits && !isForTables ? encoding : undefined;
  const codePage = matched?.codePage ?? given ?? candidates[0];
  const isInFolder = (name: Buffer) => /[\x80-\xff].*\//s.test(name.toString('latin1'));
  if (!matched && !given && !sure && names.some(isInFolder))
    throw new InputError(
      `${archive}: the names of its folders are not UTF-8, and could be ${candidates.join(', ')}, cp866 or another. ` +
        `Say which with --encoding ${candidates[0]}.`,
    );
  const example = decode(names[0], codePage);
  let evidence = 'by their look';
  if (matched) evidence = `in which ${matched.table} has them`;
  else if (given) evidence = 'as asked';
  note?.(
    `The names in ${archive} are not UTF-8; read them as ${codePage}, ${evidence}: ${example}.`,
  );
  return members.map(({ legacyName, ...member }) =>
    legacyName ? { ...member, name: decode(legacyName, codePage).replaceAll('\\', '/') } : member,
  );
}
