/** Puts an apostrophe before text that a spreadsheet would run as a formula. Numbers are left alone. */
export function guardFormula(text: string): string {
  const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text);
  return /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) && !isNumber ? `'${text}` : text;
}

export function quoteCell(text: string, delimiter: string): string {
  return text.includes(delimiter) || /["\r\n;\t]|^\s|\s$/.test(text)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}
