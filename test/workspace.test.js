// The engine behind the window, through the real server.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { memorySource } from '../src/main/formats/bytes.ts';
import { parseBaseConfig } from '../src/shared/config/base.ts';
import { statsName } from '../src/shared/config/describe.ts';
import { rulesOfConfig } from '../src/shared/config/model.ts';
import { formatCount } from '../src/shared/wording.ts';
import { lacksIndexKits } from './support/needs.js';
import { noise } from './support/pictures.js';
import { CASES, copyOf, idk, jsonLines, png, quiver, readJson, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { writeShard } from './support/shards.js';

const work = copyOf(join(CASES, 'index', 'data'));
let server;
beforeAll(async () => void (server = await serve(work)));
afterAll(() => server.stop());

describe("the funnel equals the command line's", () => {
  const folder = join(CASES, 'index', 'expected');
  const cases = readdirSync(folder).map((file) => [file, readJson(folder, file)]);
  const configOf = (step) => step[step.indexOf('-c') + 1];
  const textOf = (step) => readFileSync(join(work, configOf(step)), 'utf8');

  /** Where the command line refuses, the window fails, shows the rule that leaves no row, or warns. */
  function objectionOf({ funnel, failure, findings }) {
    if (failure) return failure.message;
    const emptying = funnel.steps.find(({ dropped }) => dropped === funnel.rows);
    return emptying ? emptying.label : findings[0].message;
  }

  test.for(cases)('%s', async ([, { steps, index, stats, error, npz }]) => {
    const first = steps[0];
    const last = steps.at(-1);
    const { evaluate, ids, call, query } = await server.open(configOf(first));
    const hasBuckets = last[0] === 'multireso' && last.includes('-c') && steps.length === 2;
    const { funnel, failure, findings } = await evaluate(
      undefined,
      hasBuckets ? textOf(last) : undefined,
    );
    if (error) return expect(objectionOf({ funnel, failure, findings })).toContain(error[0]);

    const { stdout } = await quiver(work, ...first, '-w', '1');
    const printed = [...stdout.matchAll(/^ {2}.* −?([\d,]+)$/gm)].map((match) => match[1]);
    const { rows, duplicates, kept, indices } = funnel;
    const counts = [
      rows,
      ...funnel.steps.map(({ dropped }) => dropped),
      duplicates,
      kept,
      indices === kept ? undefined : indices,
    ];
    expect(counts.filter((count) => count !== undefined).map(formatCount)).toEqual(printed);
    if (last === first && index.group_length)
      expect(indices).toBe(index.group_length.reduce((a, b) => a + b));
    for (const [step, rule] of rulesOfConfig(parseBaseConfig(textOf(first)).config).entries()) {
      if (stats) expect(funnel.steps[step].failing).toBe(stats[statsName(rule)]);
      expect(await ids({ focus: { kind: 'step', step, only: false } })).toHaveLength(
        funnel.steps[step].dropped,
      );
      expect(await ids({ focus: { kind: 'step', step, only: true } })).toHaveLength(
        funnel.steps[step].only,
      );
    }
    if (!hasBuckets) return;
    const { buckets } = await call('buckets', { query: query() });
    const filled = buckets
      .filter(({ count }) => count > 0)
      .map(({ height, width, count }) => [`${height}x${width}`, count]);
    expect(filled).toEqual(Object.entries(npz).map(([name, list]) => [name, list.length]));
  });
});

test('sorting, searching, filtering and counting agree with doing it plainly', async () => {
  const text = fc.option(
    fc.string({ unit: fc.constantFrom(...'aaaAé茶🐢\uff5e.'), maxLength: 12 }),
  );
  const rows = fc.sample(
    fc.tuple(
      text,
      fc.option(
        fc.oneof(fc.double({ noNaN: true, min: -1e9, max: 1e9 }), fc.nat(5)).map((n) => n || 0),
      ),
    ),
    3000,
  );
  [0, 1, 2].forEach((i) =>
    writeShard(
      join(work, `sorted/${i}.arrow`),
      { t: 'string', n: 'float64' },
      rows.slice(i * 1000, i * 1000 + 1000),
    ),
  );
  const { ids, call, query } = await server.open('sorted');
  const all = [...rows.keys()];
  for (const [column, compare] of [
    (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)),
    (a, b) => a - b,
  ].entries()) {
    for (const sign of [1, -1]) {
      const order = (a, b) =>
        a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b);
      expect(await ids({ sort: { column: 'tn'[column], descending: sign < 0 } })).toEqual(
        [...all].sort((a, b) => order(rows[a][column], rows[b][column])),
      );
    }
  }
  expect(await ids({ search: 'A.' })).toEqual(
    all.filter((id) => rows[id][0]?.toLowerCase().includes('a.')),
  );
  const { bins, nulls } = await call('distribution', { query: query(), column: 1 });
  expect(nulls).toBe(rows.filter(([, n]) => n === null).length);
  for (const { from, to, shown } of bins) {
    expect(
      await ids({ filters: [{ kind: 'range', column: 'n', min: from, max: to, open: true }] }),
    ).toHaveLength(shown);
  }
});

