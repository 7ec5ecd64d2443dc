/**
 * The machine-learning tasks that a dataset can be prepared for, and the columns that each needs.
 */
import { captionColumn, isInteger, isText, type Feature, type Field } from './features.ts';

/** A column that a task needs, such as its labels. */
interface Role {
  /** Whether a column of this type can be cast to play the role. */
  fits(feature: Feature): boolean;
  /** Names that such a column often has, after the role's own. */
  aliases?: string[];
}

function isSquadAnswers(feature: Feature): boolean {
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
    answers: { fits: isSquadAnswers },
  },
  'image-classification': { image, labels },
  'audio-classification': { audio, labels },
  'speech-recognition': { audio, transcription: text() },
  'text-to-image': { image, text: text() },
} satisfies Record<string, Record<string, Role>>;

type MlTaskName = keyof typeof ROLES;
export const ML_TASKS: Record<MlTaskName, Record<string, Role>> = ROLES;
export const ML_TASK_NAMES = Object.keys(ROLES).filter((name): name is MlTaskName => name in ROLES);

/**
 * The column that most likely plays a role. It is chosen by its name, or else as the only fitting
 * one that holds more than plain values, such as pictures or labels.
 */
export function guessColumn(fields: Field[], task: MlTaskName, role: string): string | undefined {
  const { fits, aliases = [] } = ML_TASKS[task][role];
  const fitting = fields.filter(({ feature }) => fits(feature));
  const caption =
    role === 'text' || role === 'transcription' ? [fields[captionColumn(fields)]?.name] : [];
  const named = [role, ...aliases, ...caption].find((name) =>
    fitting.some((field) => field.name === name),
  );
  const distinctive = fitting.filter(({ feature }) => feature.kind !== 'value');
  return named ?? (distinctive.length === 1 ? distinctive[0].name : undefined);
}

/** The tasks for which a column can be guessed for every role. */
export function fittingMlTasks(fields: Field[]): MlTaskName[] {
  return ML_TASK_NAMES.filter((task) =>
    Object.keys(ML_TASKS[task]).every((role) => guessColumn(fields, task, role)),
  );
}
