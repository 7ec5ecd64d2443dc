/** A COCO file as a table: a row for each picture with its boxes, or a row for each caption. */
import type { Problem } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { valueFeature, type Field } from '../../../shared/features.ts';
import { plural } from '../../../shared/wording.ts';
import type { LooseValue } from '../../formats/to-cell.ts';
import type { TableRecord } from '../tables/record.ts';
import type { TableFile } from '../tables/table-file.ts';
import { OBJECTS, objectsFeature } from './objects.ts';

/** A COCO file that has been opened as a table. */
interface CocoTable extends TableFile {
  /** Set where it has boxes: the names of its categories, in the order of their ids. */
  classes?: string[];
  /** How many of its annotations were read. */
  annotationCount: number;
  hasOutlines: boolean;
}

/** An image, an annotation or a category, as `JSON.parse` gives it. */
type CocoEntry = Record<string, unknown>;

const CROWD: Field = { name: 'iscrowd', feature: { kind: 'list', item: valueFeature('bool') } };

function isEntry(each: unknown): each is CocoEntry {
  return typeof each === 'object' && each !== null;
}

function entriesOf(list: unknown): CocoEntry[] {
  return Array.isArray(list) ? list.filter(isEntry) : [];
}

/**
 * Parses a COCO file, or returns undefined for any other text. These files run to hundreds of
 * megabytes, which only the built-in parser gets through. Outlines are most of that and are dropped
 * first, ids too long for a number are kept as text, and the NaN that Python writes becomes null.
 */
function parseCoco(text: string): CocoEntry | undefined {
  if (!/"images"\s*:\s*\[/.test(text) || !/"(annotations|categories)"\s*:\s*\[/.test(text))
    return undefined;
  const slim = text
    .replace(/("(?:segmentation|keypoints|counts)"\s*:)\s*\[[\d\s.,[\]eE+-]*\]/g, '$1 0')
    .replace(/("(?:image_|category_)?id"\s*:)\s*(\d{16,})(?=\s*[,}])/g, '$1"$2"')
    .replace(/(?<=[:,[]\s{0,80})-?(?:NaN|Infinity)(?=\s*[,\]}])/g, 'null');
  try {
    const document: unknown = JSON.parse(slim);
    const [first] = isEntry(document) ? entriesOf(document.images) : [];
    return isEntry(document) && first?.id !== undefined && 'file_name' in first
      ? document
      : undefined;
  } catch {
    // Read as any other JSON, it is refused with its line.
    return undefined;
  }
}

function boxOf({ bbox }: CocoEntry): number[] | undefined {
  const isNumber = (side: unknown) => side !== null && side !== '' && Number.isFinite(Number(side));
  return Array.isArray(bbox) && bbox.length === 4 && bbox.every(isNumber)
    ? bbox.map(Number)
    : undefined;
}

/** Returns what is wrong with an annotation, if anything is. */
function whyInvalid(annotation: CocoEntry, classes: Map<string, string>): string | undefined {
  if (typeof annotation.caption === 'string' && !('bbox' in annotation)) return undefined;
  if (!boxOf(annotation)) return 'has no bbox of four numbers';
  const category = String(annotation.category_id);
  return classes.has(category)
    ? undefined
    : `names the category ${category}, which "categories" lacks`;
}

/** Opens the text of a COCO file as a table. Returns undefined if it is not COCO. */
export function openCoco(name: string, text: string): CocoTable | undefined {
  const document = parseCoco(text);
  if (!document) return undefined;
  const images = entriesOf(document.images);
  const annotations = entriesOf(document.annotations);
  const categories = entriesOf(document.categories).sort((a, b) => Number(a.id) - Number(b.id));
  const classes = new Map(categories.map(({ id, name }) => [String(id), String(name ?? id)]));
  const hasCaptions = annotations.some(({ caption }) => typeof caption === 'string');
  const hasBoxes = !hasCaptions || annotations.some((each) => 'bbox' in each);
  const byImage = new Map(images.map(({ id }) => [String(id), new Array<CocoEntry>()]));
  if (byImage.size < images.length)
    throw new InputError(
      `${name}: two of its images have the same id, so its annotations fit both. Give each its own.`,
    );

  const problems: Problem[] = [];
  annotations.forEach((annotation, i) => {
    const own = byImage.get(String(annotation.image_id));
    const fault = own
      ? whyInvalid(annotation, classes)
      : `names the image ${String(annotation.image_id)}, which "images" lacks`;
    if (fault)
      problems.push({ reason: 'bad-row', file: name, message: `annotation ${i + 1} ${fault}` });
    else own?.push(annotation);
  });

  function recordsOf({ id, file_name }: CocoEntry, i: number): TableRecord[] {
    const own = byImage.get(String(id)) ?? [];
    const values = new Map<string, LooseValue>([['file_name', String(file_name ?? '')]]);
    const boxed = own.filter(boxOf);
    const objects = new Map<string, LooseValue>([
      ['bbox', boxed.map((each) => boxOf(each) ?? null)],
      ['category', boxed.map((each) => classes.get(String(each.category_id)) ?? null)],
      ['iscrowd', boxed.map((each) => Number(each.iscrowd) === 1)],
    ]);
    if (hasBoxes) values.set(OBJECTS, objects);
    if (!hasCaptions) return [{ line: i + 1, values }];
    const captions = own.flatMap(({ caption }) => (typeof caption === 'string' ? caption : []));
    return (captions.length > 0 ? captions : [null]).map((caption) => ({
      line: i + 1,
      values: new Map([...values, ['text', caption]]),
    }));
  }

  const hasOutlines = annotations.some((each) => 'segmentation' in each || 'keypoints' in each);
  return {
    name,
    columns: ['file_name', ...(hasBoxes ? [OBJECTS] : []), ...(hasCaptions ? ['text'] : [])],
    classes: hasBoxes ? [...classes.values()] : undefined,
    annotationCount: annotations.length - problems.length,
    hasOutlines,
    async *records(report) {
      problems.forEach((problem) => report(problem));
      yield images.flatMap(recordsOf);
    },
  };
}

export function isCoco(table: TableFile): table is CocoTable {
  return 'annotationCount' in table;
}

/** Gives tables that are read together one list of classes, matched by name. */
export function shareClasses(tables: TableFile[]): void {
  const boxed = tables.filter(isCoco).filter(({ classes }) => classes);
  const names = [...new Set(boxed.flatMap(({ classes }) => classes ?? []))];
  for (const table of boxed) table.types = new Map([[OBJECTS, objectsFeature(names, CROWD)]]);
}

export function describeCoco(tables: CocoTable[]): string {
  const count = tables.reduce((sum, { annotationCount }) => sum + annotationCount, 0);
  const what = tables[0].classes
    ? plural(count, 'COCO box', 'COCO boxes')
    : plural(count, 'COCO caption');
  const caveat = tables.some(({ hasOutlines }) => hasOutlines)
    ? ' Outlines and keypoints are left out.'
    : '';
  return `Read ${what} as ${tables[0].classes ? OBJECTS : 'text'}.${caveat}`;
}
