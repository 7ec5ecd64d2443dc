/** The tasks that a dataset can be cast for, and the columns that each needs. */
import { captionColumn, isInteger, isText, type Feature, type Field } from './features.ts';

interface Role {
  /** Whether a column's type can be cast for it. */
  fits(feature: Feature): boolean;
  /** Names that such a column often has, after the role's own. */
  aliases?: string[];
}

function isAnswers(feature: Feature): boolean {
  const struct = feature.kind === 'list' ? feature.item : feature;
  return (
    struct.kind === 'struct' &&
    ['text', 'answer_start'].every((name) => struct.fields.some((field) => field.name === name))
  );
}

const text = (...aliases: string[]): Role => ({ fits: isText, aliases });
const image: Role = { fits: ({ kind }) => kind === 'image' };
const audio: Role = { fits: ({ kind }) => kind === 'audio' };
const labels: Role = {
  fits: (feature) => isInteger(feature) || isText(feature),
  aliases: ['label', 'class', 'category'],
};

const ROLES = {
  'text-classification': { text: text('sentence', 'review', 'content'), labels },
  'question-answering': {
    question: text(),
    context: text('passage'),
    answers: { fits: isAnswers },
  },
  'image-classification': { image, labels },
  'audio-classification': { audio, labels },
  'speech-recognition': { audio, transcription: text() },
  'text-to-image': { image, text: text() },
} satisfies Record<string, Record<string, Role>>;

export type TaskName = keyof typeof ROLES;
export const TASKS: Record<TaskName, Record<string, Role>> = ROLES;
export const TASK_NAMES = Object.keys(ROLES).filter((name): name is TaskName => name in ROLES);

/** The column that most likely plays a role: by its name, or else as the only one of a telling type. */
export function guessColumn(fields: Field[], task: TaskName, role: string): string | undefined {
  const { fits, aliases = [] } = TASKS[task][role];
  const fitting = fields.filter(({ feature }) => fits(feature));
  const caption =
    role === 'text' || role === 'transcription' ? [fields[captionColumn(fields)]?.name] : [];
  const named = [role, ...aliases, ...caption].find((name) =>
    fitting.some((field) => field.name === name),
  );
  const telling = fitting.filter(({ feature }) => feature.kind !== 'value');
  return named ?? (telling.length === 1 ? telling[0].name : undefined);
}

export function fittingTasks(fields: Field[]): TaskName[] {
  return TASK_NAMES.filter((task) =>
    Object.keys(TASKS[task]).every((role) => guessColumn(fields, task, role)),
  );
}
