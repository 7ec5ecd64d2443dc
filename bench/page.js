// Times are taken inside the page, from the input to the frame that shows its effect.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer } from '../e2e/hosts.js';
import { median, report } from './measure.js';

/** Runs in the page. */
export function installProbes() {
  window.lastInput = 0;
  window.longestTask = 0;
  for (const type of ['input', 'click', 'keydown', 'drop'])
    addEventListener(type, () => (window.lastInput = performance.now()), true);
  new PerformanceObserver((list) =>
    list
      .getEntries()
      .forEach(({ duration }) => (window.longestTask = Math.max(window.longestTask, duration))),
  ).observe({ entryTypes: ['longtask'] });
  window.textOf = (selector) =>
    [...document.querySelectorAll(selector)]
      .map((element) => element.ariaLabel + element.textContent)
      .join();
  window.isScreenFull = () => {
    const tiles = [...document.querySelectorAll('.tile')].filter(
      (tile) => tile.getBoundingClientRect().top < innerHeight - 26,
    );
    return tiles.length > 0 && tiles.every((tile) => tile.querySelector('img')?.naturalWidth > 0);
  };
}

/** Milliseconds from the last input of `act` to the first frame in which `condition`, an expression, holds. */
export async function timed(page, act, condition) {
  await page.evaluate(`void (window.took = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error('The window never showed it')), 60_000);
    const since = window.lastInput;
    const check = () => window.lastInput !== since && (${condition}) ? finish(performance.now() - window.lastInput) : requestAnimationFrame(check);
    // A timer that is set within a frame fires once that frame is laid out and painted.
    const finish = (shown) => setTimeout(() => resolve({ shown, painted: performance.now() - window.lastInput }));
    check();
  }))`);
  await act();
  const took = await page.evaluate(() => window.took);
  await page.waitForTimeout(300);
  return took;
}

export async function changing(page, act, ...selectors) {
  const before = await page.evaluate((all) => all.map(window.textOf), selectors);
  return timed(
    page,
    act,
    selectors
      .map(
        (selector, i) =>
          `![${JSON.stringify(before[i])}, ''].includes(textOf(${JSON.stringify(selector)}))`,
      )
      .join(' && '),
  );
}

export async function repeated(what, values, measure) {
  const times = [];
  for (const value of values) times.push(await measure(value));
  const [shown, painted] = ['shown', 'painted'].map((key) =>
    times.map((each) => Math.round(each[key])),
  );
  const worst = times.length > 1 ? ` (worst ${Math.max(...shown)})` : '';
  report(what, `${median(shown)} ms${worst}, painted by ${median(painted)}`);
}

/** Gives `use` a new home for Quiver's cache and projects, and removes it afterwards. */
export async function withHome(use) {
  const home = mkdtempSync(join(tmpdir(), 'quiver-bench-'));
  try {
    await use(home);
  } finally {
    rmSync(home, { recursive: true });
  }
}

export async function withWindow(browser, cwd, use, home) {
  if (!home) return withHome((fresh) => withWindow(browser, cwd, use, fresh));
  const server = await startServer([], { home, cwd });
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  await page.addInitScript(installProbes);
  await page.goto(server.url);
  const button = (name) => page.getByRole('button', { name, exact: true });
  async function open(path, condition) {
    await button('Open…').click();
    await page.getByLabel('Path', { exact: true }).fill(path);
    await page.waitForTimeout(500);
    return timed(page, () => button('Open').click(), condition);
  }
  try {
    await use({
      page,
      button,
      open,
      server,
      home,
      tab: (name) => page.getByRole('tab', { name }).click(),
    });
  } finally {
    await page.close();
    await server.stop();
  }
}

/** The slowest answer of the server's own thread, and the page's longest task, while `work` runs. */
export async function stalls(what, { page, server }, work) {
  await page.evaluate(() => (window.longestTask = 0));
  let slowest = 0;
  let isDone = false;
  const pinging = (async () => {
    while (!isDone) {
      const started = performance.now();
      await (await fetch(server.url.replace('/?', '/api/cancel/none?'), { method: 'POST' })).text();
      slowest = Math.max(slowest, performance.now() - started);
      await new Promise((resume) => setTimeout(resume, 25));
    }
  })();
  await work();
  const longest = await page.evaluate(() => window.longestTask);
  isDone = true;
  await pinging;
  report(
    `longest stall during ${what}`,
    `main process ${Math.round(slowest)} ms, window ${longest ? `${Math.round(longest)} ms` : 'under 50 ms'}`,
  );
}
