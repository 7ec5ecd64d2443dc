/** The names of YOLO's classes, from `data.yaml` or `classes.txt`. */
import { messageOf } from '../../../shared/errors.ts';
import { memberAt, toJson } from '../../../shared/json.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { folderOf } from '../names.ts';
import type { FolderFiles } from './folder-files.ts';
import { forEachText } from './small-files.ts';

/** The classes that one file names. */
interface YoloClasses {
  file: FileRef;
  /** The names by number. A map in YAML may leave gaps. */
  names: (string | undefined)[];
  hasKeypoints: boolean;
}

export const MAX_CLASSES = 100_000;
const LIST_NAME = /(^|\/)(_?classes\.txt|[^/]+\.names|_darknet\.labels)$/i;
const YAML_NAME = /\.ya?ml$/i;

export function mayNameClasses({ name }: FileRef): boolean {
  return LIST_NAME.test(name) || YAML_NAME.test(name);
}

async function parseClasses(file: FileRef, text: string): Promise<YoloClasses | undefined> {
  if (LIST_NAME.test(file.name)) {
    const names = text
      .split(/\r\n?|\n/)
      .map((line) => line.trim())
      .filter(Boolean);
    return { file, names, hasKeypoints: false };
  }
  if (!/\bnames["']?\s*:/.test(text)) return undefined;
  const { parse } = (await import('yaml')).default;
  // Every value is text in this schema, so a class may be called `no`, `null` or `007`.
  const document = toJson(
    parse(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'error' }),
  );
  const given = memberAt(document, 'names');
  if (!Array.isArray(given) && !(given instanceof Map)) return undefined;
  const names: YoloClasses['names'] = [];
  for (const [key, name] of given.entries())
    if (Number(key) < MAX_CLASSES) names[Number(key)] = String(name);
  return { file, names, hasKeypoints: memberAt(document, 'kpt_shape') !== undefined };
}

/** Reads every file that names classes. YAML comes first, since that is what a trainer reads. */
export async function readClassFiles(folder: FolderFiles): Promise<YoloClasses[]> {
  const texts = new Map<FileRef, string>();
  await forEachText(folder.others.filter(mayNameClasses), 'Reading classes', folder, (ref, text) =>
    texts.set(ref, text),
  );
  const found: YoloClasses[] = [];
  for (const [file, text] of texts) {
    try {
      const classes = await parseClasses(file, text);
      if (classes) found.push(classes);
    } catch (error) {
      const [reason] = messageOf(error).split('\n');
      folder.leaveOut(file, 'bad-row', `its classes cannot be read: ${reason.replace(/:$/, '')}`);
    }
  }
  const isYaml = ({ file }: YoloClasses) => Number(YAML_NAME.test(file.name));
  return found.sort((a, b) => isYaml(b) - isYaml(a));
}

/** Returns the classes in the nearest folder above a file of labels, or else the first. */
export function classesFor(labels: string, all: YoloClasses[]): YoloClasses | undefined {
  let folder = labels;
  while (folder) {
    folder = folderOf(folder);
    const own = all.find(({ file }) => folderOf(file.name) === folder);
    if (own) return { ...own, hasKeypoints: all.some((each) => each.hasKeypoints) };
  }
  return all.at(0);
}
