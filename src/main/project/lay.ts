/** Lays a project's layers over its sources' shards: merged types, joined tables, edits, embeddings and scores. */
import type { EditCounts, JoinInfo } from '../../shared/api/project.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  containsFeature,
  containsMedia,
  isText,
  mediaKind,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { vectorColumnOf } from '../../shared/vectors.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { isPlainValue, mergeByName } from '../dataset/merge.ts';
import type { Layer } from '../formats/shard.ts';
import { fullMask, hasBit, maskOf, without } from '../indexing/mask.ts';
import { scoresFor } from '../quality/scores.ts';
import { computedFields } from '../shards/computed.ts';
import { addLayers } from '../shards/refs.ts';
import { comparedTranscripts } from '../shards/word-errors.ts';
import { keyOf } from '../system/fingerprint.ts';
import { embeddingsFor } from '../vectors/layers.ts';
import type { Job } from '../workers/job.ts';
import type { AssembledShard, Assembly } from './assembly.ts';
import {
  countOrphans,
  cropLayerOf,
  EditLayers,
  lastColumnsOfModels,
  latestEdits,
  withAdditions,
} from './edit-layers.ts';
import { CROP_COLUMN, type TableJoin } from './history.ts';
import { joinTable, type JoinedColumns } from './join.ts';
import { EditPlacer, type PlacedGroup } from './place-edits.ts';
import type { Project } from './project.ts';
import { TRAIT_FIELDS } from './read-files.ts';
import type { Source, SourceShard } from './source.ts';

/** The part of an assembly that comes from laying layers. */
interface LayeredShards extends Pick<
  Assembly,
  | 'fields'
  | 'computed'
  | 'joins'
  | 'tables'
  | 'edits'
  | 'unscored'
  | 'needsScores'
  | 'embeddings'
  | 'vectorColumn'
  | 'secondTranscript'
> {
  byFile: Map<string, AssembledShard>;
  /** A message for each column whose type differs between sources. */
  clashes: string[];
}

interface ShardOfSource {
  source: Source;
  shard: SourceShard;
}

/** Returns the sources' shards. One that several sources have belongs to the first. */
function distinctShards(sources: Source[]): ShardOfSource[] {
  const byFile = new Map<string, ShardOfSource>();
  for (const source of sources) {
    for (const shard of source.shards)
      if (!byFile.has(shard.file)) byFile.set(shard.file, { source, shard });
  }
  return [...byFile.values()];
}

/** Merges the sources' columns. Shards that differ within one source are merged one by one. */
function mergeSources(sources: Source[], wholeSources: Set<Source>) {
  const all = sources.flatMap((source) => {
    const settlesAsText = wholeSources.has(source);
    const fileOfFields = new Map(source.shards.map(({ fields, file }) => [fields, file]));
    if (source.isDataset || fileOfFields.size <= 1)
      return { name: source.path, fields: source.fields, settlesAsText };
    return [...fileOfFields].map(([fields, name]) => ({ name, fields, settlesAsText }));
  });
  return mergeByName(all);
}

function hasClasses(feature: Feature): boolean {
  return containsFeature(feature, ({ kind }) => kind === 'label');
}

/**
 * Returns the layer, if one is needed, that gives a shard's `own` columns the merged types of
 * `fields`.
 *
 * Shards that a config names one by one keep their own types, as `idk` sees them, unless that would
 * give a class another's name. A column that `isWanted` gets the merged type, and is null where it
 * is lacking, so that a rule treats all rows alike.
 */
function castLayer(own: Field[], fields: Field[], isWanted: (name: string) => boolean): Layer[] {
  const differing = fields.filter(({ name, feature }) => {
    const from = own[columnIndex(own, name)]?.feature;
    if (!from) return isWanted(name) && name !== 'md5' && !containsMedia(feature);
    if (mediaKind(from) || keyOf(from) === keyOf(feature)) return false;
    if (hasClasses(from)) return hasClasses(feature) || isText(feature);
    return isWanted(name) && isPlainValue(from) && isPlainValue(feature);
  });
  return differing.length > 0 ? [{ kind: 'cast', fields: differing }] : [];
}

