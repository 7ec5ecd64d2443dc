/** `quiver evaluate`: scores a column of predictions against one of references. */
import { formatCount, plural } from '../../shared/wording.ts';
import { isScript, requireTrust } from '../builders/script.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { score, type ScoreRequest } from '../evaluate/score.ts';
import { withWorkers } from '../workers/pool.ts';
import { openPath, type ReadingFlags } from './inspect.ts';
import { emit, print, table, terminalJob } from './terminal.ts';

type Flags = ReadingFlags &
  ScoreRequest & { split?: string; trust?: boolean; json?: boolean; workers?: number };

export async function evaluateCommand(path: string, flags: Flags): Promise<void> {
  const job = terminalJob();
  if (isScript(flags.metric)) requireTrust(flags.metric, flags.trust, '--trust');
  const dataset = await openPath(path, flags, job);
  const chosen = { ...dataset, splits: pickSplits(dataset, flags.split) };
  const { scores, rows, skipped } = await withWorkers(flags.workers, 'score', (runner) =>
    score(chosen, flags, runner, job),
  );
  if (flags.json) return emit(`${JSON.stringify({ scores, num_rows: rows, skipped })}\n`);
  print(table(Object.entries(scores).map(([name, value]) => [name, Number(value).toFixed(4)])));
  const rest = skipped > 0 ? `; ${formatCount(skipped)} more lack a prediction or a reference` : '';
  print(`Over ${plural(rows, 'row')}${rest}.`);
}
