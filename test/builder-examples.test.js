// The builders in examples/, on data that Python wrote.
import { join } from 'node:path';
import { loadDataset } from 'quiver';
import { describe, expect, test } from 'vitest';
import { build, example, params } from './support/builder-commands.js';
import { lacksPython } from './support/needs.js';
import { infoOf, python, quiver, rowsOf, scratch } from './support/run.js';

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
