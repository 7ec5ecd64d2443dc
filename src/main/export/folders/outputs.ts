/** Decides how each file of one row is made, by the pictures' headers alone. */
import type { TrainerCrop } from '../../../shared/api/view.ts';
import { regionIn } from '../../../shared/crops.ts';
import { turnSize } from '../../../shared/orientation.ts';
import { bitsOf, CONVERTED } from '../../../shared/trainers/changes.ts';
import type { FolderLayout } from '../../../shared/trainers/trainer.ts';
import type { ByteSource } from '../../formats/bytes.ts';
import { extensionOf } from '../../import/names.ts';
import type { ImageHeader } from '../../media/image-header.ts';
import { requireImageHeader, companionOrientation } from '../../shards/cut-pictures.ts';
import { convertedFormat, needsNoDecoding } from '../../trainers/pictures.ts';
import type { FileOperation } from '../../trainers/tasks.ts';
import { digestOf, type RowPictures } from './read-pictures.ts';

/** How one picture file of the export is made, and from what. */
export interface PictureOutput {
  operation: FileOperation;
  extension: string;
  /** The MD5 of the picture that it is made from. */
  digest: string;
}

/** The settings that decide how files are made. */
export interface OutputSettings {
  layout: FolderLayout;
  /** The colour that replaces transparency. Absent where transparency stays. */
  background?: string;
}

/** Returns the extension for a format, spelt as in `name` if that is true to the bytes. */
function extensionFor(format: string, name = ''): string {
  if (format === 'jpeg') return extensionOf(name) === 'jpeg' ? 'jpeg' : 'jpg';
  return format === 'tiff' && extensionOf(name) === 'tif' ? 'tif' : format;
}

/** Decides how a row's main picture is made: copied, or converted if `changes` ask for that. */
export function pictureOutput(
  { name, md5 }: RowPictures,
  picture: ByteSource,
  header: ImageHeader,
  changes: number,
  { background }: OutputSettings,
): PictureOutput {
  const digest = md5 ?? digestOf(picture);
  if (!(changes & CONVERTED))
    return { operation: { kind: 'copy' }, extension: extensionFor(header.format, name), digest };
  const format = convertedFormat(picture, header, !background);
  // An opaque picture is the same over any background, so a new one must not change its fingerprint.
  const isOpaque = !(changes & bitsOf('transparent'));
  const behind = background && isOpaque ? '#ffffff' : background;
  return {
    operation: { kind: 'convert', background: behind, format },
    extension: extensionFor(format, name),
    digest,
  };
}

/**
 * Decides how a mask or a control picture is made. `crop` is what the trainer does to the row's
 * main picture, whose header is `main`.
 */
export function partnerOutput(
  kind: 'mask' | 'control',
  partner: ByteSource | undefined,
  main: ImageHeader,
  crop: TrainerCrop,
  { layout, background }: OutputSettings,
): PictureOutput {
  const { whole, kept, loss } = crop;
  if (!partner) return { operation: { kind: 'white', size: whole }, extension: 'png', digest: '' };
  const digest = digestOf(partner);
  const header = requireImageHeader(partner);
  const orientation = companionOrientation(header, main);
  const upright = turnSize(header, orientation);
  const isStretched = layout.alignsStretched !== undefined;
  const size = kind === 'mask' || isStretched ? whole : upright;
  const region =
    layout.alignsStretched && loss > 0 ? regionIn({ region: kept, of: whole }, upright) : undefined;
  const isRead = (layout.partnerFormats ?? layout.support.formats).some(
    (each) => each === header.format,
  );
  const isInPlace =
    orientation === 1 && !region && size.width === header.width && size.height === header.height;
  if (kind === 'control' && isRead && isInPlace && needsNoDecoding(partner, header))
    return { operation: { kind: 'copy' }, extension: extensionFor(header.format), digest };
  const behind = kind === 'control' ? background : undefined;
  return {
    operation: { kind, orientation, region, size, background: behind },
    extension: 'png',
    digest,
  };
}

/**
 * Returns the text of a caption's file. No line break ends it, since ai-toolkit would keep that.
 */
export function captionText(caption: string, { support: reading }: FolderLayout): string {
  const text = caption.trim();
  return reading.takesOneLine ? text.replace(/\s*[\r\n]\s*/g, ' ') : text;
}
