// `quiver` with no command: Electron's own installer, a loopback mirror, and stand-in executables.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, cpSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { writeZip } from '../src/main/formats/archive/zip-writer.ts';
import { OutputFile } from '../src/main/system/output.ts';
import { lacks } from './support/needs.js';
import { QUIVER, readJson, ROOT, run, scratch } from './support/run.js';

const SERVED = 'The window is served instead. Open this address in a browser:\n';
const RECORDS_ARGUMENTS = 'echo "$@" > arguments.txt';

/** Node's flags for running `code` first. */
const preload = (code) => ['--import', `data:text/javascript,${encodeURIComponent(code)}`];
const asUser = (id) => preload(`process.getuid = () => ${id}`);

function standIn(script) {
  const path = join(scratch({ electron: `#!/bin/sh\n${script}\n` }), 'electron');
  chmodSync(path, 0o755);
  return path;
}

/** A copy of Quiver whose `electron` package has not fetched its runtime. */
function freshClone() {
  const clone = scratch();
  const installer = ['package.json', 'index.js', 'install.js'].map(
    (name) => `node_modules/electron/${name}`,
  );
  for (const path of ['package.json', 'bin', 'dist', ...installer])
    cpSync(join(ROOT, path), join(clone, path), { recursive: true });
  for (const scope of ['@electron', '@electron-internal'])
    symlinkSync(join(ROOT, 'node_modules', scope), join(clone, 'node_modules', scope));
  return join(clone, 'bin', 'quiver.js');
}

/** The variables that send the installer to a server which answers with `listener`. */
async function mirror(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return {
    ELECTRON_MIRROR: `http://127.0.0.1:${server.address().port}/`,
    electron_config_cache: scratch(),
    electron_use_remote_checksums: '1',
  };
}

/** Answers with a release whose one file is an `electron` that runs `script`. */
function release(script) {
  const file = new OutputFile(join(scratch(), 'release.zip'));
  const bytes = Buffer.from(`#!/bin/sh\n${script}\n`);
  writeZip(file, [{ name: 'electron', size: bytes.length, blocks: [bytes] }]);
  file.commit();
  const zip = readFileSync(file.path);
  const { version } = readJson(ROOT, 'node_modules', 'electron', 'package.json');
  const name = `electron-v${version}-linux-${process.arch}.zip`;
  const sums = `${createHash('sha256').update(zip).digest('hex')} *${name}\n`;
  return (request, response) => response.end(request.url.endsWith('.zip') ? zip : sums);
}

/** Runs until Quiver ends or serves the window. Only the variables given reach the installer. */
async function launch(env, { program = QUIVER, flags = asUser(1000) } = {}) {
  const cwd = scratch();
  const child = spawn(process.execPath, [...flags, program], {
    cwd,
    env: { PATH: process.env.PATH, QUIVER_HOME: scratch(), DISPLAY: ':stand-in', ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (text) => (output.stderr += text));
  child.stdout.on('data', (text) => {
    output.stdout += text;
    if (output.stdout.includes('?token=')) child.kill();
  });
  const [code] = await once(child, 'close');
  return {
    ...output,
    code,
    argumentsGiven: () => readFileSync(join(cwd, 'arguments.txt'), 'utf8'),
  };
}

describe.skipIf(lacks(process.platform === 'linux', 'Linux'))('opening the app', () => {
  test('announces the download, and does it once', async () => {
    const program = freshClone();
    const env = await mirror(release(RECORDS_ARGUMENTS));
    expect((await launch(env, { program })).stderr).toContain("Downloading Electron's runtime");
    chmodSync(join(program, '../../node_modules/electron/dist/electron'), 0o755);
    const again = await launch(env, { program });
    expect([again.code, again.stderr]).toEqual([0, '']);
    expect(again.argumentsGiven().trim()).toBe(join(program, '../..'));
  });

  test.each([
    ['Response code 403', (_, response) => response.writeHead(403).end()],
    ['failed: other side closed', (request) => request.socket.end()],
  ])('shows a download that ends in "%s"', async (reason, listener) => {
    const env = await mirror(listener);
    const { stdout, stderr } = await launch(env, { program: freshClone() });
    for (const part of [reason, env.ELECTRON_MIRROR.slice(0, -1), 'ELECTRON_MIRROR', SERVED])
      expect(stderr).toContain(part);
    expect(stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=\S+\n$/);
  });

  test('says when Node is too old for the download', async () => {
    const env = await mirror(release(''));
    const flags = ['--no-experimental-require-module'];
    const { stderr } = await launch(env, { program: freshClone(), flags });
    expect(stderr).toContain(`Node ${process.versions.node} is too old to download`);
    expect(stderr).toContain(SERVED);
  });

  test.each([
    'FATAL:setuid_sandbox_host.cc(158)] The SUID sandbox helper binary was found, but is not configured correctly.',
    'FATAL:zygote_host_impl_linux.cc(128)] No usable sandbox!',
  ])('names the cure, and keeps the sandbox on, after %s', async (complaint) => {
    const electron = standIn(`echo "$@" >> arguments.txt; echo '${complaint}' >&2; exit 133`);
    const { stderr, argumentsGiven } = await launch({ ELECTRON_PATH: electron });
    const helper = join(electron, '..', 'chrome-sandbox');
    expect(stderr).toContain(complaint);
    expect(stderr).toContain(`sudo chown root:root '${helper}' && sudo chmod 4755 '${helper}'`);
    expect(stderr).toContain(SERVED);
    expect(argumentsGiven()).toBe(`${resolve(ROOT)}\n`);
  });

  test('warns that root has no sandbox', async () => {
    const env = { ELECTRON_PATH: standIn(RECORDS_ARGUMENTS) };
    const { stderr, argumentsGiven } = await launch(env, { flags: asUser(0) });
    expect(argumentsGiven()).toBe(`--no-sandbox ${resolve(ROOT)}\n`);
    expect(stderr).toBe(
      "warning: Chromium's sandbox is off, since it cannot run as root. Start Quiver as another user to have it.\n",
    );
  });

  test.each([
    ['stopped with exit code 127', () => ({ ELECTRON_PATH: standIn('exit 127') })],
    ['spawn /no/electron ENOENT', () => ({ ELECTRON_PATH: '/no/electron' })],
    ['There is no display', () => ({ DISPLAY: '' })],
  ])('serves the window after "%s"', async (reason, env) => {
    const { stderr } = await launch(env());
    expect(stderr).toContain(reason);
    expect(stderr).toContain(SERVED);
  });
});

test.each([QUIVER, join(ROOT, 'scripts', 'install.js')])('%s refuses Node 18', async (program) => {
  const flags = preload("Object.defineProperty(process.versions, 'node', { value: '18.19.1' })");
  const { code, stderr } = await run(process.execPath, [...flags, program, '--version'], scratch());
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Node 18\.19\.1 .* is too old for Quiver\. Install Node 22\.12/);
});
