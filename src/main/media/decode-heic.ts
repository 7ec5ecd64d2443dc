/**
 * Decodes HEIC with libheif, through its C functions. The package's own wrapper logs failures to
 * standard output, and does not tell them apart.
 */
import type { MainModule } from 'libheif-js/libheif-wasm/libheif.js';
import type * as Heif from 'libheif-js/libheif-wasm/libheif.js';
import { memorySource } from '../formats/bytes.ts';
import { importModule } from '../system/import-module.ts';
import { profileFor } from './colour-profile.ts';
import { heifColours } from './heif-header.ts';
import { MAX_PREVIEW_PIXELS, UnsupportedMedia } from './limits.ts';
import { peek } from './peeker.ts';
import { asTiff, type DecodedPixels } from './raw-tiff.ts';
import type { SampleFormat } from './stored-picture.ts';
import { NO_PRINTING, WasmDecoder } from './wasm-decoder.ts';

/** These numbers are from libheif's enumerations. */
const RGB_SPACE = 1;
const INTERLEAVED = { rgb: 10, rgba: 11, channel: 10 };
const ERRORS = { none: 0, unsupportedFeature: 4, noMemory: 6, noDecoder: 11 };
/** A call's result is a `heif_error`, followed by the one value that the call puts out. */
const ERROR_BYTES = 12;
const RESULT_BYTES = 16;

const decoder = new WasmDecoder('HEIC', async () => {
  const { default: start } = await importModule<typeof Heif>('libheif-js/libheif-wasm/libheif.js');
  return start({ ...NO_PRINTING });
});

/**
 * Decodes the picture, calls `use` with its pixels, and then frees them. Returns undefined for a
 * file that is damaged.
 */
function withPixels<T>(
  heif: MainModule,
  bytes: Buffer,
  hasAlpha: boolean,
  use: (pixels: DecodedPixels) => T,
): T | undefined {
  // One allocation holds the result of each call, and after that the file.
  const error = heif._malloc(RESULT_BYTES + bytes.length);
  if (!error) throw new UnsupportedMedia('The HEIC is too large to decode');
  const output = error + ERROR_BYTES;
  const file = error + RESULT_BYTES;
  const numberAt = (address: number): number => heif.HEAPU32[address >>> 2];
  function succeeded(): boolean {
    const code = numberAt(error);
    if (code === ERRORS.unsupportedFeature || code === ERRORS.noDecoder)
      throw new UnsupportedMedia(
        'Quiver does not decode this kind of HEIF; convert it to PNG or JPEG',
      );
    if (code === ERRORS.noMemory) throw new UnsupportedMedia('The HEIC is too large to decode');
    return code === ERRORS.none;
  }
  const context = heif._heif_context_alloc();
  let handle = 0;
  let image = 0;
  try {
    heif.HEAPU8.set(bytes, file);
    // libheif would otherwise start threads for a grid's tiles, which this build does not have.
    heif._heif_context_set_max_decoding_threads(context, 0);
    // Tiles may be larger than the header admits.
    heif._heif_context_set_maximum_image_size_limit(context, Math.ceil(MAX_PREVIEW_PIXELS ** 0.5));
    heif._heif_context_read_from_memory_without_copy(error, context, file, bytes.length, 0);
    if (!succeeded()) return undefined;
    heif._heif_context_get_primary_image_handle(error, context, output);
    if (!succeeded()) return undefined;
    handle = numberAt(output);
    const layout = hasAlpha ? INTERLEAVED.rgba : INTERLEAVED.rgb;
    heif._heif_decode_image(error, handle, output, RGB_SPACE, layout, 0);
    if (!succeeded()) return undefined;
    image = numberAt(output);
    // A tile that is missing or broken is only a warning, and is left black.
    if (heif._heif_image_get_decoding_warnings(image, 0, 0, 0) > 0) return undefined;
    const plane = heif._heif_image_get_plane_readonly(image, INTERLEAVED.channel, output);
    return use({
      data: heif.HEAPU8.subarray(plane),
      width: heif._heif_image_get_primary_width(image),
      height: heif._heif_image_get_primary_height(image),
      bytesPerPixel: hasAlpha ? 4 : 3,
      bytesPerRow: numberAt(output),
      isPremultiplied: heif._heif_image_handle_is_premultiplied_alpha(handle) !== 0,
    });
  } finally {
    if (image) heif._heif_image_release(image);
    if (handle) heif._heif_image_handle_release(handle);
    heif._heif_context_free(context);
    heif._free(error);
  }
}

/** Returns the primary picture, cropped and upright, as a TIFF with its colour profile. */
export function decodeHeic(bytes: Buffer, samples: SampleFormat): Promise<Buffer> {
  const colours = peek(memorySource(bytes), heifColours);
  const icc = colours && ('icc' in colours ? colours.icc : profileFor(colours));
  return decoder.run((heif) =>
    withPixels(heif, bytes, samples.hasAlpha, (pixels) => asTiff({ ...pixels, icc }, samples)),
  );
}
