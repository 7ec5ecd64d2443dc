/**
 * The `data_type` lines, in which an index records the config that built it. They are written to
 * the letter as IndexKits writes them.
 */
import { pythonText } from '../python.ts';
import type {
  BaseConfig,
  ColumnRule,
  ComparisonAction,
  Md5Repeater,
  Md5Rule,
  MultiresoConfig,
  Rule,
  TextAction,
} from './model.ts';

const SIGNS: Record<ComparisonAction, string> = {
  eq: '==',
  ne: '!=',
  gt: '>',
  lt: '<',
  ge: '>=',
  le: '<=',
};
const METHOD_NAMES: Record<Exclude<TextAction, ComparisonAction>, string> = {
  contains: '.contains',
  not_contains: '.not_contains',
  in: '.isin',
  not_in: '.notin',
  lower_last_in: '[-1].lower().isin',
};
/** Starts a further line of an MD5 rule, indented as IndexKits indents it. */
const CONTINUATION = `\n${' '.repeat(22)}`;
const MULTIRESO_HEADING = 'multi-resolution-bucket-v2';

/** Python's `str(Path(path))`, which drops `./` and doubled slashes. */
function pathText(path: string): string {
  const parts = path.split('/').filter((part) => part !== '' && part !== '.');
  return (path.startsWith('/') ? '/' : '') + parts.join('/');
}

/** What follows the column's name: `>=512`, `.len()<80` or `.contains(cat)`. */
function conditionText(rule: ColumnRule): string {
  const target = pythonText(rule.target);
  if (rule.kind === 'length') return `.len()${SIGNS[rule.action]}${target}`;
  if (rule.kind === 'number' || rule.action === 'eq' || rule.action === 'ne') {
    const signs: Record<string, string> = SIGNS;
    return signs[rule.action] + target;
  }
  return `${METHOD_NAMES[rule.action]}(${target})`;
}

function columnLine(rule: ColumnRule): string {
  const scope = rule.keywords?.length ? `, arrow_file_keys=${pythonText(rule.keywords)}` : '';
  return `${rule.name}${conditionText(rule)} (default=${pythonText(rule.default)}${scope})`;
}

function md5Line(rule: Md5Rule): string {
  const scope = rule.keywords?.length ? `(arrow_file_keys=${pythonText(rule.keywords)})` : '';
  const files = rule.paths.map(pathText).join(CONTINUATION);
  const condition =
    rule.action === 'in' || rule.action === 'not_in'
      ? ''
      : `${CONTINUATION}--> value${SIGNS[rule.action]}${pythonText(rule.target)}`;
  const verdict = rule.isValid ? 'Good' : ' Bad';
  return `${verdict} Cases (md5): ${files}${condition} ${scope} | ${rule.name}`;
}

function ruleLine(rule: Rule): string {
  if (rule.kind === 'or') return rule.rules.map(columnLine).join(' || ');
  return rule.kind === 'md5' ? md5Line(rule) : columnLine(rule);
}

function repeaterLine({ type, repeat, paths }: Md5Repeater): string {
  const times = type === 'list' ? repeat : 'multiple';
  return `[MD5] Repeat ${times} times: ${paths.map(pathText).join(', ')}`;
}

export function baseDataType(config: BaseConfig): string[] {
  return [
    ...config.columnRules.map(ruleLine),
    ...config.md5Rules.map(ruleLine),
    ...config.md5Repeaters.map(repeaterLine),
    ...config.keywordRepeaters.map(
      ({ repeat, keywords }) => `[Keyword] Repeat ${repeat} times: ${pythonText(keywords)}`,
    ),
    config.dedup ? 'Remove md5 duplicates.' : 'Keep md5 duplicates.',
  ];
}

export function multiresoDataType(config: MultiresoConfig): string[] {
  return [
    MULTIRESO_HEADING,
    `base_size=${config.baseSize}`,
    `reso_step=${config.step ?? 'None'}`,
    `target_ratios=${pythonText(config.ratios ?? null)}`,
    `align=${config.align}`,
    `min_size=${config.minSize}`,
    'src_files=',
    ...config.sources,
  ];
}

/** The settings that a multireso index records, as the YAML of a config. */
export function settingsOfDataType(lines: string[]): string | undefined {
  if (lines[0] !== MULTIRESO_HEADING) return undefined;
  const settings = lines.slice(1, lines.indexOf('src_files='));
  const given = settings.filter((line) => !line.endsWith('=None'));
  return given.map((line) => `${line.replace('=', ': ')}\n`).join('');
}
