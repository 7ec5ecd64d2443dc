/** The threads behind a window. This thread only passes messages, so it never stalls. */
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { Inputs, OpenRequest, Session } from '../../shared/api/calls.ts';
import type { OpenResult } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import { mediaKind } from '../../shared/features.ts';
import { isSharpWasm } from '../media/sharp.ts';
import { ThumbnailCache } from '../media/thumbnail-cache.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { Pool } from '../workers/pool.ts';
import { Thread } from '../workers/thread.ts';
import { open } from '../workspace/calls.ts';
import { rehearse } from '../workspace/preview.ts';
import { Settings } from './settings.ts';
import { Vault } from './vault.ts';

/** A screen of thumbnails gains nothing from more, and each holds a copy of sharp. */
const MAX_PREVIEW_THREADS = 6;
const REHEARSALS = 30;

export class Engine {
  readonly settings = new Settings();
  readonly thumbnails = new ThumbnailCache();
  readonly previews = new Pool(Math.min(MAX_PREVIEW_THREADS, availableParallelism()));
  /** Reads media for players, which must not queue behind thumbnails. */
  readonly reader = new Thread();
  readonly importer = new Thread();
  /** Stops the thumbnails that are made before they are asked for. */
  foresight = new AbortController();
  private current: { id: string; request: OpenRequest; thread: Thread } | undefined;
  /** Has its code loaded before anything is opened. */
  private spare = new Thread();
  private starting: OpenRequest | undefined;

  constructor(
    paths: string[],
    readonly vault = new Vault(),
  ) {
    if (paths.length > 0) this.starting = { paths: paths.map((path) => resolve(path)) };
    this.spare.start('workspace');
  }

  session(): Session {
    const { preferences, recent, isOpen } = this.settings.values;
    const existing = recent.filter(({ paths }) => paths.every((path) => existsSync(path)));
    const start = this.starting ?? (isOpen && existing[0] === recent[0] ? recent[0] : undefined);
    // The window will sit idle until something is dropped on it, which is most likely images.
    if (!start) this.previews.warm('decoder');
    if (!start && isSharpWasm()) this.rehearse().catch(() => undefined);
    return { preferences, recent: existing, start, notices: this.settings.notices.splice(0) };
  }

  /** WebAssembly is optimised as it runs, which would otherwise take cores from the first screen. */
  private async rehearse(): Promise<void> {
    const job = quietJob(this.foresight.signal);
    for (let run = 0; run < REHEARSALS; run++) await this.previews.run(rehearse, undefined, job);
  }

  workspace(id: string) {
    if (this.current?.id === id) return this.current;
    throw new InputError('Another window has opened something else. Open this dataset again.');
  }

  /** The earlier workspace stays open unless this succeeds. */
  async open(
    { upright, inPlace, afresh, relocation, paths, config, pathPrefixes }: Inputs['open'],
    job: Job,
  ): Promise<OpenResult> {
    const request = { paths: paths.map((path) => resolve(path)), config, pathPrefixes };
    const { batchSize, worldSize } = this.settings.values.preferences;
    const batches = { batch_size: batchSize, world_size: worldSize };
    const id = randomUUID();
    const thread = this.spare;
    this.spare = new Thread();
    let unused: Thread | undefined = thread;
    try {
      const result = await thread.run(
        open,
        {
          id,
          request: { ...request, upright, inPlace, afresh, relocation, batches },
          draft: this.settings.draftOf(request),
        },
        job,
      );
      job.signal.throwIfAborted();
      if (!('workspace' in result)) return result;
      unused = this.current?.thread;
      this.current = { id, request, thread };
      if (result.workspace.fields.some(({ feature }) => mediaKind(feature) === 'image'))
        this.previews.warm('decoder');
      this.starting = undefined;
      this.settings.opened(request);
      this.noteProject(id, result.workspace.project?.folder);
      if (!afresh) this.settings.retireDraft(request);
      this.settings.notices.splice(0).forEach((notice) => job.warn(notice));
      return result;
    } finally {
      await unused?.stop();
    }
  }

  /** A project takes the place of what it was made from among the recent items, and outlasts that. */
  noteProject(id: string, folder: string | undefined): void {
    const { current } = this;
    if (!folder || current?.id !== id || String(current.request.paths) === folder) return;
    this.settings.opened({ paths: [folder] }, current.request);
    current.request = { paths: [folder] };
  }

  async closeWorkspace(): Promise<void> {
    const thread = this.current?.thread;
    this.current = this.starting = undefined;
    this.settings.update({ isOpen: false });
    this.spare.start('workspace');
    await thread?.stop();
  }

  async shutDown(): Promise<void> {
    this.foresight.abort();
    const all = [this.importer, this.current?.thread, this.previews, this.reader, this.spare];
    await Promise.all(all.map((each) => each?.stop()));
  }
}
