import { constants } from 'node:buffer';
import { isInElectron } from './installation.ts';

/** The largest block of memory that can be had. Chromium's allocator stops just short of 2 GiB. */
export function maxBufferBytes(): number {
  return isInElectron() ? 2 ** 31 - 2 ** 21 : constants.MAX_LENGTH;
}

/** Ends a message about a limit that is lower in the app. */
export function orCommandLine(): string {
  return isInElectron() ? ', or use the command line, whose limit is higher' : '';
}
