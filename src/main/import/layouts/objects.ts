/** The column of boxes that COCO and YOLO both give, in the shape that Hub datasets use. */
import { valueFeature, type Feature, type Field } from '../../../shared/features.ts';

export const OBJECTS = 'objects';

/**
 * Returns the column's feature. `bbox` is x, y, width and height in the pixels of the stored
 * picture.
 */
export function objectsFeature(classes: string[], ...more: Field[]): Feature {
  const box: Feature = { kind: 'list', item: valueFeature('float64'), length: 4 };
  return {
    kind: 'struct',
    fields: [
      { name: 'bbox', feature: { kind: 'list', item: box } },
      { name: 'category', feature: { kind: 'list', item: { kind: 'label', names: classes } } },
      ...more,
    ],
  };
}
