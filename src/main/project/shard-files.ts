/** Opens sources that are Arrow or Parquet files, of which only the metadata is read. */
import { basename, dirname, join, relative } from 'node:path';
import { emptyLayout } from '../../shared/api/layouts.ts';
import type { Field } from '../../shared/features.ts';
import { groupBySplit, splitNamedExactly } from '../../shared/split-names.ts';
import { infoOf } from '../dataset/dataset.ts';
import {
  MANIFEST,
  readManifest,
  readManifestIfAny,
  type Manifest,
  type ManifestSplit,
} from '../dataset/manifest.ts';
import { refOf, type Layer } from '../formats/shard.ts';
import { readDeclaration } from '../import/card.ts';
import { detectKind, isColumnar, isDatasetDescription, kindOfFile } from '../import/detect.ts';
import { layersOfShards } from '../import/layouts/shard-layers.ts';
import { unlistedFileProblems } from '../import/unlisted-files.ts';
import { splittingOfTables } from '../import/listing.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import type { FileTree } from '../import/walk.ts';
import { openShard } from '../shards/open-shard.ts';
import { keyOf } from '../system/fingerprint.ts';
import { identityOf, isFile, statOf, withSlashes } from '../system/paths.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { placeOfPaths, sourceOfShards, type Source, type SourceShard } from './source.ts';
import type { SourceReading } from './stored-listing.ts';

/** A name such as `train-00000-of-00004.parquet`, which starts with its split. */
const HUB_SHARD = /^([a-z]+)-\d{5}-of-\d{5}/;

interface ShardFile extends SourceShard {
  /** The folder of the source that it belongs to, when it is named by itself. */
  home: string;
}

/** Remembers the shards and manifests that it has seen, until it is told to look again. */
export class ShardFiles {
  private readonly shards = new Map<string, ShardFile>();
  /** Shards with the same columns share one list of them, so merging thousands costs little. */
  private readonly fieldLists = new Map<string, Field[]>();
  private readonly manifests = new Map<string, Manifest | undefined>();

  /** Returns the Quiver dataset that lists this shard, if one does, and its split there. */
  private manifestAbove(file: string): { folder: string; split: string } | undefined {
    const folder = dirname(dirname(file));
    if (!this.manifests.has(folder)) this.manifests.set(folder, readManifestIfAny(folder));
    const path = withSlashes(relative(folder, file));
    const isOwn = ({ name, shards }: ManifestSplit) =>
      path.startsWith(`${name}/`) && shards.some((shard) => shard.path === path);
    const split = this.manifests.get(folder)?.splits.find(isOwn);
    return split && { folder, split: split.name };
  }

  /**
   * Returns the source that a shard belongs to, and the split that its dataset, folder or name
   * gives it.
   */
  private placeOf(file: string): { home: string; split: string } {
    const listed = this.manifestAbove(file);
    if (listed) return { home: listed.folder, split: listed.split };
    const words = [basename(dirname(file)), HUB_SHARD.exec(basename(file))?.[1] ?? ''];
    return { home: dirname(file), split: words.map(splitNamedExactly).find(Boolean) ?? 'train' };
  }

  /** Returns the size, columns and split of each file, opening only those that are new. */
  async describe(files: string[], job: Job): Promise<ShardFile[]> {
    const unknown = [...new Set(files)].filter((file) => !this.shards.has(file));
    const advance =
      unknown.length > 0
        ? trackProgress(job, 'Opening shards', unknown.length, 'shards')
        : undefined;
    for (const file of unknown) {
      const shard = await openShard({ file });
      const fields = this.shareFields(shard.fields);
      this.shards.set(file, { ...infoOf(shard), ...this.placeOf(file), fields });
      advance?.();
      await yieldOrAbort(job);
    }
    return files.flatMap((file) => this.shards.get(file) ?? []);
  }

