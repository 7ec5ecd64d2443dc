/** Says in words why a row is kept, repeated or dropped. */
import {
  describeTarget,
  listFileNames,
  COMPARISON_SYMBOLS,
  termOfRule,
  TEXT_VERBS,
} from '../../shared/config/describe.ts';
import {
  alternativesOf,
  rulesOfConfig,
  type ColumnRule,
  type ComparisonAction,
  type Md5Rule,
  type TextAction,
} from '../../shared/config/model.ts';
import { meaningOfList } from '../../shared/config/project-lists.ts';
import { columnIndex, type Field } from '../../shared/features.ts';
import { parsePythonFloat, pythonText } from '../../shared/python.ts';
import { formatCount, shorten } from '../../shared/wording.ts';
import type { Cell } from '../formats/cell.ts';
import { repeatClaims } from '../indexing/judge.ts';
import { hasBit } from '../indexing/mask.ts';
import type { JudgedPart, Resolution } from '../project/assembly.ts';
import { textOfCell } from '../project/place-edits.ts';
import type { WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';

const OPPOSITES: Record<ComparisonAction, ComparisonAction> = {
  eq: 'ne',
  ne: 'eq',
  gt: 'le',
  lt: 'ge',
  ge: 'lt',
  le: 'gt',
};

const FAILED_VERBS: Record<TextAction, string> = {
  eq: TEXT_VERBS.ne,
  ne: TEXT_VERBS.eq,
  contains: TEXT_VERBS.not_contains,
  not_contains: TEXT_VERBS.contains,
  in: TEXT_VERBS.not_in,
  not_in: TEXT_VERBS.in,
  lower_last_in: 'ends in none of',
};

function quoted(text: string): string {
  return `“${shorten(text, 40)}”`;
}

/** Returns the value that a rule saw in a cell, or undefined where it took its default. */
function seenBy(rule: ColumnRule, cell: Cell): string | undefined {
  if (rule.kind === 'length') {
    return typeof cell === 'string' || Array.isArray(cell) ? String([...cell].length) : undefined;
  }
  if (typeof cell === 'object') return undefined;
  if (rule.kind === 'text') return typeof cell === 'string' ? quoted(cell) : String(cell);
  return (typeof cell === 'string' ? parsePythonFloat(cell) : cell)?.toString();
}

/** Says how a cell fails a rule, such as "width 300 < 512". */
function columnFailure(rule: ColumnRule, cell: Cell): string {
  const term = termOfRule(rule);
  if (term) return `${rule.name} ${rule.action === 'contains' ? 'lacks' : 'has'} ${term}`;
  const seen = seenBy(rule, cell);
  const name = rule.kind === 'length' ? `length of ${rule.name}` : rule.name;
  if (seen === 'NaN') return `${name} is NaN`;
  const relation =
    rule.kind === 'text' ? FAILED_VERBS[rule.action] : COMPARISON_SYMBOLS[OPPOSITES[rule.action]];
  const comparison = `${relation} ${describeTarget(rule)}`;
  if (seen !== undefined) return `${name} ${seen} ${comparison}`;
  const unusable = cell === null ? 'null' : 'no number';
  const fallback = typeof rule.default === 'string' ? quoted(rule.default) : String(rule.default);
  return `${rule.name} is ${unusable}, and its default ${fallback} ${comparison}`;
}

function md5Failure(rule: Md5Rule): string {
  const meaning = meaningOfList(rule);
  if (meaning) return meaning.reason;
  if (rule.action === 'in' || rule.action === 'not_in') {
    const mustBeListed = (rule.action === 'in') === rule.isValid;
    return `${mustBeListed ? 'not listed' : 'listed'} in ${listFileNames(rule)}`;
  }
  const condition = `${COMPARISON_SYMBOLS[rule.action]} ${pythonText(rule.target)}`;
  return `${rule.isValid ? 'has no value' : 'has a value'} ${condition} in ${listFileNames(rule)}`;
}

/** Names whatever asks for the most repeats of a row. */
function whyRepeated({ plan }: Resolution, { why, match }: JudgedPart, row: number): string {
  if (!why || !plan || !match) return 'repeated in the index';
  let best = { times: match.repeat, reason: 'its source is repeated' };
  for (const { by, times } of repeatClaims(plan.config, match, why.measurements)) {
    const asked = typeof times === 'number' ? times : times[row];
    const reason =
      'paths' in by
        ? `listed in ${listFileNames(by)}`
        : `its path contains ${by.keywords.join(' or ')}`;
    if (asked > best.times) best = { times: asked, reason };
  }
  return best.times > 1 ? best.reason : 'its shard is matched more than once';
}

/** Says why no entry of the config takes a row, so that no rule has seen it. */
function whyUntaken(shard: WindowShard): string {
  return shard.source.listing
    ? 'dropped: its source excludes its path'
    : 'dropped: no source of the config matches its shard';
}

/** Returns one line for each rule that drops the row, or else a single line. */
export function explainRow(
  snapshot: Snapshot,
  shard: WindowShard,
  row: number,
  fields: Field[],
  cells: Cell[],
): string[] {
  const resolution = snapshot.requireResolution();
  if (snapshot.hasReplaced(shard)) return ['its source has changed since this was shown'];
  const part = snapshot.partsOf(shard).find((each) => !each.rows || hasBit(each.rows, row));
  const copies = snapshot.copies(shard, row);
  if (part && copies > 1) return [`×${formatCount(copies)}: ${whyRepeated(resolution, part, row)}`];
  if (copies > 0) return [part?.isHeldOut ? `kept, and held out in ${part.split}` : 'kept'];
  if (!resolution.plan) return ['dropped: not in the index'];
  const why = part?.why;
  if (!why) return [whyUntaken(shard)];
  const failed = rulesOfConfig(resolution.plan.config).filter((_, ruleIndex) => {
    const passed = why.judgement.passed[ruleIndex];
    return passed && !hasBit(passed, row);
  });
  if (failed.length === 0) {
    const original = resolution.originalOf?.(part, row);
    const firstNumber = original && snapshot.shardAt(original.shard.info.file)?.firstNumber;
    return [`duplicate of row ${formatCount((firstNumber ?? 0) + (original?.row ?? 0))}`];
  }
  const cellFor = ({ name, kind }: ColumnRule) => {
    const column = columnIndex(fields, name);
    const isClass = kind === 'text' && fields[column]?.feature.kind === 'label';
    return isClass ? textOfCell(cells[column], fields[column].feature) : (cells[column] ?? null);
  };
  return failed.map((entry) => {
    const applied = alternativesOf(entry).filter((rule) => why.measurements.get(rule)?.mask);
    const reasons = applied.map((rule) =>
      rule.kind === 'md5' ? md5Failure(rule) : columnFailure(rule, cellFor(rule)),
    );
    return `dropped: ${reasons.join(', and ')}`;
  });
}
