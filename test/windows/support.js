// This folder is copied into a project that has Quiver installed, and run there by a Windows Node.
// So it imports only Node's modules, Quiver and sharp. See scripts/test-windows.js.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';

assert.equal(process.platform, 'win32', 'These tests need a Windows Node. Check WINDOWS_NODE.');

export const QUIVER = fileURLToPath(new URL('node_modules/quiver/bin/quiver.js', import.meta.url));

const SCRATCH = fs.mkdtempSync(join(fs.realpathSync.native(tmpdir()), 'Quiver tëst 测试 '));
process.env.QUIVER_HOME = join(SCRATCH, 'home');
process.on('exit', () => fs.rmSync(SCRATCH, { recursive: true, force: true, maxRetries: 5 }));

/** `copy` has the pixels of `square`. */
export const PHOTOS = {
  copy: { width: 320, height: 320, caption: 'the same again' },
  square: { width: 320, height: 320, caption: 'a café' },
  'tall one': { width: 300, height: 600, caption: 'a tower' },
  宽: { width: 600, height: 300, caption: '一只猫' },
};

export const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** A new folder to run Quiver in. Its path has a drive, spaces and letters outside ASCII. */
export class Work {
  folder = fs.mkdtempSync(join(SCRATCH, 'case '));

  path(...names) {
    return join(this.folder, ...names);
  }

  write(name, contents) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), contents);
    return this.path(name);
  }

  read(...names) {
    return fs.readFileSync(this.path(...names), 'utf8');
  }

  json(...names) {
    return JSON.parse(this.read(...names));
  }

  /** Makes `my photos` hold just these of PHOTOS, each with a caption as Notepad writes it. */
  async photos(names = Object.keys(PHOTOS)) {
    fs.rmSync(this.path('my photos'), { recursive: true, force: true });
    for (const name of names) {
      const { width, height, caption } = PHOTOS[name];
      const picture = sharp({ create: { width, height, channels: 3, background: 'teal' } });
      this.write(`my photos\\${name}.png`, await picture.png().toBuffer());
      this.write(`my photos\\${name}.txt`, `${caption}\r\n`);
    }
    return this.path('my photos');
  }

  /** Imports these of PHOTOS as `my set`. */
  async dataset(names) {
    this.quiver('import', await this.photos(names), '-t', this.path('my set'), '--overwrite');
    return this.path('my set');
  }

  tryQuiver(...args) {
    return spawnSync(process.execPath, [QUIVER, ...args], { cwd: this.folder, encoding: 'utf8' });
  }

  /** The standard output of a command that must succeed. */
  quiver(...args) {
    const { status, stdout, stderr } = this.tryQuiver(...args);
    assert.equal(status, 0, `quiver ${args.join(' ')}\n${stderr}`);
    return stdout;
  }

  rows(...args) {
    return jsonLines(this.quiver('rows', ...args));
  }

  /** Locks, staging folders and the like. Of the hidden files, only an index's `.shards` stays. */
  leftovers() {
    return fs
      .readdirSync(this.folder)
      .filter((name) => name.startsWith('.') && !name.endsWith('.shards'));
  }
}

export const captionsOf = (names) => names.map((name) => PHOTOS[name].caption).sort();
export const captionsIn = (rows) => rows.map((row) => row.text).sort();
