/** Writes the cells of CSV and TSV files so that a spreadsheet shows them as they are. */

/**
 * Puts an apostrophe before text that a spreadsheet would run as a formula. Numbers are left alone.
 */
export function guardFormula(text: string): string {
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text);
  const startsLikeFormula = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text);
  return startsLikeFormula && !isNumber ? `'${text}` : text;
}

/** Puts quotes around a text that might otherwise be split or trimmed. */
export function quoteCell(text: string, delimiter: string): string {
  const needsQuotes = text.includes(delimiter) || /["\r\n;\t]|^\s|\s$/.test(text);
  return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
}
