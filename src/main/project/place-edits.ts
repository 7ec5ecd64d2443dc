/**
 * Finds the rows that edits were made to. While a shard holds what it held, an edit keeps its row's
 * number. Otherwise the row is known by its name, or by its MD5 if it was renamed.
 */
import { basename, join, relative } from 'node:path';
import { columnIndex, TEXT, type Feature } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { rowBatches } from '../dataset/rows.ts';
import type { Cell } from '../formats/cell.ts';
import { baseOf } from '../import/names.ts';
import { stampOf } from '../indexing/stamps.ts';
import { LISTING_ENDING } from '../shards/listing.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { refKey } from '../shards/refs.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { isInside, withSlashes } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { READ_FROM, type EditedRow, type EditGroup } from './history.ts';
import type { Project } from './project.ts';
import { placeOfPaths, type Source, type SourceShard } from './source.ts';

/** An edit, and the number that its row has now. */
export interface PlacedEdit {
  row: number;
  edit: EditedRow;
  /** True if the file of that name is no longer the one that was edited. */
  isByNameOnly?: boolean;
}

/** An `EditGroup` whose rows have been looked for in the sources as they are now. */
export interface PlacedGroup {
  /** A serial number. No two results share one, so it can key a cache of what is made of them. */
  number: number;
  /** The column as the dataset names it, after any renaming. Null stands for the rows' split. */
  column: string | null;
  /** The edits whose rows were found, by the file of their shard. */
  byFile: Map<string, PlacedEdit[]>;
  /** The edits whose rows were not found. */
  orphans: EditedRow[];
  /** The `refKey` of a shard that is known to say what the edits found there. */
  readFrom?: string;
}

/** A row that an edit may belong to. */
interface Candidate {
  shard: SourceShard;
  row: number;
  /** Where its file is. */
  path?: string;
  md5?: string;
}

/** A group whose shard has changed, and the result that searching for its rows fills in. */
interface LostGroup {
  group: EditGroup;
  result: PlacedGroup;
}

/** Returns a cell as an edit would spell it. A class goes by its name. */
export function textOfCell(cell: Cell, feature: Feature): string | null {
  if (cell === null) return null;
  return feature.kind === 'label' ? (feature.names[Number(cell)] ?? null) : String(cell);
}

/**
 * True if one of the two lies inside the other. The inner one has some of the outer one's files,
 * under shorter names.
 */
function isRelated(source: Source, path: string): boolean {
  return isInside(source.path, path) || isInside(path, source.path);
}

function nameOfShard({ root }: Source, { file, format }: ShardInfo): string {
  return format === 'listing' ? '' : withSlashes(relative(root, file));
}

/**
 * Finds the rows of `sources` that have one of the wanted paths or MD5s, and returns them by both.
 */
async function findCandidates(sources: Source[], paths: Set<string>, md5s: Set<string>, job: Job) {
  const found = new Map<string, Candidate[]>();
  const endings = new Set([...paths].map(baseOf));
  for (const { root, shards } of sources) {
    for (const shard of shards) {
      const wanted = ['file_name', 'md5'].map((name) => ({ name, feature: TEXT }));
      if (wanted.every(({ name }) => columnIndex(shard.fields, name) < 0)) continue;
      for await (const { rows, numbers } of rowBatches([shard], wanted)) {
        rows.forEach(([name, digest], i) => {
          const md5 = typeof digest === 'string' ? digest : undefined;
          if (!endings.has(baseOf(String(name))) && !md5s.has(md5 ?? '')) return;
          const path = typeof name === 'string' ? pathOfName(root, name) : undefined;
          const candidate = { shard, row: numbers[i], path, md5 };
          if (path && paths.has(path)) addTo(found, path, candidate);
          if (md5 && md5s.has(md5)) addTo(found, md5, candidate);
        });
        await yieldOrAbort(job);
      }
    }
  }
  return found;
}

function pathOfName(root: string, name: string): string {
  return withSlashes(join(root, name)).normalize();
}

/**
 * Picks the edited row among several that name one file, as with five captions to a picture. It is
 * one whose cell still says what the edit found there, and if possible has the same number.
 */
async function chooseAmong(candidates: Candidate[], edit: EditedRow, column: string | null) {
  if (candidates.length <= 1) return candidates.at(0);
  const alike = column === null ? candidates : await thoseSaying(edit.was, candidates, column);
  return alike.find(({ row }) => row === edit.row) ?? alike.at(0);
}

async function thoseSaying(text: string | null, candidates: Candidate[], column: string) {
  const wanted = [{ name: column, feature: TEXT }];
  const alike: Candidate[] = [];
  for (const candidate of candidates) {
    const shard = await openShard(candidate.shard);
    const { rows, fields } = await readBatch(shard, [candidate.row], wanted);
    if (textOfCell(rows[0][0], fields[0].feature) === text) alike.push(candidate);
  }
  return alike;
}

/** Places a project's edits, and remembers each result for as long as its sources stay the same. */
export class EditPlacer {
  private readonly digests = new Map<string, string>();
  private readonly placed = new WeakMap<EditGroup, { key: string; result: PlacedGroup }>();
  private nextNumber = 0;

