/** Counts the rows, and the kept ones among them, by source, folder and class. */
import type { Outline, OutlineCount } from '../../shared/api/outline.ts';
import {
  captionColumn,
  columnIndex,
  firstMediaKind,
  isNumeric,
  isAudioOnly,
} from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { byCodePoint } from '../../shared/text.ts';
import { folderOf } from '../import/names.ts';
import { and, countBits, fullMask, hasBit, rowsOf, type Mask } from '../indexing/mask.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { rowsInSplit, type Snapshot } from './snapshot.ts';
import { uncaptioned } from './text-masks.ts';

const FOLDERS_LISTED = 200;

/** A shard with the rows that are counted. */
interface CountedShard {
  shard: WindowShard;
  /** The rows that are in any split. */
  present: Mask;
  kept: Mask;
}

function emptyTally(name: string): OutlineCount {
  return { name, rows: 0, kept: 0 };
}

/**
 * Counts each row into `tallies[codes[row]]`. A row whose code is no position there is not counted.
 */
function tallyBy(
  { shard, present, kept }: CountedShard,
  codes: ArrayLike<number>,
  tallies: OutlineCount[],
) {
  for (let row = 0; row < shard.rows; row++) {
    const tally = codes[row] >= 0 ? tallies[codes[row]] : undefined;
    if (!tally || !hasBit(present, row)) continue;
    tally.rows++;
    if (hasBit(kept, row)) tally.kept++;
  }
}

async function foldersOf(
  snapshot: Snapshot,
  counted: CountedShard[],
  job: Job,
): Promise<OutlineCount[]> {
  const shards = counted.map(({ shard }) => shard);
  const byName = new Map<string, OutlineCount>();
  const rowFolders = await snapshot.resources.columns.folders(shards, job);
  for (const [i, { names, codes }] of rowFolders.entries()) {
    const own = names.map(emptyTally);
    tallyBy(counted[i], codes, own);
    for (const { name, rows, kept } of own) {
      for (let folder = name; folder; folder = folderOf(folder)) {
        const tally = byName.get(folder) ?? emptyTally(folder);
        tally.rows += rows;
        tally.kept += kept;
        byName.set(folder, tally);
      }
    }
    await yieldOrAbort(job);
  }
  return [...byName.values()].filter(({ rows }) => rows > 0);
}

/** Returns the shallowest folders, ordered so that each is followed by those within it. */
function firstFolders(folders: OutlineCount[]): OutlineCount[] {
  const depthOf = ({ name }: OutlineCount) => name.split('/').length;
  const orderOf = ({ name }: OutlineCount) => name.replaceAll('/', '\0');
  return folders
    .toSorted((a, b) => depthOf(a) - depthOf(b))
    .slice(0, FOLDERS_LISTED)
    .sort((a, b) => byCodePoint(orderOf(a), orderOf(b)));
}

async function sourcesOf(snapshot: Snapshot, counted: CountedShard[], job: Job) {
  const bySource = new Map<string, CountedShard[]>();
  for (const each of counted) addTo(bySource, each.shard.source.path, each);
  const sources: Outline['sources'] = [];
  for (const [name, own] of bySource) {
    const hasNames = columnIndex(own[0].shard.source.fields, 'file_name') >= 0;
    const all = hasNames ? await foldersOf(snapshot, own, job) : [];
    const folders = firstFolders(all);
    sources.push({
      name,
      rows: own.reduce((sum, { present }) => sum + countBits(present), 0),
      kept: own.reduce((sum, { kept }) => sum + countBits(kept), 0),
      folders,
      moreFolders: all.length - folders.length,
    });
  }
  return sources;
}

async function classesOf(snapshot: Snapshot, counted: CountedShard[], job: Job) {
  const field = snapshot.fields.find(({ feature }) => feature.kind === 'label');
  if (field?.feature.kind !== 'label') return undefined;
  const tallies = field.feature.names.map(emptyTally);
  const columns = await snapshot.resources.columns.values(snapshot.shards, field.name, job);
  for (const [i, { values }] of columns.entries()) {
    tallyBy(counted[i], values, tallies);
    await yieldOrAbort(job);
  }
  return { column: field.name, tallies };
}

async function countUncaptioned(snapshot: Snapshot, counted: CountedShard[], job: Job) {
  const { fields, shards } = snapshot;
  if (!firstMediaKind(fields) || captionColumn(fields) < 0) return undefined;
  const lacking = await uncaptioned(snapshot, shards, job);
  return counted.reduce(
    (sum, { shard, present }) => sum + countBits(and(present, lacking(shard))),
    0,
  );
}

async function keptSecondsOf(snapshot: Snapshot, counted: CountedShard[], job: Job) {
  const { fields, shards, resources } = snapshot;
  const duration = fields[columnIndex(fields, 'duration')];
  if (!isAudioOnly(fields) || !duration || !isNumeric(duration.feature)) return undefined;
  let seconds = 0;
  const columns = await resources.columns.values(shards, 'duration', job);
  columns.forEach(({ values }, i) => {
    for (const row of rowsOf(counted[i].kept)) seconds += values[row] || 0;
  });
  return seconds;
}

export async function outlineOf(snapshot: Snapshot, job: Job): Promise<Outline> {
  const counted = snapshot.shards.map((shard) => {
    const present = rowsInSplit(shard, undefined) ?? fullMask(shard.rows);
    return { shard, present, kept: snapshot.state.resolution ? snapshot.keptMask(shard) : present };
  });
  return {
    sources: await sourcesOf(snapshot, counted, job),
    classes: await classesOf(snapshot, counted, job),
    uncaptioned: await countUncaptioned(snapshot, counted, job),
    keptSeconds: await keptSecondsOf(snapshot, counted, job),
  };
}
