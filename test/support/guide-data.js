// The data that the guides in docs/guides work on, for their test and for their screenshots.
import { cpSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CLIPART, SPEECH, TRANSCRIPTS } from './needs.js';
import { randomSource } from './random.js';
import { quiver, scratch, writeFiles } from './run.js';
import { serve } from './server.js';

const quoted = (text) => `"${text.replaceAll('"', '""')}"`;

/** `landscapes/`: the sample that the empty window offers. */
async function lora(work) {
  const server = await serve(work);
  try {
    const { images } = await server.call('sample');
    cpSync(images, join(work, 'landscapes'), { recursive: true });
  } finally {
    await server.stop();
  }
}

/** `shards/animals` and `shards/plants`: Arrow files of clip art, captioned by its file names. */
async function indexV2(work) {
  for (const subject of ['animals', 'plants']) {
    const folder = scratch();
    cpSync(join(CLIPART, subject), folder, { recursive: true, dereference: true });
    const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.png'));
    const lines = names.sort().map(
      (name) =>
        `${name},${basename(name, '.png')
          .replace(/[^a-z]+/gi, ' ')
          .trim()}`,
    );
    writeFiles(folder, { 'metadata.csv': ['file_name,text_zh', ...lines].join('\n') });
    const packed = join(scratch(), 'set');
    await quiver(work, 'import', folder, '-t', packed, '--shard-size', '4MB');
    cpSync(join(packed, 'train'), join(work, 'shards', subject), { recursive: true });
  }
}

/** `prompts/`: telephone prompts, with their transcripts in `metadata.csv`. */
function speech(work) {
  const listed = String(gunzipSync(readFileSync(TRANSCRIPTS))).matchAll(/^([\w-]+): (.*)$/gm);
  const lines = ['file_name,transcription'];
  for (const [, name, transcript] of listed) {
    const file = join(SPEECH, `${name}.wav`);
    if (!existsSync(file) || !statSync(file).isFile()) continue;
    cpSync(file, join(work, 'prompts', `${name}.wav`));
    lines.push(`${name}.wav,${quoted(transcript.trim())}`);
  }
  writeFiles(work, { 'prompts/metadata.csv': lines.join('\n') });
}

const SUBJECTS = [
  'a harbour',
  'a red fox',
  'a stone bridge',
  'a paper kite',
  'a tea cup',
  'a tram',
];
const SETTINGS = ['at dawn', 'in the rain', 'in winter', 'seen from above', 'at a market'];
const STYLES = ['photo', 'watercolour', 'ink sketch', 'oil painting', 'stock photo, watermark'];
const LANGUAGES = ['en', 'en', 'en', 'en', 'en', 'de', 'fr'];

/** `crawl/`: a million made-up rows of Parquet, such as a crawl of the web's pictures gives. */
async function parquet(work) {
  const random = randomSource(7);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const lines = ['caption,score,language,url'];
  for (let row = 0; row < 1_000_000; row++) {
    const caption = quoted(`${pick(SUBJECTS)} ${pick(SETTINGS)}, ${pick(STYLES)}`);
    const score = ((random() + random() + random()) * 3.33).toFixed(2);
    const url = `https://example.org/${row}.jpg`;
    lines.push([caption, score, pick(LANGUAGES), url].join());
  }
  const folder = scratch({ 'crawl.csv': lines.join('\n') });
  await quiver(folder, 'export', 'crawl.csv', '-t', 'out');
  cpSync(join(folder, 'out', 'data'), join(work, 'crawl'), { recursive: true });
}

/** By the name of the guide: a function that writes its data into a folder. */
export const GUIDE_DATA = { lora, 'index-v2': indexV2, speech, parquet };
