/** The kinds of value that trainers' settings have, and the settings that all trainers share. */
import * as z from 'zod';
import type { Size } from '../buckets.ts';
import { InputError } from '../errors.ts';
import type { TrainerSettingValues } from './trainer.ts';

const MAX_SIDE = 16_384;

export function wholeNumber(min: number, max = 1_000_000) {
  const advice = `give a whole number from ${min} to ${max}`;
  return z.int(advice).min(min, advice).max(max, advice);
}

export const flag = z.boolean('give true or false');
export const fraction = z.number('give a number from 0 to 1').min(0).max(1);
export const textValue = z.union([z.string(), z.number().transform(String)], 'give text');
export const side = wholeNumber(16, MAX_SIDE);

/** Reads `512, 768x1024` as `[512, [768, 1024]]`. Anything but text is returned as it is. */
export function numbersIn(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const items = value.split(',').map((item) => item.split(/[x×:]/).map(Number));
  const plain = items.map((numbers) => (numbers.length === 1 ? numbers[0] : numbers));
  return plain.length === 1 ? plain[0] : plain;
}

export const sideOrPair = z.union(
  [side, z.tuple([side, side])],
  `give a side from 16 to ${MAX_SIDE}, or a width and a height such as 960x544`,
);
export const resolution = z.preprocess(numbersIn, sideOrPair);

export function sizeOfResolution(given: number | [number, number]): Size {
  const [width, height] = typeof given === 'number' ? [given, given] : given;
  return { width, height };
}

const COLOURS = new Map([
  ['white', '#ffffff'],
  ['black', '#000000'],
  ['grey', '#808080'],
  ['gray', '#808080'],
]);

const colour = z.coerce
  .string()
  .toLowerCase()
  .transform((text) => COLOURS.get(text) ?? text.replace(/^#?/, '#'))
  .transform((text) => text.replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3'))
  .pipe(z.string().regex(/^#[0-9a-f]{6}$/, 'give white, black, grey or a colour such as #ffe0c0'));

/** As a background this keeps transparency, and as a column it means that none is written. */
export const NONE = 'none';

const column = z.coerce.string();

/** Quiver's own settings, which say what goes into an export. */
export const ROW_SETTINGS = {
  background: colour.default('#ffffff'),
  caption_column: column.optional(),
  image_column: column.optional(),
};

/** The settings of every trainer that reads folders. */
export const FOLDER_SETTINGS = {
  ...ROW_SETTINGS,
  background: z
    .union([z.literal(NONE), colour], 'give white, black, grey, none or a colour such as #ffe0c0')
    .default('#ffffff'),
  mask_column: column.optional(),
  control_columns: z
    .union([z.array(column), column.transform((text) => text.split(/\s*,\s*/))])
    .optional(),
  batch_size: wholeNumber(1).default(1),
  num_repeats: wholeNumber(1).default(1),
};

const folderSettings = z.object(FOLDER_SETTINGS);

/** Picks the settings that all trainers share out of one trainer's. */
export function rowSettingsOf(values: TrainerSettingValues): z.infer<typeof folderSettings> {
  return folderSettings.parse(values);
}

/** A setting's value is wrong. The key is kept apart, so that a caller can say where it was given. */
export class SettingError extends InputError {
  constructor(
    readonly key: string,
    readonly cure: string,
  ) {
    super(`${key}: ${cure}`);
  }
}

/** Parses settings and fills in their defaults. Throws a `SettingError` for the first bad value. */
export function readSettings<Values>(
  schema: z.ZodType<Values>,
  given: TrainerSettingValues,
): Values {
  const { data, error } = schema.safeParse(given);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new SettingError(String(path[0]), `${message}.`);
}

/** Returns the settings with the value of `from`, if there is one, moved to `to`. */
export function withKeyRenamed(
  given: TrainerSettingValues,
  from: string,
  to: string,
): TrainerSettingValues {
  const { [from]: value, ...others } = given;
  return value === undefined ? others : { ...others, [to]: value };
}

/** Returns the settings of `shape` that were given, for a config to hold as they are. */
export function passedOn(values: TrainerSettingValues, shape: object): TrainerSettingValues {
  const given = Object.keys(shape).filter((key) => values[key] !== undefined);
  return Object.fromEntries(given.map((key) => [key, values[key]]));
}

/** Reads a typed value as JSON, or else as plain text. A colour of digits alone stays text. */
export function valueOfSetting(key: string, text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return key === 'background' && typeof value === 'number' ? text : value;
  } catch {
    return text;
  }
}

/** Spells a value as `numbersIn` reads it: `[512, [768, 1024]]` as `512, 768x1024`. */
export function spellSetting(value: unknown): string {
  const spellItem = (item: unknown) => (Array.isArray(item) ? item.join('x') : String(item));
  return Array.isArray(value) ? value.map(spellItem).join(', ') : String(value ?? '');
}
