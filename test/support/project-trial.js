// A project on disk beside its plain model, and the steps that change both alike.
import { renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { md5 } from '../../src/main/system/fingerprint.ts';
import { seededRandom } from '../../src/shared/random.ts';
import { Model } from './model.js';
import { png, QUIVER, run, scratch, writeFiles } from './run.js';
import { serve } from './server.js';

export const WORDS = ['red', 'blue', 'old', '猫', 'wet'];
const CLASSES = [
  ['cats', 'dogs'],
  ['apples', 'cats'],
  ['birds', 'dogs'],
];
/** The first has caption files, the second a metadata file, and the third is a packed dataset. */
const PACKED = 2;

export class Trial {
  work = scratch();
  home = scratch();
  count = 0;
  /** Each write gets a later date, however coarse the file system's clock is. */
  clock = Date.now() / 1000 - 10_000;

  constructor(seed) {
    this.random = seededRandom(seed);
  }

  pick = (items) => items[Math.floor(this.random() * items.length)];
  caption = () => `${this.pick(WORDS)} ${this.pick(WORDS)} ${this.count++}`;

  async quiver(...args) {
    const result = await run(process.execPath, [QUIVER, ...args], this.work, {
      QUIVER_HOME: this.home,
    });
    expect(result.code, result.stderr).toBe(0);
    return result.stdout;
  }

  async picture() {
    const width = this.pick([16, 24, 32, 40]);
    const bytes = await png(width, 20 + (this.count++ % 50));
    return { width, bytes, md5: md5(bytes) };
  }

  async newFile(source, label = this.pick(CLASSES[source])) {
    return {
      name: `${label}/${this.count++}.png`,
      caption: this.caption(),
      ...(await this.picture()),
    };
  }

  /** Makes the folder what the model says, touching only the files that differ. */
  write(number) {
    const source = this.model.sources[number];
    const { path, files, onDisk = {} } = source;
    const wanted = Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]));
    const captions = files.map(({ name, caption }) => [name.replace('.png', '.txt'), caption]);
    const lines = files.map(({ name, caption }) => `${name},${caption},${name.split('/')[0]}`);
    if (number === 1) wanted['metadata.csv'] = ['file_name,text,label', ...lines].join('\n');
    else Object.assign(wanted, Object.fromEntries(captions));
    for (const name of Object.keys(onDisk)) if (!(name in wanted)) rmSync(join(path, name));
    for (const [name, contents] of Object.entries(wanted)) {
      if (onDisk[name] === contents) continue;
      writeFiles(path, { [name]: contents });
      utimesSync(join(path, name), ++this.clock, this.clock);
    }
    source.onDisk = wanted;
  }

  async start() {
    const sources = [];
    for (const [number, classes] of CLASSES.entries()) {
      const files = [];
      for (const label of [...classes, ...classes, ...classes])
        files.push(await this.newFile(number, label));
      sources.push({ path: join(this.work, `source ${number}`), files });
    }
    this.model = new Model(sources);
    sources.forEach((_, number) => this.write(number));
    await this.quiver('import', sources[PACKED].path, '-t', 'packed', '-w', '1');
    sources[PACKED].path = join(this.work, 'packed');
    this.model.decisions.entries = [{ source: 0, repeat: 1 }];
    this.project = join(this.work, 'project');
    await this.quiver('new', this.project, sources[0].path);
    await this.reopen();
  }

  async reopen() {
    await this.server?.stop('SIGKILL');
    this.server = await serve(this.work, this.home);
    this.window = await this.server.openInPlace(this.project);
    await this.window.refresh();
  }

  async configure(change) {
    const text = this.model.config({ ...this.model.decisions, ...change });
    if (text === (await this.window.status()).documents.base.text) return;
    this.model.decide(change);
    await this.window.setConfig(text);
  }

  /** The window's ids of the model's rows. */
  async idsOf(rows) {
    const shown = await this.window.rows();
    return rows.map(({ file }) => shown.find((row) => row.file_name === file.name).id);
  }

  async changeOnDisk(change) {
    const used = this.model.decisions.entries.map(({ source }) => source);
    const number = this.pick([0, 1, ...used, ...used].filter((each) => each !== PACKED));
    await change(this.model.sources[number].files, number);
    this.write(number);
    await this.window.refresh();
  }

  /** A file that is both renamed and retouched is another file, so none is both. */
  fileThatMay(files, fate) {
    const able = files.slice(2).filter((each) => (each.fate ?? fate) === fate);
    // An edited file has more to lose.
    const edited = able.filter((each) => this.model.decisions.edits.has(each));
    const file = this.pick(edited.length > 0 && this.random() < 0.7 ? edited : able);
    return file && Object.assign(file, { fate });
  }

  async export(folder) {
    const prepare = { trainer: 'hunyuandit' };
    await this.window.call('exportIndex', { folder, name: 'index', withBuckets: true, prepare });
  }
}

