import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { OpenRequest } from '../../shared/api/calls.ts';
import { DOCUMENTS, type DocumentName, type ConfigDocuments } from '../../shared/api/dataset.ts';
import type { ReadingOptions } from '../../shared/api/project.ts';
import type { FolderExport } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import { freeName } from '../../shared/text.ts';
import type { TrainerChoice, TrainerName } from '../../shared/trainers/trainer.ts';
import type { VectorChoice } from '../../shared/vectors.ts';
import { plural } from '../../shared/wording.ts';
import { readConfigText } from '../indexing/config-file.ts';
import type { SearchRoots } from '../indexing/plan.ts';
import { startingBuckets } from '../indexing/starting-configs.ts';
import { keyOf, md5 } from '../system/fingerprint.ts';
import { outputsFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile, statOf, withSlashes } from '../system/paths.ts';
import type { FileSample } from './file-sample.ts';
import {
  Journal,
  type ProjectDecisions,
  type EditGroup,
  type HistoryStep,
  type TableJoin,
} from './history.ts';
import { rememberProject } from './known.ts';
import { isProject } from './paths.ts';
import { movedTo, SourceLocations } from './source-locations.ts';
import { readSettings, writeSettings, type KnownSource, type ProjectSettings } from './settings.ts';

/** The text of each of a project's two configs, `base` and `multireso`. */
export type ConfigTexts = Record<DocumentName, string>;

/**
 * Everything that the user has decided about some data: the two configs, how each source is read,
 * the joins, the trainer, and the history of edits. It holds no rows; a `Resolver` makes those of
 * it.
 *
 * Whatever is opened gets a project in memory, which takes a folder only when there is a first
 * change to keep. From then on each change is written at once, and `catchUp` takes in what other
 * processes have written.
 */
export class Project {
  private readonly journal = new Journal();
  private cachedLocations: SourceLocations | undefined;

  private constructor(
    private settings: ProjectSettings,
    private currentTexts: ConfigTexts,
    private place: { folder?: string; name: string },
  ) {}

  static inMemory(
    name: string,
    texts: ConfigTexts,
    settings: Partial<ProjectSettings> = {},
  ): Project {
    return new Project({ sources: [], joins: [], ...settings }, texts, { name });
  }

  static async open(folder: string): Promise<Project> {
    const project = new Project(
      readSettings(folder),
      { base: '', multireso: '' },
      { folder, name: basename(folder) },
    );
    await project.readAgain();
    return project;
  }

  /** Its folder, or undefined while it is only in memory. */
  get folder(): string | undefined {
    return this.place.folder;
  }

  get texts(): ConfigTexts {
    return this.currentTexts;
  }

  /** The configs' texts, each with the user's own file that Save writes it to. */
  get documents(): ConfigDocuments {
    const { base, multireso } = this.currentTexts;
    const { files } = this.settings;
    return {
      base: { text: base, file: files?.base },
      multireso: { text: multireso, file: files?.multireso },
    };
  }

  /** What was opened when the project was made. */
  get request(): OpenRequest | undefined {
    return this.settings.request;
  }

  /** The opened shards or index, which are shown whole whatever the config takes of them. */
  get shown(): string[] | undefined {
    return this.settings.shown?.map((path) => this.locations.follow(path));
  }

  get joins(): TableJoin[] {
    return this.settings.joins.map((join) => ({ ...join, path: this.locations.follow(join.path) }));
  }

  get trainer(): TrainerChoice {
    return this.settings.trainer ?? { name: 'hunyuandit', settings: {} };
  }

  get vectors(): VectorChoice {
    return this.settings.vectors ?? {};
  }

  get exports(): ProjectSettings['exports'] {
    return this.settings.exports;
  }

  /** The history steps that are in force, the oldest first. */
  get steps(): readonly HistoryStep[] {
    return this.journal.done;
  }

  /** The folders from which the configs' relative paths are tried. */
  get roots(): SearchRoots {
    const savedTo = this.settings.files?.base?.path;
    const [first, ...others] = this.settings.roots ?? [];
    const roots = [first, savedTo && dirname(savedTo), ...others, this.folder].flatMap(
      (root) => root ?? [],
    );
    return roots.length > 0 ? [...new Set(roots)] : ['.'];
  }

  /** A warning to give on opening the project, if some of its history cannot be read. */
  get historyWarning(): string | undefined {
    if (this.journal.damaged === 0) return undefined;
    return `${plural(this.journal.damaged, 'step')} in ${this.journalFile()} cannot be read, being damaged or from a newer Quiver. The others apply.`;
  }

  private journalFile(): string {
    return join(this.folder ?? '', 'layers', 'history.jsonl');
  }

