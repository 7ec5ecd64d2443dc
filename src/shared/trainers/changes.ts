/** What has to change in a row before a trainer gets it as it is shown. */

/**
 * Every kind of change. `title` names the rows that need it, `change` says what the export does,
 * and `harm` what would happen otherwise.
 */
export const CHANGES = {
  'shard-format': {
    title: 'In a shard that IndexKits cannot load',
    change: 'copied to a plain Arrow file',
    harm: 'they do not load',
  },
  'picture-column': {
    title: 'Picture in another column',
    change: 'moved to image',
    harm: 'they train as white squares',
  },
  'caption-column': {
    title: 'Caption in another column',
    change: 'moved to text_zh',
    harm: 'they train without their captions',
  },
  'no-caption': {
    title: 'No caption',
    change: 'given empty text',
    harm: 'a null trains as the word "None", and a missing column as a fixed prompt',
  },
  'caption-lines': {
    title: 'Caption of several lines',
    change: 'joined into one',
    harm: 'only one line trains',
  },
  turned: {
    title: 'Turned by EXIF',
    change: 'turned upright',
    harm: 'they train sideways or mirrored',
  },
  transparent: {
    title: 'Transparent',
    change: 'laid over the background',
    harm: 'the colours under the transparency show, often black',
  },
  deep: {
    title: 'More than 8 bits',
    change: 'scaled to 8 bits',
    harm: 'grey ones train as nearly white',
  },
  format: {
    title: 'In a format that the trainer does not open',
    change: 'converted',
    harm: 'they train as white squares',
  },
  undecodable: {
    title: 'Picture missing or broken',
    change: 'left out',
    harm: 'they train as white squares',
  },
  'too-large': {
    title: 'Over 179 megapixels',
    change: 'left out',
    harm: 'Pillow refuses them, so they train as white squares',
  },
};
export type ChangeName = keyof typeof CHANGES;

export const CHANGE_NAMES = Object.keys(CHANGES).filter((name): name is ChangeName =>
  Object.hasOwn(CHANGES, name),
);

/**
 * Returns the bits of these changes. A row's changes are kept as one number, with a bit for each.
 */
export function bitsOf(...names: ChangeName[]): number {
  return names.reduce((bits, name) => bits | (1 << CHANGE_NAMES.indexOf(name)), 0);
}

/** The changes for which a row is left out of an export. */
export const LEFT_OUT = bitsOf('undecodable', 'too-large');
/** The changes for which a picture is encoded again. */
export const CONVERTED = bitsOf('turned', 'transparent', 'deep', 'format');
