/** Decides what kind of source a list of files is. */
import type { SourceKind } from '../../shared/api/import.ts';
import { formatCount, listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { baseOf, METADATA_NAME } from './names.ts';
import { isInTar, looksLikeWebDataset } from './webdataset.ts';

const TABLE_NAMES: [SourceKind, RegExp][] = [
  ['parquet', /\.(parquet|pq)$/i],
  ['arrow', /\.(arrow|arrows|feather|ipc|arrow_file|stream)$/i],
  ['csv', /\.[ct]sv(\.gz)?$/i],
  ['json', /\.(json|jsonl|ndjson)(\.gz)?$/i],
  ['text', /\.(txt|text)(\.gz)?$/i],
];

export function kindOfFile(name: string): SourceKind | undefined {
  const media = kindByName(name);
  return media ? `${media}folder` : TABLE_NAMES.find(([, pattern]) => pattern.test(name))?.[0];
}

/** Files that describe a dataset, and are no part of its rows. */
export function isPaperwork({ name }: FileRef): boolean {
  return /^(README\.md|croissant\.json|dataset_infos?\.json)$/.test(name);
}

export function isColumnar(kind: SourceKind | undefined): boolean {
  return kind === 'arrow' || kind === 'parquet';
}

export function detectKind(
  files: FileRef[],
  note: (message: string) => void,
): SourceKind | undefined {
  const hasMetadata = files.some(({ name }) => METADATA_NAME.test(name));
  const totals = new Map<SourceKind | undefined, { count: number; bytes: number }>();
  for (const { name, size } of files) {
    const kind = METADATA_NAME.test(name) ? undefined : kindOfFile(name);
    const { count = 0, bytes = 0 } = totals.get(kind) ?? {};
    totals.set(kind, { count: count + 1, bytes: bytes + size });
  }
  const of = (kind: SourceKind) => ({ kind, count: 0, bytes: 0, ...totals.get(kind) });
  const [images, audio] = [of('imagefolder'), of('audiofolder')];
  const isLoose = (ref: FileRef) => !isInTar(ref) && kindByName(ref.name);
  if (!hasMetadata && !files.some(isLoose) && looksLikeWebDataset(files)) return 'webdataset';
  const [table] = TABLE_NAMES.map(([kind]) => of(kind)).sort(
    (a, b) => b.bytes - a.bytes || b.count - a.count,
  );
  // A banner beside a folder of shards does not make it an image folder.
  const isOutweighed =
    isColumnar(table.kind) && !hasMetadata && table.bytes > images.bytes + audio.bytes;
  if (images.count + audio.count > 0 && !isOutweighed) {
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
