/** Records the user's crop of one picture, as a history step. */
import type { CallInputs } from '../../shared/api/calls.ts';
import { BOX_FORMATS, type BoxFormat } from '../../shared/boxes.ts';
import { regionIn, spellCrop, type UserCrop } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import { turnSize } from '../../shared/orientation.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { possibleBoxFormats } from '../curate/steps/boxes.ts';
import { pictureIn } from '../formats/cell.ts';
import { readImageHeader } from '../media/image-header.ts';
import { ownCropOf } from '../project/assembly.ts';
import { CROP_COLUMN } from '../project/history.ts';
import { recordEdits } from '../project/record-edits.ts';
import { boxColumns, otherGeometry } from '../shards/find-boxes.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import type { Job } from '../workers/job.ts';
import { requireOpenData } from './edits.ts';
import type { WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';
import type { Workspace } from './workspace.ts';

/** How many rows around the cropped one are read, to find the format of their boxes. */
const SAMPLE_ROWS = 200;

/**
 * Returns the format of a shard's boxes, or undefined if it has none. That is the format in which
 * the window has `drawn` them, unless they would then lie outside their pictures.
 */
async function boxFormatOf(shard: WindowShard, row: number, drawn: BoxFormat, job: Job) {
  const { fields } = await openShard(shard.info);
  if (boxColumns(fields).length === 0) return undefined;
  const first = Math.max(0, row - SAMPLE_ROWS / 2);
  const length = Math.min(SAMPLE_ROWS, shard.rows - first);
  const rows = Uint32Array.from({ length }, (_, i) => first + i);
  const splits = [{ name: '', shards: [{ ...shard.info, selected: { rows } }] }];
  const picture = fields[pictureColumns(fields)[0]];
  const possible = await possibleBoxFormats({ fields, splits }, picture, job);
  if (possible.length === 0)
    job.warn(
      `In no format do the boxes lie inside their stored pictures. They are cut as ${drawn}, so check that they are drawn in the right place.`,
    );
  if (possible.length === 0 || possible.includes(drawn)) return drawn;
  if (possible.length === 1) return possible[0];
  throw new InputError(
    `The boxes are not written as ${drawn}, and would be cut wrongly. Choose the box format that fits them, and crop again.`,
  );
}

/** Returns the crop in pixels, or undefined where the whole picture is wanted. */
async function cropFor(
  { state }: Snapshot,
  shard: WindowShard,
  row: number,
  { region, boxes = BOX_FORMATS[0] }: CallInputs['crop'],
  job: Job,
): Promise<UserCrop | undefined> {
  if (!region) return undefined;
  const { fields } = state.assembly;
  const wanted = pictureColumns(fields).map((column) => fields[column]);
  const { rows } = await readBatch(await openShard(shard.info), [row], wanted);
  const picture = pictureIn(rows[0]);
  const header = picture && readImageHeader(picture);
  if (!header) throw new InputError('This row has no picture that can be cropped.');
  if (header.orientation > 1 && !state.isUpright)
    throw new InputError(
      'This picture is shown as stored, and not upright. Open its config or its data to crop it.',
    );
  // Only the first crop of a shard is warned of.
  const unmoved = shard.crops ? [] : otherGeometry(fields);
  if (unmoved.length > 0)
    job.warn(`Only masks and boxes follow a crop, so ${unmoved.join(' and ')} will not fit it.`);
  const upright = turnSize(header, header.orientation);
  const inPixels = regionIn({ region, of: { width: 1, height: 1 } }, upright);
  if (inPixels.width === upright.width && inPixels.height === upright.height) return undefined;
  return { region: inPixels, of: upright, boxes: await boxFormatOf(shard, row, boxes, job) };
}

export function cropRow(workspace: Workspace, input: CallInputs['crop'], job: Job): Promise<void> {
  return workspace.change(async (resolver, snapshot) => {
    const shard = snapshot.resources.ids.shardOf(input.id);
    const row = input.id - shard.firstId;
    requireOpenData(snapshot, shard, row);
    const spell = (crop?: UserCrop) => (crop ? spellCrop(crop) : null);
    const text = spell(await cropFor(snapshot, shard, row, input, job));
    if (text === spell(ownCropOf(shard, row))) return;
    const group = await recordEdits(resolver, shard, CROP_COLUMN, [[row, text]]);
    resolver.project.record({ kind: 'edit', groups: [group] });
  }, job);
}