export const STEPS = {
  async 'add a source'(trial) {
    const { entries } = trial.model.decisions;
    const source = trial.pick(
      [0, 1, 2].filter((each) => entries.every((entry) => entry.source !== each)),
    );
    if (source !== undefined)
      await trial.configure({ entries: [...entries, { source, repeat: trial.pick([1, 2, 3]) }] });
  },
  async 'add another source'(trial) {
    await STEPS['add a source'](trial);
  },
  async 'remove a source'(trial) {
    const { entries } = trial.model.decisions;
    const gone = trial.pick(entries);
    if (entries.length > 1)
      await trial.configure({ entries: entries.filter((entry) => entry !== gone) });
  },
  'repeat a subfolder': (trial) => trial.configure({ catRepeat: trial.pick([0, 2, 5]) }),
  'rule on width': (trial) => trial.configure({ minWidth: trial.pick([0, 20, 30]) }),
  'rule on captions': (trial) => trial.configure({ banned: trial.pick(['', ...WORDS]) }),
  deduplicate: (trial) => trial.configure({ dedup: !trial.model.decisions.dedup }),
  async exclude(trial) {
    const row = trial.pick(trial.model.rows());
    const { excluded, list: extend } = trial.model.decisions;
    const rows = { ids: await trial.idsOf([row]) };
    const { path } = await trial.window.call('writeList', { rows, name: 'excluded', extend });
    await trial.configure({
      excluded: [...excluded, row.file.md5],
      list: path.split(/[\\/]/).slice(-3).join('/'),
    });
  },
  async 'edit a caption'(trial) {
    const { file } = trial.pick(trial.model.rows());
    const text = trial.caption();
    trial.model.edit('text', [[file, text]]);
    await trial.window.edit(file.name, 'text', text);
  },
  async 'replace in all captions'(trial) {
    const find = trial.pick(WORDS);
    const text = trial.pick(WORDS);
    trial.model.edit(
      'text',
      trial.model.rows().map((row) => [row.file, row.text.replaceAll(find, text)]),
    );
    const change = { kind: 'replace', find, text };
    await trial.window.call('edit', {
      rows: { query: trial.window.query() },
      column: 'text',
      change,
      apply: true,
    });
  },
  async relabel(trial) {
    const { file } = trial.pick(trial.model.rows());
    const label = trial.pick(['cats', 'dogs', 'birds', 'newts']);
    trial.model.edit('label', [[file, label]]);
    await trial.window.edit(file.name, 'label', label);
  },
  async 'move to a split'(trial) {
    const row = trial.pick(trial.model.rows());
    const split = trial.pick(['test', 'validation', 'train']);
    trial.model.edit('split', [[row.file, split]]);
    await trial.window.call('move', { rows: { ids: await trial.idsOf([row]) }, split });
  },
  async undo(trial, direction = 'undo') {
    trial.model.travel(direction);
    await trial.window.call('travel', { direction });
    await trial.window.settle();
  },
  async 'undo twice and redo'(trial) {
    for (const direction of ['undo', 'undo', 'redo']) await STEPS.undo(trial, direction);
  },
  'new file': (trial) =>
    trial.changeOnDisk(async (files, number) => files.push(await trial.newFile(number))),
  "copy of another source's file": (trial) =>
    trial.changeOnDisk(async (files, number) => {
      const { width, bytes, md5 } = trial.pick(trial.model.sources[PACKED].files);
      if (files.every((file) => file.md5 !== md5))
        files.push({ ...(await trial.newFile(number)), width, bytes, md5, fate: 'stays' });
    }),
  'delete a file': (trial) =>
    trial.changeOnDisk((files) => {
      const file = trial.fileThatMay(files, 'is renamed');
      if (file) files.splice(files.indexOf(file), 1);
    }),
  'rename a file': (trial) =>
    trial.changeOnDisk((files, number) => {
      const file = trial.fileThatMay(files, 'is renamed');
      if (file) file.name = `${trial.pick(CLASSES[number])}/${trial.count++}.png`;
    }),
  'swap two names': (trial) =>
    trial.changeOnDisk((files) => {
      const [a, b] = [0, 1].map(() => trial.fileThatMay(files, 'is renamed'));
      if (a) [a.name, b.name] = [b.name, a.name];
    }),
  'retouch a picture': (trial) =>
    trial.changeOnDisk(async (files) =>
      Object.assign(trial.fileThatMay(files, 'is retouched') ?? {}, await trial.picture()),
    ),
  'change a caption on disk': (trial) =>
    trial.changeOnDisk((files) => {
      const edited = files.filter((file) => trial.model.decisions.edits.has(file));
      trial.pick(edited.length > 0 ? edited : files).caption = trial.caption();
    }),
  async 'rename a source'(trial) {
    const source = trial.model.sources[trial.pick(trial.model.decisions.entries).source];
    const from = source.path;
    const to = join(trial.work, `renamed ${trial.count++}`);
    renameSync(from, (source.path = to));
    const { table } = await trial.window.refresh();
    expect(table.project.sources.find(({ path }) => path === from).isMissing).toBe(true);
    await trial.window.call('relocate', { from, to });
    await trial.window.settle();
  },
  async 'move the project'(trial) {
    await trial.server.stop();
    renameSync(trial.project, (trial.project = join(scratch(), 'moved')));
    await trial.reopen();
  },
  'kill and reopen': (trial) => trial.reopen(),
  async compare(trial) {
    const listed = () =>
      new Map(
        trial.model
          .rows()
          .filter(({ copies, split }) => copies > 0 && split === 'train')
          .map(({ source, file, copies }) => [
            [trial.model.sources[source].path, file.name, file.md5].join(),
            copies,
          ]),
      );
    const before = listed();
    if (before.size === 0) return;
    const folder = join(trial.work, `compared ${trial.count++}`);
    await trial.export(folder);
    await trial.window.call('compare', { path: join(folder, 'index.json') });
    for (const name of ['new file', 'exclude', 'repeat a subfolder', 'remove a source'])
      await STEPS[name](trial);
    const after = listed();
    const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
    for (const key of new Set([...before.keys(), ...after.keys()])) {
      const kind = !before.has(key)
        ? 'added'
        : !after.has(key)
          ? 'removed'
          : before.get(key) === after.get(key)
            ? 'same'
            : 'repeated';
      counts[kind]++;
    }
    expect(await trial.window.call('changes')).toEqual(counts);
  },
};
