// Installs the dependencies if they are missing or the lock file has changed.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const changedAt = (path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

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
