/** Tells how a source was read, and what was left out of it. */
import { placeOfProblem, PROBLEM_TITLES, type ProblemGroup } from '../../shared/api/import.ts';
import type { LayoutNote } from '../../shared/api/layouts.ts';
import { formatCount } from '../../shared/wording.ts';
import { tell } from './terminal.ts';

/** How many problems of each kind are named. The rest are only counted. */
export const PROBLEMS_NAMED = 5;

const FLAGS_BY_TOPIC: Partial<Record<LayoutNote['topic'], string>> = {
  tables: '--table, --media-column or --without tables',
  captions: '--caption-extension or --without captions',
  labels: '--drop-labels',
  splits: '--splits folders',
};

/** The first guess on each topic comes with the flags that change it. */
export function tellLayout(notes: LayoutNote[]): void {
  const hinted = new Set<string>();
  for (const { topic, message, kind } of notes) {
    if (kind === 'guess' && !hinted.has(topic)) {
      hinted.add(topic);
      const flags = FLAGS_BY_TOPIC[topic] ?? `--without ${topic}`;
      tell(`note: ${message} To change this: ${flags}.`);
    } else {
      tell(`note: ${message}`);
    }
  }
}

export function tellProblems(groups: ProblemGroup[]): void {
  for (const { reason, count, problems } of groups) {
    tell(`Left out. ${PROBLEM_TITLES[reason]} (${formatCount(count)}):`);
    problems.forEach((problem) => tell(`  ${placeOfProblem(problem)}: ${problem.message}`));
    if (count > problems.length) tell(`  and ${formatCount(count - problems.length)} more`);
  }
}