  private async readAgain(): Promise<void> {
    const { folder } = this;
    if (!folder) return;
    if (!isProject(folder))
      throw new InputError(`The project ${folder} was moved or deleted. Open it where it is now.`);
    const buckets = join(folder, 'multireso.yaml');
    this.settings = readSettings(folder);
    this.currentTexts = {
      base: await readConfigText(join(folder, 'base.yaml')),
      multireso: isFile(buckets) ? await readConfigText(buckets) : startingBuckets(),
    };
    this.journal.catchUp(this.journalFile());
  }

  /**
   * Takes in what others have written. A config that was edited by hand becomes a history step, so
   * that it can be undone.
   */
  async catchUp(): Promise<void> {
    const seen = this.currentTexts;
    await this.readAgain();
    for (const name of DOCUMENTS) {
      const before = this.journal.expected[name] ?? seen[name];
      const after = this.currentTexts[name];
      if (before !== after)
        this.record({ kind: 'change', before: { [name]: before }, after: { [name]: after } });
    }
  }

  /**
   * Takes in only what others have added to the history, which is cheap enough to do for each of a
   * model's answers.
   */
  catchUpHistory(): void {
    if (this.folder) this.journal.catchUp(this.journalFile());
  }

  /** Returns what a model has written in one run, unless that was undone. */
  editsOfRun(run: string): EditGroup[] {
    return this.wasUndone(run) ? [] : (this.journal.stepOfRun(run)?.groups ?? []);
  }

  wasUndone(run: string): boolean {
    const step = this.journal.stepOfRun(run);
    return step !== undefined && !this.steps.includes(step);
  }

  /**
   * Sets the texts and settings that the project starts from. This is no change to keep, so nothing
   * is written.
   */
  startWith(texts: Partial<ConfigTexts>, settings: Partial<ProjectSettings> = {}): void {
    this.currentTexts = { ...this.currentTexts, ...texts };
    this.settings = { ...this.settings, ...settings };
  }

  /**
   * Returns a copy in memory, without the history, to try a change on before it is made. The copy
   * reads `paths` with `reading`.
   */
  trial(paths: string[] = [], reading?: ReadingOptions): Project {
    const tried = reading
      ? paths.map((path, i) => ({ id: -1 - i, path, sample: {}, reading }))
      : [];
    const settings = {
      ...this.settings,
      sources: [...tried, ...this.locations.withPresentPaths()],
      roots: [...this.roots],
    };
    return new Project(settings, this.currentTexts, { name: this.place.name });
  }

  /** Returns its folder, or the one that it would take now. */
  futureFolder(): string {
    const isTaken = (name: string) => existsSync(join(outputsFolder(), name));
    return this.folder ?? join(outputsFolder(), freeName(this.place.name, isTaken));
  }

  /** Gives the project a folder, if it has none yet, and returns it. */
  save(folder?: string): string {
    if (this.place.folder) return this.place.folder;
    const chosen = folder ?? this.futureFolder();
    for (const name of DOCUMENTS) writeWhole(join(chosen, `${name}.yaml`), this.currentTexts[name]);
    this.writeSettings(this.settings, chosen);
    this.place = { ...this.place, folder: chosen };
    rememberProject(chosen);
    return chosen;
  }

  private writeSettings(changed: Partial<ProjectSettings>, folder = this.folder): void {
    const merged = { ...this.settings, ...changed };
    const roots = merged.roots?.map((root) => resolve(root));
    const sources = merged.sources.map((source) =>
      folder && statOf(source.path)
        ? { ...source, relative: withSlashes(relative(folder, source.path)) }
        : source,
    );
    if (folder) writeSettings(folder, { ...merged, roots, sources });
    this.settings = { ...merged, sources };
  }

  /** Adds a step to the history. If it `continues` the last one, the two are undone together. */
  record(step: HistoryStep, continues?: boolean): void {
    this.save();
    this.journal.append(this.journalFile(), { step, continues: continues || undefined });
  }

  private readings(): Record<string, ReadingOptions> {
    return Object.fromEntries(
      this.settings.sources.flatMap(({ id, reading }) => (reading ? [[id, reading]] : [])),
    );
  }

  /** Writes decisions to the project's files, without recording them. */
  private apply({ readings, joins, trainer, vectors, ...texts }: ProjectDecisions): void {
    const folder = this.save();
    for (const name of DOCUMENTS) {
      const text = texts[name];
      if (text === undefined) continue;
      writeWhole(join(folder, `${name}.yaml`), text);
      this.currentTexts = { ...this.currentTexts, [name]: text };
    }
    if (joins) this.writeSettings({ joins });
    if (trainer) this.writeSettings({ trainer });
    if (vectors) this.writeSettings({ vectors });
    if (readings)
      this.writeSettings({
        sources: this.settings.sources.map((source) => ({
          ...source,
          reading: readings[source.id],
        })),
      });
  }

