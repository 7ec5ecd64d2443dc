/** Presents a model's cached vectors as a column, with a layer for each shard. */
import { columnIndex, type Field } from '../../shared/features.ts';
import { freeName } from '../../shared/text.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { Layer } from '../formats/shard.ts';
import { markUsed } from '../system/prune.ts';
import { featureOfVectors, fullestLayerFinder, STORED_COLUMN } from './cache.ts';

type StoredLayer = Extract<Layer, { kind: 'stored' }>;

/** The column of embeddings, and how much of it the cache has. */
export interface Embeddings {
  model: EmbeddingModel;
  field: Field;
  /** The layer of each shard that has one, by the file of the shard. */
  layers: Map<string, StoredLayer>;
  /** The shards that lack some or all of their vectors. */
  missing: ShardInfo[];
  /** About how many rows have no vector yet. Their cells are null meanwhile. */
  pending: number;
}

/**
 * Looks up the embeddings of `shards` in the cache. Returns undefined for data without pictures.
 */
export function embeddingsFor(
  shards: ShardInfo[],
  fields: Field[],
  model: EmbeddingModel,
): Embeddings | undefined {
  if (pictureColumns(fields).length === 0) return undefined;
  const name = freeName(STORED_COLUMN, (each) => columnIndex(fields, each) >= 0);
  const field = { name, feature: featureOfVectors(model) };
  const embeddings: Embeddings = { model, field, layers: new Map(), missing: [], pending: 0 };
  const findLayer = fullestLayerFinder(model);
  for (const shard of shards) {
    const { file, missingCount = shard.rows } = findLayer(shard) ?? {};
    if (missingCount > 0) embeddings.missing.push(shard);
    embeddings.pending += missingCount;
    if (file === undefined) continue;
    markUsed(file);
    const layer: StoredLayer = { kind: 'stored', file, columns: [name], from: [STORED_COLUMN] };
    embeddings.layers.set(shard.file, layer);
  }
  return embeddings;
}
