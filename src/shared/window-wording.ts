/**
 * Rewords messages for the window. A message names its cure as a flag or a command, and is stored
 * that way, in listings and in a dataset's problems. The window says the same in its own words,
 * with a button that does it.
 */
import type { ReadingOptions } from './api/project.ts';

/** The button that follows a message. */
export type Cure =
  /** Opens the panel of the source, or with `change`, reads the source that way at once. */
  { kind: 'reading'; label: string; change?: ReadingOptions } | { kind: 'export'; label: string };

const readingButton = (label: string, change?: ReadingOptions): Cure => ({
  kind: 'reading',
  label,
  change,
});

const TABLES = readingButton('Choose tables…');
const COLUMN = readingButton('Choose the column…');
const ENCODING = readingButton('Choose the encoding…');
const EXPORT: Cure = { kind: 'export', label: 'Export…' };

/** Every rewording that matches is made, in this order. The first with a button gives it. */
const REWORDINGS: [pattern: RegExp, replacement: string, cure?: Cure][] = [
  [
    / --kind imagefolder takes the others\./,
    '',
    readingButton('Take the pictures', { kind: 'imagefolder' }),
  ],
  [
    / --kind audiofolder takes the others\./,
    '',
    readingButton('Take the sounds', { kind: 'audiofolder' }),
  ],
  [
    /this is audio, and the import takes image/,
    'this is a sound, and the source is read as pictures',
    readingButton('Take the sounds', { kind: 'audiofolder' }),
  ],
  [
    /this is image, and the import takes audio/,
    'this is a picture, and the source is read as sounds',
    readingButton('Take the pictures', { kind: 'imagefolder' }),
  ],
  [/ \(--splits none\)/, '', readingButton('Turn splits off', { splits: 'none' })],
  [/(choose it|choose both|between them|among them) with --table/i, '$1', TABLES],
  [/ with --media-column, or use --drop-metadata/, ', or leave the metadata out', COLUMN],
  [/ with --media-column/, ' as the column of files', COLUMN],
  [
    /choose --caption-extension/,
    'choose it as the caption files',
    readingButton('Choose caption files…'),
  ],
  [/name the encoding with --encoding/, 'choose its encoding', ENCODING],
  [/(ay which) with --encoding [\w-]+/, '$1 it is', ENCODING],
  [/(Choose|choose a config) with --config/, '$1', readingButton('Choose a config…')],
  [/Leave --config out/, 'Name no config'],
  [/--rename would give/, 'Renaming would give'],
  [/--rename names/, 'A renaming names', readingButton('Change the columns…')],
  [/--features names/, 'A chosen type names', readingButton('Change the columns…')],
  [/--(description|creator|homepage)\b/g, 'the $1'],
  [/--license\b/, 'the licence'],
  [/(Choose one type) with --features/, '$1 for it', readingButton('Choose types…')],
  [/replace it with --overwrite/, 'tick “Replace”'],
  [/ with `quiver embed( --model)?`/, ' under Similarity'],
  [/Give one in QUIVER_API_KEY/, 'Give one'],
  [/ with --path-prefix OLD=NEW/, ''],
  [/name it with --set image_column=NAME/, 'choose it as the picture'],
  [
    / quiver base runs the exported config as it is\./,
    ' Quiver runs the exported config as it is.',
  ],
  [/ quiver base builds this one\./, ' Quiver builds this one.'],
  [/`quiver import` adds one/, 'Packing the rows adds one', EXPORT],
  [/(onvert (?:it|the shards)) with `quiver import`/, '$1 by packing the rows', EXPORT],
  [/run `quiver export --for hunyuandit`/, 'export for HunyuanDiT', EXPORT],
];

export function windowWording(message: string): { text: string; cure?: Cure } {
  const matching = REWORDINGS.filter(([pattern]) => message.search(pattern) >= 0);
  return {
    text: matching.reduce(
      (text, [pattern, replacement]) => text.replace(pattern, replacement),
      message,
    ),
    cure: matching.map(([, , cure]) => cure).find(Boolean),
  };
}
