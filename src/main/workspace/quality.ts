/** The findings of a check, for the window, and the rules that accepting them calls for. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { FindingCount, FindingPage, Remedy, FindingRow } from '../../shared/api/quality.ts';
import { InputError } from '../../shared/errors.ts';
import { bySplitOrder, groupBySplit } from '../../shared/split-names.ts';
import { formatBytes, formatNumber } from '../../shared/wording.ts';
import { keywordsFor } from '../indexing/keywords.ts';
import { partsOfShard } from '../project/assembly.ts';
import { keywordPathOf } from '../project/taken-parts.ts';
import type { SurveyFinding } from '../quality/findings.ts';
import type { SurveyedRow } from '../quality/survey.ts';
import type { Job } from '../workers/job.ts';
import { findingsOf } from './checking.ts';
import { textOfList } from './lists.ts';
import { idAndNumber } from './row-ids.ts';
import type { Workspace } from './workspace.ts';

const COPIES_SHOWN = 12;
/** The most that a small class is repeated. Past this it would be learnt by heart. */
const MAX_REPEAT = 10;

/** Counts what each check finds. It returns null until the checks have been started. */
export async function countFindings(
  workspace: Workspace,
  { start, thresholds }: CallInputs['check'],
  job: Job,
): Promise<FindingCount[] | null> {
  const findings = await findingsOf(workspace, { start }, job);
  if (!findings) return null;
  const all = await findings.all(thresholds, job);
  return all.map(({ check, groups, isGrouped }) => ({ check, count: groups.length, isGrouped }));
}

/**
 * Returns what one check finds. Its groups hold positions in `rows`, which `idOf` turns into ids.
 */
async function findingOf(
  workspace: Workspace,
  { check, threshold }: Pick<CallInputs['finding'], 'check' | 'threshold'>,
  job: Job,
) {
  const findings = await findingsOf(workspace, { start: false }, job);
  const { snapshot } = workspace;
  const finding = await findings?.find(check, { [check]: threshold }, job);
  if (!findings || !finding)
    throw new InputError('This has not been checked. Run the check first.');
  const { rows } = findings.survey;
  return {
    findings,
    finding,
    rows,
    idOf: (at: number) => (snapshot.shardAt(rows[at].file)?.firstId ?? 0) + rows[at].row,
  };
}

export async function findingPage(
  workspace: Workspace,
  input: CallInputs['finding'],
  job: Job,
): Promise<FindingPage> {
  const { findings, finding, rows, idOf } = await findingOf(workspace, input, job);
  const width = findings.measurement('width');
  const height = findings.measurement('height');
  function noteOf(at: number): string {
    if (finding.check === 'imbalance') return findings.survey.classes[rows[at].label];
    if (finding.score) return formatNumber(Number(finding.score(at).toPrecision(2)));
    if (!finding.isGrouped) return rows[at].name ?? '';
    const pixels = width(at) && `${width(at)} × ${height(at)}`;
    const bytes = rows[at].bytes && formatBytes(rows[at].bytes);
    return [pixels, bytes].filter(Boolean).join(', ');
  }
  function sampleOf(at: number): FindingRow {
    const { snapshot } = workspace;
    const { split, bytes, row } = rows[at];
    const shard = snapshot.resources.ids.shardOf(idOf(at));
    const isDropped = snapshot.copies(shard, row) === 0;
    return { ...idAndNumber(shard, idOf(at)), split, bytes, note: noteOf(at), isDropped };
  }
  const groups = finding.groups.slice(input.offset, input.offset + input.limit).map((group) => ({
    samples: group.slice(0, COPIES_SHOWN).map(sampleOf),
    more: Math.max(0, group.length - COPIES_SHOWN),
  }));
  return { count: finding.groups.length, column: findings.survey.column, groups };
}

/** Stores a list that repeats the rows of each small class to about the size of the largest. */
function repeatList(
  workspace: Workspace,
  { groups, score }: SurveyFinding,
  md5Of: (at: number) => string,
): Remedy {
  const times = (at: number) => Math.min(MAX_REPEAT, Math.round(1 / (score?.(at) ?? 1)));
  const entries = new Map(groups.flat().map((at) => [md5Of(at), times(at)]));
  const text = JSON.stringify(Object.fromEntries(entries), null, 1);
  const path = workspace.project.storeList('small-classes.json', text);
  return { rule: 'repeat', files: entries.size, path };
}

function storeMd5s(
  workspace: Workspace,
  name: string,
  rows: SurveyedRow[],
): { path: string; files: number } {
  const md5s = [...new Set(rows.map(({ md5 }) => md5))].filter(Boolean);
  return { path: workspace.project.storeList(`${name}.txt`, textOfList(md5s)), files: md5s.length };
}

/**
 * Stores lists that drop each leak's copies from the earliest of its splits. The held-out copies
 * stay, so that scores on them remain comparable.
 */
function leakLists(workspace: Workspace, { groups }: SurveyFinding, rows: SurveyedRow[]): Remedy {
  const dropped = groups.flatMap((group) => {
    const copies = group.map((at) => rows[at]);
    const [{ split: first }] = [...copies].sort((a, b) => bySplitOrder(a.split, b.split));
    return copies.filter(({ split }) => split === first);
  });
  const pathsWhere = (test: (split: string) => boolean) =>
    workspace.snapshot.shards
      .flatMap(partsOfShard)
      .flatMap((piece) => (test(piece.split) ? keywordPathOf(piece) : []));
  const scoped = groupBySplit(dropped, ({ split }) => split).map(([split, own]) => ({
    split,
    path: storeMd5s(workspace, `leaks-in-${split}`, own).path,
    keywords: keywordsFor(
      pathsWhere((each) => each === split),
      pathsWhere((each) => each !== split),
    ),
  }));
  return { rule: 'drop', ...storeMd5s(workspace, 'leaks', dropped), scoped };
}

/**
 * Returns the rule that deals with a finding. `keep` has the rows that the user spared: the copies
 * to keep of a group, or a row that is fine.
 */
export async function acceptFinding(
  workspace: Workspace,
  input: CallInputs['accept'],
  job: Job,
): Promise<Remedy> {
  const { finding, rows, idOf } = await findingOf(workspace, input, job);
  if (!workspace.snapshot.fields.some(({ name }) => name === 'md5'))
    throw new InputError(
      'A rule needs an md5 column, and this data has none. Importing images or audio adds one.',
    );
  if (finding.check === 'exact-duplicates') return { rule: 'dedup' };
  const spared = new Set(input.keep);
  const isSpared = (at: number) => spared.has(idOf(at));
  const md5Of = (at: number) => rows[at].md5;
  if (finding.check === 'imbalance') {
    const groups = finding.groups.filter(([at]) => !isSpared(at) && md5Of(at));
    return repeatList(workspace, { ...finding, groups }, md5Of);
  }
  if (finding.check === 'leaks') return leakLists(workspace, finding, rows);
  const dropped = finding.groups.flatMap((group) => {
    let keptRows = group.filter(isSpared);
    // Where the user spared none of the copies, the best one stays.
    if (keptRows.length === 0 && finding.isGrouped) keptRows = [group[0]];
    const keptMd5s = new Set(keptRows.map(md5Of));
    return group.filter((at) => !keptMd5s.has(md5Of(at))).map((at) => rows[at]);
  });
  return { rule: 'drop', ...storeMd5s(workspace, finding.check, dropped) };
}
