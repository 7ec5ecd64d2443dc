// What esbuild is asked to bundle. `build.js` runs all of it once, and `dev.js` watches some.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

export const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const common = { absWorkingDir: root, bundle: true, metafile: true, logLevel: 'warning' };
export const forNode = {
  ...common,
  platform: 'node',
  target: 'node18',
  outdir: 'dist',
  mainFields: ['module', 'main'],
  // The dependencies are native, WebAssembly or under the LGPL, so they stay packages that a user can replace.
  external: ['electron', ...Object.keys(dependencies)],
};
export const forBrowser = {
  ...common,
  format: 'esm',
  target: 'chrome114',
  outdir: 'dist/window',
  minify: true,
  loader: { '.ttf': 'file', '.woff2': 'file' },
  define: { 'process.env.NODE_ENV': '"production"' },
};

/** Keeps Monaco's styles out of main.css. They are built as editor.css, which loads with the editor. */
const withoutMonacoStyles = {
  name: 'without-monaco-styles',
  setup: (plugin) =>
    plugin.onLoad({ filter: /monaco-editor.*\.css$/ }, () => ({ contents: '', loader: 'empty' })),
};

/** See src/main/system/import-module.ts. */
const importingOutside = {
  name: 'importing-outside',
  setup: (plugin) =>
    plugin.onResolve({ filter: /\/import-module\.ts$/ }, () => ({
      path: './import-module.cjs',
      external: true,
    })),
};

/** The one bundle of the command line, the threads and the library. `storeBytecode` must follow it. */
export const engineBundle = {
  ...forNode,
  entryPoints: { main: 'src/main/entries.ts' },
  outExtension: { '.js': '.bundle' },
  define: { 'import.meta.url': 'moduleUrl' },
  supported: { 'dynamic-import': false },
  banner: { js: "(function (module, require, moduleUrl) { 'use strict';" },
  footer: { js: 'return module.exports; })' },
  plugins: [importingOutside],
};

/** Electron's main process. */
export const desktopBundle = {
  ...forNode,
  entryPoints: { desktop: 'src/main/desktop/main.ts' },
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': 'moduleUrl' },
  banner: {
    js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;",
  },
};

export const preloadBundle = {
  ...forNode,
  entryPoints: ['src/main/desktop/preload.ts'],
  outExtension: { '.js': '.cjs' },
};

export const windowBundle = {
  ...forBrowser,
  entryPoints: ['src/renderer/main.tsx'],
  splitting: true,
  plugins: [withoutMonacoStyles],
};

/** Rewrites the engine's bundle as ASCII, and compiles it beforehand. See src/main/start.ts. */
export function storeBytecode() {
  const path = join(root, 'dist', 'main.bundle');
  // esbuild has escaped all but the regular expressions and comments.
  const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const bundle = readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escape);
  writeFileSync(path, bundle);
  writeFileSync(
    join(root, 'dist', `main.${process.platform}-${process.arch}.bytecode`),
    new Script(bundle).createCachedData(),
  );
}
