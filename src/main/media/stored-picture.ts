/** What the headers of all picture formats tell, whichever reader found it. */

/** A picture's size as its pixels are stored, before they are turned upright. */
export interface StoredSize {
  width: number;
  height: number;
  /** The EXIF orientation: 1 is upright, and 2 to 8 are mirrored or turned. */
  orientation?: number;
}

/** What a file stores of each pixel. */
export interface SampleFormat {
  isGrey: boolean;
  hasAlpha: boolean;
  /** The bits in one sample, which is one channel of one pixel. */
  bits: number;
}
