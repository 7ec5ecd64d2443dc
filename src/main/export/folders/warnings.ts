/** What an export in folders cannot mend by itself, and the user should know. */
import { mediaKind } from '../../../shared/features.ts';
import { TRAINERS } from '../../../shared/trainers/all.ts';
import { pictureColumns } from '../../../shared/trainers/columns.ts';
import { formatPercent, listSome, plural } from '../../../shared/wording.ts';
import { CACHE_NAME } from '../../import/layouts/leftovers.ts';
import { kindByName } from '../../media/kinds.ts';
import type { FolderExportInput, FolderExportPlan } from './plan.ts';
import type { TargetFolder } from './target.ts';

/** A crop that cuts off less than this share is no more than a few pixels at the edges. */
const NOTICEABLE_LOSS = 0.01;

function columnWarnings(
  { resolution: { fields }, training }: FolderExportInput,
  { extraColumns, surveyOptions }: FolderExportPlan,
) {
  const { title } = TRAINERS[training.name];
  const own = pictureColumns(fields, surveyOptions.pictureColumn).map(
    (column) => fields[column].name,
  );
  const offered = [extraColumns.offered.mask, ...extraColumns.offered.controls];
  const written = [...own, extraColumns.mask, ...extraColumns.controls];
  const unwritten = fields
    .filter(({ name, feature }) => mediaKind(feature) === 'image' && !written.includes(name))
    .map(({ name }) => name);
  const refused = unwritten.filter((name) => offered.includes(name));
  const unasked = unwritten.filter((name) => !offered.includes(name));
  const hasChosen = 'mask_column' in training.given || 'control_columns' in training.given;
  return [
    refused.length > 0 &&
      `The pictures in ${listSome(refused)} are not written, since ${title} has no place for them here.`,
    unasked.length > 0 &&
      !hasChosen &&
      `The pictures in ${listSome(unasked)} are not written. Choose them as the mask or a control picture if they are one.`,
  ];
}

function rowWarnings({ training }: FolderExportInput, plan: FolderExportPlan) {
  const { title } = TRAINERS[training.name];
  const { folders, leftOut, extraColumns, whiteMasks, worstLoss } = plan;
  const lacking = folders.filter(({ controls }) => controls.length < extraColumns.controls.length);
  const unmarked = folders.filter(({ group, isReg }) => group.isReg && !isReg);
  const paths = (some: FolderExportPlan['folders']) =>
    listSome(
      some.map(({ path }) => path),
      3,
    );
  return [
    leftOut.unreadable.length > 0 &&
      `Left out, since they are missing, broken or too large: ${listSome(leftOut.unreadable)}.`,
    leftOut.withoutBucket.length > 0 &&
      `Left out, since a side is shorter than a step, which stops ${title}: ${listSome(leftOut.withoutBucket)}.`,
    ...folders.map(
      ({ path, fallbackCaption }) =>
        fallbackCaption &&
        `Pictures in ${path} that have no caption train on the class tokens "${fallbackCaption}".`,
    ),
    whiteMasks > 0 &&
      `${plural(whiteMasks, 'picture has', 'pictures have')} no mask, and will train whole by a white one.`,
    lacking.length > 0 &&
      `The pictures in ${paths(lacking)} lack a control picture. A model that needs one will fail on them.`,
    unmarked.length > 0 &&
      `The regularisation pictures in ${paths(unmarked)} will train like any others, since ${title} cannot mark them here.`,
    training.layout.alignsStretched === false &&
      worstLoss >= NOTICEABLE_LOSS &&
      `${title} crops each picture but stretches its mask or control picture, so they will be up to ${formatPercent(worstLoss / 2)} of a side apart. Have them aligned with the crop (align_conditioning) to make up for that.`,
  ];
}

function targetWarnings(
  { training }: FolderExportInput,
  { folders }: FolderExportPlan,
  target: TargetFolder,
  outdatesCaches: boolean,
) {
  const foreign = folders.flatMap(({ path }) => target.foreignIn(path));
  const pictures = foreign.filter((path) => kindByName(path) === 'image');
  const hasCaches =
    foreign.some((path) => CACHE_NAME.test(path) || path.endsWith('cache')) || target.has('cache');
  return [
    pictures.length > 0 &&
      `Not part of the export, but in its folders, and so trained on: ${listSome(pictures, 3)}.`,
    outdatesCaches && hasCaches && training.layout.staleCaches,
  ];
}

/** `outdatesCaches` is true if the export changes a caption or removes a picture. */
export function warningsOf(
  input: FolderExportInput,
  plan: FolderExportPlan,
  target: TargetFolder,
  outdatesCaches: boolean,
): string[] {
  const all = [
    ...rowWarnings(input, plan),
    ...columnWarnings(input, plan),
    ...targetWarnings(input, plan, target, outdatesCaches),
  ];
  return all.filter((warning) => typeof warning === 'string').filter(Boolean);
}
