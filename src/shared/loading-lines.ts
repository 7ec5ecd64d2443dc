/** The Python lines that load an exported dataset. */
import { pythonRepr } from './python.ts';

export const EXPORT_FORMATS = [
  'parquet',
  'hf-disk',
  'folder',
  'webdataset',
  'jsonl',
  'csv',
] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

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
