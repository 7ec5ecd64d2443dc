/** What an export of the index will write, and what will go wrong when a trainer loads it. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ExportPreview, IndexExport } from '../../shared/api/export.ts';
import type { BucketStats } from '../../shared/api/view.ts';
import { parseMultiresoConfig } from '../../shared/config/multireso.ts';
import { captionColumn, columnIndex } from '../../shared/features.ts';
import { pythonRepr } from '../../shared/python.ts';
import { plural } from '../../shared/wording.ts';
import { exportPaths, type ExportInput } from '../export/indexes.ts';
import { portableConfig } from '../export/portable.ts';
import { sideFileOf, statsFileOf } from '../formats/index/target.ts';
import { MAX_INLINE_INDICES } from '../formats/index/write.ts';
import { openShard } from '../formats/open-shard.ts';
import { whyUnloadable } from '../indexing/scan.ts';
import { tallyStats, whyEmpty } from '../indexing/tally.ts';
import { rewritePath } from '../indexing/target.ts';
import { MAX_PREVIEW_PIXELS } from '../media/limits.ts';
import type { Job } from '../workers/job.ts';
import { keptBuckets } from './buckets.ts';
import { listsFolder } from './lists.ts';
import type { Workspace } from './workspace.ts';

export function exportInput(workspace: Workspace, request: IndexExport): ExportInput {
  const { texts, configFolder, dataset } = workspace;
  return {
    ...request,
    texts,
    configFolder,
    ownLists: listsFolder(),
    index: dataset.index && resolve(dataset.index.path),
  };
}

async function imageWarnings(workspace: Workspace, job: Job): Promise<string[]> {
  const { facts, table } = workspace;
  const { listings } = workspace.requireVerdicts();
  const shards = listings.map(({ shard }) => shard);
  const sizeIds = await workspace.sizeIds(shards, job);
  const hasOrientation = columnIndex(table.fields, 'orientation') >= 0;
  const orientations = hasOrientation ? await facts.values(shards, 'orientation', job) : [];
  const isHuge = facts.sizes.map(({ height, width }) => height * width > MAX_PREVIEW_PIXELS);
  let [rotated, huge] = [0, 0];
  listings.forEach(({ shard, kept: { list: kept } }, i) => {
    const ids = sizeIds(shard);
    for (const row of kept.rows) {
      rotated += +(orientations[i]?.values[row] > 1);
      huge += +isHuge[ids[row]];
    }
  });
  return [
    rotated > 0 &&
      `${plural(rotated, 'kept image is', 'kept images are')} turned by EXIF. The trainer ignores that and sees them sideways or mirrored. Add the rule orientation = 1, or turn them upright.`,
    huge > 0 &&
      `${plural(huge, 'kept image has', 'kept images have')} over 179 megapixels. Pillow refuses those, and IndexKits trains on a white square instead. Add a rule on width and height.`,
  ].filter((warning) => warning !== false);
}

async function trainingWarnings(
  workspace: Workspace,
  buckets: BucketStats | undefined,
  job: Job,
): Promise<string[]> {
  const { fields } = workspace.table;
  const { listings } = workspace.requireVerdicts();
  const warnings: string[] = [];
  const hasImages = ['image', 'binary'].some((name) => columnIndex(fields, name) >= 0);
  if (!hasImages)
    return [
      'There is no column named image or binary, which is where IndexKits reads pictures from.',
    ];
  if (columnIndex(fields, 'text_zh') < 0) {
    const caption = fields[captionColumn(fields)]?.name;
    const cure = caption
      ? `Rename ${caption} to text_zh when you import.`
      : 'Import the images with captions under that name.';
    warnings.push(
      `There is no text_zh column, which is where HunyuanDiT reads captions from. ${cure}`,
    );
  }
  const { wrappedMedia } = await openShard(listings[0].shard.ref);
  if (wrappedMedia.length > 0)
    warnings.push(
      `${wrappedMedia[0]} is stored as {bytes, path}, which IndexKits cannot load. Import the data first.`,
    );
  if (buckets?.noSize)
    warnings.push(
      `${plural(buckets.noSize, 'row has', 'rows have')} no readable size and will be in no bucket.`,
    );
  return [...warnings, ...(await imageWarnings(workspace, job))];
}

function pythonLines(base: string, multireso: string | undefined): string {
  if (!multireso) {
    return `from index_kits import ArrowIndexV2\n\nindex = ArrowIndexV2(${pythonRepr(base)})\nimage = index.get_image(0)`;
  }
  return (
    'from index_kits import MultiResolutionBucketIndexV2\n\n' +
    `index = MultiResolutionBucketIndexV2(\n    ${pythonRepr(multireso)}, batch_size=8, world_size=1\n)\n` +
    'image, (width, height) = index.get_image(0), index.get_target_size(0)'
  );
}

function whyRefused(
  workspace: Workspace,
  request: IndexExport,
  placed: number,
): string | undefined {
  const { funnel, listings } = workspace.requireVerdicts();
  const { index } = workspace.dataset;
  if (!workspace.isCurrent) return 'The config has an error. Mend it first.';
  if (index?.buckets)
    return 'This is a multireso index already. Open its base index or config to export another.';
  if (index && !request.withBuckets)
    return 'This is a base index already, so only buckets can be added.';
  if (funnel.kept === 0) return whyEmpty(funnel);
  if (request.withBuckets && !parseMultiresoConfig(workspace.texts.multireso).config)
    return 'The bucket settings have an error. Mend them first.';
  if (request.withBuckets && placed === 0)
    return 'No kept row lands in a bucket. Lower min_size, or export without buckets.';
  return listings.map(({ shard }) => whyUnloadable(shard)).find(Boolean);
}

export async function previewExport(
  workspace: Workspace,
  request: IndexExport,
  job: Job,
): Promise<ExportPreview> {
  const { funnel, listings, plan } = workspace.requireVerdicts();
  const input = exportInput(workspace, request);
  const paths = exportPaths(request);
  const buckets =
    request.withBuckets && workspace.multireso ? await keptBuckets(workspace, job) : undefined;
  const filled = buckets?.buckets.filter(({ count }) => count > 0) ?? [];
  const placed = filled.reduce((sum, { count }) => sum + count, 0);
  const portable =
    plan && workspace.isCurrent
      ? portableConfig(input.texts.base, plan, input.ownLists, paths.lists)
      : undefined;
  const hasStats = tallyStats(listings.flatMap(({ why }) => why?.judgement.report ?? [])).size > 0;
  const files: [path: string, what: string, isWritten: boolean][] = [
    [
      paths.base,
      `Base index: ${plural(funnel.indices, 'row')} in ${plural(listings.length, 'shard')}`,
      !!plan,
    ],
    [sideFileOf(paths.base), 'Its row numbers', !!plan && funnel.indices > MAX_INLINE_INDICES],
    [statsFileOf(paths.base), 'What each rule dropped', hasStats],
    [paths.baseConfig, 'Config that rebuilds it with idk base', !!plan],
    ...[...(portable?.copies.values() ?? [])].map((copy): [string, string, boolean] => [
      copy,
      'MD5 list that the config uses',
      true,
    ]),
    [
      paths.multireso,
      `Multireso index: ${plural(placed, 'row')} in ${plural(filled.length, 'bucket')}`,
      request.withBuckets,
    ],
    [sideFileOf(paths.multireso), 'Its row numbers', request.withBuckets],
    [paths.multiresoConfig, 'Config that rebuilds it with idk multireso', request.withBuckets],
  ];
  const moved = (path: string) =>
    (request.pathPrefix && rewritePath(path, request.pathPrefix)) || path;
  const shardPath = listings[0].shard.file;
  return {
    files: files
      .filter(([, , isWritten]) => isWritten)
      .map(([path, what]) => ({ path, what, exists: existsSync(path) })),
    shardPath: { from: shardPath, to: moved(shardPath) },
    warnings: [...(await trainingWarnings(workspace, buckets, job)), ...(portable?.warnings ?? [])],
    refusal: whyRefused(workspace, request, placed),
    python: pythonLines(
      moved(paths.base),
      request.withBuckets ? moved(paths.multireso) : undefined,
    ),
  };
}
