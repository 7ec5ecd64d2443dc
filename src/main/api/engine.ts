/**
 * The threads behind a window, and the workspace that is open on one of them. The main thread only
 * passes messages, so it never stalls.
 */
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { CallInputs, OpenRequest, WindowSession } from '../../shared/api/calls.ts';
import type { OpenResult } from '../../shared/api/dataset.ts';
import { InputError } from '../../shared/errors.ts';
import { mediaKind } from '../../shared/features.ts';
import { isSharpWasm } from '../media/sharp.ts';
import { ThumbnailCache } from '../media/thumbnail-cache.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { Pool } from '../workers/pool.ts';
import { Thread } from '../workers/thread.ts';
import { open } from '../workspace/calls.ts';
import { warmUpThumbnail } from '../workspace/preview.ts';
import { AppSettings } from './settings.ts';
import { Vault } from './vault.ts';

/** A screen of thumbnails gains nothing from more, and each holds a copy of sharp. */
const MAX_PREVIEW_THREADS = 6;
/** How many thumbnails are made and thrown away, to warm up sharp's WebAssembly build. */
const WARM_UP_RUNS = 30;

export class Engine {
  readonly settings = new AppSettings();
  readonly thumbnails = new ThumbnailCache();
  /** The threads that make thumbnails. */
  readonly previews = new Pool(Math.min(MAX_PREVIEW_THREADS, availableParallelism()));
  /** The thread that reads media for players, which must not queue behind thumbnails. */
  readonly reader = new Thread();
  /** The thread that plans and runs imports. It keeps the last plan. */
  readonly importer = new Thread();
  /** Stops the work on thumbnails that nobody has asked for yet. */
  prefetching = new AbortController();
  private current: { id: string; request: OpenRequest; thread: Thread } | undefined;
  /** The thread for the next workspace, which has its code loaded before anything is opened. */
  private spare = new Thread();
  /** The paths from the command line, until something is opened or closed. */
  private starting: OpenRequest | undefined;

  constructor(
    paths: string[],
    readonly vault = new Vault(),
  ) {
    if (paths.length > 0) this.starting = { paths: paths.map((path) => resolve(path)) };
    this.spare.start('workspace');
  }

  session(): WindowSession {
    const { preferences, recent, isOpen } = this.settings.values;
    const existing = recent.filter(({ paths }) => paths.every((path) => existsSync(path)));
    const canReopenLast = isOpen && existing[0] === recent[0];
    const start = this.starting ?? (canReopenLast ? recent[0] : undefined);
    // The window will sit idle until something is dropped on it, which is most likely images.
    if (!start) this.previews.warm('decoder');
    if (!start && isSharpWasm()) this.warmUpSharp().catch(() => undefined);
    return { preferences, recent: existing, start, notices: this.settings.notices.splice(0) };
  }

  /** WebAssembly is optimised as it runs, which would otherwise take cores from the first screen. */
  private async warmUpSharp(): Promise<void> {
    const job = quietJob(this.prefetching.signal);
    for (let run = 0; run < WARM_UP_RUNS; run++)
      await this.previews.run(warmUpThumbnail, undefined, job);
  }

  /** Returns the thread of the open workspace, provided that `id` still names it. */
  threadOf(id: string): Thread {
    if (this.current?.id === id) return this.current.thread;
    throw new InputError('Another window has opened something else. Open this dataset again.');
  }

  /** Opens a workspace on a thread of its own. The earlier one stays open unless this succeeds. */
  async open(
    { upright, inPlace, afresh, relocation, paths, config, pathPrefixes }: CallInputs['open'],
    job: Job,
  ): Promise<OpenResult> {
    const request = { paths: paths.map((path) => resolve(path)), config, pathPrefixes };
    const { batchSize, worldSize } = this.settings.values.preferences;
    const batches = { batch_size: batchSize, world_size: worldSize };
    const id = randomUUID();
    const thread = this.spare;
    this.spare = new Thread();
    // This is the new thread if opening fails, and the earlier workspace's if it succeeds.
    let threadToStop: Thread | undefined = thread;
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
      threadToStop = this.current?.thread;
      this.current = { id, request, thread };
      const { fields, project } = result.workspace;
      if (fields.some(({ feature }) => mediaKind(feature) === 'image'))
        this.previews.warm('decoder');
      this.starting = undefined;
      this.settings.noteOpened(request);
      this.noteProject(id, project?.folder);
      if (!afresh) this.settings.retireDraft(request);
      this.settings.notices.splice(0).forEach((notice) => job.warn(notice));
      return result;
    } finally {
      await threadToStop?.stop();
    }
  }

  /**
   * Once a workspace's project has a folder, lists that among the recent items in place of the
   * paths that it was made from, which it may outlast.
   */
  noteProject(id: string, folder: string | undefined): void {
    const { current } = this;
    if (!folder || current?.id !== id || String(current.request.paths) === folder) return;
    this.settings.noteOpened({ paths: [folder] }, current.request);
    current.request = { paths: [folder] };
  }

  async closeWorkspace(): Promise<void> {
    const thread = this.current?.thread;
    this.current = undefined;
    this.starting = undefined;
    this.settings.update({ isOpen: false });
    this.spare.start('workspace');
    await thread?.stop();
  }

  async shutDown(): Promise<void> {
    this.prefetching.abort();
    const all = [this.importer, this.current?.thread, this.previews, this.reader, this.spare];
    await Promise.all(all.map((each) => each?.stop()));
  }
}
