/**
 * Reports data that was added to a folder whose card, or whose export's record, says what its data
 * is.
 */
import type { Problem } from '../../shared/api/import.ts';
import type { FileRef } from '../formats/file-ref.ts';
import type { DataDeclaration } from './card.ts';
import { isDatasetDescription, kindOfFile } from './detect.ts';
import type { ExportRecord } from './export-record.ts';

/**
 * Returns a problem for each file that the card or the record does not name. `used` are the files
 * that are read all the same, such as those that a table names.
 */
export function unlistedFileProblems(
  all: FileRef[],
  declaration: DataDeclaration,
  used: FileRef[],
  record?: ExportRecord,
): Problem[] {
  const candidates = declaration.unlisted ?? (record ? all : []);
  if (candidates.length === 0) return [];
  const known = new Set(record?.files);
  const read = new Set(used.map(({ path }) => path));
  const authority = declaration.unlisted ? 'README.md' : 'the export that this folder holds';
  const advice = declaration.unlisted
    ? 'list it under configs there, or import it apart'
    : 'import it apart';
  return candidates
    .filter((ref) => !read.has(ref.path) && !known.has(ref.name) && !isDatasetDescription(ref))
    .filter((ref) => record || (kindOfFile(ref.name) ?? 'text') !== 'text')
    .map(({ name }) => ({
      reason: 'not-listed',
      file: name,
      message: `${authority} does not name it; ${advice}`,
    }));
}
