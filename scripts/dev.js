// `npm run dev [-- [serve] PATH…]`: runs Quiver, and follows the source as you edit it. A change to
// the window reloads its page. A change to the engine starts Quiver again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import './install.js';

// These need the packages, so they are loaded only once those are installed.
await import('./build.js');
const esbuild = await import('esbuild');
const { desktopBundle, engineBundle, preloadBundle, root, storeBytecode, windowBundle } =
  await import('./bundles.js');

const STAMP = 'build-stamp.txt';
const POLL_MS = 300;
/** A change to a shared file rebuilds several bundles, which should cause one restart. */
const RESTART_AFTER_MS = 400;

/** Polls, since the page may connect only to its own origin, and Electron's `app://` has no port. */
const RELOAD_ON_CHANGE = `
  globalThis.reloadTimer ??= setInterval(async () => {
    const response = await fetch('${STAMP}', { cache: 'no-store' }).catch(() => undefined);
    if (!response?.ok) return;
    const stamp = await response.text();
    globalThis.loadedStamp ??= stamp;
    if (stamp !== globalThis.loadedStamp) location.reload();
  }, ${POLL_MS});`;

let quiver;
let restarting = Promise.resolve();
let restartTimer;

function start() {
  const child = spawn(
    process.execPath,
    [join(root, 'bin', 'quiver.js'), ...process.argv.slice(2)],
    {
      // Where npm was called, so that relative paths mean what was typed.
      cwd: process.env.INIT_CWD,
      // A home of its own keeps unfinished code away from your real projects and settings.
      env: { QUIVER_HOME: join(root, '.cache', 'dev'), ...process.env },
      stdio: 'inherit',
    },
  );
  child.once('exit', (code) => {
    if (quiver !== child) return;
    quiver = undefined;
    // A clean exit is the user closing the window.
    if (code === 0) process.exit();
    console.error('Quiver stopped. It starts again at the next change to the engine.');
  });
  quiver = child;
}

async function stop() {
  const child = quiver;
  quiver = undefined;
  if (!child) return;
  child.kill();
  await once(child, 'exit');
}

function restartSoon() {
  clearTimeout(restartTimer);
  restartTimer = setTimeout(() => {
    console.error('The engine changed, so Quiver starts again.');
    restarting = restarting.then(stop).then(start);
  }, RESTART_AFTER_MS);
}

/** Calls `onBuilt` after each build without errors, which esbuild prints. Resolves after the first. */
async function watch(bundle, onBuilt) {
  let onFirstBuild;
  const firstBuild = new Promise((resolve) => (onFirstBuild = resolve));
  let isFirst = true;
  const notifying = {
    name: 'notifying',
    setup: (plugin) =>
      plugin.onEnd(({ errors }) => {
        if (errors.length === 0) onBuilt({ isFirst });
        isFirst = false;
        onFirstBuild();
      }),
  };
  const plugins = [...(bundle.plugins ?? []), notifying];
  const watcher = await esbuild.context({ ...bundle, metafile: false, plugins });
  await watcher.watch();
  await firstBuild;
}

const readableWindow = {
  ...windowBundle,
  minify: false,
  sourcemap: true,
  define: { 'process.env.NODE_ENV': '"development"' },
  banner: { js: RELOAD_ON_CHANGE },
};

function onEngineBuilt({ isFirst }) {
  if (!isFirst) restartSoon();
}

await Promise.all([
  watch(readableWindow, () =>
    writeFileSync(join(root, 'dist', 'window', STAMP), String(Date.now())),
  ),
  watch(engineBundle, (build) => {
    storeBytecode();
    onEngineBuilt(build);
  }),
  watch(desktopBundle, onEngineBuilt),
  watch(preloadBundle, onEngineBuilt),
]);
// While it watches, esbuild's own process can outlive this one.
process.once('exit', () => void esbuild.stop());
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => stop().then(() => process.exit()));
start();
