/**
 * Gives each group of rows its folder. A name does not hold its source's repeats, so that changing
 * those moves no file.
 */
import { basename } from 'node:path';
import { freeName } from '../../../shared/text.ts';
import type {
  ExportedFolder,
  FolderLayout,
  FileLocation,
  PartnerLocations,
} from '../../../shared/trainers/trainer.ts';
import { repeatOfFolder } from '../../import/layouts/repeats.ts';
import { ARCHIVE_NAME } from '../../import/names.ts';
import type { TrainingGroup, ExtraColumns } from '../../trainers/training-set.ts';
import { caseless, tidyStem } from '../names.ts';

/**
 * Returns the words in the name of a folder that starts with its repeats: `a dog` for `10_a dog`.
 */
export function wordsOfFolder(folder: string): string | undefined {
  return repeatOfFolder(folder) ? basename(folder).replace(/^\d+_/, '') : undefined;
}

/** Names a group after its origin, with suffixes for what sets it apart, such as `dogs-reg-x3`. */
function nameOf(
  { origin, repeats, isReg, controls }: TrainingGroup,
  extraColumns: ExtraColumns,
): string {
  const path = origin.folder ?? basename(origin.source.path).replace(ARCHIVE_NAME, '');
  const suffixes = [
    isReg && 'reg',
    controls.length < extraColumns.controls.length && (controls.join('-') || 'no-control'),
    repeats !== origin.repeat && `x${repeats}`,
  ];
  const name = [wordsOfFolder(path) ?? basename(path), ...suffixes.filter(Boolean)].join('-');
  // ai-toolkit passes over a folder called `_controls`, and musubi-tuner reads brackets as a pattern.
  return tidyStem(name.replace(/^_+/, '').replaceAll('[', '(').replaceAll(']', ')'));
}

/** Returns where a row's files go: its picture, then its mask, then its control pictures. */
export function locationsIn({ path, mask, controls }: ExportedFolder): FileLocation[] {
  return [{ folder: path, ending: '' }, ...(mask ? [mask] : []), ...controls];
}

function usualLocations(name: string, controls: number): PartnerLocations {
  return {
    mask: { folder: `masks/${name}`, ending: '' },
    controls: Array.from({ length: controls }, (_, i) => ({
      folder: `${i === 0 ? 'control' : `control_${i + 1}`}/${name}`,
      ending: '',
    })),
  };
}

/** Returns a folder for each group. `copies` multiplies every folder's repeats. */
export function nameFolders(
  groups: TrainingGroup[],
  layout: FolderLayout,
  extraColumns: ExtraColumns,
  copies: number,
) {
  const used = new Set<string>();
  return groups.map((group): ExportedFolder => {
    const name = freeName(nameOf(group, extraColumns), (each) => used.has(caseless(each)));
    used.add(caseless(name));
    const path = `images/${name}`;
    const count = group.controls.length;
    const { mask, controls } = {
      ...usualLocations(name, count),
      ...layout.locationsOf?.({ name, path }, count),
    };
    return {
      name,
      path,
      repeats: group.repeats * copies,
      isReg: group.isReg && extraColumns.extras.hasReg,
      mask: extraColumns.mask === undefined ? undefined : mask,
      controls,
    };
  });
}
