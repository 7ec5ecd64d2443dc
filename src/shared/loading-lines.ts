/** The formats in which a dataset can be exported, and the lines of Python that load each. */
import { pythonRepr } from './python.ts';

export const EXPORT_FORMATS = [
  'parquet',
  'hf-disk',
  'folder',
  'webdataset',
  'jsonl',
  'csv',
  'ljspeech',
  'nemo',
] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** The sampling rates, in hertz, to which an export can convert sound. */
export const SAMPLING_RATES: { min: number; max: number } = { min: 1000, max: 384_000 };

export type SpeechFormat = 'ljspeech' | 'nemo';

export function isSpeechFormat(format: string): format is SpeechFormat {
  return format === 'ljspeech' || format === 'nemo';
}

/** The file that lists a split's clips. */
export function speechListOf(format: SpeechFormat, split: string): string {
  if (format === 'nemo') return `${split}_manifest.json`;
  return split === 'train' ? 'metadata.csv' : `metadata_${split}.csv`;
}

export const FRAMEWORKS = ['datasets', 'PyTorch', 'JAX', 'TensorFlow'] as const;
export type Framework = (typeof FRAMEWORKS)[number];

/** What `with_format` of `datasets` calls each framework. */
const WITH_FORMAT_NAMES = { datasets: '', PyTorch: 'torch', JAX: 'jax', TensorFlow: 'tf' };

/** Python code that loads one split of the export at `place`, a folder or a name on the Hub. */
export function loadingLines(
  framework: Framework,
  format: ExportFormat,
  place: string,
  split: string,
  config?: string,
): string {
  const path = pythonRepr(place);
  if (format === 'ljspeech') {
    const list = pythonRepr(speechListOf(format, split));
    return `# In Coqui TTS\nBaseDatasetConfig(formatter='ljspeech', meta_file_train=${list}, path=${path})`;
  }
  if (format === 'nemo') {
    const manifest = pythonRepr(`${place}/${speechListOf(format, split)}`);
    return `# In NeMo\nmodel.cfg.train_ds.manifest_filepath = ${manifest}`;
  }
  if (format === 'webdataset' && framework === 'PyTorch') {
    const shards = `sorted(glob.glob(${pythonRepr(`${place}/${split}-*.tar`)}))`;
    return [
      'import glob, webdataset',
      '',
      `dataset = webdataset.WebDataset(${shards}, shardshuffle=False).decode('torchrgb')`,
      'row = next(iter(dataset))',
    ].join('\n');
  }
  const isSavedToDisk = format === 'hf-disk';
  const loader = isSavedToDisk ? 'load_from_disk' : 'load_dataset';
  const configArgument = config && config !== 'default' ? `, ${pythonRepr(config)}` : '';
  const load = isSavedToDisk
    ? `${loader}(${path})[${pythonRepr(split)}]`
    : `${loader}(${path}${configArgument}, split=${pythonRepr(split)})`;
  const formatName = WITH_FORMAT_NAMES[framework];
  const withFormat = formatName ? `.with_format('${formatName}')` : '';
  return [
    `from datasets import ${loader}`,
    '',
    `dataset = ${load}${withFormat}`,
    'row = dataset[0]',
  ].join('\n');
}
