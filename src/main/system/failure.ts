/**
 * Turns errors of the system into messages that tell the user where the fault is and what to do.
 */
import { InputError } from '../../shared/errors.ts';
import { commandLineAdvice } from './buffer-limit.ts';

/** For each error code of the file system, what to say after the path. */
const REASONS: Record<string, string> = {
  ENOENT: 'does not exist. Check the path.',
  EACCES: 'may not be accessed. Check its permissions.',
  EPERM: 'may not be accessed. Check its permissions, and close programs that have it open.',
  EBUSY: 'is in use. Close the program that has it open.',
  EISDIR: 'is a folder, where a file is needed.',
  ENOTDIR: 'has a file where a folder is needed. Check the path.',
  EEXIST: 'exists already. Choose another name.',
  ENOTEMPTY: 'is a folder that is not empty. Choose another name.',
  ELOOP: 'is a loop of symbolic links. Remove one of them.',
  ENAMETOOLONG: 'is too long a name. Shorten it.',
  EROFS: 'is on a read-only disk. Choose another place.',
  ENOSPC: 'could not be written: the disk is full. Free some space and run again.',
  EDQUOT: 'could not be written: the disk quota is used up. Free some space and run again.',
  EFBIG: 'could not be written: it is too large for this disk. Choose another place.',
  EIO: 'could not be read or written: the disk reported a fault. Check the disk.',
};

/** The `code` of one of Node's errors, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const hasCode = typeof error === 'object' && error !== null && 'code' in error;
  return hasCode ? String(error.code) : undefined;
}

function isOutOfMemory(error: Error): boolean {
  return /^(Array buffer allocation failed|Invalid typed array length: \d{9})/.test(error.message);
}

/**
 * Rewords a failure of the file system, or a lack of memory, for the user. Other errors pass
 * through.
 */
export function explainError(error: unknown, file?: string): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  if (isOutOfMemory(error)) {
    return new InputError(
      `This needs a larger block of memory than can be had. Work on part of the data${commandLineAdvice()}.`,
      { cause: error },
    );
  }
  const reason = REASONS[errorCode(error) ?? ''];
  const path = file ?? ('path' in error ? String(error.path) : 'A file');
  return reason ? new InputError(`${path} ${reason}`, { cause: error }) : error;
}

/** Runs `read`, and puts `place`, such as "a.csv, line 3", before the message of any InputError. */
export function withErrorPlace<T>(place: string | (() => string), read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A function is for a place that is costly to name.
    const name = typeof place === 'string' ? place : place();
    throw new InputError(`${name}: ${error.message}`, { cause: error });
  }
}
