// Bundles the command line, the workers, the desktop shell and the window into dist/.
import { build } from 'esbuild';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const common = { absWorkingDir: process.cwd(), bundle: true, metafile: true, logLevel: 'warning' };
const node = {
  ...common,
  platform: 'node',
  target: 'node18',
  outdir: 'dist',
  external: ['sharp', 'electron'],
};

await Promise.all([
  build({
    ...node,
    entryPoints: { cli: 'src/main/cli/main.ts', worker: 'src/main/worker.ts' },
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    mainFields: ['module', 'main'],
    // Bundled CommonJS packages ask for Node's own modules with `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
]);
