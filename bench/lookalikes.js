// How well a real model finds mirror images and crops, among Debian's photos and clip art.
import { lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { CLIPART, PHOTOS } from '../test/support/needs.js';
import { randomSource } from '../test/support/random.js';
import { OURS, report, timeProcess } from './measure.js';
import { withHome } from './page.js';

const DRAWINGS = 300;
/** Of each side, so that a crop keeps 60% of the picture. */
const KEPT = Math.sqrt(0.6);

function originals() {
  const drawings = readdirSync(CLIPART, { recursive: true })
    .sort()
    // These are generated rings, so alike that a crop of one is as much a crop of the next.
    .filter((name) => !name.startsWith('shapes/stars'))
    .map((name) => join(CLIPART, name))
    .filter((path) => lstatSync(path).isFile() && lstatSync(path).size < 100_000);
  const step = Math.floor(drawings.length / DRAWINGS);
  const photos = readdirSync(PHOTOS).map((name) => join(PHOTOS, name));
  return [...photos, ...drawings.filter((_, i) => i % step === 0).slice(0, DRAWINGS)];
}

async function plant(folder) {
  const random = randomSource(5);
  mkdirSync(folder);
  for (const [i, path] of originals().entries()) {
    const whole = sharp(path).flatten({ background: 'white' });
    const { data, info } = await whole
      .resize(1024, 1024, { fit: 'inside', withoutEnlargement: true })
      .toBuffer({ resolveWithObject: true });
    const width = Math.ceil(info.width * KEPT);
    const height = Math.ceil(info.height * KEPT);
    const left = Math.floor(random() * (info.width - width));
    const top = Math.floor(random() * (info.height - height));
    const kinds = {
      original: sharp(data),
      mirror: sharp(data).flop(),
      crop: sharp(data).extract({ left, top, width, height }),
    };
    for (const [kind, image] of Object.entries(kinds))
      await image.jpeg({ quality: 92 }).toFile(join(folder, `${i}-${kind}.jpg`));
  }
}

const percent = (items, holds) =>
  `${((100 * items.filter(holds).length) / items.length).toFixed(1)}%`;

async function score(home, model) {
  const quiver = async (line) =>
    (await timeProcess(`QUIVER_HOME="${home}" ${OURS} ${line}`, home)).stdout;
  await plant(join(home, 'in'));
  await quiver('new p in');
  await quiver(`embed p --model "${model}"`);
  const rows = (await quiver('rows p'))
    .trim()
    .split('\n')
    .map((line) => {
      const { file_name: name, embedding } = JSON.parse(line);
      const length = Math.hypot(...embedding);
      return { name, number: parseInt(name), vector: embedding.map((each) => each / length) };
    });
  const ofKind = (kind) => rows.filter(({ name }) => name.includes(kind));
  const known = ofKind('original');
  function findsOriginal({ number, vector }) {
    const cosines = known.map((other) =>
      other.vector.reduce((sum, x, i) => sum + x * vector[i], 0),
    );
    return known[cosines.indexOf(Math.max(...cosines))].number === number;
  }
  const { findings } = JSON.parse(await quiver('check p --json'));
  const groups = ['exact-duplicates', 'near-duplicates', 'lookalikes'].flatMap((check) =>
    findings[check].groups.map((group) => group.map((sample) => sample.file_name)),
  );
  const isGrouped = ({ name, number }) =>
    groups.some((group) => group.includes(name) && group.includes(`${number}-original.jpg`));
  for (const kind of ['mirror', 'crop']) {
    report(
      `a ${kind} finds its original first, of ${known.length}`,
      percent(ofKind(kind), findsOriginal),
    );
    report('  and the check groups the two', percent(ofKind(kind), isGrouped));
  }
  const isMixed = (group) => new Set(group.map((sample) => parseInt(sample.file_name))).size > 1;
  report('groups that hold more than one original', percent(findings.lookalikes.groups, isMixed));
}

export async function benchLookalikes() {
  const model = process.env.QUIVER_IMAGE_MODEL;
  if (!model) return console.log('  SKIPPED: it needs QUIVER_IMAGE_MODEL.');
  await withHome((home) => score(home, model));
}
