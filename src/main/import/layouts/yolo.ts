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
import { breathe, progressOf } from '../../workers/job.ts';
import { evenSample } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
import { FolderFiles, shareOf, type FileColumn } from './folder-files.ts';
import { OBJECTS, objectsFeature } from './objects.ts';
import { forEachText, MAX_ROW_FILE_BYTES } from './small-files.ts';
import type { CompanionGroup } from './stems.ts';
import { classesFor, MAX_CLASSES, readClassFiles } from './yolo-classes.ts';
import { isNumberText, parseYoloLine } from './yolo-line.ts';

const FILES_SAMPLED = 40;

/** Those of a group's files that hold boxes, with their text. None are read past a sample that has none. */
async function readBoxFiles(
  group: CompanionGroup,
  folder: FolderFiles,
): Promise<Map<FileRef, string>> {
  const refs = [...new Set(group.files.values())];
  const filled = refs.filter(({ size }) => size > 0 && size <= MAX_ROW_FILE_BYTES);
  let hasBoxes = false;
  for (const ref of inStoredOrder(evenSample(filled, FILES_SAMPLED))) {
    // A caption that cannot be read is told of when its row is.
    const text = await readWholeText(textOfRef(ref), { encoding: 'latin1' }).catch(() => '');
    if ((hasBoxes = isNumberText(text))) break;
  }
  const texts = new Map<FileRef, string>();
  if (!hasBoxes) return texts;
  await forEachText(refs, 'Reading boxes', folder, (ref, text) => {
    const isCaption = /(?!e)\p{L}/iu.test(text) && !isNumberText(text, 2);
    if (!isCaption) texts.set(ref, text);
  });
  return texts;
}

/** Takes the files that hold boxes out of `groups`. Gives their text, by the picture of each. */
export async function takeBoxFiles(groups: CompanionGroup[], folder: FolderFiles) {
  const taken = new Map<FileRef, { ref: FileRef; text: string }>();
  for (const group of groups.filter(({ extension }) => extension === 'txt')) {
    const texts = await readBoxFiles(group, folder);
    for (const [picture, ref] of texts.size > 0 ? group.files : []) {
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

/** YOLO's shares are of the upright picture, and the column's pixels of the stored one. */
function toPixels([left, top, right, bottom]: Corners, header: ImageHeader): number[] {
  const upright = turnSize(header, header.orientation);
  const { width, height } = upright;
  const corners: Corners = [left * width, top * height, right * width, bottom * height];
  const back = { 6: 8, 8: 6 }[header.orientation] ?? header.orientation;
  const box = fromCorners(turnCorners(corners, upright, back), 'xywh');
  return box.map((pixels) => Math.round(pixels * 1e4) / 1e4 + 0);
}

export async function yoloColumn(
  files: Awaited<ReturnType<typeof takeBoxFiles>>,
  folder: FolderFiles,
): Promise<FileColumn> {
  const { context } = folder;
  const classFiles = await readClassFiles(folder);
  const used = new Set<FileRef>();
  const numbers = new Map<string, number>();
  const numberOf = (name: string) => numbers.get(name) ?? numbers.set(name, numbers.size).size - 1;
  const cells = new Map<FileRef, ListedCell>();
  let boxCount = 0;
  let mostUnnamed = -1;
  const advance = progressOf(context.job, 'Measuring pictures', files.size, 'files');
  for (const picture of inStoredOrder([...files.keys()])) {
    const { ref, text } = files.get(picture) ?? { ref: picture, text: '' };
    const classes = classesFor(ref.name, classFiles);
    if (classes && !used.has(classes.file)) {
      used.add(classes.file);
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
      if (name === undefined) mostUnnamed = Math.max(mostUnnamed, box.category);
      categories.push(name === undefined ? box.category : numberOf(name));
      boxes.push(toPixels(box.corners, header));
    });
    boxCount += boxes.length;
    cells.set(picture, [boxes, categories]);
    folder.handled.add(ref);
    advance();
    if (cells.size % 256 === 0) await breathe(context.job);
  }
  classFiles.forEach(({ file }) => folder.handled.add(file));
  for (let number = 0; number <= mostUnnamed; number++) numberOf(String(number));
  const source =
    used.size > 0
      ? `the classes of ${listSome(
          [...used].map(({ name }) => name),
          2,
        )}`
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