/** Returns each shard with the layers that lie under its edits: casts, and then joined columns. */
function castAndJoin(
  shards: ShardOfSource[],
  fields: Field[],
  joined: JoinedColumns[],
  isWanted: (source: Source, column: string) => boolean,
): ShardInfo[] {
  const unjoined = fields.filter(
    ({ name }) => !joined.some((each) => columnIndex(each.fields, name) >= 0),
  );
  // Shards with the same columns share one list of them, and so can share their cast.
  const casts = new Map<Source, Map<Field[], Layer[]>>();
  return shards.map(({ source, shard }) => {
    const known = casts.get(source) ?? new Map<Field[], Layer[]>();
    const cast =
      known.get(shard.fields) ??
      castLayer(shard.fields, unjoined, (column) => isWanted(source, column));
    known.set(shard.fields, cast);
    casts.set(source, known);
    const { file, identity, format, rows, bytes, layers } = shard;
    const info: ShardInfo = { file, identity, format, rows, bytes, ...(layers && { layers }) };
    return addLayers(info, ...cast, ...joined.flatMap((each) => each.layers.get(file) ?? []));
  });
}

/** Returns the names of the columns that the user added, or that have edits in some shard. */
function editedColumnsOf(project: Project, placed: PlacedGroup[]): Set<string> {
  const added = project.steps.flatMap((each) => (each.kind === 'column' ? each.name : []));
  const edited = placed.filter(({ byFile }) => byFile.size > 0);
  return new Set([...added, ...edited.flatMap(({ column }) => column ?? [])]);
}

/** Shares out a shard's rows between its own split and those that the edits in `moves` name. */
function splitsOfShard(
  { split, rows, selected, file }: SourceShard,
  moves: PlacedGroup[],
): Pick<AssembledShard, 'splits' | 'moved'> {
  const present = selected && maskOf(selected.rows, rows);
  const moved = [...latestEdits(moves, file)].filter(
    ([row, { to }]) => to !== split && (!present || hasBit(present, row)),
  );
  let staying = present;
  const others: AssembledShard['splits'] = [];
  for (const [name, edits] of groupBySplit(moved, ([, { to }]) => to ?? split)) {
    const numbers = Uint32Array.from(edits, ([row]) => row);
    const mask = maskOf(numbers, rows);
    staying = without(staying ?? fullMask(rows), mask);
    others.push({ name, rows: mask });
  }
  return { splits: [{ name: split, rows: staying }, ...others], moved: moved.map(([row]) => row) };
}

function countEdits(shards: AssembledShard[], allEdits: PlacedGroup[]): EditCounts {
  const counts = { cells: 0, modelWritten: 0, conflicts: 0, orphans: countOrphans(allEdits) };
  for (const { edited, moved, crops } of shards) {
    counts.cells += moved.length + (crops?.rows.length ?? 0);
    for (const { layer, models, conflicts, misfits } of edited) {
      counts.cells += layer.rows.length;
      counts.modelWritten += models.size;
      counts.conflicts += conflicts.size;
      counts.orphans += misfits;
    }
  }
  return counts;
}

/** Lays the layers. It remembers the edits that it has placed, so that laying again costs little. */
export class Layering {
  readonly placer = new EditPlacer();
  private readonly editLayers = new EditLayers();

  constructor(private readonly openTable: (join: TableJoin, job: Job) => Promise<Source>) {}

