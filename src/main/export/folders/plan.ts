/** Works out every file of an export in a trainer's folders. It writes nothing. */
import type { FolderExport } from '../../../shared/api/trainers.ts';
import { InputError } from '../../../shared/errors.ts';
import { turnSize } from '../../../shared/orientation.ts';
import type { Training } from '../../../shared/trainers/all.ts';
import { LEFT_OUT } from '../../../shared/trainers/changes.ts';
import { NONE, rowSettingsOf } from '../../../shared/trainers/settings.ts';
import type { Bucketing, ExportedFolder, FolderLayout } from '../../../shared/trainers/trainer.ts';
import { formatCount } from '../../../shared/wording.ts';
import { baseOf, folderOf, stemOf } from '../../import/names.ts';
import { checkColumns } from '../../indexing/trainer-columns.ts';
import { kindByName } from '../../media/kinds.ts';
import type { AssembledShard, Resolution } from '../../project/assembly.ts';
import { headerOf } from '../../shards/cut-pictures.ts';
import { openShard } from '../../shards/open-shard.ts';
import { within } from '../../system/failure.ts';
import { fingerprint, md5 } from '../../system/fingerprint.ts';
import { cropOf } from '../../trainers/placing.ts';
import { SizeCache } from '../../trainers/size-cache.ts';
import { ChangeSurvey, needsOf, type Needs } from '../../trainers/survey.ts';
import type { Making } from '../../trainers/tasks.ts';
import { groupRows, takenBy, type Group, type Taken } from '../../trainers/training-set.ts';
import { breathe, progressOf, type Job } from '../../workers/job.ts';
import { partsToExport, shardForTrainer } from '../index/kept.ts';
import { tidyStem } from '../names.ts';
import { nameFolders, wordsOfFolder } from './name-folders.ts';
import { readPictures, type RowPictures } from './read-pictures.ts';
import { captionText, partnerRecipe, pictureRecipe, type Choices, type Recipe } from './recipes.ts';
import { Stems } from './stems.ts';
import { Target } from './target.ts';

/** The plan and the record hold a few lines for each, in memory. */
const MAX_PICTURES = 1_000_000;

export interface FolderInput {
  request: FolderExport;
  resolution: Resolution;
  training: Training & { layout: FolderLayout };
  split?: string;
}

export interface PlannedFile {
  path: string;
  /** The same for as long as its bytes would be. */
  recipe: string;
}

export interface PlannedText extends PlannedFile {
  text: string;
}

/** A picture, a mask or a control picture. */
export interface PlannedPicture extends PlannedFile {
  making: Making;
  /** Of the file that it is made from. */
  md5: string;
  row: number;
  /** Its position among the row's partners, or -1 for the row's own. */
  partner: number;
}

/** The pictures that come from some rows of one shard, by rising row. */
export interface PlannedShard {
  shard: AssembledShard;
  partners: string[];
  pictures: PlannedPicture[];
}

export interface PlannedFolder extends ExportedFolder {
  group: Group;
  count: number;
  /** What those of its pictures that have no caption train on. */
  standIn?: string;
}

export interface Plan {
  folders: PlannedFolder[];
  shards: PlannedShard[];
  captions: PlannedText[];
  stems: Map<string, string>;
  taken: Taken;
  needs: Needs;
  changes: Uint16Array[];
  /** The names of rows that are not written. */
  leftOut: { unreadable: string[]; withoutBucket: string[] };
  /** Rows that were given a white mask, and the most that the trainer crops of one with a second picture. */
  whiteMasks: number;
  worstLoss: number;
}

class FolderPlanner {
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