test('a row gives its verdict in words', async () => {
  writeShard(join(work, 'v/s.arrow'), { height: 'int32', md5: 'string' }, [
    [480, 'a'],
    [600, 'b'],
    [600, 'b'],
    [null, 'c'],
    [700, 'd'],
  ]);
  writeFiles(work, { 'good.txt': 'b', 'bad.txt': 'd' });
  const { evaluate, call } = await server.open('v');
  const verdicts = async (rest) => {
    await evaluate(
      `source: [v/s.arrow]\nfilter:\n  column: [{name: height, type: int, action: ge, target: 512, default: 0}]\n  md5: [{name: n, path: bad.txt, type: list, action: in}]\n${rest}`,
    );
    return Promise.all(
      [0, 1, 2, 3, 4].map(async (id) => String((await call('row', { id })).verdict)),
    );
  };
  expect(await verdicts('remove_md5_dup: true')).toEqual([
    'dropped: height 480 < 512',
    'kept',
    'duplicate of row 1',
    'dropped: height is null, and its default 0 < 512',
    'dropped: listed in bad.txt',
  ]);
  expect(
    (await verdicts('repeater: {md5: [{name: g, path: good.txt, type: list, repeat: 6}]}'))[1],
  ).toBe('×6: listed in good.txt');
});

test("a row's crop comes from its own header where no column gives its size", async () => {
  const rows = [[memorySource(await png(64, 128))], [memorySource(Buffer.from('no picture'))]];
  writeShard(join(work, 'unsized.arrow'), { image: { kind: 'image' } }, rows);
  const { evaluate, call } = await server.open('unsized.arrow');
  await evaluate(undefined, 'base_size: 1024\ntarget_ratios: ["1:1"]');
  expect((await call('row', { id: 0 })).crop).toEqual({
    bucket: { height: 1024, width: 1024 },
    loss: 0.5,
    whole: { height: 128, width: 64 },
    kept: { left: 0, top: 32, width: 64, height: 64 },
    upscale: 16,
  });
  expect((await call('row', { id: 1 })).crop).toBeUndefined();
});

test('calls that travel together succeed, fail and are cancelled one by one', async () => {
  const picture = memorySource(await noise(1, 900).png().toBuffer());
  writeShard(join(work, 'pictures.arrow'), { image: { kind: 'image' } }, Array(40).fill([picture]));
  const { info } = await server.open('pictures.arrow');
  const post = (path, body) => server.get(path, { method: 'POST', body: JSON.stringify(body) });
  const thumbnail = (id) => ({
    id: `t${id}`,
    name: 'thumbnail',
    input: { workspace: info.id, id, column: 0, item: 0, side: 256 },
  });
  const calls = [
    { id: 'unknown', name: 'toString', input: {} },
    thumbnail(99),
    ...Array.from({ length: 40 }, (_, id) => thumbnail(id)),
  ];
  const reply = await post('api/calls', calls);
  await post(
    'api/cancel',
    calls.slice(3, -1).map(({ id }) => id),
  );
  const ends = new Map(jsonLines(await reply.text()).map(({ id, ...end }) => [id, end]));
  expect([...ends.keys()].sort()).toEqual(calls.map(({ id }) => id).sort());
  expect(ends.get('unknown').error).toBe('There is no call named toString.');
  expect(ends.get('t99').error).toBe('There is no row 99.');
  expect(ends.get('t38').error).toMatch(/aborted/);
  for (const id of ['t0', 't39']) expect(ends.get(id).result.source).toMatch(/^data:image\/webp;/);
  expect((await post('api/calls', Array(501).fill(calls[0]))).status).toBe(400);
});

describe('export', () => {
  const CONFIG = `# kept comment
source: [arrows/**/00000.arrow]
filter:
  column:
    - {name: tag, type: str, action: in, target: [cat, dog], default: ''}
    - {name: text_zh, type: str, action: len_ne, target: 6, default: ''}
    - {name: score, type: float, action: gt, target: 0, default: 0}
  md5: [{name: bad, path: lists/bad.txt, type: list, action: in}]
`;
  async function exported(config, folder) {
    const { evaluate, call } = await server.open('arrows');
    const { funnel } = await evaluate(config, 'base_size: 512\ntarget_ratios: [1:1, 4:3]');
    const request = { folder: join(work, folder), name: 'i', withBuckets: true };
    const { files } = await call('previewExport', request);
    expect((await call('exportIndex', request)).sort()).toEqual(
      files.map(({ path }) => path).sort(),
    );
    expect(readJson(work, folder, 'i.json').indices).toHaveLength(funnel.indices);
  }
  async function expectRebuilt(run, folder) {
    const elsewhere = copyOf(join(work, 'lists'));
    await run(elsewhere, 'base', '-c', join(work, folder, 'i.yaml'), '-t', 'i.json');
    await run(
      elsewhere,
      'multireso',
      '-c',
      join(work, folder, 'i_multireso.yaml'),
      '-t',
      'i_multireso.json',
    );
    for (const name of ['i.json', 'i_multireso.json'])
      expect(readJson(elsewhere, name)).toEqual(readJson(work, folder, name));
  }

  test('keeps comments, and its YAML rebuilds the indexes from any folder', async () => {
    await exported('# kept comment\nsource:\n  - arrows/human/*.arrow: {repeat: 2}\n', 'plain');
    expect(readFileSync(join(work, 'plain/i.yaml'), 'utf8')).toMatch(/^# kept comment$/m);
    await expectRebuilt(quiver, 'plain');
  });

  test.skipIf(lacksIndexKits())('respells what the original idk would refuse', async () => {
    await exported(CONFIG, 'beyond');
    await expectRebuilt(idk, 'beyond');
  });

  test('refuses stream-format shards', async () => {
    const { evaluate, call } = await server.open('stream');
    await evaluate();
    expect(
      (await call('previewExport', { folder: work, name: 'i', withBuckets: false })).refusal,
    ).toContain(
      `${join(work, 'stream/00000.arrow')} is in Arrow stream format, which IndexKits cannot load.`,
    );
  });
});
