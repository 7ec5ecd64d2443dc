/**
 * What Parquet and Arrow files leave unsaid: columns in their folders' names, and media kept as
 * plain bytes.
 */
import { isLayoutRuleOn } from '../../../shared/api/import.ts';
import {
  columnIndex,
  isBinary,
  TEXT,
  valueFeature,
  type Field,
  type MediaKind,
} from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import { isBytes } from '../../formats/cell.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import type { Layer, Shard } from '../../formats/shard.ts';
import { sniff } from '../../media/kinds.ts';
import { openShard } from '../../shards/open-shard.ts';
import { addLayoutNote, type ImportContext } from '../listing.ts';
import { folderOf, levelsOf } from '../names.ts';

type LayoutContext = Pick<ImportContext, 'options' | 'layout'>;

const PARTITION = /^([^=]+)=(.*)$/s;
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';
const ROWS_SAMPLED = 64;
const MIN_MEDIA_SHARE = 0.75;

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Returns the `KEY=VALUE` folders on a file's path, as Hive writes them. */
function partitionsOf(name: string): Map<string, string | null> {
  const pairs = levelsOf(folderOf(name)).flatMap((level): [string, string | null][] => {
    const [, key, text] = PARTITION.exec(level) ?? [];
    return key === undefined ? [] : [[unescape(key), text === NO_VALUE ? null : unescape(text)]];
  });
  return new Map(pairs);
}

/**
 * Returns, for each file, a constant layer for each key of its folders that is not one of its `own`
 * columns.
 */
function partitionLayers(files: FileRef[], own: Field[], context: LayoutContext): Layer[][] {
  const partitions = files.map(({ name }) => partitionsOf(name));
  const keys = [...new Set(partitions.flatMap((each) => [...each.keys()]))].filter(
    (key) => columnIndex(own, key) < 0,
  );
  const fields = keys.map((name): Field => {
    const texts = partitions.flatMap((each) => each.get(name) ?? []);
    const areWhole = texts.length > 0 && texts.every((text) => /^-?(0|[1-9]\d{0,17})$/.test(text));
    return { name, feature: areWhole ? valueFeature('int64') : TEXT };
  });
  if (keys.length > 0) {
    const example = files.find((_, i) => partitions[i].size > 0)?.name ?? '';
    addLayoutNote(
      context,
      'partitions',
      `Read ${listSome(keys)} from the names of folders, such as ${folderOf(example)}.`,
    );
  }
  return partitions.map((each) =>
    fields.map((field) => ({ kind: 'constant', field, text: each.get(field.name) ?? null })),
  );
}

/**
 * Returns the kind of media that the first values of a binary column are, allowing for a few that
 * are broken.
 */
async function kindOfBytes(shard: Shard, column: number): Promise<MediaKind | undefined> {
  const cells = await shard.cells(column, 0, Math.min(shard.rows, ROWS_SAMPLED));
  const mimes = cells
    .filter(isBytes)
    .filter(({ size }) => size > 0)
    .map((source) => sniff(source).mime);
  return (['image', 'audio'] as const).find(
    (kind) => mimes.filter((mime) => mime.startsWith(kind)).length > mimes.length * MIN_MEDIA_SHARE,
  );
}

async function mediaFields(shard: Shard, context: LayoutContext): Promise<Field[]> {
  const fields: Field[] = [];
  for (const [column, { name, feature }] of shard.fields.entries()) {
    const isGiven = columnIndex(context.options.features ?? [], name) >= 0;
    const kind = isBinary(feature) && !isGiven && (await kindOfBytes(shard, column));
    if (!kind) continue;
    fields.push({ name, feature: { kind } });
    addLayoutNote(
      context,
      'media-bytes',
      `Read the binary column ${name} as ${kind === 'image' ? 'pictures' : 'sounds'}, since its first values are.`,
    );
  }
  return fields;
}

/**
 * Returns, for each of `files`, the layers that give it its media and the columns of its folders.
 */
export async function layersOfShards(files: FileRef[], context: LayoutContext): Promise<Layer[][]> {
  const { options } = context;
  let first: Shard | undefined;
  for (const { path } of files) {
    first = await openShard({ file: path });
    if (first.rows > 0) break;
  }
  if (!first) return [];
  const media = isLayoutRuleOn(options, 'media-bytes') ? await mediaFields(first, context) : [];
  const partitions = isLayoutRuleOn(options, 'partitions')
    ? partitionLayers(files, first.fields, context)
    : [];
  const cast: Layer[] = media.length > 0 ? [{ kind: 'cast', fields: media }] : [];
  return files.map((_, i) => [...cast, ...(partitions.at(i) ?? [])]);
}
