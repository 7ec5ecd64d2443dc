/** Which columns could be scored against each other. */
import { isInteger, isText, type Field } from '../../shared/features.ts';

/** Matches the name of a column of predictions. */
export const PREDICTIONS = /^pred|^hypothes/i;

/** Matches columns that only describe a row: those that Quiver adds, or that come with captions. */
const METADATA =
  /^(file_name|md5|width|height|orientation|duration|sampling_rate|channels|repeats|speaker|normalized_text|text_en|column_\d+|path|url|key|id|.*_id)$/;

/**
 * Returns whether the data has two columns of text, or two of classes or whole numbers, or one
 * whose name says that it holds predictions.
 */
export function hasSomethingToScore(fields: Field[]): boolean {
  const candidates = fields.filter(({ name }) => !METADATA.test(name));
  const texts = candidates.filter(({ feature }) => isText(feature));
  const classes = candidates.filter(
    ({ feature }) => feature.kind === 'label' || isInteger(feature),
  );
  return (
    texts.length > 1 || classes.length > 1 || candidates.some(({ name }) => PREDICTIONS.test(name))
  );
}
