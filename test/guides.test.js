// Follows each guide in docs/guides: writes its YAML files, runs its commands, and compares what they print.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { GUIDE_DATA } from './support/guide-data.js';
import { startHub } from './support/hub.js';
import { lacksClipart, lacksSpeech, lacksTranscripts } from './support/needs.js';
import { ROOT, scratch, writeFiles } from './support/run.js';

const GUIDES = join(ROOT, 'docs', 'guides');

/** The commands of a `console` block. Each follows `$ `, and the lines under it are its output. */
function commandsOf(block) {
  return block
    .split(/^\$ /m)
    .slice(1)
    .map((text) => {
      const [line, ...printed] = text.trimEnd().split('\n');
      const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
      return { line, words, printed };
    });
}

/** Matches exactly these lines. A line `…` stands for any number of others. */
function patternOf(lines) {
  const literal = (line) => `${line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}\n`;
  return new RegExp(
    `^${lines.map((line) => (line === '…' ? '(.*\n)*' : literal(line))).join('')}$`,
  );
}

/** Returns the folder that the guide worked in, and the stand-in for the Hub that it could push to. */
async function follow(name) {
  const work = scratch();
  await GUIDE_DATA[name](work);
  const hub = await startHub();
  onTestFinished(hub.close);
  const guide = readFileSync(join(GUIDES, `${name}.md`), 'utf8');
  for (const [, language, block] of guide.matchAll(/^```(\w*)\n(.*?)^```/gms)) {
    if (language === 'yaml') {
      const [, path] = /^# (\S+)\n/.exec(block);
      writeFiles(work, { [path]: block });
      continue;
    }
    expect(language).toBe('console');
    for (const { line, words, printed } of commandsOf(block)) {
      expect(words[0]).toBe('quiver');
      const { code, stdout, stderr } = await hub.quiver(work, words.slice(1));
      expect(code, `${line}\n${stderr}`).toBe(0);
      if (printed.length > 0) expect(stdout, line).toMatch(patternOf(printed));
    }
  }
  return { work, hub };
}

describe('the guides', () => {
  test('each has data here', () => {
    const names = Object.keys(GUIDE_DATA).map((name) => `${name}.md`);
    expect(readdirSync(GUIDES).sort()).toEqual(names.sort());
  });

  test('a LoRA set', async () => {
    const { work } = await follow('lora');
    expect(readdirSync(join(work, 'out/images/landscapes'))).toHaveLength(80);
    expect(readFileSync(join(work, 'out/dataset.toml'), 'utf8')).toMatch(/^num_repeats = 5$/m);
  });

  test.skipIf(lacksClipart())('Index V2 over shards', async () => {
    const { work } = await follow('index-v2');
    expect(readdirSync(join(work, 'ready/index_shards'))).toHaveLength(5);
  });

  test.skipIf(lacksSpeech() || lacksTranscripts())('a speech corpus', async () => {
    const { work } = await follow('speech');
    expect(readdirSync(join(work, 'tts/wavs'))).toHaveLength(288);
    expect(readFileSync(join(work, 'tts/metadata.csv'), 'utf8')).not.toMatch(/[[(<]/);
  });

  test('a large Parquet set', async () => {
    const { hub } = await follow('parquet');
    const { isPrivate, files } = hub.repos.get('me/good-captions');
    expect(isPrivate).toBe(true);
    expect([...files.keys()].sort()).toEqual([
      'README.md',
      'croissant.json',
      'data/train-00000-of-00001.parquet',
    ]);
  });
});

/** GitHub's anchor for each heading of a page. */
function anchorsOf(page) {
  const prose = readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');
  const anchorOf = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  return [...prose.matchAll(/^#+ (.*)$/gm)].map(([, title]) => anchorOf(title));
}

test('every link in the docs leads to a file and a heading that exist', () => {
  const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
  const pages = ['README.md', 'CONTRIBUTING.md', ...docs].filter((name) => name.endsWith('.md'));
  const broken = pages.flatMap((name) => {
    const page = join(ROOT, name);
    const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
    const isBroken = ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor !== '' && !anchorsOf(target).includes(anchor));
    };
    return links.filter(isBroken).map(([link]) => `${name}: ${link}`);
  });
  expect(broken).toEqual([]);
});
