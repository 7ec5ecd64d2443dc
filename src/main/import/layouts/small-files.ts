/** Reads the many small files that describe a folder's media, while it is planned. */
import { isAscii } from 'node:buffer';
import { InputError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { inStoredOrder, readRef, type FileRef } from '../../formats/file-ref.ts';
import { readWholeText, textInMemory } from '../../formats/text/decode.ts';
import { explainError } from '../../system/failure.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import { whyUnreadable } from '../walk.ts';
import type { FolderFiles } from './folder-files.ts';

/** The limit on a file that describes a single row. */
export const MAX_ROW_FILE_BYTES = 16 << 20;
const FILES_PER_REPORT = 256;

/**
 * Calls `use` with each file's text. One that cannot be read, or that `use` refuses, is left out.
 */
export async function forEachText(
  refs: FileRef[],
  label: string,
  folder: FolderFiles,
  use: (ref: FileRef, text: string) => void,
): Promise<void> {
  const { job, options } = folder.context;
  for (const [done, ref] of inStoredOrder(refs).entries()) {
    try {
      if (ref.size > MAX_ROW_FILE_BYTES)
        throw new InputError(
          `it is past the limit of ${formatBytes(MAX_ROW_FILE_BYTES)} for the file of one row`,
        );
      const bytes = await readRef(ref);
      const isPlain = isAscii(bytes) && !bytes.includes(0);
      const text = isPlain
        ? bytes.toString()
        : await readWholeText(textInMemory(ref.name, bytes), {
            encoding: options.encoding,
            hasFlag: true,
          });
      use(ref, text);
    } catch (error) {
      if (!(explainError(error) instanceof InputError)) throw error;
      folder.leaveOut(ref, 'bad-row', whyUnreadable(error));
    }
    if (done % FILES_PER_REPORT > 0) continue;
    job.progress({ label, done, total: refs.length, unit: 'files' });
    await yieldOrAbort(job);
  }
}
