/** Decides what kind of source a list of files is. */
import type { SourceKind } from '../../shared/api/import.ts';
import { containsMedia, isBinary, isText } from '../../shared/features.ts';
import { formatCount, listSome } from '../../shared/wording.ts';
import type { Cell } from '../formats/cell.ts';
import { readRows } from '../formats/columns.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { describeForeignFile } from '../media/foreign.ts';
import { kindByName } from '../media/kinds.ts';
import { openShard } from '../shards/open-shard.ts';
import { isMajority, Likeness } from './evidence.ts';
import { FileIndex } from './layouts/file-index.ts';
import { baseOf, kindOfTable, METADATA_NAME, TABLE_EXTENSIONS, withoutExtension } from './names.ts';
import { isInTar, looksLikeWebDataset } from './webdataset.ts';

const ROWS_SAMPLED = 1000;
/** Shards with more rows than this for each picture beside them are not about those pictures. */
const ROWS_PER_FIGURE = 20;
const FIGURE_NAME =
  /(^|\/)(assets?|docs?|figs?|figures?|banner|logo|teaser|overview|cover)(?!\p{L})/iu;

/** Returns the kind of source that a file belongs in, by its extension. */
export function kindOfFile(name: string): SourceKind | undefined {
  const media = kindByName(name);
  return media ? `${media}folder` : kindOfTable(name);
}

/** True for a file that describes a dataset, and is no part of its rows. */
export function isDatasetDescription({ name }: FileRef): boolean {
  return /^(README\.md|croissant\.json|dataset_infos?\.json)$/.test(name);
}

export function isColumnar(kind: SourceKind | undefined): boolean {
  return kind === 'arrow' || kind === 'parquet';
}

/**
 * True if the `media` only illustrate the `shards`, as a banner does. They do not if the shards'
 * rows name them, or if there are few rows for each: the shards are then a log of the media.
 */
async function areIllustrations(media: FileRef[], shards: FileRef[]): Promise<boolean> {
  const [first] = shards;
  if (first.member) return true;
  const shard = await openShard({ file: first.path }).catch(() => undefined);
  if (!shard || shard.fields.some(({ feature }) => containsMedia(feature) || isBinary(feature)))
    return true;
  const index = new FileIndex(media, () => media);
  const texts = shard.fields.flatMap(({ feature }, i) => (isText(feature) ? i : []));
  const rows = await readRows(shard, 0, Math.min(shard.rows, ROWS_SAMPLED), texts);
  const namesMedia = (cell: Cell) =>
    typeof cell === 'string' && index.likeness(cell) > Likeness.sameName;
  if (rows.flat().some(namesMedia)) return false;
  const isFigure = ({ name }: FileRef) => FIGURE_NAME.test(name);
  return (
    media.length === 1 ||
    media.every(isFigure) ||
    shard.rows * shards.length > media.length * ROWS_PER_FIGURE
  );
}

interface Total {
  count: number;
  bytes: number;
}

/** Metadata files, and files of no known kind, are counted under undefined. */
type TotalsByKind = Map<SourceKind | undefined, Total>;

function totalsByKind(files: FileRef[]): TotalsByKind {
  const totals: TotalsByKind = new Map();
  for (const { name, size } of files) {
    const kind = METADATA_NAME.test(name) ? undefined : kindOfFile(name);
    const { count = 0, bytes = 0 } = totals.get(kind) ?? {};
    totals.set(kind, { count: count + 1, bytes: bytes + size });
  }
  return totals;
}

function totalOf(totals: TotalsByKind, kind: SourceKind): Total & { kind: SourceKind } {
  return { kind, count: 0, bytes: 0, ...totals.get(kind) };
}

/** Returns the format of tables that takes the most bytes. Its count is 0 if there is no table. */
function largestTableKind(totals: TotalsByKind) {
  const kinds = TABLE_EXTENSIONS.map(([kind]) => kind);
  // A workbook beside other tables is more often a report on them than the data.
  const hasOthers = kinds.some((kind) => kind !== 'xlsx' && kind !== 'text' && totals.has(kind));
  const [largest] = kinds
    .filter((kind) => kind !== 'xlsx' || !hasOthers)
    .map((kind) => totalOf(totals, kind))
    .sort((a, b) => b.bytes - a.bytes || b.count - a.count);
  return largest;
}

/** Returns undefined if none of the files is of a kind that Quiver reads. */
export async function detectKind(
  files: FileRef[],
  note: (message: string) => void,
): Promise<SourceKind | undefined> {
  const metadataFiles = files.filter(({ name }) => METADATA_NAME.test(name)).length;
  const hasMetadata = metadataFiles > 0;
  const isLooseMedia = (ref: FileRef) => !isInTar(ref) && kindByName(ref.name);
  if (!hasMetadata && !files.some(isLooseMedia) && looksLikeWebDataset(files)) return 'webdataset';

  const totals = totalsByKind(files);
  const images = totalOf(totals, 'imagefolder');
  const audio = totalOf(totals, 'audiofolder');
  const table = largestTableKind(totals);
  // A banner beside a folder of shards does not make it an image folder.
  const hasMedia = images.count + audio.count > 0;
  const isOutweighed =
    hasMedia &&
    isColumnar(table.kind) &&
    !hasMetadata &&
    table.bytes > images.bytes + audio.bytes &&
    (await areIllustrations(
      files.filter(({ name }) => kindByName(name)),
      files.filter(({ name }) => kindOfFile(name) === table.kind),
    ));
  if (hasMedia && !isOutweighed) {
    const [kind, other] =
      audio.count > images.count ? [audio.kind, images.kind] : [images.kind, audio.kind];
    if (images.count > 0 && audio.count > 0) {
      const counts = `${formatCount(images.count)} image and ${formatCount(audio.count)} audio files`;
      note(`Found ${counts}, and took the source as an ${kind}. --kind ${other} takes the others.`);
    }
    return kind;
  }
  // Metadata beside other files, such as arrays, describes them; alone, it is a table like any other.
  const unknownFiles = (totals.get(undefined)?.count ?? 0) - metadataFiles;
  if (hasMetadata && unknownFiles > 0) return 'imagefolder';
  return table.count > 0 ? table.kind : files.map(({ name }) => kindOfFile(name)).find(Boolean);
}

/**
 * True if most text files are captions of videos, camera raw or the like, and so no dataset by
 * themselves.
 */
export async function areCaptionsOfUnsupportedFiles(files: FileRef[]): Promise<boolean> {
  const others = files.filter(({ name }) => !kindOfFile(name) && !/\.(pdf|svg)$/i.test(name));
  const byStem = new Map(others.map((ref) => [withoutExtension(ref.name), ref]));
  const texts = files.filter(({ name }) => kindOfFile(name) === 'text');
  const captioned = texts.flatMap(({ name }) => byStem.get(withoutExtension(name)) ?? []);
  return isMajority(captioned.length, texts.length) && !!(await describeForeignFile(captioned[0]));
}

/**
 * Counts the files by extension, as in "3 .mp4, 1 .pdf", for an error that says why nothing was
 * imported.
 */
export function describeFiles(files: FileRef[]): string {
  const counts = new Map<string, number>();
  for (const { name } of files) {
    const extension = /\.[^.]+$/.exec(baseOf(name))?.[0].toLowerCase() ?? 'without an extension';
    counts.set(extension, (counts.get(extension) ?? 0) + 1);
  }
  const ranked = [...counts].sort((a, b) => b[1] - a[1]);
  return (
    listSome(ranked.map(([extension, count]) => `${formatCount(count)} ${extension}`)) || 'no files'
  );
}
