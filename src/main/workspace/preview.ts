/** The tasks that make thumbnails and read media for the window. */
import { sourceOfRef, type FileRef } from '../formats/file-ref.ts';
import { sniff } from '../media/kinds.ts';
import { scaleToEightBits } from '../media/levels.ts';
import { loadSharp, openImage, render } from '../media/sharp.ts';
import { decodedOrientation, turn } from '../media/turn.ts';
import { mediaAt, type MediaPlace } from '../shards/media-place.ts';
import { defineTask } from '../workers/task.ts';
import { firstPictures } from './first-pictures.ts';

/** Fits the picture into a square. An animation gives its first frame, and colours become sRGB. */
export async function makeThumbnail(
  bytes: Buffer,
  side: number,
  isUpright = false,
): Promise<Buffer> {
  const { image, header } = await openImage(bytes, 'none');
  await scaleToEightBits(image, bytes, header);
  const small = image
    .resize(side, side, { fit: 'inside', withoutEnlargement: true, kernel: 'cubic' })
    .toColourspace('srgb');
  if (isUpright) turn(small, decodedOrientation(header));
  // WebP keeps transparency, but JPEG encodes several times faster.
  const encoded =
    header.format === 'jpeg'
      ? small.jpeg({ quality: 82, optimiseCoding: false })
      : small.webp({ quality: 85, effort: 0 });
  return (await render(encoded)).data;
}

/** Loads sharp before the first thumbnail is asked for. */
export function warmDecoder(): void {
  try {
    loadSharp();
  } catch {
    // The first thumbnail tries again, and says why it fails.
  }
}

let practicePicture: Promise<{ data: Buffer }> | undefined;

/** Makes a thumbnail of a photo-sized JPEG, and throws it away. */
export const warmUpThumbnail = defineTask('preview/rehearse', async (): Promise<void> => {
  const grain = { type: 'gaussian', mean: 128, sigma: 40 } as const;
  const create = { width: 128, height: 96, channels: 3, background: 'grey', noise: grain } as const;
  practicePicture ??= render(loadSharp()({ create }).resize(1280).jpeg());
  await makeThumbnail((await practicePicture).data, 256);
});

export const thumbnail = defineTask(
  'preview/thumbnail',
  async ({ place, side }: { place: MediaPlace; side: number }): Promise<Uint8Array> =>
    makeThumbnail((await mediaAt(place)).read(), side, place.isUpright),
);

export const guessFirstPictures = defineTask('preview/first', firstPictures);

export const thumbnailOfFile = defineTask(
  'preview/file',
  (input: { ref: FileRef; side: number; isUpright: boolean }): Promise<Uint8Array> =>
    makeThumbnail(sourceOfRef(input.ref).read(), input.side, input.isUpright),
);

export const thumbnailOfBytes = defineTask(
  'preview/bytes',
  ({ bytes, side }: { bytes: Uint8Array; side: number }): Promise<Uint8Array> =>
    makeThumbnail(Buffer.from(bytes), side, true),
);

export const describeMedia = defineTask('preview/describe', async (place: MediaPlace) => {
  const source = await mediaAt(place);
  return { size: source.size, mime: sniff(source).mime };
});

export const readMedia = defineTask(
  'preview/read',
  // Copied, since cloning a view would send the whole buffer behind it.
  async ({ place, start, end }: { place: MediaPlace; start: number; end: number }) =>
    new Uint8Array((await mediaAt(place)).read(start, end)),
);
