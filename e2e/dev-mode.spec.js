import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { scratch } from '../test/support/run.js';
import { expect, photos, test } from './fixtures.js';
import { ROOT } from './hosts.js';

/** A checkout of its own, since the development mode rewrites `dist`. */
function copyOfCheckout() {
  const copy = scratch();
  for (const name of ['assets', 'bin', 'scripts', 'src', 'package.json', 'tsconfig.base.json'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  // Without a lock file there, the linked packages cannot seem out of date and be installed again.
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  return copy;
}

function replaceIn(file, before, after) {
  const text = readFileSync(file, 'utf8');
  expect(text).toContain(before);
  writeFileSync(file, text.replace(before, after));
}

test('the development mode reloads the window and restarts the engine', async ({ page, ui }) => {
  const checkout = copyOfCheckout();
  const work = await photos();
  const dev = spawn(process.execPath, [join(checkout, 'scripts/dev.js'), 'serve', 'photos'], {
    env: { ...process.env, INIT_CWD: work, QUIVER_HOME: scratch() },
  });
  const exited = once(dev, 'exit');
  let log = '';
  dev.stderr.on('data', (text) => (log += text));
  const addresses = createInterface(dev.stdout)[Symbol.asyncIterator]();
  try {
    const { value: first } = await addresses.next();
    const polled = page.waitForResponse('**/build-stamp.txt');
    await page.goto(first);
    await ui.kept(6);
    await polled;

    const sidebar = join(checkout, 'src/renderer/shell/Sidebar.tsx');
    replaceIn(sidebar, '>Everything<', '>Every row<<');
    await expect.poll(() => log).toMatch(/ERROR.*\n+ +src.renderer.shell.Sidebar\.tsx:\d+/);
    replaceIn(sidebar, '>Every row<<', '>Every row<');
    await expect(ui.button('Every row 6')).toBeVisible({ timeout: 60_000 });

    replaceIn(
      join(checkout, 'src/main/cli/launch.ts'),
      'print(server.url)',
      'print(`${server.url}#edited`)',
    );
    const { value: second } = await addresses.next();
    expect(second).toMatch(/#edited$/);
    await page.goto(second);
    await ui.kept(6);
    await expect(fetch(first)).rejects.toThrow('fetch failed');
  } finally {
    dev.kill();
    await exited;
  }
});
