/**
 * Reads the header of a HEIF file, which HEIC and AVIF both are. It holds several items, such as
 * tiles, a thumbnail and an alpha plane, of which the primary one is the picture.
 */
import { turnSize } from '../../shared/orientation.ts';
import {
  skipFields,
  boxesIn,
  boxesOfType,
  brandsOf,
  findBox,
  requireBox,
  versionOf,
  wholeFile,
  type IsoBox,
} from './iso-boxes.ts';
import type { Peeker } from './peeker.ts';
import type { SampleFormat, StoredSize } from './stored-picture.ts';

/** How the samples are to be understood: by an ICC profile, or by the numbers of ITU-T H.273. */
type HeifColours = { icc: Buffer } | { primaries: number; transfer: number };

/** A link from one item to others, such as from a grid to its tiles. */
interface Reference {
  type: string;
  from: number;
  /** The first of the items that it links to. */
  to: number;
}

/** For each EXIF orientation, the one that results from a further quarter turn anticlockwise. */
const AFTER_QUARTER_TURN = [0, 8, 5, 6, 7, 4, 1, 2, 3];
/** The same for mirroring, first top to bottom and then left to right. */
const AFTER_MIRRORING = [
  [0, 4, 3, 2, 1, 8, 7, 6, 5],
  [0, 2, 1, 4, 3, 6, 5, 8, 7],
];
/**
 * The names of an alpha plane. Depth and HDR gain maps are auxiliary items too, under other names.
 */
const ALPHA_NAME = /^urn:mpeg:(hevc:2015:auxid:1|mpegB:cicp:systems:auxiliary:alpha)(\0|$)/;
const MAX_NAME_BYTES = 64;

export function heifFormatOf(bytes: Peeker): 'avif' | 'heic' | undefined {
  const brands = brandsOf(bytes);
  if (brands.some((brand) => /^avi[fs]/.test(brand))) return 'avif';
  return brands.some((brand) => /^(hei[cxms]|hev[cx]|mif[12])/.test(brand)) ? 'heic' : undefined;
}

/** The items of a HEIF file, with their properties and the links between them. */
class HeifItems {
  /** The id of the item that is the picture. */
  readonly primary: number;
  private readonly meta;
  private readonly properties: IsoBox[];
  private readonly associations: IsoBox[];

  constructor(private readonly bytes: Peeker) {
    this.meta = skipFields(4, requireBox(bytes, wholeFile(bytes), 'meta'));
    const pitm = requireBox(bytes, this.meta, 'pitm');
    const iprp = requireBox(bytes, this.meta, 'iprp');
    this.primary = bytes.uintBE(pitm.start + 4, this.idWidth(pitm));
    this.properties = [...boxesIn(bytes, requireBox(bytes, iprp, 'ipco'))];
    this.associations = boxesOfType(bytes, iprp, 'ipma');
  }

  private idWidth(box: IsoBox): number {
    return versionOf(this.bytes, box) === 0 ? 2 : 4;
  }

  /** Returns an item's properties, in the order in which they apply. */
  propertiesOf(item: number): IsoBox[] {
    const { bytes } = this;
    for (const ipma of this.associations) {
      const idWidth = this.idWidth(ipma);
      const positionWidth = bytes.uintBE(ipma.start + 3, 1) & 1 ? 2 : 1;
      for (let at = ipma.start + 8; at < ipma.end;) {
        const length = bytes.uintBE(at + idWidth, 1);
        const first = at + idWidth + 1;
        if (bytes.uintBE(at, idWidth) === item) {
          // Positions count from 1, and their top bit is a flag.
          const positionOf = (i: number) =>
            bytes.uintBE(first + i * positionWidth, positionWidth) % 2 ** (8 * positionWidth - 1);
          return Array.from({ length }, (_, i) => this.properties[positionOf(i) - 1] ?? []).flat();
        }
        at = first + length * positionWidth;
      }
    }
    return [];
  }

