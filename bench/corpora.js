// Finds the corpora under BENCH_DATA, and writes stand-ins of the same shape for those that are missing.
import { createHash } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Binary, makeVector, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import sharp from 'sharp';
import { ROOT } from '../e2e/hosts.js';
import { randomSource } from '../test/support/random.js';

export const DATA = resolve(process.env.BENCH_DATA ?? join(ROOT, '.cache', 'bench'));

const SHARD_ROWS = 50_000;
const WORDS =
  'watermark lantern harbour fox moss glass river bridge stone paper cloud kite winter amber quiet red 灯笼 港口 狐狸 河流 of the in small old bright wide'.split(
    ' ',
  );
const SIDES = [240, 360, 500, 512, 600, 768, 900, 1024, 1200, 1440, 1600, 2000, 2400, 3200, 4096];

const random = randomSource(1);
const pick = (items) => items[Math.floor(random() * items.length)];
const caption = () => Array.from({ length: 9 }, () => pick(WORDS)).join(' ');

export function arrowFile(columns) {
  return tableToIPC(new Table(columns), 'file');
}

function writeRows(folder, scale) {
  mkdirSync(join(folder, 'arrows'), { recursive: true });
  const each = (make) => Array.from({ length: SHARD_ROWS }, (_, i) => make(i));
  const listed = [];
  for (let shard = 0; shard < 40 * scale; shard++) {
    const idOf = (i) =>
      random() < 0.03 ? Math.floor(random() * (shard + 1) * SHARD_ROWS) : shard * SHARD_ROWS + i;
    const md5 = each((i) =>
      createHash('md5')
        .update(String(idOf(i)))
        .digest('hex'),
    );
    listed.push(md5.filter((_, i) => i % 20 === 0).join('\n'));
    const side = () => makeVector(BigInt64Array.from(each(() => BigInt(pick(SIDES)))));
    const columns = {
      text_zh: vectorFromArray(each(caption), new Utf8()),
      md5: vectorFromArray(md5, new Utf8()),
      width: side(),
      height: side(),
      score: makeVector(Float64Array.from(each(random))),
      image: vectorFromArray(
        each(() => new Uint8Array(256)),
        new Binary(),
      ),
    };
    writeFileSync(
      join(folder, 'arrows', `${String(shard).padStart(5, '0')}.arrow`),
      arrowFile(columns),
    );
  }
  const rules = [
    ['height', 'int', 'ge', 512, 0],
    ['width', 'int', 'ge', 512, 0],
    ['score', 'float', 'gt', 0.2, 0.1],
    ['text_zh', 'str', 'not_contains', 'watermark|logo', ''],
  ];
  const column = rules.map(([name, type, action, target, fallback]) => ({
    name,
    type,
    action,
    target,
    default: fallback,
  }));
  const md5 = [{ name: 'bad', path: 'bad.txt', type: 'list', action: 'in', is_valid: false }];
  writeFileSync(join(folder, 'bad.txt'), listed.join('\n'));
  writeFileSync(
    join(folder, 'multireso.yaml'),
    JSON.stringify({ src: 'base.json', base_size: 1024, reso_step: 64, min_size: 512 }),
  );
  writeFileSync(
    join(folder, 'base.yaml'),
    JSON.stringify(
      { source: ['arrows/*.arrow'], filter: { column, md5 }, remove_md5_dup: true },
      null,
      2,
    ),
  );
}

async function writePhotos(folder, scale) {
  mkdirSync(join(folder, 'photos'), { recursive: true });
  const pictures = [];
  for (const [width, height] of [
    [1024, 1024],
    [1344, 768],
    [800, 1200],
  ]) {
    const noise = Uint8Array.from({ length: 96 * 96 * 3 }, () => random() * 256);
    pictures.push(
      await sharp(noise, { raw: { width: 96, height: 96, channels: 3 } })
        .resize(width, height)
        .jpeg({ quality: 75 })
        .toBuffer(),
    );
  }
  const lines = Array.from({ length: 5000 * scale }, (_, i) => {
    const name = `${String(i).padStart(7, '0')}.jpg`;
    writeFileSync(
      join(folder, 'photos', name),
      Buffer.concat([pictures[i % pictures.length], Buffer.from(name)]),
    );
    return `${name},${caption()}\n`;
  });
  writeFileSync(join(folder, 'photos', 'metadata.csv'), `file_name,text_zh\n${lines.join('')}`);
  writeFileSync(
    join(folder, 'pack.csv'),
    `img_path,text_zh\n${lines.map((line) => `photos/${line}`).join('')}`,
  );
}

