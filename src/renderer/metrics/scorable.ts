/** Which columns could be scored against each other. */
import { isInteger, isText, type Field } from '../../shared/features.ts';

export const PREDICTIONS = /^pred|^hypothes/i;

/** What Quiver notes of each file, and what tables of captions tell of it besides. */
const DESCRIPTIONS =
  /^(file_name|md5|width|height|orientation|duration|sampling_rate|channels|repeats|speaker|normalized_text|text_en|column_\d+|path|url|key|id|.*_id)$/;

/** It takes two texts, or two columns of classes or whole numbers, or one that is named as predictions. */
export function hasSomethingToScore(fields: Field[]): boolean {
  const own = fields.filter(({ name }) => !DESCRIPTIONS.test(name));
  const texts = own.filter(({ feature }) => isText(feature));
  const classes = own.filter(({ feature }) => feature.kind === 'label' || isInteger(feature));
  return texts.length > 1 || classes.length > 1 || own.some(({ name }) => PREDICTIONS.test(name));
}
