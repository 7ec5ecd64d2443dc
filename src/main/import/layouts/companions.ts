/** The files that share a stem with the media: which of them count, and the columns that they give. */
import { isRuleOn } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { listSome } from '../../../shared/wording.ts';
import { kindByName } from '../../media/kinds.ts';
import { isMajority } from '../evidence.ts';
import { wordsOf } from '../names.ts';
import { chosenCaptionExtension, isCaptionGroup } from './captions.ts';
import { isChosenTable } from './find-tables.ts';
import { FolderFiles, TURNED_OFF, type FileColumn } from './folder-files.ts';
import { jsonColumnsOf } from './json-files.ts';
import { groupCompanions, StemIndex, type CompanionGroup } from './stems.ts';
import { takeBoxFiles, yoloColumn } from './yolo.ts';

const ANNOTATION_WORD =
  /^(txts?|texts?|captions?|labels?|labs?|transcripts?|transcriptions?|prompts?|tags|annotations?|jsons?|meta|metadata|descriptions?)$/;
const NO_CAPTION = /^(json|xml|np[yz]|safetensors|pt|pkl|mat|xmp|aae)$/;
const MAX_CAPTION_BYTES = 1 << 16;

/** A parallel folder needs more than a chance name or two. */
function belongsToMedia(
  { folder: name, files, unmatched: strays, ambiguous: doubtful }: CompanionGroup,
  folder: FolderFiles,
): boolean {
  if (name === undefined) return true;
  const fitting = files.size + doubtful.length;
  const isNamed = wordsOf(name).some((word) => ANNOTATION_WORD.test(word));
  if (/licen[cs]e|credit/i.test(name)) return false;
  const coversMost = isMajority(fitting, folder.media.length);
  const mostlyFit = fitting >= strays.length;
  return isNamed ? mostlyFit || coversMost : mostlyFit && coversMost;
}

export function findCompanions(folder: FolderFiles): CompanionGroup[] {
  const { context } = folder;
  const candidates = folder.others.filter(
    (ref) =>
      !kindByName(ref.name) &&
      !/\.([ct]sv|jsonl|parquet|xlsx)$/i.test(ref.name) &&
      !isChosenTable(ref, context.options),
  );
  const all =
    candidates.length > 0 && !context.record
      ? groupCompanions(candidates, new StemIndex(folder.media))
      : [];
  const groups = all.filter((group) => belongsToMedia(group, folder));
  const mayBeCaptions = ({ extension, files }: CompanionGroup) =>
    !NO_CAPTION.test(extension) &&
    files.size > 0 &&
    [...files.values()].every(({ size }) => size < MAX_CAPTION_BYTES);
  const extensions = [
    ...new Set(
      groups
        .filter((group) => isCaptionGroup(group) || mayBeCaptions(group))
        .map(({ extension }) => extension),
    ),
  ];
  context.layout.captionExtensions = extensions.slice(0, 20);
  const wanted = chosenCaptionExtension(context.options);
  if (wanted !== undefined && !groups.some(({ extension }) => extension === wanted))
    throw new InputError(
      `No .${wanted} file shares its name with the media here. ${extensions.length > 0 ? `The extensions that do are ${listSome(extensions)}` : 'No other file does'}.`,
    );
  const used = groups.filter(
    (group) => isCaptionGroup(group) || [wanted, 'json'].includes(group.extension),
  );
  for (const ref of used.flatMap(({ ambiguous: doubtful }) => doubtful))
    folder.leaveOut(
      ref,
      'ambiguous',
      'its name fits files in several folders; put it beside its own',
    );
  return used.filter(({ files }) => files.size > 0);
}

export function leaveOutCompanions(
  groups: CompanionGroup[],
  why: string,
  folder: FolderFiles,
): void {
  for (const { files } of groups)
    for (const ref of files.values())
      if (!folder.handled.has(ref)) folder.leaveOut(ref, 'unjoined', why);
}

/** The columns of JSON files and of YOLO's boxes. What is left of `groups` is captions. */
export async function annotationColumns(groups: CompanionGroup[], folder: FolderFiles) {
  const { options } = folder.context;
  const wanted = chosenCaptionExtension(options);
  const json = groups.filter(({ extension }) => extension === 'json' && wanted !== 'json');
  const texts = groups.filter((group) => !json.includes(group));
  const columns: FileColumn[] = [];
  if (json.length > 0 && isRuleOn(options, 'json-files'))
    columns.push(...(await jsonColumnsOf(json, folder)));
  leaveOutCompanions(
    json,
    isRuleOn(options, 'json-files') ? 'its file has another JSON file, which is read' : TURNED_OFF,
    folder,
  );
  const areCaptions = folder.kind !== 'image' || (wanted === 'txt' && !isRuleOn(options, 'boxes'));
  const boxes = !areCaptions ? await takeBoxFiles(texts, folder) : undefined;
  if (boxes?.size && isRuleOn(options, 'boxes')) columns.push(await yoloColumn(boxes, folder));
  for (const { ref } of boxes?.values() ?? [])
    if (!folder.handled.has(ref)) folder.leaveOut(ref, 'unjoined', TURNED_OFF);
  return { columns, captions: texts.filter(({ files }) => files.size > 0) };
}
