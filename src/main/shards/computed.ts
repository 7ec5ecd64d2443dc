/** Columns that follow from a row's media, to sort, chart and make rules of. They are never stored. */
import type { Size } from '../../shared/buckets.ts';
import {
  columnIndex,
  firstMediaKind,
  mediaKind,
  TEXT,
  value,
  type Feature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { firstBytes, type Cell } from '../formats/cell.ts';
import { traitsOf, type MediaTraits } from '../media/colour-mode.ts';
import { readImageHeader } from '../media/image-header.ts';
import { columnNamed, type Column } from './column.ts';

interface Computed {
  /** Absent where it is for any media. */
  kind?: MediaKind;
  feature: Feature;
  cells(columns: Column[], from: number, to: number): Promise<Cell[]>;
}

/** Where a listing keeps what would otherwise take opening each file. No user's column has such a name. */
export function noteColumn(name: string): string {
  return `\0${name}`;
}

export function isNoteColumn(name: string): boolean {
  return name.startsWith('\0');
}

async function mediaIn(columns: Column[], from: number, to: number) {
  const column = columns.find(({ field }) => mediaKind(field.feature));
  const cells = (await column?.cells(from, to)) ?? [];
  return Array.from({ length: to - from }, (_, i) => firstBytes(cells[i]));
}

/** Upright, from the columns where a shard has them and else from the headers. */
async function sizesIn(columns: Column[], from: number, to: number): Promise<(Size | undefined)[]> {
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

function fromSize(compute: (size: Size) => number): Computed {
  return {
    kind: 'image',
    feature: value('float64'),
    cells: async (...range) =>
      (await sizesIn(...range)).map((size) => (size ? compute(size) : null)),
  };
}

function fromHeader(name: keyof MediaTraits, kind?: MediaKind): Computed {
  return {
    kind,
    feature: TEXT,
    async cells(columns, from, to) {
      const noted = columnNamed(columns, noteColumn(name));
      if (noted) return noted.cells(from, to);
      return (await mediaIn(columns, from, to)).map((file) => (file ? traitsOf(file)[name] : null));
    },
  };
}

const COMPUTED: Record<string, Computed> = {
  aspect: fromSize(({ width, height }) => width / height),
  megapixels: fromSize(({ width, height }) => (width * height) / 1e6),
  file_size: {
    feature: value('int64'),
    cells: async (...range) =>
      (await mediaIn(...range)).map((file) => (file ? BigInt(file.size) : null)),
  },
  format: fromHeader('format'),
  colour_mode: fromHeader('colourMode', 'image'),
};

/** Those that apply to data with these columns, and whose names it has not taken. */
export function computedFields(fields: Field[]): Field[] {
  const media = firstMediaKind(fields);
  return Object.entries(COMPUTED)
    .filter(([name, { kind = media }]) => media && kind === media && columnIndex(fields, name) < 0)
    .map(([name, { feature }]) => ({ name, feature }));
}

export function computedColumns(columns: Column[], names: string[]): Column[] {
  return names.map((name) => ({
    field: { name, feature: COMPUTED[name].feature },
    cells: (from, to) => COMPUTED[name].cells(columns, from, to),
  }));
}
