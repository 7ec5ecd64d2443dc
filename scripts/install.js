// Installs the dependencies if they are missing or the lock file has changed.
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import '../bin/check-node.js';

const root = new URL('..', import.meta.url);

// Without `?.`, so that Ubuntu 22.04's Node 12 gets as far as being told that it is too old.
function changedAt(path) {
  const file = new URL(path, root);
  return existsSync(file) ? statSync(file).mtimeMs : 0;
}

// npm writes its own record a moment before or after the lock file.
const SLACK_MS = 5000;
const isStale =
  changedAt('node_modules/.package-lock.json') + SLACK_MS < changedAt('package-lock.json');

if (isStale || !changedAt('node_modules/esbuild')) {
  execSync(
    'npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error',
    {
      cwd: root,
      stdio: 'inherit',
    },
  );
}
