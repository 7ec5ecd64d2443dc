/** Pillow refuses a larger picture, so a trainer never sees one either. */
export const MAX_PREVIEW_PIXELS = 178_956_970;

/** A BMP is decoded whole, at four bytes a pixel, where other formats are streamed. */
export const MAX_BMP_PIXELS = 100_000_000;
