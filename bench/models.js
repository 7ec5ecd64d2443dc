// Embedding beside Python, searches among 100,000 vectors, and what a long run of captions costs.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium, ROOT } from '../e2e/hosts.js';
import { startModelServer } from '../test/support/model-server.js';
import { serve } from '../test/support/server.js';
import { corpus, DATA } from './corpora.js';
import { OURS, race, report, summary, timeProcess } from './measure.js';
import { repeated, timed, withHome, withWindow } from './page.js';

const { QUIVER_PYTHON: PYTHON, QUIVER_IMAGE_MODEL: MODEL } = process.env;
const RUNS = Number(process.env.BENCH_RUNS ?? 3);
const VECTORS = 100_000;
const WIDTH = 1280;

const python = (script) => `"${PYTHON}" "${join(ROOT, 'bench', script)}"`;
const quiverIn = (home) => `QUIVER_HOME="${home}" ${OURS}`;

async function benchEmbedding(home) {
  const photos = join(await corpus('photos', 1), 'photos');
  const quiver = quiverIn(home);
  await timeProcess(`${quiver} new p "${photos}"`, home);
  async function agree() {
    const theirs = new Float32Array(new Uint8Array(readFileSync(join(home, 'peer.f32'))).buffer);
    const { stdout } = await timeProcess(`${quiver} rows p --limit 64`, home);
    for (const [row, line] of stdout.trim().split('\n').entries()) {
      const ours = JSON.parse(line).embedding;
      const other = theirs.subarray(row * WIDTH, (row + 1) * WIDTH);
      const product = ours.reduce((sum, each, i) => sum + each * other[i], 0);
      assert(product / Math.hypot(...ours) / Math.hypot(...other) >= 0.99);
    }
  }
  await race({
    name: 'embed 5,000 photos',
    cwd: home,
    runs: RUNS,
    ours: `${quiver} embed p --model "${MODEL}"`,
    peer: `${python('onnx_peer.py')} "${MODEL}" "${photos}" peer.f32`,
    clean: (isOurs) => (isOurs ? 'cache/embeddings-1' : 'peer.f32'),
    agree,
  });
}

async function benchFindSimilar({ page, open }) {
  await open('shards', 'isScreenFull()');
  await page.getByText(/100,000 kept$/).waitFor();
  async function find(tile) {
    await page.getByRole('gridcell').nth(tile).click();
    await page.waitForTimeout(500);
    const marks = "textOf('.tile-marks')";
    const before = JSON.stringify(await page.evaluate(marks));
    const isShown = `/1\\.00/.test(${marks}) && ${marks} !== ${before}`;
    return timed(page, () => page.keyboard.press('f'), isShown);
  }
  await repeated('the first Find similar, which reads the vectors', [0], find);
  await repeated('Find similar among 100,000 vectors', [1, 2, 3, 4, 5, 6, 7, 8, 9], find);
}

async function seconds(what, work) {
  const started = performance.now();
  await work();
  report(what, `${((performance.now() - started) / 1000).toFixed(1)} s`);
}

async function benchGroups(folder, home) {
  const server = await serve(folder, home);
  const set = await server.openInPlace(join(folder, 'shards'));
  const rows = { query: set.query() };
  await set.ids({ focus: { kind: 'similar', id: 0 } });
  for (const count of [100, 2000])
    await seconds(`pick ${count} that differ most`, () => set.call('pickVaried', { rows, count }));
  const check = (start, thresholds) => set.call('check', { start, thresholds });
  await seconds('the whole check, with its groups and outliers', () => check(true, {}));
  await seconds('  at another threshold', () => check(false, { lookalikes: 0.5 }));
  await server.stop();
}

async function benchCaptionRun(folder, home) {
  const model = await startModelServer();
  const quiver = quiverIn(home);
  await timeProcess(`${quiver} new captioned "${folder}/shards"`, home);
  const flags = `${model.flags.join(' ')} --limit 20000`;
  const run = await timeProcess(`${quiver} caption captioned ${flags}`, home);
  report('20,000 captions from a server that answers at once', summary([run]));
  report('  opening that project', summary([await timeProcess(`${quiver} info captioned`, home)]));
  model.close();
}

export async function benchModels() {
  if (!PYTHON || !MODEL)
    return console.log('  SKIPPED: it needs QUIVER_PYTHON and QUIVER_IMAGE_MODEL.');
  const folder = join(DATA, `vectors-${VECTORS}`);
  if (!existsSync(join(folder, 'shards', '0090000.arrow'))) {
    rmSync(folder, { recursive: true, force: true });
    await timeProcess(`${python('vector_corpus.py')} "${folder}/shards" ${VECTORS} ${WIDTH}`, ROOT);
  }
  const browser = await launchChromium();
  await withWindow(browser, folder, benchFindSimilar);
  await browser.close();
  await withHome((home) => benchGroups(folder, home));
  await withHome((home) => benchCaptionRun(folder, home));
  await withHome(benchEmbedding);
}
