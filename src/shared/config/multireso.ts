/** Parses and validates a multireso config, which says how rows are sorted into buckets. */
import { bucketForRatio, MAX_BUCKETS } from '../buckets.ts';
import { formatCount } from '../wording.ts';
import { keysOf } from './keys.ts';
import type { MultiresoConfig } from './model.ts';
import { readConfig, type ParsedConfig, type ConfigValue } from './reader.ts';

const MAX_SIDE = 1_000_000;

/** What is wrong with the settings, and the key on which to report it. */
interface Fault {
  key: string;
  message: string;
}

function ratioFaults(ratios: string[], baseSize: number, align: number): Fault[] {
  const key = 'target_ratios';
  if (ratios.length === 0)
    return [{ key, message: "target_ratios is empty. Add one such as '1:1'." }];
  return ratios.flatMap((ratio) => {
    if (!/^0*[1-9]\d*:0*[1-9]\d*$/.test(ratio))
      return [{ key, message: `"${ratio}" is no ratio. Write height:width, such as '3:4'.` }];
    if (bucketForRatio(ratio, baseSize, align).height > 0) return [];
    const cure = 'Reduce the ratio, lower align or raise base_size.';
    return [{ key, message: `The ratio ${ratio} leaves no room for a bucket. ${cure}` }];
  });
}

function faultsOf({ baseSize, step, ratios, align }: MultiresoConfig): Fault[] {
  if (!baseSize)
    return [{ key: 'base_size', message: 'base_size is missing. Give one such as 1024.' }];
  const faults = ratios ? ratioFaults(ratios, baseSize, align) : [];
  const add = (key: string, message: string) => faults.push({ key, message });
  if (baseSize % align !== 0)
    add('base_size', `base_size ${baseSize} must divide by align ${align}.`);
  if (step === undefined && !ratios)
    add('reso_step', 'Give reso_step, such as 64, or target_ratios.');
  if (step !== undefined && step > baseSize / 2)
    add('reso_step', `reso_step ${step} must be at most half of base_size ${baseSize}.`);
  const bucketCount = ratios?.length ?? (2 * baseSize) / (step ?? baseSize);
  if (bucketCount > MAX_BUCKETS)
    add('reso_step', `That is past the limit of ${formatCount(MAX_BUCKETS)} buckets.`);
  return faults;
}

function readMultireso(root: ConfigValue, flags: Partial<MultiresoConfig>): MultiresoConfig {
  const keys = root.mapping(keysOf('multireso'));
  const pixels = (key: string, min: number) => keys.optional(key)?.integerWithin(min, MAX_SIDE);
  // An explicit null beats a flag too, as in the original `idk`.
  const flagIfAbsent = <T>(key: string, flag: T) => (keys.values.has(key) ? undefined : flag);
  const ratios = keys.optional('target_ratios')?.texts();
  const config = {
    sources: keys.optional('src')?.texts({ idkAllowsLone: true }) ?? flags.sources ?? [],
    baseSize: pixels('base_size', 2) ?? flags.baseSize ?? 0,
    step: pixels('reso_step', 1) ?? flagIfAbsent('reso_step', flags.step),
    ratios: ratios ?? flagIfAbsent('target_ratios', flags.ratios),
    align: pixels('align', 1) ?? flags.align ?? 16,
    minSize: pixels('min_size', 0) ?? flags.minSize ?? 0,
    md5File: keys.optional('md5_file')?.text() ?? flagIfAbsent('md5_file', flags.md5File),
  };
  for (const { key, message } of faultsOf(config)) {
    const value = keys.values.get(key);
    if (value) value.report('error', message);
    else root.report('error', message, [0, 0]);
  }
  return config;
}

/**
 * Parses the text, with the command line's `flags` filling in for the keys that it lacks. The
 * config's `sources` may be empty.
 */
export function parseMultiresoConfig(
  text: string,
  flags: Partial<MultiresoConfig> = {},
): ParsedConfig<MultiresoConfig> {
  return readConfig(text, (root) => readMultireso(root, flags));
}
