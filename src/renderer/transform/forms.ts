/** The form of each step: its title, and the keys that it asks for. */
import { BOX_FORMATS } from '../../shared/boxes.ts';
import type { Step } from '../../shared/recipe.ts';
import { TASK_NAMES } from '../../shared/tasks.ts';

export interface Input {
  key: string;
  label: string;
  /** `columns` and `paths` are lists, of which the form takes one. */
  kind: 'column' | 'columns' | 'paths' | 'text' | 'number' | 'boolean' | readonly string[];
  start?: string;
}

const input = (key: string, label: string, kind: Input['kind'], start?: string): Input => ({
  key,
  label,
  kind,
  start,
});
const COLUMN = input('column', 'Column', 'column');
const SEED = input('seed', 'Seed', 'number', '0');
const FOLLOWERS = [
  input('masks', 'Mask column', 'columns'),
  input('boxes', 'Box format', ['', ...BOX_FORMATS, 'upright']),
];

export const FORMS: Record<Step['step'], [title: string, ...inputs: Input[]]> = {
  split: [
    'Split',
    input('validation', 'Validation', 'number', '0.1'),
    input('test', 'Test', 'number', '0.1'),
    SEED,
    input('stratify', 'Stratify by', 'column'),
    input('together', 'Copies together', ['similar', 'near', 'exact', 'none'], 'near'),
  ],
  shuffle: ['Shuffle', SEED],
  select: [
    'Select rows',
    input('split', 'Split', 'text'),
    input('offset', 'Skip', 'number'),
    input('limit', 'Take', 'number'),
  ],
  sort: ['Sort', COLUMN, input('descending', 'Descending', 'boolean')],
  concatenate: [
    'Concatenate',
    input('sources', 'Other dataset', 'paths'),
    input('into', 'All into the split', 'text'),
  ],
  rename: ['Rename a column', COLUMN, input('to', 'New name', 'text')],
  remove: ['Remove a column', input('columns', 'Column', 'columns')],
  cast: ['Cast a column', COLUMN, input('type', 'Type', 'text', 'string')],
  flatten: ['Flatten structs'],
  class_encode: ['Make class labels', COLUMN],
  extract: [
    'Extract from names',
    input('pattern', 'Pattern', 'text', '{speaker}_*_{emotion}_*.wav'),
    { ...COLUMN, start: 'file_name' },
  ],
  upright: ['Turn images upright', ...FOLLOWERS],
  resize: ['Resize images', input('max_side', 'Longest side', 'number', '1024'), ...FOLLOWERS],
  resample: ['Resample audio', input('rate', 'Rate in Hz', 'number', '16000')],
  prepare_for_task: ['Prepare for a task', input('task', 'Task', TASK_NAMES)],
};

export interface StepDraft {
  step: Step['step'];
  texts: Record<string, string>;
  /** What a recipe gave that the form has no field for, or that its field cannot hold. */
  others?: Record<string, unknown>;
}

export function stepValue({ step, texts, others }: StepDraft): Record<string, unknown> {
  const [, ...inputs] = FORMS[step];
  const entries = inputs.flatMap(({ key, kind, start }): [string, unknown][] => {
    const text = texts[key] ?? start;
    if (!text) return [];
    if (kind === 'columns' || kind === 'paths') return [[key, [text]]];
    return [[key, kind === 'number' ? Number(text) : kind === 'boolean' || text]];
  });
  return { step, ...Object.fromEntries(entries), ...others };
}

/** Undefined for a value that a field cannot hold. */
function textFor(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.length === 1 ? textFor(value[0]) : undefined;
  if (typeof value === 'boolean') return value ? 'yes' : '';
  return typeof value === 'object' ? undefined : String(value ?? '');
}

export function draftOf({ step, ...values }: Step): StepDraft {
  const [, ...inputs] = FORMS[step];
  const others: Record<string, unknown> = { ...values };
  const texts: StepDraft['texts'] = {};
  for (const { key } of inputs) {
    const text = textFor(others[key]);
    if (text === undefined) continue;
    texts[key] = text;
    delete others[key];
  }
  return { step, texts, others };
}
