#!/usr/bin/env node
import { existsSync } from 'node:fs';
import './check-node.js';

const program = new URL('../dist/cli.js', import.meta.url);
if (existsSync(program)) {
  await import(program.href);
} else {
  console.error('Quiver is not built yet. Run `npm run build` in its folder.');
  process.exitCode = 1;
}
