// Tables without media, beside Polars. POLARS_PYTHON names a Python with polars, pyarrow and numpy.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse, stringify } from 'yaml';
import { launchChromium, QUIVER, ROOT } from '../e2e/hosts.js';
import { corpus } from './corpora.js';
import { OURS, race, report, timeProcess } from './measure.js';
import { changing, repeated, withWindow } from './page.js';

const { POLARS_PYTHON, BENCH_RUNS } = process.env;
const PEER = `"${POLARS_PYTHON}" "${join(ROOT, 'bench', 'polars_peer.py')}"`;

/** For each kind of work: what it is, its millions of rows, and Quiver's arguments. */
const WORK = {
  csv: ['import CSV', 1, 'import rows.csv -t ours'],
  jsonl: ['import JSON Lines', 1, 'import rows.jsonl -t ours'],
  parquet: ['import Parquet', 2, 'import rows.parquet -t ours'],
  export: ['export as Parquet', 1, 'export rows.arrow -t ours'],
  rules: ['rules over Parquet, exported as Parquet', 2, 'export rules.yaml -t ours'],
  shuffle: ['shuffle', 1, 'run shuffle.yaml -t ours'],
  base: ['base', 2, 'base -c ../base.yaml -t ours/base.json'],
};

async function tables(scale) {
  const rows = await corpus('rows', scale);
  const folder = join(rows, 'tables');
  if (existsSync(join(folder, 'shuffle.yaml'))) return folder;
  mkdirSync(folder, { recursive: true });
  await timeProcess(`${PEER} prepare`, folder);
  const rules = {
    ...parse(readFileSync(join(rows, 'base.yaml'), 'utf8')),
    source: ['rows.parquet'],
  };
  rules.filter.md5[0].path = '../bad.txt';
  writeFileSync(join(folder, 'rules.yaml'), stringify(rules));
  writeFileSync(
    join(folder, 'shuffle.yaml'),
    'source: rows.arrow\nsteps: [{step: shuffle, seed: 1}]\n',
  );
  return folder;
}

function clean(folder) {
  for (const name of ['ours', 'peer', 'home'])
    rmSync(join(folder, name), { recursive: true, force: true });
}

/** Milliseconds from Ctrl+C to the end of the process, at a few moments of its work. */
async function benchCancelling(cwd) {
  const times = [];
  for (const [, , line] of Object.values(WORK)) {
    for (const after of [700, 2500]) {
      clean(cwd);
      const child = spawn(process.execPath, [QUIVER, ...line.split(' ')], { cwd, stdio: 'ignore' });
      const ended = once(child, 'close');
      await sleep(after);
      const started = performance.now();
      child.kill('SIGINT');
      const [code] = await ended;
      if (code === 130) times.push({ line, ms: Math.round(performance.now() - started) });
    }
  }
  const [slowest] = times.sort((a, b) => b.ms - a.ms);
  report(`the slowest of ${times.length} cancels`, `${slowest.ms} ms, in ${slowest.line}`);
}

async function benchParquetInWindow(cwd) {
  const browser = await launchChromium();
  const openings = [];
  const searches = [];
  for (let run = 0; run < 3; run++) {
    await withWindow(browser, cwd, async ({ page, open }) => {
      openings.push(await open('rows.parquet', 'textOf(\'[role=gridcell][col-id="0"]\')'));
      await page.getByText(/\d kept$/).waitFor();
      for (const text of ['blue glaze', 'turtle', 'abc']) {
        const search = () => page.getByLabel('Search').fill(text);
        searches.push(await changing(page, search, '[aria-label="Rows shown"]'));
      }
    });
  }
  await repeated('that Parquet in the window: first rows', openings, (took) => took);
  await repeated('…and a search', searches, (took) => took);
  await browser.close();
}

export async function benchTables(scale) {
  if (!POLARS_PYTHON) return report('NOT RUN', 'POLARS_PYTHON is not set');
  const cwd = await tables(scale);
  const { QUIVER_HOME: home } = process.env;
  process.env.QUIVER_HOME = join(cwd, 'home');
  for (const [work, [what, millions, line]] of Object.entries(WORK)) {
    await race({
      name: `${what}, ${millions * scale}M rows`,
      cwd,
      runs: Number(BENCH_RUNS ?? (scale === 1 ? 7 : 1)),
      ours: `${OURS} ${line}`,
      peer: `${PEER} ${work}`,
      clean: (isOurs) => (isOurs ? ['ours', 'home'] : 'peer'),
      agree: () => timeProcess(`${PEER} same ${work}`, cwd),
    });
  }
  await (scale === 1 ? benchParquetInWindow(cwd) : benchCancelling(cwd));
  clean(cwd);
  if (home === undefined) delete process.env.QUIVER_HOME;
  else process.env.QUIVER_HOME = home;
}