  references(): Reference[] {
    const iref = findBox(this.bytes, this.meta, 'iref');
    if (!iref) return [];
    const width = this.idWidth(iref);
    return [...boxesIn(this.bytes, skipFields(4, iref))].map(({ type, start }) => ({
      type,
      from: this.bytes.uintBE(start, width),
      to: this.bytes.uintBE(start + width + 2, width),
    }));
  }

  /**
   * Returns the picture's properties, and then those of its first tile, where a grid keeps some.
   */
  codingProperties(): IsoBox[] {
    const tile = this.references().find(
      ({ type, from }) => type === 'dimg' && from === this.primary,
    );
    return [...this.propertiesOf(this.primary), ...(tile ? this.propertiesOf(tile.to) : [])];
  }
}

/**
 * Returns the picture's size after cropping and before turning. The orientation is that of `irot`
 * and `imir`: the standard has decoders ignore the EXIF tag, which only repeats them.
 */
export function heifHeader(bytes: Peeker): StoredSize | undefined {
  const items = new HeifItems(bytes);
  const properties = items.propertiesOf(items.primary);
  const extents = properties.find(({ type }) => type === 'ispe');
  if (!extents) return undefined;
  let size = {
    width: bytes.uintBE(extents.start + 4, 4),
    height: bytes.uintBE(extents.start + 8, 4),
  };
  let orientation = 1;
  const fractionAt = (at: number) => Math.round(bytes.uintBE(at, 4) / bytes.uintBE(at + 4, 4));
  for (const { type, start } of properties) {
    if (type === 'imir') {
      const axis = bytes.uintBE(start, 1) & 1;
      orientation = AFTER_MIRRORING[axis][orientation];
    }
    if (type === 'irot') {
      for (let turns = bytes.uintBE(start, 1) & 3; turns > 0; turns--)
        orientation = AFTER_QUARTER_TURN[orientation];
    }
    if (type === 'clap') {
      // The clean aperture is the part of the picture that is shown.
      const crop = { width: fractionAt(start), height: fractionAt(start + 8) };
      const { width, height } = turnSize(crop, orientation);
      if (!Number.isFinite(width * height)) return undefined;
      size = { width: Math.min(width, size.width), height: Math.min(height, size.height) };
    }
  }
  return { ...size, orientation };
}

/**
 * Returns what the picture stores of each pixel. Grey and bit depth are read from HEVC's settings,
 * so an AVIF always counts as 8-bit colour.
 */
export function heifSampleFormat(bytes: Peeker): SampleFormat {
  const items = new HeifItems(bytes);
  const references = items.references();
  const namesAlpha = ({ type, start, end }: IsoBox) =>
    type === 'auxC' &&
    ALPHA_NAME.test(bytes.text(start + 4, Math.min(end - start - 4, MAX_NAME_BYTES)));
  const hevc = items.codingProperties().find(({ type }) => type === 'hvcC');
  return {
    isGrey: !!hevc && (bytes.uintBE(hevc.start + 16, 1) & 3) === 0,
    bits: hevc ? 8 + (bytes.uintBE(hevc.start + 17, 1) & 7) : 8,
    hasAlpha: references.some(
      ({ type, from, to }) =>
        type === 'auxl' && to === items.primary && items.propertiesOf(from).some(namesAlpha),
    ),
  };
}

export function heifColours(bytes: Peeker): HeifColours | undefined {
  const stated = new HeifItems(bytes).codingProperties().filter(({ type }) => type === 'colr');
  const ofKind = (kind: RegExp) => stated.find(({ start }) => kind.test(bytes.text(start, 4)));
  const icc = ofKind(/prof|rICC/);
  if (icc)
    return { icc: Buffer.from(bytes.text(icc.start + 4, icc.end - icc.start - 4), 'latin1') };
  const nclx = ofKind(/nclx/);
  return (
    nclx && {
      primaries: bytes.uintBE(nclx.start + 4, 2),
      transfer: bytes.uintBE(nclx.start + 6, 2),
    }
  );
}
