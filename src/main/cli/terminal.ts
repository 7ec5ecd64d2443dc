/**
 * All that commands write: results on standard output, and notes and progress on standard error.
 * Progress is a bar on a terminal, and plain lines elsewhere.
 */
import { once } from 'node:events';
import type { Progress } from '../../shared/api/jobs.ts';
import { formatAmount, formatBytes, plural } from '../../shared/wording.ts';
import type { Job } from '../workers/job.ts';

const BAR_CELLS = 24;
const BAR_EVERY_MS = 80;
const LINE_EVERY_MS = 2000;

/** Names and captions come from data, and must not be able to drive the terminal. */
function printable(text: string): string {
  return text.replace(
    /(?![\n\t])\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

function describe(progress: Progress, withBar: boolean): string {
  const { label, done, total } = progress;
  const filled = Math.round((done / total) * BAR_CELLS);
  const bar = withBar && total ? ` ${'█'.repeat(filled).padEnd(BAR_CELLS, '░')} ` : ': ';
  return printable(label) + bar + formatAmount(progress);
}

let isBarShown = false;

function clearBar(): void {
  if (isBarShown) process.stderr.write('\r\x1b[K');
  isBarShown = false;
}

/** Writes a note, a warning or an error. */
export function tell(message: string): void {
  clearBar();
  process.stderr.write(`${printable(message)}\n`);
}

/** Writes a result that people read. */
export function print(text: string): void {
  clearBar();
  process.stdout.write(`${printable(text)}\n`);
}

/** Writes a result that programs read: nothing is escaped, and a slow reader slows the writer down. */
export async function emit(text: string): Promise<void> {
  clearBar();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

function drawBar(progress: Progress): void {
  const width = (process.stderr.columns || 80) - 1;
  process.stderr.write(`\r${describe(progress, true).slice(0, width)}\x1b[K`);
  isBarShown = true;
}

/** Shows progress now and then. A log also gets the end of each stage, however soon that comes. */
function progressReporter(): Job['progress'] {
  const { isTTY } = process.stderr;
  let shownAt = 0;
  let lastEnded = '';
  return (progress) => {
    const { label, done, total } = progress;
    const now = performance.now();
    const isDue = now - shownAt >= (isTTY ? BAR_EVERY_MS : LINE_EVERY_MS);
    // Nearly every command opens shards, mostly at once, so that stage's end is not worth a line.
    const isNewEnd = done === total && label !== lastEnded && label !== 'Opening shards';
    if (!isDue && (isTTY || !isNewEnd)) return;
    shownAt = now;
    if (done === total) lastEnded = label;
    if (isTTY) drawBar(progress);
    else tell(describe(progress, false));
  };
}

/** The first Ctrl-C cancels the job, which cleans up after itself. A second ends the process. */
export function terminalJob(): Job {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  return {
    signal: controller.signal,
    warn: (message) => tell(`warning: ${message}`),
    progress: progressReporter(),
  };
}

/** Lays rows out in columns. Those that hold only figures are aligned right. */
export function table(rows: string[][]): string {
  const columns = (rows[0] ?? []).map((_, i) => ({
    width: rows.reduce((widest, row) => Math.max(widest, row[i].length), 0),
    isFigure: rows.every((row) => /^([−+]?[\d,.]+( \w+)?)?$/.test(row[i])),
  }));
  const pad = (cell: string, i: number) =>
    columns[i].isFigure ? cell.padStart(columns[i].width) : cell.padEnd(columns[i].width);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}

export function splitsTable(
  splits: { name: string; rows: number; shards: { bytes: number }[] }[],
): string {
  return table(
    splits.map(({ name, rows, shards }) => [
      name,
      plural(rows, 'row'),
      plural(shards.length, 'shard'),
      formatBytes(shards.reduce((sum, { bytes }) => sum + bytes, 0)),
    ]),
  );
}
