/**
 * Reads a table once, to find the column that names the folder's files and how strong the evidence
 * is.
 */
import { mediaColumnsOf } from '../../../shared/api/import.ts';
import { splitMentionedIn, splitNamedExactly } from '../../../shared/split-names.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import { kindByName } from '../../media/kinds.ts';
import { yieldOrAbort } from '../../workers/job.ts';
import { isMajority, priorityScore } from '../evidence.ts';
import { baseOf, folderOf, levelsOf, wordsOf } from '../names.ts';
import type { TableFile } from '../tables/table-file.ts';
import { ColumnMatch, type TableLocation } from './column-match.ts';
import { Fit } from './file-index.ts';
import type { FolderFiles } from './folder-files.ts';
import { roleOfName } from './masks.ts';

/** A column whose values name files, and the evidence that they do. */
export interface KeyColumn {
  name: string;
  match: ColumnMatch;
  /** How many of its values are not empty. */
  valueCount: number;
  /** How many of those found one file. */
  found: number;
  /** How many fit several. */
  ambiguous: number;
  /** The files that were found beyond doubt. */
  files: FileRef[];
  /** True if its values could name files by chance: small numbers, or plain words. */
  isWeak: boolean;
  /** True if they are mostly small numbers. */
  isNumbers: boolean;
  hasExtensions: boolean;
  /**
   * True if its values fit files only by their names or last folders, and not by their whole paths.
   */
  isLoose: boolean;
  /** Its index among the table's columns. */
  position: number;
}

/** A table that has been read once, to find its columns and its key. */
export interface ProbedTable {
  table: TableFile;
  ref: FileRef;
  columns: string[];
  /** The split that its name or its folder gives, if any. */
  split?: string;
  /** The column that names files. Absent if there is none. */
  key?: KeyColumn;
  /**
   * Matters only without a key: a column whose numbers fit some files, and were taken to be
   * something else.
   */
  numericColumn?: string;
}

const KEY_WORD = /^(ids?|keys?|idx|index|no|number|uid|uuid|name|stem)$/;
const MEDIA_WORD =
  /^(file|filename|fname|filepath|path|image|imageid|img|photo|picture|pic|frame|audio|wav|sound|clip|track|recording|utt|utterance|sample)$/;
const COUNTER_WORD =
  /^(epoch|step|iter|iteration|round|run|fold|rank|count|class|label|category|day|week|month|year|row|line|page|item|unnamed)$/;
const MAIN_NAME = /^(file_name|image|audio|target)(_path)?$/i;
/** A table wider than this, such as one of pixels, has its key among the first. */
const COLUMNS_TRIED = 100;
/** A smaller table is read too soon to report progress for. */
const MIN_PROGRESS_BYTES = 1 << 20;

/** Gathers the evidence that one column is the key. */
class KeyCandidate {
  readonly match: ColumnMatch;
  /**
   * How many values fit a file. The next three count those that are small numbers, plain words, and
   * names with an extension.
   */
  private fitting = 0;
  private numbers = 0;
  private words = 0;
  private extensions = 0;

  constructor(folder: FolderFiles, location: TableLocation) {
    this.match = new ColumnMatch(folder.index, location);
  }

  see(value: LooseValue): void {
    if (Array.isArray(value))
      return value.forEach((item) => typeof item === 'string' && this.see(item));
    if (value === null || value === '' || typeof value === 'object' || typeof value === 'boolean')
      return;
    const text = String(value);
    if (!this.match.see(text)) return;
    this.fitting++;
    if (/^(0|[1-9]\d{0,3})(\.0+)?$/.test(text)) this.numbers++;
    else if (/^\p{L}{1,20}$/u.test(text)) this.words++;
    else if (kindByName(text)) this.extensions++;
  }

  asKey(name: string, position: number): KeyColumn {
    const { valueCount, minimumFit } = this.match;
    return {
      ...this.match.tally(),
      name,
      match: this.match,
      position,
      valueCount,
      isNumbers: isMajority(this.numbers, this.fitting),
      isWeak: isMajority(this.numbers + this.words, this.fitting),
      hasExtensions: isMajority(this.extensions, this.fitting),
      isLoose: minimumFit < Fit.end,
    };
  }
}