  /** Forgets the shards that have changed on disk or are gone. */
  forgetChanged(): void {
    this.manifests.clear();
    for (const [file, { identity }] of this.shards) {
      const stats = statOf(file);
      if (!stats || identityOf(stats) !== identity) this.shards.delete(file);
    }
  }

  private shareFields(own: Field[]): Field[] {
    const key = keyOf(own);
    const fields = this.fieldLists.get(key) ?? own;
    this.fieldLists.set(key, fields);
    return fields;
  }

  private async withLayers(shard: SourceShard, layers: Layer[] = []): Promise<SourceShard> {
    if (layers.length === 0) return shard;
    const { fields } = await openShard({ ...refOf(shard), layers });
    return { ...shard, layers, fields: this.shareFields(fields) };
  }

  /** Makes a source of files that are given as pairs of a split and its files. */
  private async inSplits(path: string, groups: [string, string[]][], job: Job): Promise<Source> {
    const splits = groups.flatMap(([split, files]) => files.map(() => split));
    const shards = await this.describe(
      groups.flatMap(([, files]) => files),
      job,
    );
    return sourceOfShards(
      path,
      shards.map((shard, i) => ({ ...shard, split: splits[i] })),
    );
  }

  /**
   * Opens a Quiver dataset, by its folder or its manifest. Returns undefined for any other path.
   */
  async openDataset(path: string, job: Job): Promise<Source | undefined> {
    const folder = basename(path) === MANIFEST ? dirname(path) : path;
    const manifest = readManifest(folder);
    if (!manifest) return undefined;
    const groups = manifest.splits.map(({ name, shards }): [string, string[]] => [
      name,
      shards.map((shard) => join(folder, shard.path)),
    ]);
    const { fields, info } = manifest;
    return { ...(await this.inSplits(folder, groups, job)), fields, info, isDataset: true };
  }

  /**
   * Opens files that are mainly Arrow or Parquet. Returns undefined for any others, which must be
   * listed.
   */
  async openFiles(
    paths: string[],
    tree: FileTree,
    reading: SourceReading,
    job: Job,
  ): Promise<Source | undefined> {
    const mayBeShards = paths.every(isFile) || isColumnar(reading.kind);
    if (!mayBeShards && !tree.files.some(({ name }) => isColumnar(kindOfFile(name))))
      return undefined;
    const declaration = await readDeclaration(tree.files, reading.config, reading.pickFirstConfig);
    const candidates = declaration.files.filter((ref) => !isDatasetDescription(ref));
    const kind = reading.kind ?? (await detectKind(candidates, () => undefined));
    // A single file whose name says nothing is tried as a shard.
    const isUnnamedFile =
      paths.length === 1 && isFile(paths[0]) && !kind && !ARCHIVE_NAME.test(paths[0]);
    if ((!isColumnar(kind) && !isUnnamedFile) || reading.mediaColumn !== undefined)
      return undefined;
    const files = candidates.filter(({ name }) => isUnnamedFile || isColumnar(kindOfFile(name)));
    const declared = (reading.splits ?? 'auto') === 'auto' ? declaration.splitting : undefined;
    const splitting = splittingOfTables(files, {
      splitting: declared,
      options: reading,
      note: () => undefined,
    });
    const groups = groupBySplit(files, ({ name }) => splitting.splitOf(name)).map(
      ([split, refs]): [string, string[]] => [split, refs.map(({ path }) => path)],
    );
    const { path, shards } = await this.inSplits(placeOfPaths(paths).path, groups, job);
    const layout = emptyLayout();
    const layers = await layersOfShards(files, { options: reading, layout });
    const layersOf = new Map(files.map((ref, i) => [ref.path, layers[i]]));
    const layered: SourceShard[] = [];
    for (const shard of shards)
      layered.push(await this.withLayers(shard, layersOf.get(shard.file)));
    return {
      ...sourceOfShards(path, layered),
      layout,
      configs: declaration.configs,
      problems: [...tree.problems, ...unlistedFileProblems(tree.files, declaration, candidates)],
    };
  }
}
