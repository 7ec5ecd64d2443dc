/** The Python lines that load an exported dataset. */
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

export const SAMPLING_RATES = { least: 1000, most: 384_000 };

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

const FORMAT_NAMES = { datasets: '', PyTorch: 'torch', JAX: 'jax', TensorFlow: 'tf' };

export function loadingLines(
  framework: Framework,
  format: ExportFormat,
  place: string,
  split: string,
  config?: string,
): string {
  const path = pythonRepr(place);
  if (format === 'ljspeech')
    return `# In Coqui TTS\nBaseDatasetConfig(formatter='ljspeech', meta_file_train=${pythonRepr(speechListOf(format, split))}, path=${path})`;
  if (format === 'nemo')
    return `# In NeMo\nmodel.cfg.train_ds.manifest_filepath = ${pythonRepr(`${place}/${speechListOf(format, split)}`)}`;
  if (format === 'webdataset' && framework === 'PyTorch') {
    const shards = `sorted(glob.glob(${pythonRepr(`${place}/${split}-*.tar`)}))`;
    return `import glob, webdataset\n\ndataset = webdataset.WebDataset(${shards}, shardshuffle=False).decode('torchrgb')\nrow = next(iter(dataset))`;
  }
  const name = config && config !== 'default' ? `, ${pythonRepr(config)}` : '';
  const [loader, call] =
    format === 'hf-disk'
      ? ['load_from_disk', `(${path})[${pythonRepr(split)}]`]
      : ['load_dataset', `(${path}${name}, split=${pythonRepr(split)})`];
  const formatted = FORMAT_NAMES[framework] && `.with_format('${FORMAT_NAMES[framework]}')`;
  return `from datasets import ${loader}\n\ndataset = ${loader}${call}${formatted}\nrow = dataset[0]`;
}
