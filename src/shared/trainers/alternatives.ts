/** Variations of the settings that more than one trainer offers for comparison. */
import type { TrainerSetup } from './trainer.ts';

type Alternatives = TrainerSetup['alternatives'];

const USUAL_RESOLUTIONS = [512, 768, 1024];

export function otherResolutions(key = 'resolution'): Alternatives {
  return USUAL_RESOLUTIONS.map((side) => ({
    title: `Resolution ${side}`,
    settings: { [key]: side },
  }));
}

/** Offers half the batch size, and 1. Smaller batches waste less of a thin bucket. */
export function smallerBatches(size: number): Alternatives {
  return [...new Set([Math.ceil(size / 2), 1])].map((smaller) => ({
    title: `Batch size ${smaller}`,
    settings: { batch_size: smaller },
  }));
}

/** Offers the opposite of the current `bucket_no_upscale`. */
export function upscalingSwitched(isUpscalingOff: boolean): Alternatives {
  const title = isUpscalingOff ? 'With upscaling' : 'No upscaling';
  return [{ title, settings: { bucket_no_upscale: !isUpscalingOff } }];
}
