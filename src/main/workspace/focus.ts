/**
 * Finds the rows of a view's focus: those behind a figure that the user clicked on, in the funnel,
 * the buckets or a comparison.
 */
import type { DiskChange } from '../../shared/api/project.ts';
import type { ViewFocus } from '../../shared/api/view.ts';
import type { ColumnRule } from '../../shared/config/model.ts';
import { bitsOf } from '../../shared/trainers/changes.ts';
import { shardForTrainer } from '../export/index/kept.ts';
import { sortByFailures } from '../indexing/judge.ts';
import { and, emptyMask, fullMask, maskOf, setBit, without, type Mask } from '../indexing/mask.ts';
import { maskOfPart, trainedParts, type JudgedPart } from '../project/assembly.ts';
import { nameOfShardInChanges } from '../project/disk-changes.ts';
import { surveyOptionsOf } from '../trainers/survey.ts';
import type { Job } from '../workers/job.ts';
import { rowsByBatch, rowsBySize } from './bucket-rows.ts';
import { differencesIn } from './compare.ts';
import type { WindowShard } from './row-ids.ts';
import { rowMasksOf, type RowMasks } from './row-masks.ts';
import { similarityFinder } from './similar.ts';
import type { Snapshot } from './snapshot.ts';
import { uncaptioned } from './text-masks.ts';

function maskWhere(rows: number, holds: (row: number) => boolean): Mask {
  const mask = emptyMask(rows);
  for (let row = 0; row < rows; row++) if (holds(row)) setBit(mask, row);
  return mask;
}

/** Returns the rows that one rule takes out of the funnel. With `only`, those that fail no other. */
function droppedBy(
  part: JudgedPart,
  { step: ruleIndex, only }: Extract<ViewFocus, { kind: 'step' }>,
): Mask {
  const passed = part.why?.judgement.passed ?? [];
  const passedThis = passed[ruleIndex];
  if (!passedThis) return emptyMask(part.shard.info.rows);
  const all = maskOfPart(part);
  if (only) return without(sortByFailures(passed, all).once, passedThis);
  const earlier = passed.slice(0, ruleIndex).filter((mask) => mask !== undefined);
  return without(earlier.reduce(and, all), passedThis);
}

/** Returns the rows that pass every rule, and were then dropped as duplicates. */
function duplicatesIn({ why, kept }: JudgedPart): Mask {
  return without((why?.judgement.kept ?? kept).mask, kept.mask);
}

/** Returns the rows that have an edited cell, were moved to another split, or are cropped. */
function editedIn({ edited, moved, crops, rows }: WindowShard): Mask {
  const withCells = edited.flatMap(({ layer }) => [...layer.rows]);
  return maskOf(Uint32Array.from([...withCells, ...moved, ...(crops?.rows ?? [])]), rows);
}

function conflictsIn({ edited, rows }: WindowShard): Mask {
  return maskOf(Uint32Array.from(edited.flatMap(({ conflicts }) => [...conflicts.keys()])), rows);
}

function modelWrittenIn({ edited, rows }: WindowShard): Mask {
  return maskOf(Uint32Array.from(edited.flatMap(({ models }) => [...models.keys()])), rows);
}

/**
 * Returns the rows of files that are new on disk, or have changed. Where the file is a whole shard
 * or table, that is all of its rows.
 */
async function byDiskChange(
  snapshot: Snapshot,
  change: DiskChange,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const masks = new Map<WindowShard, Mask>();
  for (const [path, changes] of snapshot.state.disk) {
    const own = shards.filter(({ source }) => source.path === path);
    const rule: ColumnRule = {
      kind: 'text',
      name: 'file_name',
      action: 'in',
      target: changes[change],
      default: '',
    };
    const refs = own.map(({ info }) => info);
    const named = await snapshot.resources.masks.passing(refs, [rule], job);
    own.forEach((shard, i) => {
      const isWhole = changes[change].includes(nameOfShardInChanges(shard.source, shard.info));
      masks.set(shard, isWhole ? fullMask(shard.rows) : named[i][0]);
    });
  }
  return rowMasksOf(masks);
}

/** Returns the kept rows that an export would change in one way. */
async function byChange(
  snapshot: Snapshot,
  { name, prepare }: Extract<ViewFocus, { kind: 'change' }>,
  job: Job,
): Promise<RowMasks> {
  const parts = trainedParts(snapshot.requireResolution());
  const surveyed = parts.map(({ shard, kept }) => ({
    shard: shardForTrainer(shard),
    length: shard.info.rows,
    rows: kept.list.rows,
  }));
  const needs = prepare ?? surveyOptionsOf(snapshot.training());
  const changes = await snapshot.resources.changeSurvey.changesOf(surveyed, needs, job);
  const bit = bitsOf(name);
  const changed = new Map(
    parts.map((part, i) => [part, surveyed[i].rows.filter((_, at) => changes[i][at] & bit)]),
  );
  return (shard) =>
    snapshot.union(shard, (part) => maskOf(changed.get(part) ?? new Uint32Array(), shard.rows));
}

export async function rowsInFocus(
  snapshot: Snapshot,
  focus: ViewFocus,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  switch (focus.kind) {
    case 'step':
      return (shard) => snapshot.union(shard, (part) => droppedBy(part, focus));
    case 'duplicates':
      return (shard) => snapshot.union(shard, duplicatesIn);
    case 'edited':
      return editedIn;
    case 'conflicts':
      return conflictsIn;
    case 'model-written':
      return modelWrittenIn;
    case 'similar': {
      const similarityOf = await similarityFinder(snapshot, focus.id, job);
      return (shard) => {
        const own = similarityOf(shard);
        return maskWhere(shard.rows, (row) => !Number.isNaN(own(row)));
      };
    }
    case 'uncaptioned':
      return uncaptioned(snapshot, shards, job);
    case 'cropped':
      return ({ crops, rows }) => maskOf(crops?.rows ?? new Uint32Array(), rows);
    case 'never-trained':
    case 'uneven':
      return rowsByBatch(snapshot, focus.kind, job);
    case 'disk':
      return byDiskChange(snapshot, focus.change, shards, job);
    case 'change':
      return byChange(snapshot, focus, job);
    case 'diff': {
      const comparison = await snapshot.comparison(job);
      return (shard) => {
        const kindOf = comparison && differencesIn(snapshot, comparison, shard);
        return maskWhere(shard.rows, (row) => kindOf?.(row) === focus.change);
      };
    }
    default:
      return rowsBySize(snapshot, focus, shards, job);
  }
}
