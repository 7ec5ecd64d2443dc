import { describeFeature, type Field } from '../../shared/features.ts';
import type { Shard } from '../formats/shard.ts';
import { keyOf } from '../system/fingerprint.ts';

/** Adds a shard's columns to those of the shards before it. A type may only fill in for `null`. */
export function mergeFields(
  fields: Field[],
  shard: Pick<Shard, 'fields'>,
  onClash: (field: Field, earlier: Field) => void,
) {
  const unmatched = new Set(fields);
  for (const field of shard.fields) {
    const earlier = [...unmatched].find(({ name }) => name === field.name);
    if (!earlier) {
      fields.push({ ...field });
      continue;
    }
    unmatched.delete(earlier);
    const [known, found] = [earlier, field].map(({ feature }) =>
      keyOf(feature).replaceAll('large_', ''),
    );
    if (describeFeature(earlier.feature) === 'null') earlier.feature = field.feature;
    else if (known !== found && describeFeature(field.feature) !== 'null') onClash(field, earlier);
  }
}
