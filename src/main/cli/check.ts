/** `quiver check`: finds broken, poor and duplicate samples. */
import { CHECKS, type Thresholds } from '../../shared/api/quality.ts';
import { formatCount, listSome, plural } from '../../shared/wording.ts';
import { Findings, type SurveyFinding } from '../quality/findings.ts';
import { similarityForCheck, VectorComparer } from '../quality/similarity.ts';
import { survey, type Survey } from '../quality/survey.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { openPath, type ReadingFlags } from './inspect.ts';
import { emit, print, table } from './terminal.ts';

interface CheckFlags extends ReadingFlags {
  json?: boolean;
  threshold?: Thresholds;
}

/** Written a group at a time, since a large dataset's findings do not fit in one string. */
async function emitJson({ rows }: Survey, findings: SurveyFinding[]): Promise<void> {
  await emit(`{"version": 1, "num_rows": ${rows.length}, "findings": {`);
  for (const [i, { check, threshold, groups, isGrouped, score }] of findings.entries()) {
    const comma = i > 0 ? ',' : '';
    const unclosedHead = JSON.stringify({ threshold, count: groups.length }).slice(0, -1);
    const listName = isGrouped ? 'groups' : 'samples';
    await emit(`${comma}\n"${check}": ${unclosedHead},"${listName}":[`);
    for (const [n, group] of groups.entries()) {
      const samples = group.map((at) => {
        const { split, file, row, name, md5 } = rows[at];
        return { split, shard: file, row, file_name: name, md5, score: score?.(at) };
      });
      await emit(`${n > 0 ? ',' : ''}\n${JSON.stringify(isGrouped ? samples : samples[0])}`);
    }
    await emit(']}');
  }
  await emit('\n}}\n');
}

export async function checkCommand(
  path: string,
  flags: CheckFlags,
  runner: Runner,
  job: Job,
): Promise<void> {
  const dataset = await openPath(path, flags, job);
  const surveyed = await survey(dataset, runner, job);
  const likeness = await similarityForCheck(dataset, surveyed, new VectorComparer(), job);
  const findings = await new Findings(surveyed, likeness).all(flags.threshold ?? {}, job);
  if (flags.json) return emitJson(surveyed, findings);
  function nameOf(at: number): string {
    const { name, split, row } = surveyed.rows[at];
    return name ?? `${split} row ${row}`;
  }
  const lines = findings.map(({ check, groups, isGrouped }) => [
    CHECKS[check].title,
    formatCount(groups.length),
    (isGrouped ? 'group' : 'row') + (groups.length === 1 ? '' : 's'),
    listSome(
      groups.map(([first]) => nameOf(first)),
      2,
    ),
  ]);
  print(`Checked ${plural(surveyed.rows.length, 'row')}. --json names every sample.`);
  print(table(lines));
}
