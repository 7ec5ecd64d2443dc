/** Sizes are height first throughout, as in Index V2. */
export interface Size {
  height: number;
  width: number;
}

export interface BucketSettings {
  baseSize: number;
  step?: number;
  /** "H:W" each. They win over `step`. */
  ratios?: string[];
  align: number;
  minSize: number;
}

/** A bucket's number is stored in 16 bits, and the top values say why a row has none. */
export const MAX_BUCKETS = 10_000;
export const TOO_SMALL = 0xfffe;
export const NO_SIZE = 0xffff;

export function bucketName({ height, width }: Size): string {
  return `${height}x${width}`;
}

export function bucketForRatio(ratio: string, baseSize: number, align: number): Size {
  if (ratio === '1:1') return { height: baseSize, width: baseSize };
  const [h, w] = ratio.split(':').map(Number);
  const cells = Math.floor(Math.floor(baseSize ** 2 / align) / align);
  const unit = Math.floor(Math.sqrt(cells / (h * w))) * align;
  return { height: unit * h, width: unit * w };
}

function bucketsByStep(baseSize: number, step: number): Size[] {
  const least = Math.floor(baseSize / 2);
  const most = baseSize * 2;
  const tall: Size[] = [];
  for (let height = baseSize, width = baseSize; height < most || width > least;) {
    height = Math.min(height + step, most);
    width = Math.max(width - step, least);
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
    for (let high = ratios.length - 1; low < high;) {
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

/** The rows that a trainer repeats to fill a bucket's last batch. */
export function padding(count: number, batchSize: number): number {
  return (batchSize - (count % batchSize)) % batchSize;
}
