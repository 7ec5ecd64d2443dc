/** Steps that change images or audio, and with them the columns that describe it. */
import type { BoxFormat } from '../../../shared/boxes.ts';
import { InputError } from '../../../shared/errors.ts';
import {
  columnIndex,
  firstMediaKind,
  mediaKind,
  requireColumn,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import { OVERLAID_NAME, UNBLENDED_NAME } from '../../../shared/picture-roles.ts';
import { totalRows, type Dataset, type Split } from '../../dataset/dataset.ts';
import { uniformRows } from '../../dataset/rows.ts';
import type { NewRows } from '../../dataset/write.ts';
import { memorySource, type ByteSource } from '../../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../../formats/cell.ts';
import { castCell } from '../../formats/to-cell.ts';
import { describeChangedMedia } from '../../import/describe-changed-media.ts';
import { byteSourcesIn } from '../../import/load-row.ts';
import { boxColumns, otherGeometry } from '../../shards/find-boxes.ts';
import { guessBoxFormat, moveBoxes } from './boxes.ts';
import type { PictureChange, PictureRole } from './convert-pictures.ts';
import { convertRow, type MediaStep } from './convert.ts';
import type { StepContext } from './context.ts';

function withRate(feature: Feature, samplingRate: number): Feature {
  if (feature.kind === 'list') return { ...feature, item: withRate(feature.item, samplingRate) };
  return feature.kind === 'audio' ? { kind: 'audio', samplingRate } : feature;
}

function replaceFiles(cell: Cell, changed: Map<ByteSource, ByteSource>): Cell {
  if (Array.isArray(cell)) return cell.map((item) => replaceFiles(item, changed));
  return (isBytes(cell) && changed.get(cell)) || cell;
}

/** Returns the role of each of the media columns. */
function rolesOf(media: Field[], step: MediaStep): PictureRole[] {
  const masks = step.step === 'resample' ? [] : step.masks;
  masks?.forEach((name) => requireColumn(media, name));
  const roles = media.map(({ name }): PictureRole => {
    if (masks ? masks.includes(name) : UNBLENDED_NAME.test(name)) return 'mask';
    return OVERLAID_NAME.test(name) ? 'control' : 'other';
  });
  // The main picture is the first that is neither a mask nor a control, or else the first control.
  const main = roles.includes('other') ? roles.indexOf('other') : roles.indexOf('control');
  return roles.map((role, i) => (i === main ? 'main' : role));
}

/** Gives a function that moves a row's boxes with its picture, and says once what it cannot move. */
function boxMover(dataset: Dataset, picture: Field, step: MediaStep, { job }: StepContext) {
  const { fields } = dataset;
  const given = step.step === 'resample' ? undefined : step.boxes;
  const unmoved = otherGeometry(fields);
  const hasBoxes = boxColumns(fields).length > 0;
  let guessed: Promise<BoxFormat> | undefined;
  async function formatOf(named?: BoxFormat): Promise<BoxFormat | 'upright'> {
    if (given === 'upright') return given;
    const known = named ?? given;
    if (known) return known;
    guessed ??= guessBoxFormat(dataset, picture, job);
    return guessed;
  }
  return (row: Cell[], change: PictureChange) => {
    for (const name of unmoved.splice(0))
      job.warn(
        `${name} is left as it was, so it may no longer fit the pictures. Only masks, and boxes that are stored as numbers, follow them.`,
      );
    return hasBoxes ? moveBoxes(row, fields, change, formatOf) : row;
  };
}

/** Returns the dataset's rows with their media converted. The work is done as the rows are read. */
export function convertMedia(dataset: Dataset, step: MediaStep, context: StepContext): NewRows {
  const { runner, job } = context;
  const kind = step.step === 'resample' ? 'audio' : 'image';
  const { fields } = dataset;
  const media = fields.filter(({ feature }) => mediaKind(feature) === kind);
  if (media.length === 0) throw new InputError(`There is no ${kind} column. Remove this step.`);
  const roles = rolesOf(media, step);
  const moveBoxesOf = boxMover(dataset, media[Math.max(0, roles.indexOf('main'))], step, context);
  const filesOf = (row: Cell[]) =>
    media.flatMap((field, i) =>
      byteSourcesIn(row[fields.indexOf(field)]).map((file, item) => ({
        file,
        field,
        item,
        role: roles[i],
      })),
    );
  const guessedMasks = new Set<Field>();

  function noteGuess(field: Field): void {
    if (guessedMasks.has(field)) return;
    guessedMasks.add(field);
    job.warn(
      `Pictures in ${field.name} look like masks, so their values were kept and not blended. To decide that yourself, list the columns of masks in this step, as masks: [NAME] or masks: [].`,
    );
  }

  /**
   * Updates the columns that describe a row's first file, such as its width, if that file was
   * changed.
   */
  async function describeNewFile(row: Cell[], before: Cell[]): Promise<void> {
    const first = fields.indexOf(media[0]);
    const file = firstBytes(row[first]);
    if (firstMediaKind(fields) !== kind || !file || file === firstBytes(before[first])) return;
    for (const { name, feature, cell } of await describeChangedMedia(file.read(), kind)) {
      const column = columnIndex(fields, name);
      if (column >= 0) row[column] = castCell(cell, feature, fields[column].feature);
    }
  }

  async function* batches({ name, shards }: Split) {
    const rowsInFlight: Cell[][] = [];
    async function* inputs() {
      for await (const rows of uniformRows(shards, fields)) {
        for (const row of rows) {
          rowsInFlight.push(row);
          const files = filesOf(row).map(({ file, role, item }) => ({
            bytes: new Uint8Array(file.read()),
            role,
            item,
          }));
          yield { step, files };
        }
      }
    }
    let position = -1;
    for await (const result of runner.map(convertRow, inputs(), job)) {
      const before = rowsInFlight.shift() ?? [];
      position++;
      if ('failure' in result) {
        job.warn(`${name}, row ${position} is left as it was. ${result.failure}.`);
        yield [before];
        continue;
      }
      const changed = new Map<ByteSource, ByteSource>();
      filesOf(before).forEach(({ file, field }, i) => {
        const { bytes, isGuessedMask } = result.files[i];
        if (bytes) changed.set(file, memorySource(bytes));
        if (isGuessedMask) noteGuess(field);
      });
      const row = before.map((cell) => replaceFiles(cell, changed));
      await describeNewFile(row, before);
      yield [result.change ? await moveBoxesOf(row, result.change) : row];
    }
  }

  return {
    fields:
      step.step === 'resample'
        ? fields.map((field) => ({ ...field, feature: withRate(field.feature, step.rate) }))
        : fields,
    splits: dataset.splits.map((split) => ({ name: split.name, batches: batches(split) })),
    info: dataset.info,
    rows: totalRows(dataset),
  };
}
