// `check` on the planted set, beside cleanvision if QUIVER_PYTHON has it; and grouping a million hashes.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { ROOT } from '../e2e/hosts.js';
import { PYTHON } from '../test/support/needs.js';
import { plant, scoreGroups } from '../test/support/planted.js';
import { randomSource } from '../test/support/random.js';
import { DATA } from './corpora.js';
import { median, OURS, report, summary, timeProcess } from './measure.js';

const CLEANVISION = `
import json, os
from cleanvision import Imagelab
from PIL import ImageFile
ImageFile.LOAD_TRUNCATED_IMAGES = True  # Or the first cut-off file ends the run.
# So does a picture of grey and alpha.
from cleanvision.dataset.fsspec_dataset import FSDataset
read = FSDataset.__getitem__
def readable(self, index):
    image = read(self, index)
    return image.convert("RGBA") if image is not None and image.mode == "LA" else image
FSDataset.__getitem__ = readable
lab = Imagelab(data_path="files", verbose=False)
lab.find_issues(n_jobs=2, verbose=False)
sets = lab.info["near_duplicates"]["sets"] + lab.info["exact_duplicates"]["sets"]
blurry = list(lab.issues.index[lab.issues["is_blurry_issue"] == True])
print(json.dumps({"groups": sets, "blurry": blurry}))
`;

async function groupHashes() {
  const outfile = join(DATA, 'hash-index.mjs');
  buildSync({
    entryPoints: [join(ROOT, 'src/main/quality/hash-index.ts')],
    bundle: true,
    format: 'esm',
    outfile,
  });
  const { findLeaders } = await import(pathToFileURL(outfile));
  const random = randomSource(2);
  const half = () => Math.floor(random() * 65536);
  const hashes = new Int32Array(2e6).map(() => (half() << 16) | half());
  // A tenth are copies of their neighbour, two bits away.
  for (let i = 0; i < hashes.length; i += 20)
    hashes.set([hashes[i] ^ 1, hashes[i + 1] ^ 256], i + 2);
  const started = performance.now();
  const leaders = await findLeaders(hashes, () => true, { signal: new AbortController().signal });
  const joined = leaders.filter((leader, i) => leader !== i).length;
  report(
    'grouping 1,000,000 hashes',
    `${((performance.now() - started) / 1000).toFixed(1)} s, ${joined} joined`,
  );
}

export async function benchCheck() {
  const work = join(DATA, 'planted');
  const files = join(work, 'files');
  if (!existsSync(files)) await plant(files, 4, 1);
  const names = readdirSync(files);
  const found = (kind, list) =>
    `${list.filter((name) => name.includes(kind)).length} of ${names.filter((name) => name.includes(kind)).length}`;
  const quality = ({ groups, blurry }) => {
    const { planted, recall, precision } = scoreGroups(files, groups);
    return `recall ${recall.toFixed(3)} of ${planted}, precision ${precision.toFixed(3)}; blurred ${found('blurred', blurry)}, among ${blurry.length} called blurry`;
  };
  writeFileSync(join(work, 'peer.py'), CLEANVISION);
  const hasPeer = spawnSync(PYTHON, ['-c', 'import cleanvision']).status === 0;
  const own = [];
  const theirs = [];
  process.env.QUIVER_HOME = join(work, 'home');
  for (let run = 0; run < Number(process.env.BENCH_RUNS ?? 3); run++) {
    for (const made of ['home', 'set']) rmSync(join(work, made), { recursive: true, force: true });
    own.push(
      await timeProcess(
        `${OURS} import files -t set -w 2 >&2 && ${OURS} check set --json -w 2`,
        work,
      ),
    );
    if (hasPeer) theirs.push(await timeProcess(`"${PYTHON}" peer.py`, work));
  }
  const { findings } = JSON.parse(own[0].stdout);
  const namesOf = (samples) => samples.map((sample) => sample.file_name);
  report(`import and check, ${names.length} files, no cache`, summary(own));
  report(
    '  found',
    quality({
      groups: findings['near-duplicates'].groups.map(namesOf),
      blurry: namesOf(findings.blurry.samples),
    }),
  );
  report('  cut-off files named', found('cut', namesOf(findings.undecodable.samples)));
  report('  again, from the cache', summary([await timeProcess(`${OURS} check set -w 2`, work)]));
  if (hasPeer) {
    report(
      'cleanvision',
      `${summary(theirs)}: Quiver is ${median(theirs.map((run, i) => run.seconds / own[i].seconds)).toFixed(1)}× faster`,
    );
    report('  found', quality(JSON.parse(theirs[0].stdout.trim().split('\n').at(-1))));
  }
  await groupHashes();
}
