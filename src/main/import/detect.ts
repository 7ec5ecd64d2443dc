/** Decides what kind of source a list of files is. */
import type { SourceKind } from '../../shared/api/import.ts';
import { containsMedia, isBinary, isText } from '../../shared/features.ts';
import { formatCount, listSome } from '../../shared/wording.ts';
import { readRows } from '../formats/columns.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { describeForeignFile } from '../media/foreign.ts';
import { kindByName } from '../media/kinds.ts';
import { openShard } from '../shards/open-shard.ts';
import { isMajority } from './evidence.ts';
import { FileIndex } from './layouts/file-index.ts';
import { baseOf, kindOfTable, METADATA_NAME, TABLE_EXTENSIONS, withoutExtension } from './names.ts';
import { isInTar, looksLikeWebDataset } from './webdataset.ts';

const ROWS_SAMPLED = 1000;
const ROWS_PER_FIGURE = 20;
const FIGURE_NAME =
  /(^|\/)(assets?|docs?|figs?|figures?|banner|logo|teaser|overview|cover)(?!\p{L})/iu;

export function kindOfFile(name: string): SourceKind | undefined {
  const media = kindByName(name);
  return media ? `${media}folder` : kindOfTable(name);
}

/** Files that describe a dataset, and are no part of its rows. */
export function isPaperwork({ name }: FileRef): boolean {
  return /^(README\.md|croissant\.json|dataset_infos?\.json)$/.test(name);
}

export function isColumnar(kind: SourceKind | undefined): boolean {
  return kind === 'arrow' || kind === 'parquet';
}

/** Shards with few rows for each picture, or whose rows name the pictures, are a log of those. */
async function areIllustrations(media: FileRef[], shards: FileRef[]): Promise<boolean> {
  const [first] = shards;
  if (first.member) return true;
  const shard = await openShard({ file: first.path }).catch(() => undefined);
  if (!shard || shard.fields.some(({ feature }) => containsMedia(feature) || isBinary(feature)))
    return true;
  const index = new FileIndex(media, () => media);
  const texts = shard.fields.flatMap(({ feature }, i) => (isText(feature) ? i : []));
  const rows = await readRows(shard, 0, Math.min(shard.rows, ROWS_SAMPLED), texts);
  if (rows.flat().some((cell) => typeof cell === 'string' && index.likeness(cell) > 2))
    return false;
  const isFigure = ({ name }: FileRef) => FIGURE_NAME.test(name);
  return (
    media.length === 1 ||
    media.every(isFigure) ||
    shard.rows * shards.length > media.length * ROWS_PER_FIGURE
  );
}

export async function detectKind(
  files: FileRef[],
  note: (message: string) => void,
): Promise<SourceKind | undefined> {
  const hasMetadata = files.some(({ name }) => METADATA_NAME.test(name));
  const totals = new Map<SourceKind | undefined, { count: number; bytes: number }>();
  for (const { name, size } of files) {
    const kind = METADATA_NAME.test(name) ? undefined : kindOfFile(name);
    const { count = 0, bytes = 0 } = totals.get(kind) ?? {};
    totals.set(kind, { count: count + 1, bytes: bytes + size });
  }
  const of = (kind: SourceKind) => ({ kind, count: 0, bytes: 0, ...totals.get(kind) });
  const images = of('imagefolder');
  const audio = of('audiofolder');
  const isLoose = (ref: FileRef) => !isInTar(ref) && kindByName(ref.name);
  if (!hasMetadata && !files.some(isLoose) && looksLikeWebDataset(files)) return 'webdataset';
  // A workbook beside other tables is more often a report on them than the data.
  const hasOthers = TABLE_EXTENSIONS.some(
    ([kind]) => kind !== 'xlsx' && kind !== 'text' && totals.has(kind),
  );
  const [table] = TABLE_EXTENSIONS.filter(([kind]) => kind !== 'xlsx' || !hasOthers)
    .map(([kind]) => of(kind))
    .sort((a, b) => b.bytes - a.bytes || b.count - a.count);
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
  if (
    hasMetadata &&
    (totals.get(undefined)?.count ?? 0) >
      files.filter(({ name }) => METADATA_NAME.test(name)).length
  ) {
    return 'imagefolder';
  }
  return table.count > 0 ? table.kind : files.map(({ name }) => kindOfFile(name)).find(Boolean);
}

/** True if most text files are captions of videos, camera raw or the like, and so no dataset by themselves. */
export async function areCaptionsOfUnsupportedFiles(files: FileRef[]): Promise<boolean> {
  const others = files.filter(({ name }) => !kindOfFile(name) && !/\.(pdf|svg)$/i.test(name));
  const byStem = new Map(others.map((ref) => [withoutExtension(ref.name), ref]));
  const texts = files.filter(({ name }) => kindOfFile(name) === 'text');
  const captioned = texts.flatMap(({ name }) => byStem.get(withoutExtension(name)) ?? []);
  return isMajority(captioned.length, texts.length) && !!(await describeForeignFile(captioned[0]));
}

/** What is there, for an error that says why nothing was imported. */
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