/** True if the column's name says that it holds files, as `image_id` does and `id` does not. */
export function isNamedForMedia({ name }: KeyColumn): boolean {
  return wordsOf(name).some((word) => MEDIA_WORD.test(word));
}

/**
 * False for a column that names no file, or whose numbers are likely something else: a column of
 * counts, ages or classes fits `1.jpg` as well as one of ids does.
 */
function mayBeKey(column: KeyColumn, mediaCount: number): boolean {
  if (column.found + column.ambiguous === 0) return false;
  if (!column.isNumbers) return true;
  const words = wordsOf(column.name);
  const isId =
    words.length > 0 && words.every((word) => KEY_WORD.test(word) || MEDIA_WORD.test(word));
  if (isId || column.position > 0 || column.files.length < column.found) return isId;
  const isOneToOne = column.found === column.valueCount && column.found === mediaCount;
  return (
    words.some((word) => KEY_WORD.test(word)) ||
    (isOneToOne && words.length > 0 && !words.some((word) => COUNTER_WORD.test(word)))
  );
}

function bestKey(columns: KeyColumn[]): KeyColumn | undefined {
  const mostFiles = Math.max(...columns.map(({ files }) => files.length));
  const criteria = (column: KeyColumn) => [
    column.files.length * 2 >= mostFiles,
    isMajority(column.found, column.valueCount),
    !roleOfName(column.name.replace(/_(path|file(_?name)?)$/i, '')),
    !column.isLoose,
    column.hasExtensions,
    MAIN_NAME.test(column.name),
    !column.isWeak,
    column.files.length === mostFiles,
  ];
  return columns.toSorted((a, b) => priorityScore(criteria(b)) - priorityScore(criteria(a))).at(0);
}

/** Returns the split that a table is named for. Its own name says more than its folders'. */
function splitOfTable({ name }: TableFile, folder: FolderFiles): string | undefined {
  const { options, splitting } = folder.context;
  if ((options.splits ?? 'auto') !== 'auto' || splitting) return undefined;
  const own = splitMentionedIn(wordsOf(baseOf(name)).join(' '));
  return own ?? levelsOf(folderOf(name)).map(splitNamedExactly).findLast(Boolean);
}

export async function probeTable(
  table: TableFile,
  ref: FileRef,
  folder: FolderFiles,
): Promise<ProbedTable> {
  const { options, job } = folder.context;
  const split = splitOfTable(table, folder);
  const location = folder.locateTable(ref.name, split);
  const candidates = new Map<string, KeyCandidate | undefined>();
  const [chosen] = table.columns?.length === 1 ? [] : mediaColumnsOf(options);
  function candidateFor(name: string): KeyCandidate | undefined {
    if (!candidates.has(name)) {
      const isTried = chosen === undefined ? candidates.size < COLUMNS_TRIED : name === chosen;
      candidates.set(name, isTried ? new KeyCandidate(folder, location) : undefined);
    }
    return candidates.get(name);
  }
  table.columns?.forEach(candidateFor);
  let rows = 0;
  for await (const records of table.records(() => undefined)) {
    for (const { values } of records)
      values.forEach((value, name) => candidateFor(name)?.see(value));
    rows += records.length;
    if (ref.size > MIN_PROGRESS_BYTES)
      job.progress({ label: `Reading ${table.name}`, done: rows, total: 0, unit: 'rows' });
    await yieldOrAbort(job);
  }
  const columns = [...candidates].flatMap(([name, own], i) => own?.asKey(name, i) ?? []);
  const key =
    chosen === undefined
      ? bestKey(columns.filter((column) => mayBeKey(column, folder.media.length)))
      : columns.at(0);
  return {
    table,
    ref,
    columns: [...candidates.keys()],
    split,
    key,
    numericColumn: columns.find(({ found }) => found > 0)?.name,
  };
}
