/** The steps that are being put together, and the files that they are loaded from and saved to. */
import { stringify } from 'yaml';
import { create } from 'zustand';
import { fileName } from '../../shared/config/describe.ts';
import { lineAndColumn } from '../../shared/config/yaml-tree.ts';
import { InputError } from '../../shared/errors.ts';
import { parseRecipe, type Step } from '../../shared/recipe.ts';
import { call } from '../engine/call.ts';
import { pick } from '../opening/open.ts';
import { getState, openWorkspace, useWorkspace } from '../store/store.ts';
import { draftOf, stepValue, type StepDraft } from './forms.ts';

export interface Transformation {
  drafts: StepDraft[];
  target: string;
  keptOnly: boolean;
  overwrite: boolean;
}

/** By workspace. They outlast the dialog. */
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

/** A recipe's paths start from its own folder. */
function withWholePaths(step: Step, recipe: string): Step {
  if (step.step !== 'concatenate') return step;
  const folder = recipe.slice(0, -fileName(recipe).length);
  const isWhole = (path: string) => /^([\\/]|[a-z]:)/i.test(path);
  return { ...step, sources: step.sources.map((path) => (isWhole(path) ? path : folder + path)) };
}

/** The recipe's steps, to run on the open data in place of its own source. Undefined if none was chosen. */
export async function loadRecipe(): Promise<StepDraft[] | undefined> {
  const [path] = await pick({ title: 'Load a recipe', want: 'file' });
  if (!path) return undefined;
  const text = await call('readConfig', { path });
  if (text === null) throw new InputError(`${path} does not exist. Choose another recipe.`);
  const { config, diagnostics } = parseRecipe(text);
  if (config) return config.steps.map((step) => draftOf(withWholePaths(step, path)));
  const { message, span } =
    diagnostics.find(({ severity }) => severity === 'error') ?? diagnostics[0];
  throw new InputError(`${path}, line ${lineAndColumn(text, span[0]).line}: ${message}`);
}

/** Its source is the project, or what was opened while there is none. */
export async function saveRecipe({ drafts, keptOnly }: Transformation): Promise<void> {
  const { folder, paths, project } = openWorkspace();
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
