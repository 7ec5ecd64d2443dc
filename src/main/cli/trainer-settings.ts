/** What `--set KEY=VALUE` can say for HunyuanDiT. */
import { z } from 'zod';
import { suggest } from '../../shared/config/reader.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { spellMultiresoConfig } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import type { Preparation } from '../../shared/trainers/columns.ts';
import { checkedConfig } from '../indexing/config-file.ts';

const COLOURS = new Map([
  ['white', '#ffffff'],
  ['black', '#000000'],
  ['grey', '#808080'],
  ['gray', '#808080'],
]);

const whole = (least: number) =>
  z.int(`give a whole number of at least ${least}`).min(least).max(1_000_000);
const column = z.coerce.string();
const colour = z.coerce
  .string()
  .toLowerCase()
  .transform((text) => COLOURS.get(text) ?? text.replace(/^#?/, '#'))
  .transform((text) => text.replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3'))
  .pipe(z.string().regex(/^#[0-9a-f]{6}$/, 'give white, black, grey or a colour such as #ffe0c0'));

const KEYS = {
  resolution: whole(2),
  base_size: whole(2),
  reso_step: whole(1),
  step: whole(1),
  target_ratios: z.union([
    z.array(z.string()),
    z.string().transform((text) => text.split(/[\s,]+/)),
  ]),
  align: whole(1),
  min_size: whole(0),
  batch_size: whole(1),
  background: colour,
  caption_column: column,
  image_column: column,
};
const settings = z.object(KEYS).partial();
export type TrainerSettings = z.infer<typeof settings>;

/** A value is JSON, or else plain text. A colour of digits alone is text too. */
function valueOf(key: string, text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return key === 'background' && typeof value === 'number' ? text : value;
  } catch {
    return text;
  }
}

export function parseSettings(pairs: [string, string][]): TrainerSettings {
  const unknown = pairs.find(([key]) => !Object.hasOwn(KEYS, key))?.[0];
  if (unknown !== undefined)
    throw new InputError(
      `hunyuandit has no setting ${unknown}. ${suggest(unknown, Object.keys(KEYS))}`,
    );
  const { data, error } = settings.safeParse(
    Object.fromEntries(pairs.map(([key, text]) => [key, valueOf(key, text)])),
  );
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(`--set ${String(path[0])}: ${message}.`);
}

export function preparationOf(given: TrainerSettings): Preparation {
  return {
    trainer: 'hunyuandit',
    background: given.background ?? '#ffffff',
    captionColumn: given.caption_column,
    pictureColumn: given.image_column,
  };
}

/** The bucket config `text`, from the file `name`, with the settings laid over it. */
export function bucketsWith(name: string, text: string, given: TrainerSettings): string {
  const { config } = checkedConfig(name, text, parseMultiresoConfig(text));
  const step = given.reso_step ?? given.step;
  return spellMultiresoConfig({
    ...config,
    baseSize: given.resolution ?? given.base_size ?? config.baseSize,
    step: step ?? (given.target_ratios ? undefined : config.step),
    ratios: given.target_ratios ?? (step ? undefined : config.ratios),
    align: given.align ?? config.align,
    minSize: given.min_size ?? config.minSize,
  });
}
