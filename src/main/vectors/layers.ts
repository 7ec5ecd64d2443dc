/** A model's vectors as a column. */
import { columnIndex, type Field } from '../../shared/features.ts';
import { freeName } from '../../shared/text.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import type { EmbeddingModel } from '../../shared/vectors.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { Layer } from '../formats/shard.ts';
import { markUsed } from '../system/prune.ts';
import { featureOfVectors, fullestLayerFinder, STORED_COLUMN } from './cache.ts';

type StoredLayer = Extract<Layer, { kind: 'stored' }>;

export interface Embeddings {
  model: EmbeddingModel;
  field: Field;
  /** By the file of each shard that has its vectors. */
  layers: Map<string, StoredLayer>;
  /** The shards that lack some or all, and about how many rows that is. Those are null meanwhile. */
  missing: ShardInfo[];
  pending: number;
}

/** Undefined for data without pictures. */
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
    const { file, lacking = shard.rows } = findLayer(shard) ?? {};
    if (lacking > 0) embeddings.missing.push(shard);
    embeddings.pending += lacking;
    if (file === undefined) continue;
    markUsed(file);
    const layer: StoredLayer = { kind: 'stored', file, columns: [name], from: [STORED_COLUMN] };
    embeddings.layers.set(shard.file, layer);
  }
  return embeddings;
}
