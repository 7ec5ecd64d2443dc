import { constants } from 'node:buffer';
import { isInElectron } from './installation.ts';

/**
 * The size of the largest buffer that can be made. Chromium's allocator stops just short of 2 GiB.
 */
export function maxBufferBytes(): number {
  return isInElectron() ? 2 ** 31 - 2 ** 21 : constants.MAX_LENGTH;
}

/** In the app, the advice to add to a message about that limit. Elsewhere it is empty. */
export function commandLineAdvice(): string {
  return isInElectron() ? ', or use the command line, whose limit is higher' : '';
}
