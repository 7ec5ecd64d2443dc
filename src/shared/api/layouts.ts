/** The rules by which untidy folders are read. docs/layouts.md describes each. */

export const LAYOUT_RULES = [
  'tables',
  'split-lists',
  'plain-quotes',
  'captions',
  'json-files',
  'masks',
  'boxes',
  'repeats',
  'partitions',
  'media-bytes',
  'one-picture',
] as const;
export type LayoutRule = (typeof LAYOUT_RULES)[number];

export const LAYOUT_RULE_TITLES: Record<LayoutRule, string> = {
  tables: 'Tables that name the files',
  'split-lists': 'Lists of the files in a split',
  'plain-quotes': 'Stray quotes as text',
  captions: 'Caption files',
  'json-files': 'A JSON file for each row',
  masks: 'Masks and control pictures',
  boxes: 'COCO and YOLO boxes',
  repeats: 'Repeats in folder names',
  partitions: 'KEY=VALUE folders',
  'media-bytes': 'Binary columns as media',
  'one-picture': 'One column for all picture formats',
};

/** What a layout rule did and on what evidence, or why there are no labels or no captions. */
export interface LayoutNote {
  /**
   * What the note is about. Labels and splits have options of their own; a rule is just on or off.
   */
  topic: LayoutRule | 'labels' | 'splits';
  message: string;
  /**
   * `usual` is what any tidy folder gives, `guess` is worth a look, and `lack` tells why nothing
   * was done.
   */
  kind: 'usual' | 'guess' | 'lack';
}

/** What the user may choose in place of what was found. */
export interface LayoutChoices {
  tables: { name: string; isJoined: boolean }[];
  /** The columns of the joined tables. */
  keyColumns: string[];
  captionExtensions: string[];
}

/** A folder whose name says how often its rows are repeated. */
export interface FolderRepeat {
  folder: string;
  repeat: number;
}

/** How a folder was understood, and what else the user could choose. */
export interface LayoutReport extends LayoutChoices {
  notes: LayoutNote[];
  repeats: FolderRepeat[];
}

export function emptyLayout(): LayoutReport {
  return { notes: [], tables: [], keyColumns: [], captionExtensions: [], repeats: [] };
}

export function isLayoutRule(topic: string): topic is LayoutRule {
  return LAYOUT_RULES.some((rule) => rule === topic);
}
