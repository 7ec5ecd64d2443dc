/** Computes the word error rate: how far a second transcript of a clip is from the clip's own. */
import { SECOND_TRANSCRIPT } from '../../shared/captioning.ts';
import {
  captionColumns,
  columnIndex,
  firstMediaKind,
  isText,
  type Field,
} from '../../shared/features.ts';
import { allWordsOf, editDistance } from '../../shared/words.ts';
import type { Cell } from '../formats/cell.ts';
import type { TranscriptColumns } from '../formats/shard.ts';
import { columnNamed, type ShardColumn } from './column.ts';

/**
 * Chooses the columns to compare, if the data has them. The second transcript is the text column
 * that a model last wrote, other than the first column of captions. `modelColumns` are the columns
 * that models wrote, the latest first. Exported data has no history, so there the column is known
 * by its usual name.
 */
export function comparedTranscripts(
  fields: Field[],
  modelColumns: string[],
): TranscriptColumns | undefined {
  const captions = captionColumns(fields).map((column) => fields[column].name);
  const second = [...modelColumns, SECOND_TRANSCRIPT].find((name) => {
    const field = fields[columnIndex(fields, name)];
    return field && isText(field.feature) && name !== captions[0];
  });
  if (second === undefined || captions.length === 0 || firstMediaKind(fields) !== 'audio')
    return undefined;
  return { references: captions.filter((name) => name !== second), second };
}

/**
 * The words of a transcript, without case or punctuation, which are a model's own habit and no
 * error.
 */
function spokenWords(cell: Cell | undefined): string[] {
  return typeof cell === 'string' ? allWordsOf(cell.normalize('NFKC').replaceAll('’', "'")) : [];
}

/** Each row's word error rate, or null where either text is missing. */
export async function wordErrorRates(
  columns: ShardColumn[],
  from: number,
  to: number,
  transcripts?: TranscriptColumns,
): Promise<Cell[]> {
  const read = async (name = '') => (await columnNamed(columns, name)?.cells(from, to)) ?? [];
  const references = await Promise.all(transcripts?.references.map(read) ?? []);
  const secondTexts = await read(transcripts?.second);
  return Array.from({ length: to - from }, (_, i) => {
    const truth = spokenWords(references.find((cells) => typeof cells[i] === 'string')?.[i]);
    if (truth.length === 0 || typeof secondTexts[i] !== 'string') return null;
    return editDistance(truth, spokenWords(secondTexts[i])) / truth.length;
  });
}
