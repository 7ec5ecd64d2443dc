/**
 * Lets only one job at a time write a target, by a hidden lock file beside it. That file holds
 * `quiver-lock-2 DESCRIPTOR PID HOST`, or in the earlier form `quiver-lock-1 PID HOST`.
 */
import fs from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { errorCode, explainError } from './failure.ts';
import { makeFolder } from './make-folder.ts';
import { refuseRoot, statOf } from './paths.ts';
import { removeFile } from './remove.ts';

/** A lock file is empty between being created and written; an older empty one was abandoned. */
const EMPTY_LOCK_MS = 1000;

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/**
 * Whether this process has the lock open as `descriptor`. A lock stays open for as long as it is
 * held, and a thread's files close when it ends. So this tells a running job from one whose thread
 * was stopped, and from an earlier process that had the same id.
 */
function isOpenHere(lock: string, descriptor: number): boolean {
  try {
    return fs.fstatSync(descriptor).ino === fs.statSync(lock).ino;
  } catch {
    return false;
  }
}

/**
 * Names the process that holds the lock, or is undefined if the lock was abandoned. A process on
 * another host cannot be asked, and so counts as running.
 */
async function describeHolder(lock: string): Promise<string | undefined> {
  const read = () => fs.promises.readFile(lock, 'utf8').catch(() => '');
  const isEmpty = (await read()) === '';
  const isNew = Date.now() - (statOf(lock)?.mtimeMs ?? 0) < EMPTY_LOCK_MS;
  if (isEmpty && isNew) await new Promise((done) => setTimeout(done, EMPTY_LOCK_MS));
  const [, descriptor, pid, host] =
    /^quiver-lock-(?:1|2 (\d+)) (\d+) (.*)$/.exec(await read()) ?? [];
  if (!pid) return undefined;
  const isAlive = () =>
    Number(pid) === process.pid ? isOpenHere(lock, Number(descriptor)) : isRunning(Number(pid));
  return host !== hostname() || isAlive() ? `process ${pid} on ${host}` : undefined;
}

function release(lock: string, descriptor: number): void {
  fs.closeSync(descriptor);
  removeFile(lock);
}

/** Creates the lock file and returns its descriptor. Throws EEXIST if there is one already. */
function create(lock: string): number {
  const descriptor = fs.openSync(lock, 'wx');
  try {
    fs.writeSync(descriptor, `quiver-lock-2 ${descriptor} ${process.pid} ${hostname()}`);
    return descriptor;
  } catch (error) {
    release(lock, descriptor);
    throw error;
  }
}

async function acquire(lock: string, target: string): Promise<number> {
  try {
    return create(lock);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw explainError(error, target);
    const holder = await describeHolder(lock);
    if (holder) {
      throw new InputError(
        `Another job (${holder}) is writing ${target}. Wait for it or choose another target. ` +
          `If that job is gone, delete ${lock}.`,
      );
    }
    removeFile(lock);
    return acquire(lock, target);
  }
}

/**
 * A hidden path for what is kept while `target` is written: `a/b` with `lock` gives `a/.b.lock`.
 */
export function hiddenBeside(target: string, ending: string): string {
  const full = resolve(target);
  return join(dirname(full), `.${basename(full)}.${ending}`);
}

/** Runs `write` as the only job with this target, taking over from one that was killed. */
export async function withTargetLock<T>(target: string, write: () => Promise<T> | T): Promise<T> {
  refuseRoot(target);
  const lock = hiddenBeside(target, 'lock');
  try {
    makeFolder(dirname(lock));
  } catch (error) {
    throw explainError(error);
  }
  const descriptor = await acquire(lock, target);
  try {
    return await write();
  } finally {
    release(lock, descriptor);
  }
}
