// Windows of a genome with their BigWig signal. It needs: npm install @gmod/indexedfasta @gmod/bbi
import { BigWig } from '@gmod/bbi';
import { IndexedFasta } from '@gmod/indexedfasta';
import type { Builder } from 'quiver';

interface Parameters {
  /** Its `.fai` index must lie beside it. */
  fasta: string;
  tracks: string[];
  /** For each split, chromosomes (`chr1`) or regions (`chr1:0-5000`, from 0, without the end). */
  regions: Record<string, string[]>;
  num_samples: Record<string, number>;
  sequence_length: number;
  seed: number;
}

const CLIP = 10;

/** Park and Miller's generator. Each split has its own, so that changing one leaves the others. */
function randomSource(seed: number, split: string): () => number {
  const modulus = 2 ** 31 - 1;
  let state =
    [...`${seed} ${split}`].reduce(
      (sum, letter) => (sum * 48271 + letter.charCodeAt(0)) % modulus,
      1,
    ) || 1;
  return () => (state = (state * 48271) % modulus) / modulus;
}

/** The mean is over the bases that the track covers. Those that it does not count as 0. */
async function openTrack(path: string) {
  const file = new BigWig({ path });
  const { scoreSum, basesCovered } = (await file.getHeader()).totalSummary;
  const mean = scoreSum / Number(basesCovered) || 1;
  return async (chrom: string, start: number, end: number) => {
    const values = new Float32Array(end - start);
    for (const run of await file.getFeatures(chrom, start, end, { basesPerSpan: 0.1 })) {
      values.fill(
        Math.min(CLIP, (run.score || 0) / mean),
        Math.max(0, run.start - start),
        Math.max(0, run.end - start),
      );
    }
    return values;
  };
}

const shared = {
  fasta: 'genome.fa',
  tracks: ['track.bw'],
  num_samples: { train: 1000, validation: 100, test: 100 },
  sequence_length: 1024,
  seed: 0,
};

export default {
  configs: {
    by_chromosome: {
      ...shared,
      regions: { train: ['chr1', 'chr2'], validation: ['chr3'], test: ['chr4'] },
    },
    by_region: {
      ...shared,
      regions: {
        train: ['chr1:0-80000'],
        validation: ['chr1:80000-90000'],
        test: ['chr1:90000-100000'],
      },
    },
  },
  defaultConfig: 'by_chromosome',
  features: ({ sequence_length, tracks }) => ({
    sequence: 'string',
    bigwig_targets: { _type: 'Array2D', shape: [sequence_length, tracks.length], dtype: 'float32' },
    chrom: 'string',
    start: 'int64',
    end: 'int64',
  }),
  async splits({ fasta, tracks, regions, num_samples, sequence_length: length, seed }, downloads) {
    const files = await downloads.download({ path: fasta, faiPath: `${fasta}.fai`, tracks });
    const genome = new IndexedFasta(files);
    const sizes = await genome.getSequenceSizes();
    const readers = await Promise.all(files.tracks.map(openTrack));

    function spanOf(region: string) {
      const [, chrom = region, from = 0, to = Infinity] = /^(.+):(\d+)-(\d+)$/.exec(region) ?? [];
      const starts = Math.min(Number(to), sizes[chrom]) - Number(from) - length + 1;
      if (!(starts > 0))
        throw new Error(`${region} is not in ${fasta}, or is shorter than ${length}.`);
      return { chrom, from: Number(from), starts };
    }

    async function* windows(split: string) {
      const spans = regions[split].map(spanOf);
      const random = randomSource(seed, split);
      const total = spans.reduce((sum, { starts }) => sum + starts, 0);
      for (let key = 0; key < num_samples[split]; key++) {
        // Every possible window is equally likely, whichever region it is in.
        let offset = Math.floor(random() * total);
        let at = 0;
        while (offset >= spans[at].starts) offset -= spans[at++].starts;
        const { chrom } = spans[at];
        const start = spans[at].from + offset;
        const end = start + length;
        const signals = await Promise.all(readers.map((read) => read(chrom, start, end)));
        const sequence = (await genome.getSequence(chrom, start, end))?.toUpperCase();
        const bigwig_targets = Array.from({ length }, (_, base) =>
          signals.map((signal) => signal[base]),
        );
        yield [key, { sequence, bigwig_targets, chrom, start, end }] as const;
      }
    }
    return Object.fromEntries(Object.keys(regions).map((split) => [split, () => windows(split)]));
  },
} satisfies Builder<Parameters>;