  /** Makes the `wanted` changes as one history step, leaving out whatever is so already. */
  change(wanted: ProjectDecisions, continues?: boolean): void {
    const now: ProjectDecisions = {
      ...this.currentTexts,
      readings: this.readings(),
      joins: this.settings.joins,
      trainer: this.trainer,
      vectors: this.vectors,
    };
    const keys = ['base', 'multireso', 'readings', 'joins', 'trainer', 'vectors'] as const;
    const differing = keys.filter(
      (key) => wanted[key] !== undefined && keyOf(wanted[key]) !== keyOf(now[key]),
    );
    if (differing.length === 0) return;
    const only = (all: ProjectDecisions): ProjectDecisions =>
      Object.fromEntries(differing.map((key) => [key, all[key]]));
    this.apply(only(wanted));
    this.record({ kind: 'change', before: only(now), after: only(wanted) }, continues);
  }

  setDocuments({ base, multireso }: ConfigDocuments, continues?: boolean): void {
    const files = { base: base.file, multireso: multireso.file };
    if (keyOf(files) !== keyOf(this.settings.files ?? {})) this.writeSettings({ files });
    this.change({ base: base.text, multireso: multireso.text }, continues);
  }

  /** Returns the history step that `travel` would undo or redo. */
  nextStep(travel: 'undo' | 'redo', editsOnly?: boolean): HistoryStep | undefined {
    return this.journal.next(travel, editsOnly);
  }

  /**
   * Undoes or redoes one history step. With `editsOnly`, it passes over changes of configs and
   * settings.
   */
  travel(travel: 'undo' | 'redo', editsOnly?: boolean): void {
    const step = this.journal.next(travel, editsOnly);
    if (!step) return;
    if (step.kind === 'change') this.apply(travel === 'undo' ? step.before : step.after);
    this.journal.append(this.journalFile(), { travel, editsOnly });
  }

  /** Drops every edit from the history. Their lines stay in the journal. */
  forgetEdits(): void {
    if (this.folder) this.journal.append(this.journalFile(), { travel: 'forget' });
  }

  /**
   * Stores an MD5 list in the project, and returns its path. A list is never changed: its folder is
   * named by its contents, so undoing a config undoes its lists too.
   */
  storeList(fileName: string, text: string | Buffer): string {
    const path = join(this.save(), 'lists', md5(text).slice(0, 12), fileName);
    // Writing it again would make it look changed to the rules that use it.
    if (!isFile(path) || md5(readFileSync(path)) !== md5(text)) writeWhole(path, text);
    return path;
  }

  get locations(): SourceLocations {
    const { sources } = this.settings;
    if (this.cachedLocations?.sources !== sources)
      this.cachedLocations = new SourceLocations(sources, this.folder);
    return this.cachedLocations;
  }

  readingOf(path: string): ReadingOptions {
    return this.locations.at(path)?.reading ?? {};
  }

  setReading(path: string, reading: ReadingOptions): void {
    this.change({ readings: { ...this.readings(), [this.locations.require(path).id]: reading } });
  }

  /** Joins a table by its column `on`. Without `on`, the table is no longer joined. */
  setJoin(path: string, on: string | undefined): void {
    const others = this.joins.filter((each) => each.path !== path);
    this.change({ joins: on === undefined ? others : [...others, { path, on }] });
  }

  /**
   * Remembers where an export went. This is no history step, since there is nothing in it to undo.
   */
  noteExport(trainer: TrainerName, place: FolderExport): void {
    this.save();
    this.writeSettings({ exports: { ...this.exports, [trainer]: place } });
  }

  /**
   * Notes that a source has moved. One that was known at `to` gives way, unless it has edits or a
   * reading of its own.
   */
  relocate(from: string, to: string): void {
    const moved = this.locations.require(from);
    const givesWay = (source: KnownSource) => source.path === to && !this.hasDecisionsOn(source);
    const others = this.settings.sources.filter((source) => source !== moved && !givesWay(source));
    this.writeSettings({ sources: [movedTo(moved, to), ...others] });
  }

  private hasDecisionsOn({ id, reading }: KnownSource): boolean {
    const isEdited = (step: HistoryStep) =>
      step.kind === 'edit' && step.groups.some(({ source }) => source === id);
    return !!reading || this.steps.some(isEdited);
  }

  /** If `path` holds the files of a source that is gone, treats it as that source from now on. */
  recognise(path: string): void {
    if (this.folder)
      this.settings = { ...this.settings, sources: this.locations.recognising(path) };
  }

  /** Remembers the sources that are in use, so that they are known again when they move or are missing. */
  noteSources(found: { path: string; sample: FileSample }[]): void {
    if (this.folder) this.settings = readSettings(this.folder);
    const before = keyOf(this.settings.sources);
    found.forEach(({ path }) => this.recognise(path));
    const sources = this.locations.including(found);
    if (keyOf(sources) !== before) this.writeSettings({ sources });
  }
}
