/** Adds the files of one folder after another to a plan. */
import { InputError } from '../../../shared/errors.ts';
import { turnSize } from '../../../shared/orientation.ts';
import { LEFT_OUT } from '../../../shared/trainers/changes.ts';
import { NONE, rowSettingsOf } from '../../../shared/trainers/settings.ts';
import type { Bucketing, ExportedFolder } from '../../../shared/trainers/trainer.ts';
import { baseOf, folderOf, stemOf } from '../../import/names.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { kindByName } from '../../media/kinds.ts';
import { headerOf } from '../../shards/cut-pictures.ts';
import { fingerprint, md5 } from '../../system/fingerprint.ts';
import { cropOf } from '../../trainers/placing.ts';
import type { Group } from '../../trainers/training-set.ts';
import { tidyStem } from '../names.ts';
import { placesIn, wordsOfFolder } from './name-folders.ts';
import type { FolderInput, Plan, PlannedShard } from './plan.ts';
import { readPictures, type RowPictures } from './read-pictures.ts';
import { captionText, partnerRecipe, pictureRecipe, type Choices, type Recipe } from './recipes.ts';
import { Stems } from './stems.ts';
import type { Target } from './target.ts';

export class FolderPlanner {
  private readonly stems: Stems;
  private readonly bucketing: Bucketing;
  private readonly choices: Choices;

  constructor(
    private readonly plan: Plan,
    { training }: FolderInput,
    target: Target,
  ) {
    const { background } = rowSettingsOf(training.values);
    const keepsAlpha = background === NONE || plan.needs.reading?.usesAlpha;
    this.choices = { layout: training.layout, background: keepsAlpha ? undefined : background };
    this.bucketing = training.bucketing();
    this.stems = new Stems(target);
    plan.stems = this.stems.history;
  }

  /**
   * Decides how a row's picture is made, then its mask and its control pictures. Returns undefined,
   * and notes why in the plan, if the row is left out.
   */
  private outputsOf(row: RowPictures, changes: number, hasMask: boolean): Recipe[] | undefined {
    const { plan, choices } = this;
    const { picture, partners, name } = row;
    if (!picture || changes & LEFT_OUT) {
      plan.leftOut.unreadable.push(name);
      return undefined;
    }
    const header = headerOf(picture);
    const crop = cropOf(this.bucketing, turnSize(header, header.orientation));
    if (!crop) {
      plan.leftOut.withoutBucket.push(name);
      return undefined;
    }
    if (hasMask && !partners[0]) plan.whiteMasks++;
    if (partners.some(Boolean)) plan.worstLoss = Math.max(plan.worstLoss, crop.loss);
    return [
      pictureRecipe(row, picture, header, changes, choices),
      ...partners.map((partner, i) => {
        const kind = hasMask && i === 0 ? 'mask' : 'control';
        if (partner && !readImageHeader(partner))
          throw new InputError(
            `The ${kind} picture of ${name} is no picture. Replace it, or exclude the row.`,
          );
        return partnerRecipe(kind, partner, header, crop, choices);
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
    const wanted = this.choices.layout.tidyStem?.(own, folder.controls.length) ?? own;
    const content = fingerprint([outputs[0].making, ...outputs.map(({ digest }) => digest)]);
    const stem = this.stems.allocate(folder, wanted, content);
    const places = placesIn(folder);
    outputs.forEach(({ making, extension, digest }, i) =>
      shard.pictures.push({
        path: `${places[i].folder}/${stem}${places[i].ending}.${extension}`,
        recipe: fingerprint([making, digest]),
        making,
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
    group: Group,
    changes: Uint16Array[],
    onRow: () => Promise<void>,
  ) {
    const { plan } = this;
    const { layout } = this.choices;
    const partners = [
      ...(plan.taken.mask === undefined ? [] : [plan.taken.mask]),
      ...group.controls,
    ];
    const captions = new Map<string, string>();
    // What the rows without a caption have for one in their folders' names. It is used if all agree.
    const classWords = new Set<string | undefined>();
    for (const [i, { shard, rows }] of group.members.entries()) {
      const planned: PlannedShard = { shard, partners, pictures: [] };
      const hasNumberedFolders = !!shard.source.layout?.repeats.length;
      let at = 0;
      for await (const row of readPictures(shard, rows, plan.needs, partners)) {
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
        plan.captions.push({ path: `${folder.path}/${stem}.txt`, recipe: md5(text), text });
    }
    plan.folders.push({ ...folder, standIn: classWords.size > 0 ? trainsOn : undefined });
  }
}
