import type { Problem } from '../../shared/api/import.ts';
import type { FileRef } from '../formats/file-ref.ts';
import type { DataDeclaration } from './card.ts';
import { isPaperwork, kindOfFile } from './detect.ts';
import type { ExportRecord } from './export-record.ts';

/**
 * Data that was added to a folder which says for itself what its data is, by a card or an export's
 * record. `used` are the files that are read all the same, such as those that a table names.
 */
export function leftAside(
  all: FileRef[],
  declaration: DataDeclaration,
  used: FileRef[],
  record?: ExportRecord,
): Problem[] {
  const candidates = declaration.unlisted ?? (record ? all : []);
  if (candidates.length === 0) return [];
  const known = new Set(record?.files);
  const read = new Set(used.map(({ path }) => path));
  const says = declaration.unlisted ? 'README.md' : 'the export that this folder holds';
  const cure = declaration.unlisted
    ? 'list it under configs there, or import it apart'
    : 'import it apart';
  return candidates
    .filter((ref) => !read.has(ref.path) && !known.has(ref.name) && !isPaperwork(ref))
    .filter((ref) => record || (kindOfFile(ref.name) ?? 'text') !== 'text')
    .map(({ name }) => ({
      reason: 'not-listed',
      file: name,
      message: `${says} does not name it; ${cure}`,
    }));
}
