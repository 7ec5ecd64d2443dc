/** The dataset card: `README.md`, whose YAML header tells `datasets` what the files are. */
import { isMap, parseDocument, type Document } from 'yaml';
import type { DatasetCardDetails } from '../../shared/api/export.ts';
import { InputError } from '../../shared/errors.ts';
import type { Feature, Field } from '../../shared/features.ts';
import { FRONT_MATTER } from '../import/card.ts';
import type { DataFiles } from './card-configs.ts';
import type { WrittenSplit } from './writer.ts';

type YamlMapping = Record<string, unknown>;

/** The text that Quiver writes lies between these markers, and the rest is the user's. */
const START = '<!-- about -->';
const END = '<!-- /about -->';

function fieldEntries(fields: Field[]): YamlMapping[] {
  return fields.map(({ name, feature }) => ({ name, ...featureEntry(feature) }));
}

/** Spells a feature as `Features._to_yaml_list` of `datasets` does. */
function featureEntry(feature: Feature): YamlMapping {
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

/** Returns the mappings in a YAML value, which may be a list of them or a single one. */
function entriesOf(value: unknown): YamlMapping[] {
  return [value]
    .flat()
    .filter((entry): entry is YamlMapping => typeof entry === 'object' && entry !== null);
}

function configName(entry: YamlMapping): string {
  return String(entry.config_name ?? 'default');
}

/** Parses a card's header as a YAML document, so that editing it keeps the user's comments. */
function splitCard(text: string): { header: Document; body: string } {
  const match = FRONT_MATTER.exec(text);
  const header: Document = parseDocument(match?.[1] ?? '', { version: '1.1', uniqueKeys: false });
  const fault = header.errors[0]?.message.split('\n')[0];
  if (fault || (header.contents && !isMap(header.contents))) {
    throw new InputError(
      `The YAML header of the existing README.md cannot be read: ${fault ?? 'it has no keys.'} Mend it.`,
    );
  }
  header.contents ??= header.createNode({});
  return { header, body: text.slice(match?.[0].length ?? 0) };
}

function joinCard(header: Document, body: string): string {
  const hasKeys = isMap(header.contents) && header.contents.items.length > 0;
  return hasKeys ? `---\n${header}---\n${body}` : body;
}

function listedIn(header: Document, key: 'configs' | 'dataset_info'): YamlMapping[] {
  return entriesOf(header.toJS()?.[key]);
}

/** Replaces or adds a config's entry in the list under `key`. Without `entry`, it is removed. */
function setEntry(
  header: Document,
  key: 'configs' | 'dataset_info',
  config: string,
  entry?: YamlMapping,
) {
  const all = listedIn(header, key);
  const at = all.findIndex((each) => configName(each) === config);
  if (!entry && at < 0) return;
  if (!entry) all.splice(at, 1);
  else if (at < 0) all.push({ config_name: config, ...entry });
  else all[at] = { config_name: config, ...entry };
  if (all.length > 0) header.set(key, header.createNode(all, { aliasDuplicateObjects: false }));
  else header.delete(key);
}

/** Sets the licence. Only `other` has a name and a link, so those go when it is replaced. */
function setLicence(header: Document, licence: string): void {
  if (header.get('license') === 'other' && licence !== 'other')
    for (const key of ['license_name', 'license_link']) header.delete(key);
  header.set('license', licence);
}

export function configsInCard(text: string): string[] {
  return listedIn(splitCard(text).header, 'configs').map(configName);
}

/** Returns the card without one config, for when its files are about to be removed. */
export function withoutConfig(text: string, config: string): string {
  if (!configsInCard(text).includes(config)) return text;
  const { header, body } = splitCard(text);
  setEntry(header, 'configs', config);
  setEntry(header, 'dataset_info', config);
  return joinCard(header, body);
}

/** Returns the card's text with the description, homepage and citation between the markers. */
function bodyWith(
  body: string,
  name: string,
  { description, homepage, citation }: DatasetCardDetails,
): string {
  // The fence must be longer than any run of backticks in the citation.
  const runs = citation?.match(/`+/g) ?? [];
  const fence = '`'.repeat(Math.max(3, ...runs.map(({ length }) => length + 1)));
  const parts = [
    description,
    homepage && `Homepage: <${homepage}>`,
    citation && `## Citation\n\n${fence}\n${citation}\n${fence}`,
  ].filter(Boolean);
  const about = parts.length > 0 ? [START, ...parts, END].join('\n\n') : '';
  const from = body.indexOf(START);
  const to = body.indexOf(END);
  if (about && from >= 0 && to > from)
    return body.slice(0, from) + about + body.slice(to + END.length);
  const own = body.trim() ? body : `\n# ${name}\n`;
  return about ? `${own.trimEnd()}\n\n${about}\n` : own;
}

/** What a card says of one exported config. */
interface CardInput {
  name: string;
  config: string;
  splits: WrittenSplit[];
  about: DatasetCardDetails;
  /** If given, the card also declares the features and the counts. */
  info?: { fields: Field[]; downloadSize: number };
  /** The data that the folder holds already, where the card lists no config for it. */
  impliedDefault: DataFiles[];
}

/** Adds or replaces one config. Other configs, other keys and the user's text stay. */
export function updateCard(existing: string, input: CardInput): string {
  const { name, config, splits, about, info, impliedDefault } = input;
  const { header, body } = splitCard(existing);
  if (about.license) setLicence(header, about.license);
  if (impliedDefault.length > 0)
    setEntry(header, 'configs', 'default', { data_files: impliedDefault });
  const earlier = listedIn(header, 'configs').find((each) => configName(each) === config);
  setEntry(header, 'configs', config, {
    default: earlier?.default,
    data_files: splits.map((split) => ({ split: split.name, path: split.pattern })),
  });
  setEntry(
    header,
    'dataset_info',
    config,
    info && {
      features: fieldEntries(info.fields),
      splits: splits.map((split) => ({
        name: split.name,
        num_bytes: split.bytes,
        num_examples: split.rows,
      })),
      download_size: info.downloadSize,
      dataset_size: splits.reduce((sum, { bytes }) => sum + bytes, 0),
    },
  );
  return joinCard(header, bodyWith(body, name, about));
}
