import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { QUIVER } from '../e2e/hosts.js';

export const OURS = `"${process.execPath}" "${QUIVER}"`;
const SAMPLE_MS = 20;

function read(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** A figure from /proc, so 0 on other systems and for a process that has ended. */
export function procFigure(pid, file, key) {
  return Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(read(`/proc/${pid}/${file}`))?.[1] ?? 0);
}

function family(pid) {
  return [
    pid,
    ...read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean).flatMap(family),
  ];
}

/** Runs a shell command. Its memory is the peak of its largest process, as the kernel records it. */
export async function timeProcess(command, cwd) {
  const started = performance.now();
  const child = spawn(command, { cwd, shell: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const result = { mebibytes: 0, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (result[stream] += text));
  const sampler = setInterval(() => {
    for (const pid of family(child.pid))
      result.mebibytes = Math.max(result.mebibytes, procFigure(pid, 'status', 'VmHWM') / 1024);
  }, SAMPLE_MS);
  const [code] = await once(child, 'close');
  clearInterval(sampler);
  if (code !== 0) throw new Error(`${command} exited with ${code}:\n${result.stderr.slice(-2000)}`);
  return { ...result, seconds: (performance.now() - started) / 1000 };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function summary(runs) {
  const seconds = runs.map((run) => run.seconds);
  const spread =
    runs.length > 1
      ? ` (${Math.min(...seconds).toFixed(2)}–${Math.max(...seconds).toFixed(2)})`
      : '';
  return `${median(seconds).toFixed(2)} s${spread}, ${Math.round(Math.max(...runs.map((run) => run.mebibytes)))} MiB`;
}

export function report(what, figure) {
  console.log(`  ${what.padEnd(52)} ${figure}`);
}

/** Alternates the two commands. `clean` names what each leaves behind, and `agree` compares that. */
export async function race({ name, cwd, runs, ours, peer, clean, agree }) {
  const time = async (command) => {
    if (clean)
      for (const path of [clean(command === ours)].flat())
        rmSync(join(cwd, path), { recursive: true, force: true });
    // Writing back the last run's output would otherwise be charged to this one.
    spawnSync('sync');
    return timeProcess(command, cwd);
  };
  await time(ours);
  const own = [];
  const theirs = [];
  for (let run = 0; run < runs; run++) {
    own.push(await time(ours));
    if (peer) theirs.push(await time(peer));
  }
  report(name, summary(own));
  if (!peer) return;
  await agree();
  const ratio = median(theirs.map((run, i) => run.seconds / own[i].seconds));
  report(
    '  peer, with the same output',
    `${summary(theirs)}: Quiver ${ratio >= 1 ? `is ${ratio.toFixed(1)}× faster` : `takes ${(1 / ratio).toFixed(1)}× as long`}`,
  );
}
