/** A folder that Quiver exported for a trainer. Its record says which folders that reads, and how often. */
import { TEXT, value, type Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import type { Place } from '../../shared/trainers/trainer.ts';
import { listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { CACHE_NAME } from './layouts/leftovers.ts';
import { REPEATS } from './layouts/repeats.ts';
import {
  listedRow,
  listedSplit,
  addLayoutNote,
  type ImportContext,
  type ListedRow,
  type Listing,
} from './listing.ts';
import { folderOf, stemOf, withoutExtension } from './names.ts';
import { SET_ASIDE, type TrainerRecord } from './trainer-record.ts';

function fieldsOf({ folders }: TrainerRecord) {
  const hasMasks = folders.some(({ mask }) => mask);
  const controls = folders.reduce((most, folder) => Math.max(most, folder.controls.length), 0);
  const hasReg = folders.some(({ isReg }) => isReg);
  const picture = (name: string): Field => ({ name, feature: { kind: 'image' } });
  const fields = [
    picture('image'),
    { name: 'text', feature: TEXT },
    ...(hasMasks ? [picture('mask')] : []),
    ...Array.from({ length: controls }, (_, i) =>
      picture(i === 0 ? 'control' : `control_${i + 1}`),
    ),
    { name: REPEATS, feature: value('int32') },
    ...(hasReg ? [{ name: 'is_reg', feature: value('bool') }] : []),
  ];
  return { fields, hasMasks, controls, hasReg };
}

function reportUnused(
  unused: FileRef[],
  { config, trainer }: TrainerRecord,
  context: ImportContext,
): void {
  for (const { name } of unused) {
    const isKnown = name === config || name.startsWith(`${SET_ASIDE}/`);
    if (isKnown || CACHE_NAME.test(name) || /(^|\/)_?(\w+_)?cache\//.test(name)) context.ignored++;
    else
      context.problems.push({
        reason: 'not-listed',
        file: name,
        message: `it is not part of this export for ${trainer}; read the folder as imagefolder to take it too`,
      });
  }
}

export function planOwnTrainerExport(
  files: FileRef[],
  record: TrainerRecord,
  context: ImportContext,
): Listing {
  const { fields, hasMasks, controls, hasReg } = fieldsOf(record);
  const pictures = files.filter(({ name }) => kindByName(name) === 'image');
  const byPath = new Map(pictures.map((ref) => [withoutExtension(ref.name), ref]));
  const byName = new Map(files.map((ref) => [ref.name, ref]));
  const byFolder = new Map<string, FileRef[]>();
  for (const ref of pictures) addTo(byFolder, folderOf(ref.name), ref);
  const used = new Set<FileRef | null>();
  const rows: ListedRow[] = [];
  for (const folder of record.folders) {
    const places = [
      ...(hasMasks ? [folder.mask] : []),
      ...Array.from({ length: controls }, (_, i) => folder.controls.at(i)),
    ];
    const endings = places.flatMap((place) => (place?.folder === folder.path ? place.ending : []));
    for (const picture of byFolder.get(folder.path) ?? []) {
      const stem = stemOf(picture.name);
      if (endings.some((ending) => stem.endsWith(ending))) continue;
      const at = (place?: Place) =>
        (place && byPath.get(`${place.folder}/${stem}${place.ending}`)) ?? null;
      const own = [picture, byName.get(`${folder.path}/${stem}.txt`) ?? null, ...places.map(at)];
      own.forEach((ref) => used.add(ref));
      rows.push(listedRow([...own, folder.repeats, ...(hasReg ? [folder.isReg] : [])]));
    }
  }
  reportUnused(
    files.filter((ref) => !used.has(ref)),
    record,
    context,
  );
  const present = record.folders.filter(({ path }) => byFolder.has(path));
  context.layout.repeats = present.map(({ path, repeats }) => ({ folder: path, repeat: repeats }));
  const examples = present.map(({ name, repeats }) => `${name} ×${repeats}`);
  addLayoutNote(
    context,
    'repeats',
    `Read it as an export for ${record.trainer}: ${listSome(examples, 3)}.`,
    'usual',
  );
  return {
    fields,
    splits: [listedSplit('train', 'The folders of the export', rows)],
    hasCaptions: true,
    repeatColumn: fields.findIndex(({ name }) => name === REPEATS),
  };
}
