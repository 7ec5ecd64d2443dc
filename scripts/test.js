// `npm test`: installs what is missing, builds, and runs every test.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import './install.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const succeeds = (command) => spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;
const exists = (program) => !spawnSync(program, ['--help']).error;

const { findChromium } = await import('../e2e/hosts.js');
if (!findChromium()) {
  const viaApt = 'apt-get update -qq && apt-get install -y -qq chromium';
  const isInstalled =
    succeeds('npx playwright install chromium --no-shell') ||
    (process.getuid?.() === 0 && succeeds(viaApt));
  if (!isInstalled) {
    console.error('No browser could be installed. Install Chromium, or name one in CHROMIUM_PATH.');
    process.exit(1);
  }
}

const hasNoDisplay = process.platform === 'linux' && !process.env.DISPLAY;
const display =
  hasNoDisplay && exists('xvfb-run') ? 'xvfb-run -a -s "-screen 0 1600x1000x24" ' : '';
if (!succeeds('node scripts/build.js')) process.exit(1);
// Tests reach no other host, and reading these certificates would add 50 ms to every process that they start.
delete process.env.NODE_EXTRA_CA_CERTS;
const results = [
  succeeds('npx vitest run'),
  succeeds(`${display}npx playwright test --project=window`),
];
process.exitCode = results.every(Boolean) ? 0 : 1;
