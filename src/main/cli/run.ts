/** `quiver run`: transforms a dataset by the steps of a recipe. */
import { dirname } from 'node:path';
import { parseRecipe } from '../../shared/recipe.ts';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { transform } from '../curate/transform.ts';
import { checkedConfig, readConfigText } from '../indexing/config-file.ts';
import { locate } from '../system/paths.ts';
import { openPath } from './inspect.ts';
import { print, table, terminalJob } from './terminal.ts';

export async function runCommand(
  path: string,
  flags: { target: string; overwrite?: boolean; workers?: number },
): Promise<void> {
  const job = terminalJob();
  const text = await readConfigText(path, job.warn);
  const { config: recipe, at } = checkedConfig(path, text, parseRecipe(text));
  const find = (source: string) => {
    const found = locate(source, dirname(path));
    if (!found)
      throw new InputError(`${path} names ${source}, which does not exist. Check the path.`);
    return found;
  };
  const steps = recipe.steps.map((step) =>
    step.step === 'concatenate' ? { ...step, sources: step.sources.map(find) } : step,
  );
  const dataset = await openPath(find(recipe.source), {}, job);
  const places = steps.map((_, i) => at(['steps', i], ''));
  const { cached, splits } = await transform.run({ ...flags, dataset, steps, places }, job);
  print(table(steps.map(({ step }, i) => [step, cached[i] ? 'from the cache' : 'done'])));
  const counts = splits.map(({ name, rows }) => `${plural(rows, 'row')} of ${name}`);
  print(`Wrote ${flags.target}: ${counts.join(', ')}.`);
}
