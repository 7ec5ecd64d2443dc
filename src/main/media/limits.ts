/** How large a picture or a sound may be for Quiver to decode it. */
import { InputError } from '../../shared/errors.ts';

/** Pillow refuses a larger picture, so a trainer never sees one either. */
export const MAX_PREVIEW_PIXELS = 178_956_970;

/** A BMP is decoded whole, at four bytes a pixel, where other formats are streamed. */
export const MAX_BMP_PIXELS = 100_000_000;

/**
 * The JPEG XL decoder holds four floats a pixel and more, in the 2 GiB that WebAssembly gives it.
 */
export const MAX_JXL_PIXELS = 50_000_000;

/** Audio is decoded whole, at four bytes a sample. This is about 47 minutes of 48 kHz stereo. */
export const MAX_AUDIO_SAMPLES = 2 ** 28;

/**
 * The error for media that may well be intact, but is past a limit or of a kind that Quiver does
 * not decode.
 */
export class UnsupportedMedia extends InputError {}
