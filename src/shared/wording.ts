/** Numbers, sizes, times and lists as messages show them. */
import type { Progress } from './api/jobs.ts';

/**
 * Writes a whole number with thousands separators. `toLocaleString` would load ICU data, which
 * costs a command 15 ms.
 */
export function formatCount(count: number | bigint): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count with its noun: "1 row", "2,000 rows". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const scaled = bytes / 1000 ** power;
  return `${power === 0 || scaled >= 100 ? Math.round(scaled) : scaled.toFixed(1)} ${units[power]}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  if (minutes < 60) return `${minutes} min ${whole % 60} s`;
  return `${formatCount(Math.floor(minutes / 60))} h ${minutes % 60} min`;
}

export function formatPercent(share: number): string {
  const percent = share * 100;
  return `${percent > 0 && percent < 10 ? percent.toFixed(1) : Math.round(percent)}%`;
}

/** The first few of `items`, then how many are left. */
export function listSome(items: readonly string[], limit = 5): string {
  const rest = items.length - limit;
  return items.slice(0, limit).join(', ') + (rest > 0 ? ` and ${formatCount(rest)} more` : '');
}

export function shorten(text: string, length = 80): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** How far a job has come: "3 of 10 shards", or "1.2 MB" while the total is unknown. */
export function formatAmount({ done, total, unit }: Progress): string {
  const format = unit === 'bytes' ? formatBytes : formatCount;
  const amount = total ? `${format(done)} of ${format(total)}` : format(done);
  return unit === 'bytes' ? amount : `${amount} ${unit}`;
}

/** A whole number with separators, and any other to four significant digits. */
export function formatNumber(value: number): string {
  if (Number.isSafeInteger(value) || (Math.abs(value) >= 1000 && Math.abs(value) < 1e15))
    return formatCount(Math.round(value));
  return String(Number(value.toPrecision(4)));
}
