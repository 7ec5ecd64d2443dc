/** Columns of vectors, by which rows are compared. */
import * as z from 'zod';
import { InputError } from './errors.ts';
import {
  columnIndex,
  describeFeature,
  isNumeric,
  requireColumn,
  type Feature,
  type Field,
} from './features.ts';

const embeddingModel = z.object({
  /** As the user gave it: a folder, a file, or an address on the Hub. */
  name: z.string(),
  /** Its `.onnx` file. */
  file: z.string(),
  /** The output that is taken, and how many numbers a picture gets. */
  output: z.string(),
  width: z.number().int().positive(),
  /** A digest of its weights, preprocessing and output. Only vectors of one key can be compared. */
  key: z.string().regex(/^[0-9a-f]+$/),
});
/** A model that turns pictures into vectors, as a project records it. */
export type EmbeddingModel = z.infer<typeof embeddingModel>;

/**
 * Where a project's vectors come from: a model or a column. With neither, a column of the data
 * serves if one looks like vectors.
 */
export const vectorChoice = z.object({
  model: embeddingModel.optional(),
  column: z.string().optional(),
});
export type VectorChoice = z.infer<typeof vectorChoice>;

export const SUGGESTED_MODEL = {
  address: 'hf://Xenova/dinov2-small',
  title: 'DINOv2 small',
  licence: 'Apache-2.0',
  megabytes: 88,
};

/** Unless its name says otherwise, a shorter list of numbers is a box, a colour or scores. */
const MIN_VECTOR_LENGTH = 64;
const VECTOR_NAME = /(^|[^a-z])(emb|embeds?|embeddings?|vectors?|vec|features?)([^a-z]|$)/i;

/** True for a flat list of numbers. */
export function canHoldVectors(feature: Feature): boolean {
  return feature.kind === 'list' && feature.item.kind === 'value' && isNumeric(feature.item);
}

function looksLikeVectors({ name, feature }: Field): boolean {
  if (feature.kind !== 'list' || feature.item.kind !== 'value') return false;
  const isLong = (feature.length ?? 0) >= MIN_VECTOR_LENGTH;
  return feature.item.dtype.startsWith('float') && (isLong || VECTOR_NAME.test(name));
}

/** The name of the `chosen` column if it can hold vectors, or else of the first that seems to. */
export function vectorColumnOf(fields: readonly Field[], chosen?: string): string | undefined {
  const field = chosen === undefined ? undefined : fields[columnIndex(fields, chosen)];
  return field && canHoldVectors(field.feature) ? chosen : fields.find(looksLikeVectors)?.name;
}

/**
 * Returns `name`, or without one the dataset's own column of vectors. Throws an InputError if there
 * is no such column or it cannot hold vectors.
 */
export function requireVectorColumn(
  { fields, vectorColumn }: { fields: Field[]; vectorColumn?: string },
  name?: string,
): string {
  if (name === undefined) {
    const found = vectorColumnOf(fields, vectorColumn);
    if (found !== undefined) return found;
    throw new InputError(
      'There are no vectors to compare. Add embeddings with `quiver embed`, or name a column of vectors.',
    );
  }
  const { feature } = fields[requireColumn(fields, name)];
  if (canHoldVectors(feature)) return name;
  throw new InputError(
    `The column ${name} is ${describeFeature(feature)}, and no list of numbers. Name another.`,
  );
}