/** `kind` is rows or photos. Scale 1 is 2M rows or 5,000 photos. */
export async function corpus(kind, scale) {
  const folder = join(DATA, `${kind}-${scale}`);
  if (!existsSync(join(folder, kind === 'rows' ? 'base.yaml' : 'pack.csv'))) {
    console.log(`  writing ${folder}`);
    await (kind === 'rows' ? writeRows : writePhotos)(folder, scale);
  }
  return folder;
}

/** A folder `photos` of 300,000 files in 60 classes. Each class is hard links to the 5,000 photos. */
export async function manyPhotos() {
  const photos = join(await corpus('photos', 1), 'photos');
  const folder = join(DATA, 'many-photos');
  if (existsSync(join(folder, 'done'))) return folder;
  const names = readdirSync(photos).filter((name) => name.endsWith('.jpg'));
  for (let copy = 0; copy < 60; copy++) {
    const own = join(folder, 'photos', `class${copy}`);
    mkdirSync(own, { recursive: true });
    for (const name of names)
      if (!existsSync(join(own, name))) linkSync(join(photos, name), join(own, name));
  }
  writeFileSync(join(folder, 'done'), '');
  return folder;
}

/** A folder `photos` of `count` hard links, each under the path that `nameOf` gives its number, and a table. */
export async function namedPhotos(name, count, nameOf, table) {
  const photos = join(await corpus('photos', 1), 'photos');
  const folder = join(DATA, `${name}-${count}`);
  if (existsSync(join(folder, 'done'))) return folder;
  const names = readdirSync(photos).filter((each) => each.endsWith('.jpg'));
  for (let i = 0; i < count; i++) {
    const path = join(folder, 'photos', nameOf(i));
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) linkSync(join(photos, names[i % names.length]), path);
  }
  // Stepping by a prime gives each row once, in another order than the files'.
  const lines = Array.from({ length: count }, (_, row) => table.line((row * 7919) % count));
  writeFileSync(join(folder, 'photos', table.name), `${table.header}${lines.join('\n')}\n`);
  writeFileSync(join(folder, 'done'), '');
  return folder;
}

/** 2M rows whose sizes vary as on the web: half have one of a few, and the rest whatever they were cut to. */
export function variedSizes() {
  const folder = join(DATA, 'varied-sizes');
  const next = randomSource(17);
  const normal = () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
  const distinct = new Set();
  mkdirSync(join(folder, 'arrows'), { recursive: true });
  for (let shard = 0; shard < 40; shard++) {
    const width = new Int32Array(SHARD_ROWS);
    const height = new Int32Array(SHARD_ROWS);
    for (let i = 0; i < SHARD_ROWS; i++) {
      const usual = () => SIDES[Math.floor(next() * SIDES.length)];
      const isUsual = next() < 0.5;
      width[i] = isUsual ? usual() : 700 * Math.exp(0.45 * normal());
      height[i] = isUsual ? usual() : width[i] * Math.exp(0.3 * normal());
      distinct.add(width[i] * 100_000 + height[i]);
    }
    const file = join(folder, 'arrows', `${String(shard).padStart(5, '0')}.arrow`);
    writeFileSync(file, arrowFile({ width: makeVector(width), height: makeVector(height) }));
  }
  writeFileSync(join(folder, 'base.yaml'), 'source: [arrows/*.arrow]\n');
  return { folder, distinct: distinct.size };
}

/** Captions of `perRow` tags from 20,000, the first the commonest. `kitty` is in 100,000, evenly spread. */
export function taggedRows(rows, perRow) {
  const folder = join(DATA, `tagged-${rows}-${perRow}`);
  if (existsSync(join(folder, 'base.yaml'))) return folder;
  const next = randomSource(23);
  const word = (number) => WORDS[number % WORDS.length];
  const tags = Array.from({ length: 20_000 }, (_, i) => `${word(i)} ${i.toString(36)}`);
  const tag = () => tags[Math.floor(tags.length ** next()) - 1];
  const captionOf = (row) =>
    Array.from({ length: perRow }, (_, i) =>
      row % (rows / 100_000) === 0 && i === 4 ? 'kitty' : tag(),
    ).join(', ');
  mkdirSync(join(folder, 'arrows'), { recursive: true });
  for (let shard = 0; shard < rows / SHARD_ROWS; shard++) {
    const texts = (make) =>
      vectorFromArray(
        Array.from({ length: SHARD_ROWS }, (_, row) => make(row)),
        new Utf8(),
      );
    const md5 = texts((row) => createHash('md5').update(`${shard} ${row}`).digest('hex'));
    const file = join(folder, 'arrows', `${String(shard).padStart(5, '0')}.arrow`);
    writeFileSync(file, arrowFile({ text: texts(captionOf), md5 }));
  }
  writeFileSync(join(folder, 'base.yaml'), 'source: [arrows/*.arrow]\n');
  return folder;
}
