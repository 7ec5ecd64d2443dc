/**
 * Accounts for the files of a folder that no row uses, each with the next step where there is one.
 */
import type { Problem } from '../../../shared/api/import.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { describeForeignFile } from '../../media/foreign.ts';
import { kindByName } from '../../media/kinds.ts';
import { extensionOf, METADATA_NAME } from '../names.ts';
import type { FolderFiles } from './folder-files.ts';

/** Matches the files in which trainers cache what they have computed. */
export const CACHE_NAME = /\.(npz|safetensors)$/i;
/** What to tell the user of annotations that are not read, by their extension. */
const ANNOTATIONS: Record<string, string> = {
  xml: 'annotations in XML are not read; convert them to COCO or YOLO',
  mat: 'annotations in MATLAB files are not read; convert them to CSV or COCO',
  xls: 'old Excel workbooks are not read; save it as .xlsx or CSV',
  ods: 'OpenDocument sheets are not read; save it as .xlsx or CSV',
  textgrid: 'TextGrid files are not read; save their text as .txt or .lab',
};

async function problemOf(ref: FileRef, { kind }: FolderFiles): Promise<Omit<Problem, 'file'>> {
  const own = kindByName(ref.name);
  if (own) return { reason: 'other-kind', message: `this is ${own}, and the import takes ${kind}` };
  const extension = extensionOf(ref.name);
  if (Object.hasOwn(ANNOTATIONS, extension))
    return { reason: 'unjoined', message: ANNOTATIONS[extension] };
  return {
    reason: 'not-media',
    message:
      (await describeForeignFile(ref)) ??
      `its name is not that of ${kind === 'image' ? 'an image' : 'audio'}, or of a caption in use`,
  };
}

export async function reportLeftovers(
  folder: FolderFiles,
  namedFiles: Set<FileRef>,
): Promise<void> {
  const { context, handled } = folder;
  const { dropMetadata } = context.options;
  const unused = folder.others.filter((ref) => !handled.has(ref) && !namedFiles.has(ref));
  const caches = unused.filter(({ name }) => CACHE_NAME.test(name));
  context.ignored += caches.length;
  if (caches.length > 0)
    context.note(`A trainer's cache, such as ${caches[0].name}, is among the ignored files.`);
  const isDropped = ({ name }: FileRef) =>
    dropMetadata && (METADATA_NAME.test(name) || /\.(txt|caption)$/i.test(name));
  for (const ref of unused)
    if (!CACHE_NAME.test(ref.name) && !isDropped(ref))
      context.problems.push({ ...(await problemOf(ref, folder)), file: ref.name });
}
