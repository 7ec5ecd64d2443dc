/** Adds the files of one folder after another to a plan. */
import { InputError } from '../../../shared/errors.ts';
import { turnSize } from '../../../shared/orientation.ts';
import { LEFT_OUT } from '../../../shared/trainers/changes.ts';
import { NONE, rowSettingsOf } from '../../../shared/trainers/settings.ts';
import type { Bucketing, ExportedFolder } from '../../../shared/trainers/trainer.ts';
import { baseOf, folderOf, stemOf } from '../../import/names.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { kindByName } from '../../media/kinds.ts';
import { requireImageHeader } from '../../shards/cut-pictures.ts';
import { fingerprint, md5 } from '../../system/fingerprint.ts';
import { cropOf } from '../../trainers/placing.ts';
import type { TrainingGroup } from '../../trainers/training-set.ts';
import { tidyStem } from '../names.ts';
import { locationsIn, wordsOfFolder } from './name-folders.ts';
import type { FolderExportInput, FolderExportPlan, PlannedShard } from './plan.ts';
import { readPictures, type RowPictures } from './read-pictures.ts';
import {
  captionText,
  partnerOutput,
  pictureOutput,
  type OutputSettings,
  type PictureOutput,
} from './outputs.ts';
import { StemAllocator } from './stems.ts';
import type { TargetFolder } from './target.ts';

export class FolderPlanner {
  private readonly stems: StemAllocator;
  private readonly bucketing: Bucketing;
  private readonly settings: OutputSettings;

  constructor(
    private readonly plan: FolderExportPlan,
    { training }: FolderExportInput,
    target: TargetFolder,
  ) {
    const { background } = rowSettingsOf(training.values);
    const keepsAlpha = background === NONE || plan.surveyOptions.support?.usesAlpha;
    this.settings = { layout: training.layout, background: keepsAlpha ? undefined : background };
    this.bucketing = training.bucketing();
    this.stems = new StemAllocator(target);
    plan.stems = this.stems.history;
  }

  /**
   * Decides how a row's picture is made, then its mask and its control pictures. Returns undefined,
   * and notes why in the plan, if the row is left out.
   */
  private outputsOf(
    row: RowPictures,
    changes: number,
    hasMask: boolean,
  ): PictureOutput[] | undefined {
    const { plan, settings } = this;
    const { picture, partners, name } = row;
    if (!picture || changes & LEFT_OUT) {
      plan.leftOut.unreadable.push(name);
      return undefined;
    }
    const header = requireImageHeader(picture);
    const crop = cropOf(this.bucketing, turnSize(header, header.orientation));
    if (!crop) {
      plan.leftOut.withoutBucket.push(name);
      return undefined;
    }
    if (hasMask && !partners[0]) plan.whiteMasks++;
    if (partners.some(Boolean)) plan.worstLoss = Math.max(plan.worstLoss, crop.loss);
    return [
      pictureOutput(row, picture, header, changes, settings),
      ...partners.map((partner, i) => {
        const kind = hasMask && i === 0 ? 'mask' : 'control';
        if (partner && !readImageHeader(partner))
          throw new InputError(
            `The ${kind} picture of ${name} is no picture. Replace it, or exclude the row.`,
          );
        return partnerOutput(kind, partner, header, crop, settings);
      }),
    ];
  }

  /** Adds a row's pictures to `shard`. Returns their stem, or undefined if the row is left out. */
  private addPictures(
    folder: ExportedFolder,
    shard: PlannedShard,
    row: RowPictures,
    changes: number,
  ) {
    const outputs = this.outputsOf(row, changes, folder.mask !== undefined);
    if (!outputs) return undefined;
    const own = tidyStem(kindByName(row.name) ? stemOf(row.name) : baseOf(row.name));
    const wanted = this.settings.layout.tidyStem?.(own, folder.controls.length) ?? own;
    const content = fingerprint([outputs[0].operation, ...outputs.map(({ digest }) => digest)]);
    const stem = this.stems.allocate(folder, wanted, content);
    const locations = locationsIn(folder);
    outputs.forEach(({ operation, extension, digest }, i) =>
      shard.pictures.push({
        path: `${locations[i].folder}/${stem}${locations[i].ending}.${extension}`,
        fingerprint: fingerprint([operation, digest]),
        operation,
        md5: digest,
        row: row.row,
        partner: i - 1,
      }),
    );
    return stem;
  }

  /**
   * Plans the pictures and captions of one group's folder. `changes` has a list for each member of
   * the group.
   */
  async add(
    namedFolder: ExportedFolder,
    group: TrainingGroup,
    changes: Uint16Array[],
    onRow: () => Promise<void>,
  ) {
    const { plan } = this;
    const { layout } = this.settings;
    const partners = [
      ...(plan.extraColumns.mask === undefined ? [] : [plan.extraColumns.mask]),
      ...group.controls,
    ];
    const captions = new Map<string, string>();
    // The words in the folder names of rows without a caption, which stand in for one if all agree.
    const classWords = new Set<string | undefined>();
    for (const [i, { shard, rows }] of group.members.entries()) {
      const planned: PlannedShard = { shard, partners, pictures: [] };
      const hasNumberedFolders = !!shard.source.layout?.repeats.length;
      let at = 0;
      for await (const row of readPictures(shard, rows, plan.surveyOptions, partners)) {
        const stem = this.addPictures(namedFolder, planned, row, changes[i][at]);
        at++;
        if (stem !== undefined) {
          const caption = captionText(row.caption, layout);
          captions.set(stem, caption);
          if (caption === '')
            classWords.add(hasNumberedFolders ? wordsOfFolder(folderOf(row.name)) : undefined);
        }
        await onRow();
      }
      plan.shards.push(planned);
    }
    if (captions.size === 0) return;
    const words = classWords.size === 1 ? [...classWords][0] : undefined;
    const folder = { ...namedFolder, classWords: words, group, count: captions.size };
    const { trainsOn, file } = layout.withoutCaption?.(folder) ?? { file: '' };
    for (const [stem, caption] of captions) {
      const text = caption || file;
      if (text !== undefined)
        plan.captions.push({ path: `${folder.path}/${stem}.txt`, fingerprint: md5(text), text });
    }
    plan.folders.push({ ...folder, fallbackCaption: classWords.size > 0 ? trainsOn : undefined });
  }
}
