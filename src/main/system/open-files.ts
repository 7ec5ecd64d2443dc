/**
 * The files that this thread has open for reading. They stay open only until the event loop turns,
 * and only a few at once. So any number of shards fit the process's handles, a changed file is
 * noticed, and Windows may replace an idle one.
 */
import { closeSync } from 'node:fs';

const MAX_OPEN_FILES = 16;
const descriptors = new Map<object, number>();
let isClosingScheduled = false;

/**
 * Closes every open file. That is safe between any two reads: a reader opens its file again when it
 * next needs it.
 */
export function closeOpenFiles(): void {
  descriptors.forEach((descriptor) => closeSync(descriptor));
  descriptors.clear();
}

function closeWhenLoopTurns(): void {
  if (isClosingScheduled) return;
  isClosingScheduled = true;
  setImmediate(() => {
    isClosingScheduled = false;
    closeOpenFiles();
  });
}

/** The descriptor that `reader` has open, or else a new one from `open`. Use it at once. */
export function descriptorOf(reader: object, open: () => number): number {
  const known = descriptors.get(reader);
  if (known !== undefined) return known;
  if (descriptors.size >= MAX_OPEN_FILES) closeOpenFiles();
  const descriptor = open();
  descriptors.set(reader, descriptor);
  closeWhenLoopTurns();
  return descriptor;
}
