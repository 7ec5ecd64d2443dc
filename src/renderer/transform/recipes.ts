/** The steps that are being put together, and the files that they are loaded from and saved to. */
import { stringify } from 'yaml';
import { create } from 'zustand';
import { fileName } from '../../shared/config/describe.ts';
import { lineAndColumn } from '../../shared/config/yaml-tree.ts';
import { InputError } from '../../shared/errors.ts';
import { parseRecipe, type Step } from '../../shared/recipe.ts';
import { call } from '../engine/call.ts';
import { pick } from '../opening/open.ts';
import { getState, requireWorkspace, useWorkspace } from '../store/store.ts';
import { draftOf, stepValue, type StepDraft } from './forms.ts';

interface Transformation {
  drafts: StepDraft[];
  target: string;
  keptOnly: boolean;
  overwrite: boolean;
}

/** Each workspace's steps and choices. They are kept here, so that they outlast the dialog. */
const useTransformations = create<Record<string, Transformation | undefined>>(() => ({}));

export function useTransformation(): [Transformation, (change: Partial<Transformation>) => void] {
  const { id, folder } = useWorkspace();
  const transformation = useTransformations((state) => state[id]) ?? {
    drafts: [],
    target: `${folder}-transformed`,
    keptOnly: false,
    overwrite: false,
  };
  return [
    transformation,
    (change) => useTransformations.setState({ [id]: { ...transformation, ...change } }),
  ];
}

/** Resolves a step's paths, which are relative to the folder of its recipe. */
function withAbsolutePaths(step: Step, recipe: string): Step {
  if (step.step !== 'concatenate') return step;
  const folder = recipe.slice(0, -fileName(recipe).length);
  const isAbsolute = (path: string) => /^([\\/]|[a-z]:)/i.test(path);
  return {
    ...step,
    sources: step.sources.map((path) => (isAbsolute(path) ? path : folder + path)),
  };
}

/**
 * Asks for a recipe and returns its steps, or undefined if none was chosen. They will run on the
 * open data, in place of the recipe's own source.
 */
export async function loadRecipe(): Promise<StepDraft[] | undefined> {
  const [path] = await pick({ title: 'Load a recipe', want: 'file' });
  if (!path) return undefined;
  const text = await call('readConfig', { path });
  if (text === null) throw new InputError(`${path} does not exist. Choose another recipe.`);
  const { config, diagnostics } = parseRecipe(text);
  if (config) return config.steps.map((step) => draftOf(withAbsolutePaths(step, path)));
  const { message, span } =
    diagnostics.find(({ severity }) => severity === 'error') ?? diagnostics[0];
  throw new InputError(`${path}, line ${lineAndColumn(text, span[0]).line}: ${message}`);
}

/**
 * Asks for a path and saves the steps there. The recipe's source is the project, or, while there is
 * none, what was opened.
 */
export async function saveRecipe({ drafts, keptOnly }: Transformation): Promise<void> {
  const { folder, paths, project } = requireWorkspace();
  const [path] = await pick({
    title: 'Save the recipe',
    want: 'save',
    start: `${folder}-recipe.yaml`,
  });
  if (!path) return;
  const source = project?.folder ?? paths[0];
  await call('writeConfig', {
    path,
    text: stringify({ version: 1, source, steps: drafts.map(stepValue) }, { version: '1.1' }),
  });
  const note =
    !keptOnly && project?.folder ? ' On the command line, it takes the project’s kept rows.' : '';
  getState().tell(`Saved ${path}.${note}`);
}
