/**
 * The names that Hugging Face `datasets` gives to types of single values, such as `int64` or
 * `timestamp[us, tz=UTC]`.
 */

export const TIME_UNITS = ['s', 'ms', 'us', 'ns'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** A `datasets` dtype name, taken apart. */
export type Dtype =
  | { type: 'null' | 'bool' }
  | { type: 'int'; bits: number; signed: boolean }
  | { type: 'float' | 'date'; bits: number }
  | { type: 'string' | 'binary'; large: boolean }
  | { type: 'time' | 'duration'; bits: number; unit: TimeUnit }
  | { type: 'timestamp'; bits: number; unit: TimeUnit; zone?: string }
  | { type: 'decimal'; bits: number; precision: number; scale: number };

function parse(name: string): Dtype | undefined {
  if (name === 'null' || name === 'bool') return { type: name };
  let match = /^(u?)int(8|16|32|64)$/.exec(name);
  if (match) return { type: 'int', bits: Number(match[2]), signed: !match[1] };
  match = /^float(16|32|64)$/.exec(name);
  if (match) return { type: 'float', bits: Number(match[1]) };
  match = /^date(32|64)$/.exec(name);
  if (match) return { type: 'date', bits: Number(match[1]) };
  match = /^(large_)?(string|binary)(_view)?$/.exec(name);
  if (match) return { type: match[2] === 'string' ? 'string' : 'binary', large: !!match[1] };
  match = /^decimal(32|64|128|256)\((\d+), ?(-?\d{1,3})\)$/.exec(name);
  if (match) {
    const [bits, precision, scale] = match.slice(1).map(Number);
    return { type: 'decimal', bits, precision, scale };
  }
  return parseTimeDtype(name);
}

/** Parses the names that have a unit, such as `time32[ms]`. */
function parseTimeDtype(name: string): Dtype | undefined {
  const [, base, unitName, zone] = /^(\w+)\[(\w+)(?:, ?tz=(.+))?\]$/.exec(name) ?? [];
  const unit = TIME_UNITS.find((known) => known === unitName);
  if (!unit) return undefined;
  if (base === 'timestamp') return { type: base, bits: 64, unit, zone };
  if (base === 'duration') return { type: base, bits: 64, unit };
  const bits = unit === 's' || unit === 'ms' ? 32 : 64;
  return base === `time${bits}` ? { type: 'time', bits, unit } : undefined;
}

const parsed = new Map<string, Dtype | undefined>();

export function isDtype(name: string): boolean {
  return parse(name) !== undefined;
}

/** Takes a valid dtype name apart. It remembers its answers, since it is asked once per cell. */
export function parseDtype(name: string): Dtype {
  if (!parsed.has(name)) parsed.set(name, parse(name));
  const dtype = parsed.get(name);
  if (!dtype) throw new Error(`Unknown dtype ${name}`);
  return dtype;
}