  /** Joins each of the project's tables. One that fails is reported, and its columns are left out. */
  private async joinTables(project: Project, all: ShardOfSource[], fields: Field[], job: Job) {
    const shards = all.map(({ source, shard }) => ({ shard, root: source.root }));
    const joins: JoinInfo[] = [];
    const tables: Source[] = [];
    const joined: JoinedColumns[] = [];
    for (const joining of project.joins) {
      const table = await this.openTable(joining, job);
      tables.push(table);
      const unjoined = {
        ...joining,
        columns: [],
        matched: 0,
        unmatched: 0,
        ambiguous: 0,
        unused: 0,
        failure: table.failure,
      };
      if (table.shards.length === 0) {
        joins.push(unjoined);
        continue;
      }
      try {
        const fieldsSoFar = [...fields, ...joined.flatMap((each) => each.fields)];
        const added = await joinTable(joining, table, shards, fieldsSoFar, job);
        joined.push(added);
        joins.push({ ...unjoined, ...added.counts, columns: added.fields.map(({ name }) => name) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        joins.push({ ...unjoined, failure: error.message });
      }
    }
    return { joins, tables, joined };
  }

  /**
   * Lays, from the bottom up: casts, joins, edits, computed columns, scores and embeddings.
   * `wholeSources` are those that the config names as a whole, and not shard by shard.
   * `ruleColumns` are the columns that its rules read.
   */
  async lay(
    project: Project,
    sources: Source[],
    wholeSources: Set<Source>,
    ruleColumns: string[],
    job: Job,
  ): Promise<LayeredShards> {
    const shards = distinctShards(sources);
    const merged = mergeSources(sources, wholeSources);
    const { joins, tables, joined } = await this.joinTables(project, shards, merged.fields, job);

    const allEdits = await this.placer.place(project, sources, job);
    const crops = allEdits.filter(({ column }) => column === CROP_COLUMN);
    const edits = allEdits.filter(({ column }) => column !== CROP_COLUMN);
    const moves = edits.filter(({ column }) => column === null);
    const joinedFields = joined.flatMap((each) => each.fields);
    const fields = withAdditions([...merged.fields, ...joinedFields], project.steps, edits);
    const editedColumns = editedColumnsOf(project, edits);
    const needsMergedType = (source: Source, column: string) =>
      wholeSources.has(source) || editedColumns.has(column);
    const unedited = castAndJoin(shards, fields, joined, needsMergedType);
    const edited = await this.editLayers.make(unedited, fields, edits);

    const bases = shards.map(({ shard }) => shard);
    const { model, column: chosenVectors } = project.vectors;
    const embeddings = model && embeddingsFor(bases, fields, model);
    const transcripts = comparedTranscripts(fields, lastColumnsOfModels(edits));
    const computed = computedFields(fields, transcripts);
    const scores = scoresFor(bases, fields, ruleColumns);
    const assembled = shards.map(({ source, shard }, i): AssembledShard => {
      const info = addLayers(unedited[i], ...edited[i].map(({ layer }) => layer));
      const upper: Layer[] = [];
      // Formats come when the files are read, and not by opening each one for a chart.
      const isUnread = source.listing?.described && !shard.layers;
      if (isUnread) upper.push({ kind: 'cast', fields: TRAIT_FIELDS });
      if (computed.length > 0)
        upper.push({ kind: 'computed', columns: computed.map(({ name }) => name), transcripts });
      upper.push(...(scores.layers.get(shard.file) ?? []));
      const embedded = embeddings?.layers.get(shard.file);
      if (embedded) upper.push(embedded);
      return {
        source,
        info,
        shown: addLayers(info, ...upper),
        edited: edited[i],
        embeddings: embedded,
        crops: cropLayerOf(crops, shard.file),
        ...splitsOfShard(shard, moves),
      };
    });
    return {
      fields: embeddings ? [...fields, embeddings.field] : fields,
      embeddings,
      secondTranscript: transcripts?.second,
      vectorColumn: embeddings?.field.name ?? vectorColumnOf(fields, chosenVectors),
      computed: [...computed, ...scores.fields],
      byFile: new Map(assembled.map((shard) => [shard.info.file, shard])),
      joins,
      tables,
      edits: countEdits(assembled, allEdits),
      clashes: merged.clashes,
      unscored: scores.missing,
      needsScores: scores.fields.some(({ name }) => ruleColumns.includes(name)),
    };
  }
}
