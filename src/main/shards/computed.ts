/**
 * Columns that follow from a row's media or caption, to sort, chart and make rules of. They are
 * never stored.
 */
import { readFileSync } from 'node:fs';
import { WORD_ERROR_RATE } from '../../shared/captioning.ts';
import type { Size } from '../../shared/buckets.ts';
import { CLIP_MERGES_FILE, ClipCounter } from '../../shared/clip-tokens.ts';
import {
  captionColumn,
  captionColumns,
  columnIndex,
  firstMediaKind,
  mediaKind,
  TEXT,
  valueFeature,
  type Feature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { firstBytes, type Cell } from '../formats/cell.ts';
import type { Layer, TranscriptColumns } from '../formats/shard.ts';
import { traitsOf, type MediaTraits } from '../media/colour-mode.ts';
import { readImageHeader } from '../media/image-header.ts';
import { bundledFile } from '../system/installation.ts';
import { columnNamed, type ShardColumn } from './column.ts';
import { wordErrorRates } from './word-errors.ts';

/** How one column is computed. */
interface ComputedColumn {
  /** The kind of media that it applies to. If absent, it applies to any. */
  kind?: MediaKind;
  feature: Feature;
  /** True if it is computed from the caption, and so changes with the caption's edits. */
  readsCaption?: boolean;
  cells(
    columns: ShardColumn[],
    from: number,
    to: number,
    transcripts?: TranscriptColumns,
  ): Promise<Cell[]>;
}

/**
 * The name of the internal column in which a listing keeps `name`, such as a file's format, to save
 * opening each file. No column of the user's has such a name.
 */
export function internalColumnName(name: string): string {
  return `\0${name}`;
}

export function isInternalColumn(name: string): boolean {
  return name.startsWith('\0');
}

/** Each row's file in the first column of media, if it has one. */
async function mediaIn(columns: ShardColumn[], from: number, to: number) {
  const column = columns.find(({ field }) => mediaKind(field.feature));
  const cells = (await column?.cells(from, to)) ?? [];
  return Array.from({ length: to - from }, (_, i) => firstBytes(cells[i]));
}

/**
 * Each picture's upright size, from the columns `width` and `height` if the shard has them, and
 * else from the file's header.
 */
async function sizesIn(
  columns: ShardColumn[],
  from: number,
  to: number,
): Promise<(Size | undefined)[]> {
  const read = (name: string) => columnNamed(columns, name)?.cells(from, to);
  const widths = await read('width');
  const heights = await read('height');
  if (!widths || !heights) {
    const headers = (await mediaIn(columns, from, to)).map((file) => file && readImageHeader(file));
    return headers.map((header) => header && turnSize(header, header.orientation));
  }
  const orientations = await read('orientation');
  return widths.map((width, i) => {
    const size = { width: Number(width), height: Number(heights[i]) };
    const isKnown = size.width > 0 && size.height > 0;
    return isKnown ? turnSize(size, Number(orientations?.[i] ?? 1)) : undefined;
  });
}

function fromSize(compute: (size: Size) => number): ComputedColumn {
  return {
    kind: 'image',
    feature: valueFeature('float64'),
    cells: async (columns, from, to) =>
      (await sizesIn(columns, from, to)).map((size) => (size ? compute(size) : null)),
  };
}

function fromHeader(name: keyof MediaTraits, kind?: MediaKind): ComputedColumn {
  return {
    kind,
    feature: TEXT,
    async cells(columns, from, to) {
      const stored = columnNamed(columns, internalColumnName(name));
      if (stored) return stored.cells(from, to);
      return (await mediaIn(columns, from, to)).map((file) => (file ? traitsOf(file)[name] : null));
    },
  };
}

/** Each row's caption, which is in the first column of captions that is not null. */
async function captionsIn(columns: ShardColumn[], from: number, to: number) {
  const captions = new Array<string | undefined>(to - from).fill(undefined);
  for (const at of captionColumns(columns.map(({ field }) => field))) {
    const cells = await columns[at].cells(from, to);
    cells.forEach((cell, i) => {
      if (typeof cell === 'string') captions[i] ??= cell;
    });
  }
  return captions;
}

let clipCounter: ClipCounter | undefined;

function countClipTokens(text: string): bigint {
  clipCounter ??= new ClipCounter(readFileSync(bundledFile(`window/${CLIP_MERGES_FILE}`), 'utf8'));
  return BigInt(clipCounter.count(text));
}

/** The speed of speech in each clip. It is null for one without a transcript or a duration. */
async function charactersPerSecond(
  columns: ShardColumn[],
  from: number,
  to: number,
): Promise<Cell[]> {
  const durations = await columnNamed(columns, 'duration')?.cells(from, to);
  return (await captionsIn(columns, from, to)).map((text, i) => {
    const seconds = Number(durations?.[i]);
    return text?.trim() && seconds > 0 ? [...text.trim()].length / seconds : null;
  });
}

const COMPUTED: Record<string, ComputedColumn> = {
  aspect: fromSize(({ width, height }) => width / height),
  megapixels: fromSize(({ width, height }) => (width * height) / 1e6),
  file_size: {
    feature: valueFeature('int64'),
    cells: async (columns, from, to) =>
      (await mediaIn(columns, from, to)).map((file) => (file ? BigInt(file.size) : null)),
  },
  format: fromHeader('format'),
  colour_mode: fromHeader('colourMode', 'image'),
  clip_tokens: {
    kind: 'image',
    feature: valueFeature('int64'),
    readsCaption: true,
    cells: async (columns, from, to) =>
      (await captionsIn(columns, from, to)).map((text) => (text ? countClipTokens(text) : 0n)),
  },
  chars_per_second: {
    kind: 'audio',
    feature: valueFeature('float64'),
    readsCaption: true,
    cells: charactersPerSecond,
  },
  [WORD_ERROR_RATE]: {
    kind: 'audio',
    feature: valueFeature('float64'),
    readsCaption: true,
    cells: wordErrorRates,
  },
};

/** Whether `column` is computed from the caption. */
export function readsCaption(column: string): boolean {
  return Object.hasOwn(COMPUTED, column) && !!COMPUTED[column].readsCaption;
}

/** The computed columns that apply to data with these `fields`, except any whose name is taken. */
export function computedFields(fields: Field[], transcripts?: TranscriptColumns): Field[] {
  const media = firstMediaKind(fields);
  if (!media) return [];
  function applies(name: string, column: ComputedColumn): boolean {
    if (column.kind && column.kind !== media) return false;
    if (column.readsCaption && captionColumn(fields) < 0) return false;
    if (name === WORD_ERROR_RATE && !transcripts) return false;
    return columnIndex(fields, name) < 0;
  }
  return Object.entries(COMPUTED)
    .filter(([name, column]) => applies(name, column))
    .map(([name, { feature }]) => ({ name, feature }));
}

/** The columns of a `computed` layer, which read from `columns`. */
export function computedColumns(
  columns: ShardColumn[],
  layer: Extract<Layer, { kind: 'computed' }>,
): ShardColumn[] {
  return layer.columns.map((name) => ({
    field: { name, feature: COMPUTED[name].feature },
    cells: (from, to) => COMPUTED[name].cells(columns, from, to, layer.transcripts),
  }));
}
