/** Names for exported files that are safe on every system, and that no reader would pass over. */

/** Leaves room, within the 255 that a name may have, for endings and for trainers' caches. */
const MAX_STEM_BYTES = 150;

function tidyName(name: string): string {
  return name
    .replace(/[<>:"|?*\\/\p{Cc}]|[. ]$/gu, '_')
    .replace(/^(\.|__|(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$)))/i, 'x$&');
}

export function tidyPath(name: string): string {
  return name
    .split(/[\\/]/)
    .filter((part) => !/^\.{0,2}$/.test(part))
    .slice(-8)
    .map((part) => tidyName(part).slice(-80))
    .join('/');
}

export function tidyStem(stem: string): string {
  const letters = [...stem.normalize().trim()].slice(0, MAX_STEM_BYTES);
  while (Buffer.byteLength(letters.join('')) > MAX_STEM_BYTES) letters.pop();
  return tidyName(letters.join('')) || 'x';
}

/** Windows and macOS take names that differ only in case for one. */
export function caseless(name: string): string {
  return name.normalize().toLowerCase();
}
