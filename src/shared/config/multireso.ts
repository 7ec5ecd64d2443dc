import { bucketForRatio, MAX_BUCKETS } from '../buckets.ts';
import { formatCount } from '../wording.ts';
import { keysOf } from './keys.ts';
import type { MultiresoConfig } from './model.ts';
import { readConfig, type Parsed, type Value } from './reader.ts';

const MAX_SIDE = 1_000_000;

type Fault = [key: string, message: string];

function ratioFaults(ratios: string[], baseSize: number, align: number): Fault[] {
  if (ratios.length === 0)
    return [['target_ratios', "target_ratios is empty. Add one such as '1:1'."]];
  return ratios.flatMap((ratio): Fault[] => {
    if (!/^0*[1-9]\d*:0*[1-9]\d*$/.test(ratio)) {
      return [['target_ratios', `"${ratio}" is no ratio. Write height:width, such as '3:4'.`]];
    }
    if (bucketForRatio(ratio, baseSize, align).height > 0) return [];
    const cure = 'Reduce the ratio, lower align or raise base_size.';
    return [['target_ratios', `The ratio ${ratio} leaves no room for a bucket. ${cure}`]];
  });
}

function faultsOf({ baseSize, step, ratios, align }: MultiresoConfig): Fault[] {
  if (!baseSize) return [['base_size', 'base_size is missing. Give one such as 1024.']];
  const faults = ratios ? ratioFaults(ratios, baseSize, align) : [];
  if (baseSize % align !== 0) {
    faults.push(['base_size', `base_size ${baseSize} must divide by align ${align}.`]);
  }
  if (step === undefined && !ratios) {
    faults.push(['reso_step', 'Give reso_step, such as 64, or target_ratios.']);
  }
  if (step !== undefined && step > baseSize / 2) {
    faults.push(['reso_step', `reso_step ${step} must be at most half of base_size ${baseSize}.`]);
  }
  if ((ratios?.length ?? (2 * baseSize) / (step ?? baseSize)) > MAX_BUCKETS) {
    faults.push(['reso_step', `That is past the limit of ${formatCount(MAX_BUCKETS)} buckets.`]);
  }
  return faults;
}

function readMultireso(root: Value, flags: Partial<MultiresoConfig>): MultiresoConfig {
  const keys = root.mapping(keysOf('multireso'));
  const side = (key: string, least: number) => keys.optional(key)?.integerWithin(least, MAX_SIDE);
  // An explicit null beats a flag too, as in the original.
  const unlessNull = <T>(key: string, flag: T) => (keys.values.has(key) ? undefined : flag);
  const ratios = keys.optional('target_ratios')?.texts();
  const config = {
    sources: keys.optional('src')?.texts(true) ?? flags.sources ?? [],
    baseSize: side('base_size', 2) ?? flags.baseSize ?? 0,
    step: side('reso_step', 1) ?? unlessNull('reso_step', flags.step),
    ratios: ratios ?? unlessNull('target_ratios', flags.ratios),
    align: side('align', 1) ?? flags.align ?? 16,
    minSize: side('min_size', 0) ?? flags.minSize ?? 0,
    md5File: keys.optional('md5_file')?.text() ?? unlessNull('md5_file', flags.md5File),
  };
  for (const [key, message] of faultsOf(config)) {
    const value = keys.values.get(key);
    if (value) value.report('error', message);
    else root.report('error', message, [0, 0]);
  }
  return config;
}

/** `flags` fill in for keys that the text lacks. `sources` may come out empty. */
export function parseMultiresoConfig(
  text: string,
  flags: Partial<MultiresoConfig> = {},
): Parsed<MultiresoConfig> {
  return readConfig(text, (root) => readMultireso(root, flags));
}
