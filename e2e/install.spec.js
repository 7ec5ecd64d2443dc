// Quiver as a user gets it: from a tarball, from git, and as a packaged app. These need the npm registry.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, expect, test } from '@playwright/test';
import { lacks } from '../test/support/needs.js';
import { stripesFolder } from '../test/support/onnx.js';
import { readJson, run, scratch } from '../test/support/run.js';
import { photos } from './fixtures.js';
import { drop, findElectron, ROOT, startServer } from './hosts.js';
import { convertTable, doMainJob, exportMixedSources, showHeicAndJxl } from './main-job.js';
import { findMirrorImage, mirroredPictures } from './model-job.js';

test.describe.configure({ mode: 'parallel' });
test.skip(() => lacks(process.platform === 'linux', 'Linux'));

async function succeed(...args) {
  const result = await run(...args);
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result.stdout.trim();
}

const SCRIPT = `
import { buildMultiresoIndex, loadDataset, openIndex } from 'quiver';
await buildMultiresoIndex('m.yaml', 'm.json');
const built = await loadDataset('b.ts', { trust: true });
console.log(JSON.stringify([(await (await openIndex('m.json')).image(0)).shape.length, built.length]));`;

async function tarball() {
  const folder = scratch();
  await succeed('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], ROOT);
  return join(folder, readdirSync(folder)[0]);
}

const SOURCES = { 'a tarball': tarball, git: () => `git+${pathToFileURL(ROOT)}` };

for (const [name, sourceOf] of Object.entries(SOURCES)) {
  test(`installed from ${name}, it does the main job on Node 20 and 24`, async ({ page }) => {
    const project = scratch({ 'package.json': '{"private": true}' });
    await succeed('npm', ['install', await sourceOf()], project);
    const installed = readdirSync(join(project, 'node_modules'));
    expect(
      installed.filter((each) =>
        /electron|react|monaco|esbuild|typescript|ag-grid|gmod|onnx/.test(each),
      ),
    ).toEqual([]);

    for (const major of [20, 24]) {
      const runtime = scratch({ 'package.json': '{"private": true}' });
      await succeed(
        'npm',
        ['install', '--ignore-scripts', `node-linux-${process.arch}@${major}`],
        runtime,
      );
      const folders = [
        join(runtime, `node_modules/node-linux-${process.arch}/bin`),
        join(project, 'node_modules/.bin'),
      ];
      const env = { PATH: [...folders, process.env.PATH].join(delimiter) };
      expect(await succeed('node', ['--version'], project, env)).toMatch(`v${major}.`);

      const work = await photos();
      await succeed(
        'quiver',
        ['import', join(work, 'photos'), '-t', 'set', '--overwrite'],
        project,
        env,
      );
      writeFileSync(join(project, 'c.yaml'), '{source: [set/train/*.arrow], remove_md5_dup: true}');
      writeFileSync(join(project, 'm.yaml'), '{src: [c.json], base_size: 256, reso_step: 32}');
      writeFileSync(
        join(project, 'b.ts'),
        "const n: number = 1;\nexport default { features: () => ({ n: 'int8' }), splits: () => ({ train: () => [[0, { n }]] }) };",
      );
      await succeed('idk', ['base', '-c', 'c.yaml', '-t', 'c.json'], project, env);
      expect(readJson(project, 'c.json').indices).toHaveLength(5);
      expect(await succeed('node', ['--input-type=module', '-e', SCRIPT], project, env)).toBe(
        '[3,1]',
      );

      await succeed('quiver', ['new', `p${major}`, await mirroredPictures()], project, env);
      const own = { ...env, QUIVER_HOME: scratch() };
      await succeed('quiver', ['embed', `p${major}`, '--model', stripesFolder()], project, own);
      expect(await succeed('quiver', ['similar', `p${major}`, '--row', '0'], project, own)).toMatch(
        /^.*"69\.png"/,
      );

      const server = await startServer([], {
        home: scratch(),
        cwd: work,
        env,
        command: ['quiver'],
      });
      try {
        await page.goto(server.url);
        await doMainJob(page, work);
      } finally {
        await server.stop();
      }
    }
  });
}

test('the packaged app does the main job', async () => {
  test.skip(lacks(findElectron() && process.env.DISPLAY, 'Electron and a display'));
  const output = scratch();
  const runtime = dirname(findElectron());
  const version = await succeed(findElectron(), ['-p', 'process.versions.electron'], ROOT, {
    ELECTRON_RUN_AS_NODE: '1',
  });
  const settings = {
    electronDist: runtime,
    electronVersion: version,
    'directories.output': output,
  };
  await succeed(
    'npx',
    [
      'electron-builder',
      '--linux',
      'dir',
      ...Object.entries(settings).map(([key, value]) => `-c.${key}=${value}`),
    ],
    ROOT,
  );

  // The fuses turn off the inspector that Playwright's Electron driver needs, so this goes by the DevTools port.
  const work = await photos();
  const home = scratch();
  const app = spawn(
    join(
      output,
      readdirSync(output).find((each) => each.endsWith('unpacked')),
      'quiver-desktop',
    ),
    ['--no-sandbox', '--remote-debugging-port=0'],
    {
      cwd: work,
      env: { ...process.env, QUIVER_HOME: home, ELECTRON_RUN_AS_NODE: '1' },
      stdio: 'ignore',
    },
  );
  const exited = once(app, 'exit');
  try {
    const portFile = join(home, 'data/electron/DevToolsActivePort');
    await expect.poll(() => existsSync(portFile)).toBe(true);
    const browser = await chromium.connectOverCDP(
      `http://127.0.0.1:${parseInt(readFileSync(portFile, 'utf8'))}`,
      { noDefaults: true },
    );
    await expect.poll(() => browser.contexts()[0].pages().length).toBe(1);
    const [page] = browser.contexts()[0].pages();
    await exportMixedSources(page);
    await doMainJob(page, work);
    await showHeicAndJxl(page);
    await convertTable(page);
    await page.keyboard.press('Escape');
    await page.getByRole('button', { name: 'Close dataset' }).click();
    await page.getByRole('button', { name: 'Open folder…' }).waitFor();
    await drop(page, await mirroredPictures());
    await findMirrorImage(page);
  } finally {
    app.kill();
    await exited;
  }
});
