/** The form of each step: its title, and the keys that it asks for. */
import { BOX_FORMATS } from '../../shared/boxes.ts';
import type { Step } from '../../shared/recipe.ts';
import { ML_TASK_NAMES } from '../../shared/ml-tasks.ts';

/** One control of a step's form, which fills in the step's `key`. */
export interface StepInput {
  key: string;
  label: string;
  /**
   * `columns` and `paths` are lists, of which the form takes one item. An array is a fixed choice.
   */
  kind: 'column' | 'columns' | 'paths' | 'text' | 'number' | 'boolean' | readonly string[];
  /** The text that the control starts with. */
  initial?: string;
}

const input = (
  key: string,
  label: string,
  kind: StepInput['kind'],
  initial?: string,
): StepInput => ({
  key,
  label,
  kind,
  initial,
});
const COLUMN = input('column', 'Column', 'column');
const SEED = input('seed', 'Seed', 'number', '0');
/** What must be turned or resized along with a picture. */
const MASK_AND_BOXES = [
  input('masks', 'Mask column', 'columns'),
  input('boxes', 'Box format', ['', ...BOX_FORMATS, 'upright']),
];

export const STEP_FORMS: Record<Step['step'], { title: string; inputs: StepInput[] }> = {
  split: {
    title: 'Split',
    inputs: [
      input('validation', 'Validation', 'number', '0.1'),
      input('test', 'Test', 'number', '0.1'),
      SEED,
      input('stratify', 'Stratify by', 'column'),
      input('together', 'Copies together', ['similar', 'near', 'exact', 'none'], 'near'),
    ],
  },
  shuffle: { title: 'Shuffle', inputs: [SEED] },
  select: {
    title: 'Select rows',
    inputs: [
      input('split', 'Split', 'text'),
      input('offset', 'Skip', 'number'),
      input('limit', 'Take', 'number'),
    ],
  },
  sort: { title: 'Sort', inputs: [COLUMN, input('descending', 'Descending', 'boolean')] },
  concatenate: {
    title: 'Concatenate',
    inputs: [
      input('sources', 'Other dataset', 'paths'),
      input('into', 'All into the split', 'text'),
    ],
  },
  rename: { title: 'Rename a column', inputs: [COLUMN, input('to', 'New name', 'text')] },
  remove: { title: 'Remove a column', inputs: [input('columns', 'Column', 'columns')] },
  cast: { title: 'Cast a column', inputs: [COLUMN, input('type', 'Type', 'text', 'string')] },
  flatten: { title: 'Flatten structs', inputs: [] },
  class_encode: { title: 'Make class labels', inputs: [COLUMN] },
  extract: {
    title: 'Extract from names',
    inputs: [
      input('pattern', 'Pattern', 'text', '{speaker}_*_{emotion}_*.wav'),
      { ...COLUMN, initial: 'file_name' },
    ],
  },
  upright: { title: 'Turn images upright', inputs: MASK_AND_BOXES },
  resize: {
    title: 'Resize images',
    inputs: [input('max_side', 'Longest side', 'number', '1024'), ...MASK_AND_BOXES],
  },
  resample: { title: 'Resample audio', inputs: [input('rate', 'Rate in Hz', 'number', '16000')] },
  prepare_for_task: { title: 'Prepare for a task', inputs: [input('task', 'Task', ML_TASK_NAMES)] },
};

/** A step as its form holds it: the text of each control, by key. It need not be valid yet. */
export interface StepDraft {
  step: Step['step'];
  texts: Record<string, string>;
  /** What a recipe gave that the form has no field for, or that its field cannot hold. */
  others?: Record<string, unknown>;
}

/** Returns the value of a control's text, which is not empty. A ticked box has the text "yes". */
function parseText(text: string, kind: StepInput['kind']): unknown {
  if (kind === 'columns' || kind === 'paths') return [text];
  if (kind === 'number') return Number(text);
  return kind === 'boolean' ? true : text;
}

/** Returns a draft as a recipe would have it, for the step's schema to check. */
export function stepValue({ step, texts, others }: StepDraft): Record<string, unknown> {
  const { inputs } = STEP_FORMS[step];
  const entries = inputs.flatMap(({ key, kind, initial }): [string, unknown][] => {
    const text = texts[key] ?? initial;
    return text ? [[key, parseText(text, kind)]] : [];
  });
  return { step, ...Object.fromEntries(entries), ...others };
}

/** Returns a value as the text of a control, or undefined if a control cannot hold it. */
function textFor(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.length === 1 ? textFor(value[0]) : undefined;
  if (typeof value === 'boolean') return value ? 'yes' : '';
  return typeof value === 'object' ? undefined : String(value ?? '');
}

/** Returns the draft of a step that was loaded from a recipe. */
export function draftOf({ step, ...values }: Step): StepDraft {
  const { inputs } = STEP_FORMS[step];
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
