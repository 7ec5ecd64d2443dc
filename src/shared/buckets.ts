/** Resolution buckets as IndexKits makes them, and the choice of one for a picture. */

/** A size in pixels. Height comes first throughout, as in Index V2. */
export interface Size {
  height: number;
  width: number;
}

export interface BucketSettings {
  /** The side of the square bucket. */
  baseSize: number;
  /** Pixels added to one side and taken from the other, from each bucket to the next. */
  step?: number;
  /** The shapes of the buckets, each as "height:width". They win over `step`. */
  ratios?: string[];
  /** The sides of buckets that are made from ratios are multiples of this. */
  align: number;
  /** A picture with a shorter side than this gets no bucket. */
  minSize: number;
}

/** A bucket's number is stored in 16 bits, and the top values say why a row has none. */
export const MAX_BUCKETS = 10_000;
export const TOO_SMALL = 0xfffe;
const NO_SIZE = 0xffff;

export function bucketName({ height, width }: Size): string {
  return `${height}x${width}`;
}

/**
 * The largest aligned bucket of exactly this ratio that has no more pixels than the square one. Its
 * sides are 0 if there is none.
 */
export function bucketForRatio(ratio: string, baseSize: number, align: number): Size {
  if (ratio === '1:1') return { height: baseSize, width: baseSize };
  const [h, w] = ratio.split(':').map(Number);
  const cells = Math.floor(Math.floor(baseSize ** 2 / align) / align);
  const unit = Math.floor(Math.sqrt(cells / (h * w))) * align;
  return { height: unit * h, width: unit * w };
}

function bucketsByStep(baseSize: number, step: number): Size[] {
  const shortestSide = Math.floor(baseSize / 2);
  const longestSide = baseSize * 2;
  const tall: Size[] = [];
  let height = baseSize;
  let width = baseSize;
  while (height < longestSide || width > shortestSide) {
    height = Math.min(height + step, longestSide);
    width = Math.max(width - step, shortestSide);
    tall.push({ height, width });
  }
  const wide = tall.map(({ height, width }) => ({ height: width, width: height }));
  return [{ height: baseSize, width: baseSize }, ...tall, ...wide];
}

/** The buckets of valid settings, by rising height over width. */
export function makeBuckets({ baseSize, step, ratios, align }: BucketSettings): Size[] {
  const buckets = ratios
    ? ratios.map((ratio) => bucketForRatio(ratio, baseSize, align))
    : bucketsByStep(baseSize, step ?? baseSize);
  return buckets.sort((a, b) => a.height / a.width - b.height / b.width);
}

/** Returns a function from a size to its bucket's number, TOO_SMALL or NO_SIZE. */
export function bucketPicker(settings: BucketSettings): (height: number, width: number) => number {
  const ratios = Float64Array.from(makeBuckets(settings), ({ height, width }) => height / width);
  const { minSize } = settings;
  return (height, width) => {
    if (height < minSize || width < minSize) return TOO_SMALL;
    const ratio = height / width;
    if (!Number.isFinite(ratio)) return NO_SIZE;
    let low = 0;
    let high = ratios.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ratios[middle] < ratio) low = middle + 1;
      else high = middle;
    }
    // The first of several equally near buckets wins.
    while (low > 0 && Math.abs(ratios[low - 1] - ratio) <= Math.abs(ratios[low] - ratio)) low--;
    return low;
  };
}

/** The share of an image that the trainer cuts away after scaling it to cover its bucket. */
export function cropLoss(height: number, width: number, bucket: Size): number {
  const stretch = (height * bucket.width) / (width * bucket.height);
  return 1 - Math.min(stretch, 1 / stretch);
}

export function isUpscaled(height: number, width: number, bucket: Size): boolean {
  return height < bucket.height || width < bucket.width;
}

/** How many rows a trainer repeats to fill the last batch of a bucket of `count` rows. */
export function paddingCount(count: number, batchSize: number): number {
  return (batchSize - (count % batchSize)) % batchSize;
}
