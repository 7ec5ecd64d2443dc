/** Names for exported files that are safe on every system, and that no reader would pass over. */

/** Leaves room, within the 255 that a name may have, for endings and for trainers' caches. */
const MAX_STEM_BYTES = 150;
const MAX_PATH_PARTS = 8;
const MAX_PART_LENGTH = 80;

/**
 * Replaces the characters that Windows refuses. Puts an x before a name that loaders would take for
 * hidden, or Windows for a device.
 */
function tidyName(name: string): string {
  return name
    .replace(/[<>:"|?*\\/\p{Cc}]|[. ]$/gu, '_')
    .replace(/^(\.|__|(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)))/i, 'x$&');
}

/** Makes a safe relative path, keeping the ends of one that is too deep or too long. */
export function tidyPath(name: string): string {
  return name
    .split(/[\\/]/)
    .filter((part) => !/^\.{0,2}$/.test(part))
    .slice(-MAX_PATH_PARTS)
    .map((part) => tidyName(part).slice(-MAX_PART_LENGTH))
    .join('/');
}

/** Makes a safe stem, which is a file's name without its extension. */
export function tidyStem(stem: string): string {
  const letters = [...stem.normalize().trim()].slice(0, MAX_STEM_BYTES);
  while (Buffer.byteLength(letters.join('')) > MAX_STEM_BYTES) letters.pop();
  return tidyName(letters.join('')) || 'x';
}

/**
 * Returns the key by which to compare names: Windows and macOS take two that differ only in case
 * for one.
 */
export function caseless(name: string): string {
  return name.normalize().toLowerCase();
}