  /**
   * Returns a digest of a shard's rows, which is the same for a copy. A listing is named by its
   * contents already.
   */
  private async digestOf({ file, identity, format }: ShardInfo): Promise<string> {
    if (format === 'listing') return basename(file, LISTING_ENDING);
    const key = refKey({ file, identity });
    const digest =
      this.digests.get(key) ?? (await stampOf(await openShard({ file, identity }))).rows;
    this.digests.set(key, digest);
    return digest;
  }

  /** Returns what an edit records of its shard. */
  async describe(source: Source, shard: ShardInfo): Promise<EditGroup['shard']> {
    return {
      name: nameOfShard(source, shard),
      rows: shard.rows,
      digest: await this.digestOf(shard),
    };
  }

  /**
   * Finds the shard that still has the rows that the edits were made to. One of the same name is
   * tried first.
   */
  private async sameShard(
    { shard: wanted }: EditGroup,
    sources: Source[],
  ): Promise<ShardInfo | undefined> {
    const alike = sources.flatMap((source) =>
      source.shards
        .filter(({ rows }) => rows === wanted.rows)
        .map((shard) => ({ shard, rank: Number(nameOfShard(source, shard) !== wanted.name) })),
    );
    for (const { shard } of alike.sort((a, b) => a.rank - b.rank))
      if ((await this.digestOf(shard)) === wanted.digest) return shard;
    return undefined;
  }

  /** Looks for each edited row by its name and MD5 together, then by its MD5, and then by its name. */
  private async search(lost: LostGroup[], path: string, sources: Source[], job: Job) {
    const { root } = sources.find((source) => source.path === path) ?? placeOfPaths([path]);
    const pathOf = ({ name }: EditedRow) => (name === undefined ? '' : pathOfName(root, name));
    const edits = lost.flatMap(({ group }) => group.rows);
    const md5s = new Set(edits.flatMap(({ md5 }) => md5 ?? []));
    const found = await findCandidates(sources, new Set(edits.map(pathOf)), md5s, job);
    for (const { group, result } of lost) {
      const { column, byFile, orphans } = result;
      for (const edit of group.rows) {
        const byName = found.get(pathOf(edit)) ?? [];
        const byBoth = byName.filter(({ md5 }) => !md5 || !edit.md5 || md5 === edit.md5);
        const byMd5 = found.get(edit.md5 ?? '') ?? [];
        const best = [byBoth, byMd5].find(({ length }) => length > 0);
        const chosen = await chooseAmong(best ?? byName, edit, column);
        if (!chosen) {
          orphans.push(edit);
          continue;
        }
        const placement = { row: chosen.row, edit, isByNameOnly: !best };
        addTo(byFile, chosen.shard.file, placement);
      }
    }
  }

  /** Returns the rows in which these edits were last placed, by the file of their shard. */
  rowsOf(groups: EditGroup[]): Map<string, Set<number>> {
    const rows = new Map<string, Set<number>>();
    for (const group of groups) {
      for (const [file, placements] of this.placed.get(group)?.result.byFile ?? []) {
        const own = rows.get(file) ?? new Set();
        for (const { row } of placements) own.add(row);
        rows.set(file, own);
      }
    }
    return rows;
  }

  /**
   * Places the project's edits, and returns them in their order. Those of sources that it no longer
   * has are left out.
   */
  async place(project: Project, sources: Source[], job: Job): Promise<PlacedGroup[]> {
    const groups = project.steps.flatMap((step) => (step.kind === 'edit' ? step.groups : []));
    const results = new Map<EditGroup, PlacedGroup>();
    for (const id of new Set(groups.map(({ source }) => source))) {
      const path = project.locations.pathOf(id) ?? '';
      const related = sources.filter((source) => isRelated(source, path));
      if (related.length === 0) continue;
      const renames = new Map(project.readingOf(path).rename);
      const key = fingerprint([path, renames, related.flatMap(({ shards }) => shards.map(refKey))]);
      const own = groups.filter(({ source }) => source === id);
      const lost: LostGroup[] = [];
      for (const group of own) {
        const known = this.placed.get(group);
        if (known?.key === key) {
          results.set(group, known.result);
          continue;
        }
        const column = group.column === null ? null : (renames.get(group.column) ?? group.column);
        const result: PlacedGroup = {
          number: this.nextNumber,
          column,
          byFile: new Map(),
          orphans: [],
        };
        this.nextNumber++;
        results.set(group, result);
        const shard = await this.sameShard(group, related);
        if (shard) {
          const placements = group.rows.map((edit) => ({ row: edit.row, edit }));
          result.byFile.set(shard.file, placements);
          result.readFrom = READ_FROM.get(group);
        } else {
          lost.push({ group, result });
        }
      }
      if (lost.length > 0) await this.search(lost, path, related, job);
      for (const [group, result] of results)
        if (group.source === id) this.placed.set(group, { key, result });
    }
    return groups.flatMap((group) => results.get(group) ?? []);
  }
}
