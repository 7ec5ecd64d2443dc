/**
 * Plans a folder that Quiver exported for a trainer as a source. Its record says which folders the
 * trainer reads, and how often.
 */
import { TEXT, valueFeature, type Field } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import type { FileLocation } from '../../shared/trainers/trainer.ts';
import { listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { CACHE_NAME } from './layouts/leftovers.ts';
import { REPEATS } from './layouts/repeats.ts';
import {
  addLayoutNote,
  listedRow,
  listedSplit,
  type ImportContext,
  type ListedRow,
  type Listing,
} from './listing.ts';
import { folderOf, stemOf, withoutExtension } from './names.ts';
import { SET_ASIDE, type TrainerRecord } from './trainer-record.ts';

function fieldsOf({ folders }: TrainerRecord) {
  const hasMasks = folders.some(({ mask }) => mask);
  const controlCount = folders.reduce((max, folder) => Math.max(max, folder.controls.length), 0);
  const hasReg = folders.some(({ isReg }) => isReg);
  const picture = (name: string): Field => ({ name, feature: { kind: 'image' } });
  const fields = [
    picture('image'),
    { name: 'text', feature: TEXT },
    ...(hasMasks ? [picture('mask')] : []),
    ...Array.from({ length: controlCount }, (_, i) =>
      picture(i === 0 ? 'control' : `control_${i + 1}`),
    ),
    { name: REPEATS, feature: valueFeature('int32') },
    ...(hasReg ? [{ name: 'is_reg', feature: valueFeature('bool') }] : []),
  ];
  return { fields, hasMasks, controlCount, hasReg };
}

const CACHE_FOLDER = /(^|\/)_?(\w+_)?cache\//;

/** Counts the export's config and the trainer's caches as ignored. Any other file is a problem. */
function reportUnused(
  unused: FileRef[],
  { config, trainer }: TrainerRecord,
  context: ImportContext,
): void {
  const message = `it is not part of this export for ${trainer}; read the folder as imagefolder to take it too`;
  for (const { name } of unused) {
    const isKnown = name === config || name.startsWith(`${SET_ASIDE}/`);
    if (isKnown || CACHE_NAME.test(name) || CACHE_FOLDER.test(name)) context.ignored++;
    else context.problems.push({ reason: 'not-listed', file: name, message });
  }
}

export function planOwnTrainerExport(
  files: FileRef[],
  record: TrainerRecord,
  context: ImportContext,
): Listing {
  const { fields, hasMasks, controlCount, hasReg } = fieldsOf(record);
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
      ...Array.from({ length: controlCount }, (_, i) => folder.controls.at(i)),
    ];
    // A mask or control picture may lie beside its picture, and is then told by its ending.
    const endings = places.flatMap((place) => (place?.folder === folder.path ? place.ending : []));
    for (const picture of byFolder.get(folder.path) ?? []) {
      const stem = stemOf(picture.name);
      if (endings.some((ending) => stem.endsWith(ending))) continue;
      const pictureAt = (place?: FileLocation) =>
        (place && byPath.get(`${place.folder}/${stem}${place.ending}`)) ?? null;
      const rowFiles = [
        picture,
        byName.get(`${folder.path}/${stem}.txt`) ?? null,
        ...places.map(pictureAt),
      ];
      rowFiles.forEach((ref) => used.add(ref));
      rows.push(listedRow([...rowFiles, folder.repeats, ...(hasReg ? [folder.isReg] : [])]));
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