  /** The picture's first, then its mask's and its control pictures'. Undefined if it is left out. */
  private recipesOf(row: RowPictures, changes: number, hasMask: boolean): Recipe[] | undefined {
    const { plan, choices } = this;
    const { picture, partners, name } = row;
    if (!picture || changes & LEFT_OUT) return void plan.leftOut.unreadable.push(name);
    const header = headerOf(picture);
    const crop = cropOf(this.bucketing, turnSize(header, header.orientation));
    if (!crop) return void plan.leftOut.withoutBucket.push(name);
    if (hasMask && !partners[0]) plan.whiteMasks++;
    if (partners.some(Boolean)) plan.worstLoss = Math.max(plan.worstLoss, crop.loss);
    return [
      pictureRecipe(row, picture, header, changes, choices),
      ...partners.map((partner, i) => {
        const kind = hasMask && i === 0 ? 'mask' : 'control';
        return within(`The ${kind} of ${name}`, () =>
          partnerRecipe(kind, partner, header, crop, choices),
        );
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
    const recipes = this.recipesOf(row, changes, folder.mask !== undefined);
    if (!recipes) return undefined;
    const own = tidyStem(kindByName(row.name) ? stemOf(row.name) : baseOf(row.name));
    const wanted = this.choices.layout.tidyStem?.(own, folder.controls.length) ?? own;
    const content = fingerprint([recipes[0].making, ...recipes.map(({ digest }) => digest)]);
    const stem = this.stems.give(folder, wanted, content);
    const places = [
      { folder: folder.path, ending: '' },
      ...(folder.mask ? [folder.mask] : []),
      ...folder.controls,
    ];
    recipes.forEach(({ making, extension, digest }, i) =>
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

  /** `changes` are those of each of the group's members. */
  async add(
    empty: ExportedFolder,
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
    const classWords = new Set<string | undefined>();
    for (const [i, { shard, rows }] of group.members.entries()) {
      const planned: PlannedShard = { shard, partners, pictures: [] };
      const hasNumberedFolders = !!shard.source.layout?.repeats.length;
      let at = 0;
      for await (const row of readPictures(shard, rows, plan.needs, partners)) {
        const stem = this.addPictures(empty, planned, row, changes[i][at++]);
        const caption = captionText(row.caption, layout);
        if (stem !== undefined) captions.set(stem, caption);
        if (stem !== undefined && caption === '')
          classWords.add(hasNumberedFolders ? wordsOfFolder(folderOf(row.name)) : undefined);
        await onRow();
      }
      plan.shards.push(planned);
    }
    if (captions.size === 0) return;
    const words = classWords.size === 1 ? [...classWords][0] : undefined;
    const folder = { ...empty, classWords: words, group, count: captions.size };
    const { trainsOn, file } = layout.withoutCaption?.(folder) ?? { file: '' };
    for (const [stem, caption] of captions) {
      const text = caption || file;
      if (text !== undefined)
        plan.captions.push({ path: `${folder.path}/${stem}.txt`, recipe: md5(text), text });
    }
    plan.folders.push({ ...folder, standIn: classWords.size > 0 ? trainsOn : undefined });
  }
}

export interface PlanTools {
  survey: ChangeSurvey;
  sizes: SizeCache;
  job: Job;
}

async function checkRows(groups: Group[], needs: Needs): Promise<number> {
  const total = groups.reduce((sum, { count }) => sum + count, 0);
  if (total > MAX_PICTURES)
    throw new InputError(
      `An export in folders takes up to ${formatCount(MAX_PICTURES)} pictures, and ${formatCount(total)} are kept. Keep fewer, or export an index.`,
    );
  const shards = new Set(groups.flatMap(({ members }) => members.map(({ shard }) => shard.info)));
  checkColumns(await Promise.all([...shards].map(openShard)), needs);
  return total;
}

export async function planFolders(
  input: FolderInput,
  target: Target,
  tools: PlanTools,
): Promise<Plan> {
  const { resolution, training, split } = input;
  const { survey, sizes, job } = tools;
  const taken = takenBy(training, resolution.fields);
  const needs = needsOf(training);
  const groups = await groupRows(resolution, partsToExport(resolution, split), taken, sizes, job);
  const total = await checkRows(groups, needs);
  const surveyed = groups
    .flatMap(({ members }) => members)
    .map(({ shard, rows }) => ({ shard: shardForTrainer(shard), length: shard.info.rows, rows }));
  const changes = await survey.changesOf(surveyed, needs, job);
  const plan: Plan = {
    folders: [],
    shards: [],
    captions: [],
    stems: new Map(),
    taken,
    needs,
    changes,
    leftOut: { unreadable: [], withoutBucket: [] },
    whiteMasks: 0,
    worstLoss: 0,
  };
  const planner = new FolderPlanner(plan, input, target);
  const folders = nameFolders(
    groups,
    training.layout,
    taken,
    rowSettingsOf(training.values).num_repeats,
  );
  const advance = progressOf(job, 'Naming the files', total, 'rows');
  const onRow = () => {
    advance();
    return breathe(job);
  };
  const waiting = [...changes];
  for (const [i, group] of groups.entries())
    await planner.add(folders[i], group, waiting.splice(0, group.members.length), onRow);
  if (plan.folders.length === 0)
    throw new InputError(
      'No kept row has a picture that the trainer could use. Look at them in Quality.',
    );
  return plan;
}
