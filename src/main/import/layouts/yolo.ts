/** YOLO's text files as the column `objects`. */
import { fromCorners, turnCorners, type Corners } from '../../../shared/boxes.ts';
import { turnSize } from '../../../shared/orientation.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import { memorySource } from '../../formats/bytes.ts';
import {
  inStoredOrder,
  isInGzip,
  readRef,
  sourceOfRef,
  textOfRef,
  type FileRef,
} from '../../formats/file-ref.ts';
import { readWholeText } from '../../formats/text/decode.ts';
import { readImageHeader, type ImageHeader } from '../../media/image-header.ts';
import type { ListedCell } from '../../shards/listing.ts';
import { yieldOrAbort, trackProgress } from '../../workers/job.ts';
import { evenSample } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
import type { CompanionGroup } from './companion-groups.ts';
import { FolderFiles, shareOf, type FileColumn } from './folder-files.ts';
import { OBJECTS, objectsFeature } from './objects.ts';
import { forEachText, MAX_ROW_FILE_BYTES } from './small-files.ts';
import { classesFor, MAX_CLASSES, readClassFiles } from './yolo-classes.ts';
import { isNumberText, parseYoloLine } from './yolo-line.ts';

const FILES_SAMPLED = 40;
const PICTURES_PER_PAUSE = 256;
/** The two EXIF orientations that are quarter turns undo each other. Every other undoes itself. */
const INVERSE_TURNS: Record<number, number | undefined> = { 6: 8, 8: 6 };

/** A file of labels, with its text. */
interface BoxFile {
  ref: FileRef;
  text: string;
}

/**
 * Returns the text of each of a group's files that holds boxes. If a sample has none, no others are
 * read.
 */
async function readBoxFiles(
  group: CompanionGroup,
  folder: FolderFiles,
): Promise<Map<FileRef, string>> {
  const refs = [...new Set(group.files.values())];
  const filled = refs.filter(({ size }) => size > 0 && size <= MAX_ROW_FILE_BYTES);
  let hasBoxes = false;
  for (const ref of inStoredOrder(evenSample(filled, FILES_SAMPLED))) {
    // A caption that cannot be read is reported when its row is loaded.
    const text = await readWholeText(textOfRef(ref), { encoding: 'latin1' }).catch(() => '');
    hasBoxes = isNumberText(text);
    if (hasBoxes) break;
  }
  const texts = new Map<FileRef, string>();
  if (!hasBoxes) return texts;
  await forEachText(refs, 'Reading boxes', folder, (ref, text) => {
    // The letter e may be an exponent's.
    const isCaption = /(?!e)\p{L}/iu.test(text) && !isNumberText(text, 2);
    if (!isCaption) texts.set(ref, text);
  });
  return texts;
}

/** Takes the files that hold boxes out of `groups`, and returns them by their pictures. */
export async function takeBoxFiles(groups: CompanionGroup[], folder: FolderFiles) {
  const taken = new Map<FileRef, BoxFile>();
  for (const group of groups.filter(({ extension }) => extension === 'txt')) {
    const texts = await readBoxFiles(group, folder);
    if (texts.size === 0) continue;
    for (const [picture, ref] of group.files) {
      const text = texts.get(ref);
      if (text !== undefined && !taken.has(picture)) taken.set(picture, { ref, text });
      if (text !== undefined || folder.handled.has(ref)) group.files.delete(picture);
    }
  }
  return taken;
}

async function headerOf(ref: FileRef): Promise<ImageHeader | undefined> {
  try {
    return readImageHeader(isInGzip(ref) ? memorySource(await readRef(ref)) : sourceOfRef(ref));
  } catch {
    // Its row is left out, with the reason, when the picture is read.
    return undefined;
  }
}

/**
 * Turns YOLO's shares of the upright picture into x, y, width and height in the pixels of the
 * stored one.
 */
function toPixels([left, top, right, bottom]: Corners, header: ImageHeader): number[] {
  const upright = turnSize(header, header.orientation);
  const { width, height } = upright;
  const corners: Corners = [left * width, top * height, right * width, bottom * height];
  const back = INVERSE_TURNS[header.orientation] ?? header.orientation;
  const box = fromCorners(turnCorners(corners, upright, back), 'xywh');
  // Adding 0 turns -0 into 0.
  return box.map((pixels) => Math.round(pixels * 1e4) / 1e4 + 0);
}

/** Returns the column of boxes. The classes of several files are merged by name. */
export async function yoloColumn(
  files: Map<FileRef, BoxFile>,
  folder: FolderFiles,
): Promise<FileColumn> {
  const { context } = folder;
  const classFiles = await readClassFiles(folder);
  const usedClassFiles = new Set<FileRef>();
  const numbers = new Map<string, number>();
  /** Returns a class's number in the column, and gives a new class the next one. */
  function numberOf(name: string): number {
    const number = numbers.get(name) ?? numbers.size;
    numbers.set(name, number);
    return number;
  }
  const cells = new Map<FileRef, ListedCell>();
  let boxCount = 0;
  let highestUnnamed = -1;
  const advance = trackProgress(context.job, 'Measuring pictures', files.size, 'files');
  for (const picture of inStoredOrder([...files.keys()])) {
    const { ref, text } = files.get(picture) ?? { ref: picture, text: '' };
    const classes = classesFor(ref.name, classFiles);
    if (classes && !usedClassFiles.has(classes.file)) {
      usedClassFiles.add(classes.file);
      for (const [number, name] of classes.names.entries()) numberOf(name ?? String(number));
    }
    const header = text.trim() ? await headerOf(picture) : undefined;
    const boxes: number[][] = [];
    const categories: number[] = [];
    text.split(/\r\n?|\n/).forEach((line, i) => {
      if (!line.trim() || !header) return;
      const refuse = (message: string) =>
        void context.problems.push({ reason: 'bad-row', file: ref.name, line: i + 1, message });
      const box = parseYoloLine(line, classes?.hasKeypoints);
      if (!box || box.category >= MAX_CLASSES)
        return refuse('it is not a class and four shares of the picture, so this box is left out');
      const name = classes?.names[box.category];
      if (classes && name === undefined)
        return refuse(
          `${classes.file.name} has no class ${box.category}, so this box is left out; add the class there`,
        );
      if (name === undefined) highestUnnamed = Math.max(highestUnnamed, box.category);
      categories.push(name === undefined ? box.category : numberOf(name));
      boxes.push(toPixels(box.corners, header));
    });
    boxCount += boxes.length;
    cells.set(picture, [boxes, categories]);
    folder.handled.add(ref);
    advance();
    if (cells.size % PICTURES_PER_PAUSE === 0) await yieldOrAbort(context.job);
  }
  classFiles.forEach(({ file }) => folder.handled.add(file));
  for (let number = 0; number <= highestUnnamed; number++) numberOf(String(number));
  const classFileNames = [...usedClassFiles].map(({ name }) => name);
  const source =
    classFileNames.length > 0
      ? `the classes of ${listSome(classFileNames, 2)}`
      : 'numbers for classes; a data.yaml or classes.txt would name them';
  const share = shareOf(files.size, folder.describeCount(folder.media.length));
  addLayoutNote(
    context,
    'boxes',
    `Read ${plural(boxCount, 'YOLO box', 'YOLO boxes')} for ${share} as ${OBJECTS}, with ${source}.`,
  );
  return {
    field: { name: OBJECTS, feature: objectsFeature([...numbers.keys()]) },
    cellOf: (picture) => cells.get(picture) ?? null,
  };
}
