/** The dataset card: `README.md`, whose YAML header tells `datasets` what the files are. */
import { parse, stringify } from 'yaml';
import type { About } from '../../shared/api/export.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import type { Feature, Field } from '../../shared/features.ts';
import { FRONT_MATTER } from '../import/card.ts';
import type { WrittenSplit } from './writer.ts';

type Entry = Record<string, unknown>;

/** What Quiver writes of the text lies between these, and the rest is the user's. */
const [START, END] = ['<!-- about -->', '<!-- /about -->'];

function fieldEntries(fields: Field[]): Entry[] {
  return fields.map(({ name, feature }) => ({ name, ...featureEntry(feature) }));
}

/** As `Features._to_yaml_list` spells it. */
function featureEntry(feature: Feature): Entry {
  switch (feature.kind) {
    case 'value':
      return { dtype: feature.dtype };
    case 'label':
      return {
        dtype: {
          class_label: { names: { ...feature.names } },
        },
      };
    case 'struct':
      return { struct: fieldEntries(feature.fields) };
    case 'list': {
      const item = featureEntry(feature.item);
      return {
        [feature.large ? 'large_list' : 'list']: item.dtype ?? item.struct ?? item,
        length: feature.length,
      };
    }
    case 'array':
      return {
        dtype: {
          [`array${feature.shape.length}_d`]: { shape: feature.shape, dtype: feature.dtype },
        },
      };
    case 'translation':
      return { dtype: { translation: { languages: feature.languages } } };
    case 'translations':
      return {
        dtype: {
          translation_variable_languages: {
            languages: feature.languages,
            num_languages: feature.languages?.length,
          },
        },
      };
    case 'audio':
      return {
        dtype: feature.samplingRate ? { audio: { sampling_rate: feature.samplingRate } } : 'audio',
      };
    default:
      return { dtype: feature.kind };
  }
}

function entriesOf(value: unknown): Entry[] {
  return [value]
    .flat()
    .filter((entry): entry is Entry => typeof entry === 'object' && entry !== null);
}

function configName(entry: Entry): string {
  return String(entry.config_name ?? 'default');
}

function splitCard(text: string): { header: Entry; body: string } {
  const match = FRONT_MATTER.exec(text.replace(/^\ufeff/, ''));
  try {
    const [header = {}] = entriesOf(parse(match?.[1] ?? '', { version: '1.1', uniqueKeys: false }));
    return { header, body: text.replace(/^\ufeff/, '').slice(match?.[0].length ?? 0) };
  } catch (error) {
    throw new InputError(
      `The YAML header of the existing README.md cannot be read: ${messageOf(error).split('\n')[0]} Mend it.`,
    );
  }
}

export function configsInCard(text: string): string[] {
  return entriesOf(splitCard(text).header.configs).map(configName);
}

function bodyWith(body: string, name: string, { description, homepage, citation }: About): string {
  const fence = '`'.repeat(
    Math.max(3, ...(citation?.match(/`+/g) ?? []).map(({ length }) => length + 1)),
  );
  const parts = [
    description,
    homepage && `Homepage: <${homepage}>`,
    citation && `## Citation\n\n${fence}\n${citation}\n${fence}`,
  ].filter(Boolean);
  const about = parts.length > 0 ? [START, ...parts, END].join('\n\n') : '';
  const [from, to] = [body.indexOf(START), body.indexOf(END)];
  if (about && from >= 0 && to > from)
    return body.slice(0, from) + about + body.slice(to + END.length);
  const own = body.trim() ? body : `\n# ${name}\n`;
  return about ? `${own.trimEnd()}\n\n${about}\n` : own;
}

export interface CardInput {
  name: string;
  config: string;
  splits: WrittenSplit[];
  about: About;
  /** With these, the card declares the features and counts too. */
  info?: { fields: Field[]; downloadSize: number };
}

/** Adds or replaces one config. Other configs, other keys and the user's text stay. */
export function updateCard(
  existing: string,
  { name, config, splits, about, info }: CardInput,
): string {
  const { header, body } = splitCard(existing);
  const replace = (key: string, entry: Entry, keep: string[]) => {
    const all = entriesOf(header[key]);
    const earlier = all.find((each) => configName(each) === config);
    const own = {
      config_name: config,
      ...Object.fromEntries(keep.map((kept) => [kept, earlier?.[kept]])),
      ...entry,
    };
    header[key] = earlier ? all.map((each) => (each === earlier ? own : each)) : [...all, own];
  };
  if (about.license) header.license = about.license;
  replace(
    'configs',
    { data_files: splits.map((split) => ({ split: split.name, path: split.pattern })) },
    ['default'],
  );
  if (info) {
    replace(
      'dataset_info',
      {
        features: fieldEntries(info.fields),
        splits: splits.map((split) => ({
          name: split.name,
          num_bytes: split.bytes,
          num_examples: split.rows,
        })),
        download_size: info.downloadSize,
        dataset_size: splits.reduce((sum, { bytes }) => sum + bytes, 0),
      },
      [],
    );
  }
  return `---\n${stringify(header, { version: '1.1', aliasDuplicateObjects: false })}---\n${bodyWith(body, name, about)}`;
}
