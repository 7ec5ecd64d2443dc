/** Reads and writes numbers and texts exactly as Python does. */

/** A Python scalar. An int is a `bigint` and a float a `number`, so `2` and `2.0` stay apart. */
export type PythonScalar = null | boolean | bigint | number | string;

const DIGITS = String.raw`\d(?:_?\d)*`;
const FLOAT = new RegExp(
  `^[+-]?(?:${DIGITS}(?:\\.(?:${DIGITS})?)?|\\.${DIGITS})(?:e[+-]?${DIGITS})?$`,
  'i',
);
const INTEGER = new RegExp(`^[+-]?${DIGITS}$`);
/** Matches the usual form of a number, which JavaScript and Python read alike. */
export const PLAIN_DECIMAL = /^-?\d+(?:\.\d+)?$/;
const ANY_DIGIT = /\p{Nd}/u;

/**
 * Trims a text and turns the digits of every script, which Python reads too, into ASCII. Unicode
 * lays each set of digits out from zero to nine.
 */
function withAsciiDigits(text: string): string {
  return text.trim().replace(/(?![0-9])\p{Nd}/gu, (digit) => {
    const code = digit.codePointAt(0) ?? 0;
    let zero = code;
    while (ANY_DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
    return String((code - zero) % 10);
  });
}

/** `float(text)`, or undefined where Python raises. */
export function parsePythonFloat(text: string): number | undefined {
  if (PLAIN_DECIMAL.test(text)) return Number(text);
  const plain = withAsciiDigits(text);
  if (FLOAT.test(plain)) return Number(plain.replaceAll('_', ''));
  if (/^[+-]?nan$/i.test(plain)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(plain)) return plain.startsWith('-') ? -Infinity : Infinity;
  return undefined;
}

/** `int(text)`, or undefined where Python raises. */
export function parsePythonInt(text: string): number | undefined {
  const plain = withAsciiDigits(text);
  return INTEGER.test(plain) ? Number(plain.replaceAll('_', '')) : undefined;
}

/** `str(value)` for a float. */
function floatText(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (Math.abs(value) >= 1e16 || Math.abs(value) < 1e-4) {
    return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  }
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

function escapeCharacter(character: string): string {
  if (character in ESCAPES) return ESCAPES[character];
  const code = character.codePointAt(0) ?? 0;
  const hex = code.toString(16);
  if (code < 0x100) return `\\x${hex.padStart(2, '0')}`;
  if (code < 0x10000) return `\\u${hex.padStart(4, '0')}`;
  return `\\U${hex.padStart(8, '0')}`;
}

/** Python's `repr(value)`. */
export function pythonRepr(value: PythonScalar | readonly PythonScalar[]): string {
  if (typeof value !== 'string') return pythonText(value);
  const quote = value.includes("'") && !value.includes('"') ? '"' : "'";
  const escaped = value.replace(/\\|(?! )[\p{C}\p{Z}]/gu, escapeCharacter);
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

/** Python's `str(value)`. */
export function pythonText(value: PythonScalar | readonly PythonScalar[]): string {
  if (value === null) return 'None';
  if (typeof value === 'object') return `[${value.map(pythonRepr).join(', ')}]`;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'number' ? floatText(value) : String(value);
}
