/** What has changed in a source between two looks at it. */
import { basename, relative } from 'node:path';
import { DISK_CHANGES, type DiskChanges } from '../../shared/api/project.ts';
import { columnIndex, type Feature } from '../../shared/features.ts';
import type { ShardRef } from '../formats/shard.ts';
import { isRef, readListing, type ListedCell } from '../shards/listing.ts';
import { keyOf } from '../system/fingerprint.ts';
import { isFile, withSlashes } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { Source } from './source.ts';

/** For each file, by name, a text that changes whenever the file or its row does. */
type FileStates = Map<string, string>;

/**
 * Returns what tells that a cell has changed. A member of an archive goes without its date, which
 * is the archive's, and changes with any other member.
 */
function stateOfCell(cell: ListedCell, feature: Feature): unknown {
  if (Array.isArray(cell)) return cell.map((item) => stateOfCell(item, feature));
  if (!isRef(cell)) return feature.kind === 'label' ? feature.names[Number(cell)] : cell;
  if (!cell.member) return [cell.size, cell.modified];
  return [cell.size, 'zip' in cell.member ? cell.member.zip.crc : 0];
}

/**
 * Returns the name under which a shard's changes are reported, where its rows have no files of
 * their own.
 */
export function nameOfShardInChanges(source: Source, { file }: ShardRef): string {
  return source.listing ? basename(source.path) : withSlashes(relative(source.root, file));
}

/** Returns the states of a source's files, leaving out the shards that `others` has too. */
async function fileStatesOf(source: Source, others: Source, job: Job): Promise<FileStates> {
  const hasNames = source.listing?.hasFiles && columnIndex(source.fields, 'file_name') >= 0;
  const shared = new Set(others.shards.map(({ file, identity }) => `${identity} ${file}`));
  const states: FileStates = new Map();
  for (const { file, identity } of source.shards) {
    if (shared.has(`${identity} ${file}`)) continue;
    if (!hasNames || !isFile(file)) {
      const name = nameOfShardInChanges(source, { file });
      states.set(name, (states.get(name) ?? '') + identity);
      continue;
    }
    const { fields, rows } = await readListing(file);
    const nameColumn = columnIndex(fields, 'file_name');
    for (const row of rows) {
      const name = String(row[nameColumn]);
      // A class comes from the folder's name, so it cannot have changed while that has not.
      const cells = fields.flatMap(({ name: column, feature }, i) =>
        row[i] === null || (feature.kind === 'label' && column === 'label')
          ? []
          : [[column, stateOfCell(row[i], feature)]],
      );
      states.set(name, (states.get(name) ?? '') + keyOf(cells));
    }
    await yieldOrAbort(job);
  }
  return states;
}

async function diskChanges(before: Source, after: Source, job: Job): Promise<DiskChanges> {
  const then = await fileStatesOf(before, after, job);
  const now = await fileStatesOf(after, before, job);
  return {
    new: [...now.keys()].filter((name) => !then.has(name)),
    changed: [...now.keys()].filter((name) => then.has(name) && then.get(name) !== now.get(name)),
    gone: [...then.keys()].filter((name) => !now.has(name)),
  };
}

/** Adds up the changes of several refreshes, until the user has seen them. */
export class DiskLog {
  /** Each source that has changed, as it was when the user last knew it. */
  private readonly known = new Map<string, Source>();
  private byPath = new Map<string, DiskChanges>();

  /** The changes of each source that has any, by its path. */
  get changes(): Map<string, DiskChanges> {
    return this.byPath;
  }

  /** Takes in a refresh, given the sources as they were before and after it. */
  async note(before: Source[], after: Source[], job: Job): Promise<void> {
    const byPath = new Map<string, DiskChanges>();
    for (const source of after.filter(({ failure }) => !failure)) {
      const known = this.known.get(source.path) ?? before.find(({ path }) => path === source.path);
      if (!known || known.shards.length === 0) continue;
      const changes = await diskChanges(known, source, job);
      if (DISK_CHANGES.every((change) => changes[change].length === 0)) continue;
      this.known.set(source.path, known);
      byPath.set(source.path, changes);
    }
    this.byPath = byPath;
  }

  forget(): void {
    this.known.clear();
    this.byPath = new Map();
  }
}
