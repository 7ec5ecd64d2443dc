/** The shards that a window can show, laid end to end. A row's id is its place in that line. */
import { basename, dirname } from 'node:path';
import type { TableInfo } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { formatCount } from '../../shared/wording.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import { rowsOfSplit } from '../dataset/manifest.ts';
import { mergeFields } from '../dataset/merge.ts';
import { partOf, type ShardRef } from '../formats/shard.ts';
import { describeShards } from '../project/open.ts';
import type { Job } from '../workers/job.ts';

export interface TableShard extends Omit<ShardInfo, 'selected'> {
  /** Its position in the table, and the id of its first row. */
  number: number;
  start: number;
  split: string;
  ref: ShardRef;
}

const MAX_ROWS = 2 ** 31 - 1;

function inOrder(shards: TableShard[]): TableShard[] {
  return [...new Set(shards)].sort((a, b) => a.number - b.number);
}

/** It only grows, so ids and whatever is cached by them stay good while the config changes. */
export class Table {
  readonly shards: TableShard[] = [];
  readonly fields: Field[];
  private readonly ends: number[] = [];
  private readonly byFile = new Map<string, TableShard>();
  /** Shown whatever the config says. */
  private readonly opened: TableShard[];
  private readonly openedFields: Field[];
  /** The columns of each shard that came later. */
  private readonly laterFields = new Map<TableShard, Field[]>();
  /** Shown for as long as something names them: the config's sources, or an index being compared. */
  private readonly named = new Map<string, TableShard[]>();

  constructor({ fields, splits }: Pick<Dataset, 'fields' | 'splits'>) {
    this.openedFields = fields;
    this.fields = fields.map((field) => ({ ...field }));
    this.opened = splits.flatMap(({ name, shards }) =>
      shards.map((shard) => this.append(shard, name)),
    );
  }

  get rows(): number {
    return this.ends.at(-1) ?? 0;
  }

  private append({ file, identity, format, rows, bytes }: ShardInfo, split: string): TableShard {
    const known = this.byFile.get(file);
    if (known) return known;
    if (this.rows + rows > MAX_ROWS) {
      throw new InputError(
        `The window shows up to ${formatCount(MAX_ROWS)} rows. Open part of the data, or use the command line.`,
      );
    }
    const place = { number: this.shards.length, start: this.rows, split, ref: { file, identity } };
    const shard = { file, identity, format, rows, bytes, ...place };
    this.shards.push(shard);
    this.ends.push(shard.start + rows);
    this.byFile.set(file, shard);
    return shard;
  }

  /** The shards of `files`, opening those that are new. They are grouped by their folder's name. */
  async include(files: string[], job: Job): Promise<TableShard[]> {
    const unknown = [...new Set(files)].filter((file) => !this.byFile.has(file));
    const keep = (info: ShardInfo, fields: Field[]) => {
      mergeFields(this.fields, { fields }, () => undefined);
      this.laterFields.set(this.append(info, basename(dirname(info.file))), fields);
    };
    if (unknown.length > 0) await describeShards(unknown, keep, job);
    return files.flatMap((file) => this.byFile.get(file) ?? []);
  }

  show(reason: 'sources' | 'compared', shards: TableShard[]): void {
    this.named.set(reason, shards);
  }

  visible(): TableShard[] {
    return inOrder([...this.own(), ...(this.named.get('compared') ?? [])]);
  }

  /** The user's data: what is visible, less what only an index under comparison brought. */
  own(): TableShard[] {
    return inOrder([...this.opened, ...(this.named.get('sources') ?? [])]);
  }

  ownFields(): Field[] {
    const own = this.openedFields.map((field) => ({ ...field }));
    for (const shard of this.own())
      mergeFields(own, { fields: this.laterFields.get(shard) ?? [] }, () => undefined);
    return own;
  }

  shardOf(id: number): TableShard {
    const shard = this.shards[partOf(this.ends, id)];
    if (!shard) throw new InputError(`There is no row ${formatCount(id)}.`);
    return shard;
  }

  info(): TableInfo {
    const visible = this.visible();
    const groups = groupBySplit(visible, ({ split }) => split);
    const splits = groups.map(([name, shards]) => ({
      name,
      rows: shards.reduce((sum, { rows }) => sum + rows, 0),
    }));
    return {
      fields: this.fields,
      splits,
      ownRows: rowsOfSplit({ shards: this.own() }),
      hasGaps: visible.length < this.shards.length,
    };
  }
}
