/**
 * A project: the configs, how each source is read, and the history. Whatever is opened gets one in
 * memory, which takes a folder only when there is a first change to keep.
 */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { OpenRequest } from '../../shared/api/calls.ts';
import { DOCUMENTS, type DocumentName, type Documents } from '../../shared/api/dataset.ts';
import type { ReadingOptions } from '../../shared/api/project.ts';
import type { FolderExport } from '../../shared/api/trainers.ts';
import { InputError } from '../../shared/errors.ts';
import { freeName } from '../../shared/text.ts';
import type { TrainerChoice, TrainerName } from '../../shared/trainers/trainer.ts';
import type { VectorChoice } from '../../shared/vectors.ts';
import { plural } from '../../shared/wording.ts';
import { readConfigText } from '../indexing/config-file.ts';
import type { Roots } from '../indexing/plan.ts';
import { startingBuckets } from '../indexing/starting-configs.ts';
import { keyOf, md5 } from '../system/fingerprint.ts';
import { outputsFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { isFile, statOf, withSlashes } from '../system/paths.ts';
import {
  Journal,
  type Decisions,
  type EditGroup,
  type HistoryStep,
  type TableJoin,
} from './history.ts';
import { rememberProject } from './known.ts';
import { isProject } from './paths.ts';
import { movedTo, Places } from './places.ts';
import { readSettings, writeSettings, type KnownSource, type Settings } from './settings.ts';
import type { Landmarks } from './source.ts';

export type Texts = Record<DocumentName, string>;

export class Project {
  private readonly journal = new Journal();
  private placesFound: Places | undefined;

  private constructor(
    private settings: Settings,
    private currentTexts: Texts,
    private place: { folder?: string; name: string },
  ) {}

  static inMemory(name: string, texts: Texts, settings: Partial<Settings> = {}): Project {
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

  get folder(): string | undefined {
    return this.place.folder;
  }

  get texts(): Texts {
    return this.currentTexts;
  }

  get documents(): Documents {
    const { base, multireso } = this.currentTexts;
    const { files } = this.settings;
    return {
      base: { text: base, file: files?.base },
      multireso: { text: multireso, file: files?.multireso },
    };
  }

  get request(): OpenRequest | undefined {
    return this.settings.request;
  }

  get shown(): string[] | undefined {
    return this.settings.shown?.map((path) => this.places.follow(path));
  }

  get joins(): TableJoin[] {
    return this.settings.joins.map((join) => ({ ...join, path: this.places.follow(join.path) }));
  }

  get trainer(): TrainerChoice {
    return this.settings.trainer ?? { name: 'hunyuandit', settings: {} };
  }

  get vectors(): VectorChoice {
    return this.settings.vectors ?? {};
  }

  get exports(): Settings['exports'] {
    return this.settings.exports;
  }

  get steps(): readonly HistoryStep[] {
    return this.journal.done;
  }

  get roots(): Roots {
    const bound = this.settings.files?.base?.path;
    const [first, ...others] = this.settings.roots ?? [];
    const roots = [first, bound && dirname(bound), ...others, this.folder].flatMap(
      (root) => root ?? [],
    );
    return roots.length > 0 ? [...new Set(roots)] : ['.'];
  }

  /** What the user should hear on opening it. */
  get trouble(): string | undefined {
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

  /** Takes in what others have written. A config that was edited by hand becomes a step, to undo. */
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

  /** The same for the history alone, which is cheap enough to do for each of a model's answers. */
  catchUpHistory(): void {
    if (this.folder) this.journal.catchUp(this.journalFile());
  }

  /** What a model has written in one run, unless that was undone. */
  editsOfRun(run: string): EditGroup[] {
    return this.wasUndone(run) ? [] : (this.journal.stepOfRun(run)?.groups ?? []);
  }

  wasUndone(run: string): boolean {
    const step = this.journal.stepOfRun(run);
    return step !== undefined && !this.steps.includes(step);
  }

  /** Says what it starts from, which is no change to keep. */
  startWith(texts: Partial<Texts>, settings: Partial<Settings> = {}): void {
    this.currentTexts = { ...this.currentTexts, ...texts };
    this.settings = { ...this.settings, ...settings };
  }

  /** A copy in memory, to try a change on before it is made. It reads `paths` with `reading`. */
  trial(paths: string[] = [], reading?: ReadingOptions): Project {
    const tried = reading
      ? paths.map((path, i) => ({ id: -1 - i, path, sample: {}, reading }))
      : [];
    const settings = {
      ...this.settings,
      sources: [...tried, ...this.places.pinned()],
      roots: [...this.roots],
    };
    return new Project(settings, this.currentTexts, { name: this.place.name });
  }

  /** Its folder, or the one that it would take now. */
  futureFolder(): string {
    const isTaken = (name: string) => existsSync(join(outputsFolder(), name));
    return this.folder ?? join(outputsFolder(), freeName(this.place.name, isTaken));
  }

  /** Gives it a folder, if it has none yet. */
  save(folder?: string): string {
    if (this.place.folder) return this.place.folder;
    const chosen = folder ?? this.futureFolder();
    for (const name of DOCUMENTS) writeWhole(join(chosen, `${name}.yaml`), this.currentTexts[name]);
    this.writeSettings(this.settings, chosen);
    this.place = { ...this.place, folder: chosen };
    rememberProject(chosen);
    return chosen;
  }

  private writeSettings(changed: Partial<Settings>, folder = this.folder): void {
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

  record(step: HistoryStep, continues?: boolean): void {
    this.save();
    this.journal.append(this.journalFile(), { step, continues: continues || undefined });
  }

  private readings(): Record<string, ReadingOptions> {
    return Object.fromEntries(
      this.settings.sources.flatMap(({ id, reading }) => (reading ? [[id, reading]] : [])),
    );
  }

  private apply({ readings, joins, trainer, vectors, ...texts }: Decisions): void {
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

  /** Makes one step of whatever differs from how it is now. */
  change(wanted: Decisions, continues?: boolean): void {
    const now: Decisions = {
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
    const only = (all: Decisions): Decisions =>
      Object.fromEntries(differing.map((key) => [key, all[key]]));
    this.apply(only(wanted));
    this.record({ kind: 'change', before: only(now), after: only(wanted) }, continues);
  }

  setDocuments({ base, multireso }: Documents, continues?: boolean): void {
    const files = { base: base.file, multireso: multireso.file };
    if (keyOf(files) !== keyOf(this.settings.files ?? {})) this.writeSettings({ files });
    this.change({ base: base.text, multireso: multireso.text }, continues);
  }

  nextStep(travel: 'undo' | 'redo', editsOnly?: boolean): HistoryStep | undefined {
    return this.journal.next(travel, editsOnly);
  }

  travel(travel: 'undo' | 'redo', editsOnly?: boolean): void {
    const step = this.journal.next(travel, editsOnly);
    if (!step) return;
    if (step.kind === 'change') this.apply(travel === 'undo' ? step.before : step.after);
    this.journal.append(this.journalFile(), { travel, editsOnly });
  }

  /** Their lines stay in the journal. */
  forgetEdits(): void {
    if (this.folder) this.journal.append(this.journalFile(), { travel: 'forget' });
  }

  /** A list is never changed: its folder is named by its contents, so undoing a config undoes it too. */
  storeList(fileName: string, text: string | Buffer): string {
    const path = join(this.save(), 'lists', md5(text).slice(0, 12), fileName);
    // Writing it again would make it look changed to the rules that use it.
    if (!isFile(path) || md5(readFileSync(path)) !== md5(text)) writeWhole(path, text);
    return path;
  }

  get places(): Places {
    const { sources } = this.settings;
    if (this.placesFound?.sources !== sources) this.placesFound = new Places(sources, this.folder);
    return this.placesFound;
  }

  readingOf(path: string): ReadingOptions {
    return this.places.at(path)?.reading ?? {};
  }

  setReading(path: string, reading: ReadingOptions): void {
    this.change({ readings: { ...this.readings(), [this.places.require(path).id]: reading } });
  }

  /** Without `on`, the table is no longer joined. */
  setJoin(path: string, on: string | undefined): void {
    const others = this.joins.filter((each) => each.path !== path);
    this.change({ joins: on === undefined ? others : [...others, { path, on }] });
  }

  /** It is no step, since there is nothing in it to undo. */
  noteExport(trainer: TrainerName, place: FolderExport): void {
    this.save();
    this.writeSettings({ exports: { ...this.exports, [trainer]: place } });
  }

  relocate(from: string, to: string): void {
    const moved = this.places.require(from);
    const isIdle = (source: KnownSource) => source.path === to && !this.hasDecisionsOn(source);
    const others = this.settings.sources.filter((source) => source !== moved && !isIdle(source));
    this.writeSettings({ sources: [movedTo(moved, to), ...others] });
  }

  private hasDecisionsOn({ id, reading }: KnownSource): boolean {
    const isEdited = (step: HistoryStep) =>
      step.kind === 'edit' && step.groups.some(({ source }) => source === id);
    return !!reading || this.steps.some(isEdited);
  }

  /** Takes `path` for a source that is gone, if it holds that source's files. */
  recognise(path: string): void {
    if (this.folder) this.settings = { ...this.settings, sources: this.places.recognising(path) };
  }

  /** Remembers the sources that are in use, so that they are known again when they move or are missing. */
  noteSources(found: { path: string; sample: Landmarks }[]): void {
    if (this.folder) this.settings = readSettings(this.folder);
    const before = keyOf(this.settings.sources);
    found.forEach(({ path }) => this.recognise(path));
    const sources = this.places.including(found);
    if (keyOf(sources) !== before) this.writeSettings({ sources });
  }
}
