/** The steps that transform a dataset: in a recipe, in the window and in the library. */
import * as z from 'zod';
import { BOX_FORMATS } from './boxes.ts';
import { readConfig, suggest, type ParsedConfig } from './config/reader.ts';
import { resolvePlain, spanAt, type YamlTree } from './config/yaml-tree.ts';
import { ML_TASK_NAMES } from './ml-tasks.ts';

const name = z.string().min(1);
const count = z.number().int().nonnegative();
const share = z.number().min(0).lt(1).default(0);
const seed = count.default(0);
/**
 * The columns of mask pictures and the format of the boxes, which change with a picture that is
 * turned or shrunk. Both are worked out unless they are given.
 */
const movedWithPicture = {
  masks: z.array(name).optional(),
  boxes: z.enum([...BOX_FORMATS, 'upright']).optional(),
};
const stepNamed = <Name extends string, Shape extends z.ZodRawShape>(step: Name, shape: Shape) =>
  z.strictObject({ step: z.literal(step), ...shape });

export const recipeStep = z.discriminatedUnion('step', [
  stepNamed('split', {
    validation: share,
    test: share,
    seed,
    stratify: name.optional(),
    together: z.enum(['similar', 'near', 'exact', 'none']).default('near'),
    similarity: z.number().gt(0).lt(1).optional(),
    vectors: name.optional(),
  }),
  stepNamed('shuffle', { seed }),
  stepNamed('select', {
    split: name.optional(),
    offset: count.default(0),
    limit: count.optional(),
    rows: z.array(count).optional(),
  }),
  stepNamed('sort', { column: name, descending: z.boolean().default(false) }),
  stepNamed('concatenate', { sources: z.array(name).default([]), into: name.optional() }),
  stepNamed('rename', { column: name, to: name }),
  stepNamed('remove', { columns: z.array(name).min(1) }),
  stepNamed('cast', { column: name, type: z.union([name, z.record(z.string(), z.unknown())]) }),
  stepNamed('flatten', {}),
  stepNamed('class_encode', { column: name }),
  stepNamed('extract', { pattern: name.max(1000), column: name.default('file_name') }),
  stepNamed('upright', movedWithPicture),
  stepNamed('resize', { max_side: count.min(1).max(65_535), ...movedWithPicture }),
  stepNamed('resample', { rate: count.min(1000).max(768_000) }),
  stepNamed('prepare_for_task', {
    task: z.enum(ML_TASK_NAMES),
    columns: z.record(z.string(), name).optional(),
  }),
]);
/** One transformation, with its defaults filled in. The key `step` says which. */
export type Step = z.infer<typeof recipeStep>;
export type StepOf<Name extends Step['step']> = Extract<Step, { step: Name }>;
export const STEP_NAMES = recipeStep.options.map((option) => option.shape.step.value);

const recipe = z.strictObject({
  version: z.literal(1).default(1),
  source: name,
  steps: z.array(recipeStep).min(1),
});
/** A file of steps, with the source to which they are applied. */
type Recipe = z.infer<typeof recipe>;

/** A YAML tree as the schema expects it: integers become numbers, and nulls count as absent. */
function plainValue(tree: YamlTree): unknown {
  if (tree.kind === 'list') return tree.items.map(plainValue);
  if (tree.kind === 'map')
    return Object.fromEntries(
      [...tree.entries.values()].map(({ key, value }) => [key, plainValue(value)]),
    );
  const value = tree.plain ? resolvePlain(tree.text) : tree.text;
  return typeof value === 'bigint' ? Number(value) : (value ?? undefined);
}

/** Words one of zod's complaints about a step or a recipe for the user. */
export function explainIssue(issue: z.core.$ZodIssue): string {
  const key = issue.path.findLast((part) => typeof part === 'string');
  if (issue.code === 'invalid_union' && key === 'step')
    return `This is no step. ${suggest(String(Object(issue.input).step ?? ''), STEP_NAMES)}`;
  if (issue.code === 'unrecognized_keys')
    return `Unknown key "${issue.keys[0]}". Remove it, or check its spelling.`;
  if (issue.code === 'invalid_type' && issue.input === undefined && key)
    return `"${key}" is missing. Add it.`;
  return `${key ?? 'The recipe'}: ${issue.message}.`;
}

export function parseRecipe(text: string): ParsedConfig<Recipe> {
  return readConfig<Recipe>(text, (root) => {
    const { data, error } = recipe.safeParse(plainValue(root.tree), { reportInput: true });
    for (const issue of error?.issues ?? []) {
      const path = issue.path.filter((part) => typeof part !== 'symbol');
      root.report('error', explainIssue(issue), spanAt(root.tree, path));
    }
    return data;
  });
}
