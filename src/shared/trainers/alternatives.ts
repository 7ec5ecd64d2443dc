/** Comparisons that suit more than one trainer. */
import type { Setup } from './trainer.ts';

type Alternatives = Setup['alternatives'];

const USUAL_RESOLUTIONS = [512, 768, 1024];

export function otherResolutions(key = 'resolution'): Alternatives {
  return USUAL_RESOLUTIONS.map((side) => ({
    title: `Resolution ${side}`,
    settings: { [key]: side },
  }));
}

/** Smaller batches waste less of a thin bucket. */
export function smallerBatches(size: number): Alternatives {
  return [...new Set([Math.ceil(size / 2), 1])].map((smaller) => ({
    title: `Batch size ${smaller}`,
    settings: { batch_size: smaller },
  }));
}

export function upscalingSwitched(isOff: boolean): Alternatives {
  const title = isOff ? 'With upscaling' : 'No upscaling';
  return [{ title, settings: { bucket_no_upscale: !isOff } }];
}
