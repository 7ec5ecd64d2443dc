/**
 * Decides which companions of the media count, and reads the columns that JSON and YOLO files give.
 */
import { isLayoutRuleOn } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import { listSome } from '../../../shared/wording.ts';
import { kindByName } from '../../media/kinds.ts';
import { isMajority } from '../evidence.ts';
import { wordsOf } from '../names.ts';
import { chosenCaptionExtension, isCaptionGroup } from './captions.ts';
import { groupCompanions, leaveOutCompanions, type CompanionGroup } from './companion-groups.ts';
import { isChosenTable } from './find-tables.ts';
import { FolderFiles, TURNED_OFF, type FileColumn } from './folder-files.ts';
import { jsonColumnsOf } from './json-files.ts';
import { StemIndex } from './stems.ts';
import { takeBoxFiles, yoloColumn } from './yolo.ts';

const ANNOTATION_WORD =
  /^(txts?|texts?|captions?|labels?|labs?|transcripts?|transcriptions?|prompts?|tags|annotations?|jsons?|meta|metadata|descriptions?)$/;
const NO_CAPTION = /^(json|xml|np[yz]|safetensors|pt|pkl|mat|xmp|aae)$/;
const MAX_CAPTION_BYTES = 1 << 16;
const EXTENSIONS_OFFERED = 20;

/**
 * True for a group beside the media. One in a parallel folder needs more than a chance name or two.
 */
function belongsToMedia(
  { folder: name, files, unmatched, ambiguous }: CompanionGroup,
  folder: FolderFiles,
): boolean {
  if (name === undefined) return true;
  const fitting = files.size + ambiguous.length;
  const isNamed = wordsOf(name).some((word) => ANNOTATION_WORD.test(word));
  if (/licen[cs]e|credit/i.test(name)) return false;
  const coversMost = isMajority(fitting, folder.media.length);
  const mostlyFit = fitting >= unmatched.length;
  return isNamed ? mostlyFit || coversMost : mostlyFit && coversMost;
}

/**
 * Returns the groups of captions and JSON files, and offers the user the extensions that captions
 * could have.
 */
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
  const offered = groups.filter((group) => isCaptionGroup(group) || mayBeCaptions(group));
  const extensions = [...new Set(offered.map(({ extension }) => extension))];
  context.layout.captionExtensions = extensions.slice(0, EXTENSIONS_OFFERED);
  const wanted = chosenCaptionExtension(context.options);
  if (wanted !== undefined && !groups.some(({ extension }) => extension === wanted))
    throw new InputError(
      `No .${wanted} file shares its name with the media here. ${extensions.length > 0 ? `The extensions that do are ${listSome(extensions)}` : 'No other file does'}.`,
    );
  const used = groups.filter(
    (group) => isCaptionGroup(group) || [wanted, 'json'].includes(group.extension),
  );
  for (const ref of used.flatMap(({ ambiguous }) => ambiguous))
    folder.leaveOut(
      ref,
      'ambiguous',
      'its name fits files in several folders; put it beside its own',
    );
  return used.filter(({ files }) => files.size > 0);
}

/**
 * Returns the columns of JSON files and of YOLO's boxes, and the groups that are left, which are
 * captions.
 */
export async function annotationColumns(groups: CompanionGroup[], folder: FolderFiles) {
  const { options } = folder.context;
  const wanted = chosenCaptionExtension(options);
  const json = groups.filter(({ extension }) => extension === 'json' && wanted !== 'json');
  const texts = groups.filter((group) => !json.includes(group));
  const columns: FileColumn[] = [];
  if (json.length > 0 && isLayoutRuleOn(options, 'json-files'))
    columns.push(...(await jsonColumnsOf(json, folder)));
  leaveOutCompanions(
    json,
    isLayoutRuleOn(options, 'json-files')
      ? 'its file has another JSON file, which is read'
      : TURNED_OFF,
    folder,
  );
  const areCaptions =
    folder.kind !== 'image' || (wanted === 'txt' && !isLayoutRuleOn(options, 'boxes'));
  if (!areCaptions) {
    const boxes = await takeBoxFiles(texts, folder);
    if (boxes.size > 0 && isLayoutRuleOn(options, 'boxes'))
      columns.push(await yoloColumn(boxes, folder));
    for (const { ref } of boxes.values())
      if (!folder.handled.has(ref)) folder.leaveOut(ref, 'unjoined', TURNED_OFF);
  }
  return { columns, captions: texts.filter(({ files }) => files.size > 0) };
}
