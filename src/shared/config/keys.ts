/**
 * The keys of each mapping in a config, with what they mean, for validation and the editor's hints.
 */

const SCOPE_MEANING = 'Apply only to shards whose path contains one of these words.';
const PATH_MEANING = 'One or more .txt, .json or .pkl files. Later files override earlier ones.';

export const CONFIG_KEYS = {
  base: {
    source: 'The Arrow shards to index, as glob patterns. `*`, `?`, `[…]` and `**` work.',
    filter: 'Rules that a row must pass, all of them.',
    repeater: 'Rules that list a row several times. The highest count wins.',
    remove_md5_dup: 'Keep only the first kept row of each MD5. This also undoes repeats.',
  },
  source: {
    repeat: 'List each kept row of these shards this many times.',
    exclude: 'Leave out shards whose path contains one of these words.',
  },
  filter: {
    column: 'Rules on the value of a column.',
    md5: 'Rules that look up the `md5` column in files.',
  },
  columnRule: {
    name: 'The column to test.',
    type: 'How to read the column: `int`, `float` or `str`.',
    action: 'The test that a row must pass to be kept.',
    target: 'What the value is compared with.',
    default: 'Stands in for a null, or for text that is no number.',
    arrow_file_keyword: SCOPE_MEANING,
    logical_or: 'A group of column rules. A row passes if any of them holds.',
  },
  md5Rule: {
    name: 'What the funnel and the stats file call this rule.',
    path: PATH_MEANING,
    type: '`list` tests membership; `dict` tests the value stored for each MD5.',
    action: 'What counts as a hit.',
    target: 'What the stored value is compared with, for `dict`.',
    is_valid: '`true` keeps only the hits; `false` drops them.',
    arrow_file_keyword: SCOPE_MEANING,
  },
  repeater: {
    arrow_file_keyword: 'Repeat whole shards, chosen by a word in their path.',
    md5: 'Repeat single rows, chosen by their MD5.',
  },
  keywordRepeater: {
    repeat: 'List each kept row this many times.',
    keyword: 'Apply to shards whose path contains one of these words.',
  },
  md5Repeater: {
    name: 'What the stats file calls this repeater.',
    path: PATH_MEANING,
    type: '`list` repeats every listed row alike; `dict` takes each count from the file.',
    repeat: 'List each of these rows this many times.',
    plus: 'Added to the count in the file.',
    arrow_file_keyword: SCOPE_MEANING,
  },
  multireso: {
    src: 'The base indexes to sort into buckets.',
    base_size: 'The side of the square bucket, in pixels. It must divide by `align`.',
    reso_step: 'Pixels added to one side and taken from the other between buckets.',
    target_ratios: 'Bucket shapes as height:width, so 16:9 is portrait. Wins over `reso_step`.',
    align: 'Buckets made from ratios have sides that are multiples of this. 16 if absent.',
    min_size: 'Drop rows with a side under this many pixels.',
    md5_file: 'A file that maps MD5 to (height, width), for shards without those columns.',
  },
} as const;

/** A kind of mapping in a config, such as the top level or a column rule. */
export type ConfigSection = keyof typeof CONFIG_KEYS;

export function keysOf(section: ConfigSection): string[] {
  return Object.keys(CONFIG_KEYS[section]);
}
