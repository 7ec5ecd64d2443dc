import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { loadDataset } from 'quiver';
import { afterAll, describe, expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { infoOf, pngs, python, quiver, refusal, ROOT, rowsOf, scratch } from './support/run.js';

const example = (name) => join(ROOT, 'examples', name);
const params = (values) =>
  Object.entries(values).flatMap(([key, value]) => [
    '--param',
    `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  ]);
const build = (script, ...more) => [
  'import',
  script,
  '-t',
  'out',
  '--trust',
  '--overwrite',
  ...more,
];

describe('a script', () => {
  const script = (rows) =>
    `export default {\n features: () => ({ n: 'int8', text: 'string' }),\n splits: () => ({ *train() { yield* ${rows}; } }) };`;

  test.for([
    ["[['a', { n: 300, text: '' }]]", 'split train, key a: column n: 300 does not fit'],
    ["[['a', { n: 1, text: 5 }]]", 'key a: column text: the number 5'],
    ["[['a', { n: 1 }]]", 'key a: column text: it is missing'],
    ["[['a', { n: 1, text: '', more: 1 }]]", 'key a: column more'],
    ["[['a', { n: 1, text: '' }], ['a', { n: 2, text: '' }]]", 'key a: this key was used before'],
    ['nothing', 'b.ts:3: nothing is not defined'],
    ['process.exit(3)', 'A worker stopped unexpectedly'],
  ])('that yields %s is refused', async ([rows, message]) => {
    const work = scratch({ 'b.ts': script(rows) });
    expect(await refusal(work, ...build('b.ts'))).toContain(message);
    expect(existsSync(join(work, 'out'))).toBe(false);
  });

  test('runs only when it is named and trusted', async () => {
    const work = scratch({
      ...(await pngs('in/a.png')),
      'in/in.mjs': "import fs from 'node:fs'; fs.writeFileSync('ran', '');",
    });
    await quiver(work, 'import', 'in', '-t', 'out', '--trust');
    expect(await refusal(work, 'import', 'in/in.mjs', '-t', 'other')).toContain('--trust');
    await expect(loadDataset(join(work, 'in/in.mjs'))).rejects.toThrow('trust: true');
    expect(existsSync(join(work, 'ran'))).toBe(false);
  });

  test('that never yields can be cancelled', async () => {
    const work = scratch({ 'b.ts': script('(() => { for (;;); })()') });
    await expect(
      loadDataset(join(work, 'b.ts'), { trust: true, signal: AbortSignal.timeout(500) }),
    ).rejects.toThrow(/cancelled/);
  });

  test('must give the split sizes that it gave before', async () => {
    const work = scratch({
      'b.ts': `import fs from 'node:fs';\n${script("[...fs.readFileSync('n', 'utf8')].map((text, n) => [n, { n, text }])")}`,
      n: 'ab',
    });
    await quiver(work, ...build('b.ts'));
    writeFileSync(join(work, 'n'), 'a');
    expect(await refusal(work, ...build('b.ts'))).toContain('train has 1 rows, and had 2');
    expect(await rowsOf(work, 'out')).toHaveLength(2);
    await quiver(work, ...build('b.ts', '--rerecord'));
    expect(await rowsOf(work, 'out')).toHaveLength(1);
  });
});

describe('downloads', async () => {
  const files = new Map();
  const requests = [];
  /** Every file's first three answers are cut off, and one under /busy is refused once first. */
  const server = createServer((request, response) => {
    const { url, headers } = request;
    const turn =
      requests.push([url, headers.range]) && requests.filter(([each]) => each === url).length;
    const body = files.get(url);
    if (!body || (url.startsWith('/busy') && turn === 1))
      return response.writeHead(body ? 503 : 404).end();
    const from = url.startsWith('/plain') ? 0 : Number(/\d+/.exec(headers.range ?? '0')[0]);
    response.writeHead(from ? 206 : 200, {
      ETag: '"1"',
      'Content-Length': body.length - from,
      ...(from && { 'Content-Range': `bytes ${from}-${body.length - 1}/${body.length}` }),
    });
    if (turn > 3) return response.end(body.subarray(from));
    response.write(body.subarray(from, from + 4), () => setTimeout(() => response.destroy(), 30));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterAll(() => server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const TEXT = Buffer.from('one two\nthree\n\nfour five six\n');

  test.for(['resumes', 'plain', 'busy'])(
    'survive dropped connections and are cached: %s',
    async (folder) => {
      for (const name of ['train', 'test']) files.set(`/${folder}/${name}.txt`, TEXT);
      const work = scratch();
      await quiver(
        work,
        ...build(example('corpus.ts'), ...params({ base: `${origin}/${folder}` })),
      );
      expect((await rowsOf(work, 'out', '--split', 'test')).map(({ words }) => words)).toEqual([
        2, 1, 3,
      ]);
      expect(requests).toContainEqual([`/${folder}/test.txt`, 'bytes=4-']);
      const count = requests.length;
      await quiver(
        work,
        ...build(
          example('corpus.ts'),
          '--config',
          'paragraphs',
          ...params({ base: `${origin}/${folder}` }),
        ),
      );
      expect((await rowsOf(work, 'out', '--split', 'test')).map(({ words }) => words)).toEqual([
        3, 3,
      ]);
      expect(requests).toHaveLength(count);
    },
  );

  test('a wrong checksum is refused and not cached', async () => {
    const url = `${origin}/a.txt.gz?secret=1`;
    const right = gzipSync(TEXT);
    const work = scratch({
      'b.mjs': `import fs from 'node:fs';
export default {
  checksums: { '${url}': '${createHash('sha256').update(right).digest('hex')}' },
  features: () => ({ text: 'string' }),
  async splits(_, downloads) {
    const { nested: [path] } = await downloads.download({ nested: ['${url}'] });
    const text = fs.readFileSync(await downloads.extract(path), 'utf8');
    return { train: () => [[0, { text }]] };
  },
};`,
    });
    files.set('/a.txt.gz?secret=1', gzipSync('something else'));
    const message = await refusal(work, ...build('b.mjs'));
    expect(message).toMatch(/a\.txt\.gz has the SHA-256 \w{64}, where \w{64} is expected/);
    expect(message).not.toContain('secret');
    files.set('/a.txt.gz?secret=1', right);
    await quiver(work, ...build('b.mjs'));
    expect(await rowsOf(work, 'out')).toEqual([{ text: String(TEXT) }]);
  });

  test('a missing file, and a local one that has changed, are named', async () => {
    const work = scratch({ 'train.txt': 'a', 'test.txt': 'b' });
    expect(
      await refusal(work, ...build(example('corpus.ts'), ...params({ base: origin }))),
    ).toContain('answered 404');
    const command = build(example('corpus.ts'), ...params({ base: work }));
    await quiver(work, ...command);
    writeFileSync(join(work, 'test.txt'), 'c');
    expect(await refusal(work, ...command)).toMatch(/test\.txt has the SHA-256.*--rerecord/);
  });
});

describe.skipIf(lacksPython())('the examples', () => {
  test('speech in a tar, which extract unpacks too', async () => {
    const work = scratch({
      'b.mjs': `import fs from 'node:fs';
export default { features: () => ({ name: 'string' }), async splits(_, downloads) {
  const names = fs.readdirSync(await downloads.extract('speech.tar.gz'));
  return { train: () => names.map((name) => [name, { name }]) };
} };`,
    });
    await python(
      work,
      `
import io, tarfile, numpy, soundfile
with tarfile.open("speech.tar.gz", "w:gz") as tar:
    def add(name, content):
        info = tarfile.TarInfo(name); info.size = len(content); tar.addfile(info, io.BytesIO(content))
    add("../outside.txt", b"x")
    for folder in ["en/train", "en/test", "vi/train", "vi/test"]:
        clip = io.BytesIO(); soundfile.write(clip, numpy.zeros(4000), 8000, format="WAV")
        add(f"{folder}/s1/c1.wav", clip.getvalue())
        add(f"{folder}/prompts.txt", f"c1 words of {folder}\\n".encode())`,
    );
    const parameters = { archive: join(work, 'speech.tar.gz') };
    await quiver(work, ...build(example('speech.ts'), '--config', 'vi', ...params(parameters)));
    expect(await rowsOf(work, 'out', '--split', 'test')).toMatchObject([
      {
        speaker: 's1',
        sentence: 'words of vi/test',
        duration: 0.5,
        file_name: 'vi/test/s1/c1.wav',
      },
    ]);
    const loaded = await loadDataset(example('speech.ts'), {
      trust: true,
      parameters,
      onWarning: () => {},
    });
    expect((await (await loaded.prepareForTask('speech-recognition')).get(0)).transcription).toBe(
      'words of en/train',
    );
    await quiver(work, ...build('b.mjs'));
    expect(await rowsOf(work, 'out')).toEqual([{ name: 'en' }, { name: 'vi' }]);
  });

  test('paired vectors', async () => {
    const work = scratch();
    await python(
      work,
      'import numpy as n\nn.save("a", n.arange(6, dtype="f").reshape(3, 2)); n.save("b", -n.ones((3, 2), dtype="f"))',
    );
    await quiver(
      work,
      ...build(
        example('paired-vectors.js'),
        ...params({ left: join(work, 'a.npy'), right: join(work, 'b.npy'), width: 2 }),
      ),
    );
    expect((await rowsOf(work, 'out'))[2]).toEqual({ left: [4, 5], right: [-1, -1] });
  });

  test.for(['by_chromosome', 'by_region'])(
    'genome windows equal those of pyBigWig: %s',
    async (config) => {
      const work = scratch();
      await python(
        work,
        `
import pyBigWig, random
random.seed(1)
names, size = ["chr1", "chr2", "chr3", "chr4"], 100000
with open("g.fa", "w") as fasta, open("g.fa.fai", "w") as index:
    for name in names:
        fasta.write(f">{name}\\n"); index.write(f"{name}\\t{size}\\t{fasta.tell()}\\t50\\t51\\n")
        for _ in range(size // 50): fasta.write("".join(random.choices("ACGTacgtN", k=50)) + "\\n")
for track in ["a.bw", "b.bw"]:
    out = pyBigWig.open(track, "w"); out.addHeader([(name, size) for name in names])
    starts = list(range(0, size, 10))
    for name in names:
        out.addEntries([name] * len(starts), starts, ends=[s + random.randint(1, 10) for s in starts], values=[random.paretovariate(1.2) for _ in starts])
    out.close()`,
      );
      const given = {
        fasta: join(work, 'g.fa'),
        tracks: [join(work, 'a.bw'), join(work, 'b.bw')],
        sequence_length: 300,
        num_samples: { train: 20, validation: 4, test: 3 },
      };
      await quiver(work, ...build(example('genome.ts'), '--config', config, ...params(given)));
      expect((await infoOf(work, 'out')).features.bigwig_targets.shape).toEqual([300, 2]);
      const rows = await rowsOf(work, 'out');
      expect(rows).toHaveLength(27);
      expect(
        rows
          .slice(-3)
          .every(({ chrom, start }) =>
            config === 'by_region' ? start >= 90000 : chrom === 'chr4',
          ),
      ).toBe(true);
      const [worst, most, sequences] = await python(
        work,
        `
import numpy as np, pyBigWig
tracks = [pyBigWig.open(name) for name in ["a.bw", "b.bw"]]
means = [np.nanmean(np.concatenate([t.values(c, 0, n) for c, n in t.chroms().items()])) for t in tracks]
theirs = np.array([[np.minimum(np.nan_to_num(t.values(r["chrom"], r["start"], r["end"])) / m, 10) for t, m in zip(tracks, means)] for r in data]).transpose(0, 2, 1)
genome = {p.split()[0]: "".join(p.split()[1:]).upper() for p in open("g.fa").read().split(">")[1:]}
print(json.dumps([np.abs(theirs - [r["bigwig_targets"] for r in data]).max(), theirs.max(), [genome[r["chrom"]][r["start"]:r["end"]] for r in data]]))`,
        rows,
      );
      expect(worst).toBeLessThan(1e-6);
      expect([most, sequences]).toEqual([10, rows.map(({ sequence }) => sequence)]);
    },
  );
});
