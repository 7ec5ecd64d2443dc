// `quiver caption`, against a stand-in for the server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { encodeWav } from '../src/main/media/wav.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { completion, gate, startModelServer, widthsProject } from './support/model-server.js';
import { png, QUIVER, quiver, refusal, rowsOf, run, scratch, writeFiles } from './support/run.js';
import { errorOf } from './support/stderr.js';

async function startModel(answer) {
  const model = await startModelServer(answer);
  onTestFinished(model.close);
  return model;
}

const textsOf = async (work, column = 'text') =>
  (await rowsOf(work, 'p')).map((row) => row[column]);
const described = (...widths) => widths.map((width) => `a picture ${width} wide`);
const contentsOf = (folder) =>
  filesUnder(folder).map((path) => `${path} ${readFileSync(join(folder, path), 'latin1')}`);

test('only kept rows without a caption are sent, and no source is written to', async () => {
  const model = await startModel();
  const work = await widthsProject(5, { 'in/10.txt': 'mine', 'in/11.txt': ' \n' });
  const rule = '{name: width, type: int, action: lt, target: 14, default: 0}';
  const config = readFileSync(join(work, 'p/base.yaml'), 'utf8');
  writeFiles(work, { 'p/base.yaml': `${config}filter: {column: [${rule}]}\n` });
  const before = contentsOf(join(work, 'in'));

  const dry = await quiver(work, 'caption', 'p', ...model.flags, '--dry-run');
  expect(dry.stderr).toContain(`Would send 3 rows to seer at ${model.url}/, on this machine.`);
  expect(dry.stderr).toContain('The rules drop 1 other row. --dropped sends those too.');
  expect(model.asked).toEqual([]);

  const { stdout } = await quiver(work, 'caption', 'p', ...model.flags);
  expect(stdout).toBe('Wrote text in 3 rows, marked as model-written.\n');
  expect(await textsOf(work)).toEqual(['mine', ...described(11, 12, 13)]);
  expect(model.asked[0]).toMatchObject({ model: 'seer', stream: false, authorization: undefined });
  await quiver(work, 'caption', 'p', ...model.flags, '--dropped');
  expect(model.widths()).toEqual([11, 12, 13, 14]);
  expect(contentsOf(join(work, 'in'))).toEqual(before);

  await quiver(work, 'export', 'p', '-t', 'out', '--for', 'sd-scripts');
  expect(readFileSync(join(work, 'out/images/in/12.txt'), 'utf8')).toBe('a picture 12 wide');
});

test('a picture goes upright, shrunk, over white and without its metadata', async () => {
  const model = await startModel();
  const leftIsRed = sharp({ create: { width: 400, height: 200, channels: 3, background: 'blue' } })
    .composite([
      {
        input: { create: { width: 200, height: 200, channels: 3, background: 'red' } },
        left: 0,
        top: 0,
      },
    ])
    .withMetadata({ orientation: 6 });
  const clear = { width: 30, height: 30, channels: 4, background: '#00000000' };
  const work = await widthsProject(0, {
    'in/cats/turned.jpg': await leftIsRed.jpeg().toBuffer(),
    'in/dogs/clear.png': await sharp({ create: clear }).png().toBuffer(),
  });
  const flags = ['--max-side', '100', '--concurrency', '1', '--prompt', 'Of {label}, {width} wide'];
  await quiver(work, 'caption', 'p', ...model.flags, ...flags);
  expect(model.asked).toMatchObject([
    { width: 50, height: 100, mime: 'image/jpeg', exif: undefined, prompt: 'Of cats, 400 wide' },
    { width: 30, height: 30, mime: 'image/jpeg', prompt: 'Of dogs, 30 wide' },
  ]);
  const corner = async ({ bytes }, at) =>
    [...(await sharp(bytes).raw().toBuffer()).subarray(at * 3, at * 3 + 3)].map(
      (level) => level > 200,
    );
  expect(await corner(model.asked[0], 49)).toEqual([true, false, false]);
  expect(await corner(model.asked[1], 0)).toEqual([true, true, true]);
});

test('an answer that is no caption is listed, and a passing failure is tried again', async () => {
  const tries = (width) => model.asked.filter((asked) => asked.width === width).length;
  const model = await startModel(({ width }) => {
    if (width === 10) return completion('');
    if (width === 11) return completion("I'm sorry, I can't help with that.");
    if (width === 12) return completion('a pic', 'length');
    if (width === 13) return { status: 400, body: { error: { message: 'Bad image.' } } };
    if (width === 14) return { status: 503, headers: { 'Retry-After': '0' }, body: '<html>' };
    if (width === 15 && tries(15) === 1) return { status: 429, headers: { 'Retry-After': '0' } };
    if (width === 15 && tries(15) === 2) return 'drop';
  });
  const whole = await sharp({
    create: {
      width: 99,
      height: 99,
      channels: 3,
      background: 'red',
      noise: { type: 'gaussian', mean: 99, sigma: 50 },
    },
  })
    .png()
    .toBuffer();
  const work = await widthsProject(6, { 'in/cut.png': whole.subarray(0, 2000) });
  const { stderr } = await quiver(work, 'caption', 'p', ...model.flags);
  expect(stderr.split('got no text:\n')[1].trim().split(/\n\s*/).sort()).toEqual([
    '10.png   the answer was empty',
    "11.png   the model refused: “I'm sorry, I can't help with that.”",
    '12.png   the answer was cut off at the limit of tokens',
    '13.png   the server answered 400: Bad image',
    '14.png   the server answered 503',
    'cut.png  it was not sent: Does not decode',
  ]);
  expect(await textsOf(work)).toEqual([null, null, null, null, null, ...described(15), null]);
  expect(model.widths()).toEqual([10, 11, 12, 13, 14, 14, 14, 14, 14, 15, 15, 15]);

  model.answer = () => undefined;
  expect(await errorOf(work, 'caption', 'p', ...model.flags, '--strict')).toBe(
    '1 row got no text. Run the same command to ask again.',
  );
  expect(await textsOf(work)).toEqual([...described(10, 11, 12, 13, 14, 15), null]);
});

test('a request that is never answered times out', async () => {
  const model = await startModel(gate);
  const work = await widthsProject(1);
  expect(await refusal(work, 'caption', 'p', ...model.flags, '--timeout', '1')).toContain(
    '10.png  no answer came within 1 s',
  );
});

test.for(['SIGKILL', 'SIGINT'])('after %s it goes on without asking twice', async (signal) => {
  const model = await startModel(({ width }) => {
    if (width === 11) return completion('');
    if (width >= 14) return gate();
  });
  const captions = Object.fromEntries([10, 12, 15].map((width) => [`in/${width}.txt`, 'old']));
  const work = await widthsProject(8, captions);
  const command = ['caption', 'p', ...model.flags, '--all', '--concurrency', '2'];
  const env = { ...process.env, QUIVER_HOME: scratch() };
  const child = spawn(process.execPath, [QUIVER, ...command], { cwd: work, env, stdio: 'ignore' });
  await vi.waitFor(() => expect(model.widths()).toEqual([10, 11, 12, 13, 14, 15]), 60_000);
  expect(await errorOf(work, ...command)).toContain(`Another job (process ${child.pid} on `);
  child.kill(signal);
  await once(child, 'exit');
  expect(model.mostAtOnce).toBe(2);

  // A new file changes the numbers of all rows.
  if (signal === 'SIGINT') writeFiles(work, { 'in/09.png': await png(9, 8) });
  Object.assign(model, { answer: () => undefined, asked: [] });
  const { stderr } = await quiver(work, ...command);
  expect(model.widths().filter((width) => width > 9)).toEqual([14, 15, 16, 17]);
  expect(stderr).toMatch(/has asked about 4 rows.*11\.png +the answer was empty/s);
  expect((await textsOf(work)).slice(-8)).toEqual([
    ...described(10),
    null,
    ...described(12, 13, 14, 15, 16, 17),
  ]);
});

test('the key is sent, and neither printed nor stored', async () => {
  const key = 'sk-stand-in-secret';
  const quoting = (status) => (asked) => ({
    status,
    body: { error: `Bad: ${asked.authorization}` },
  });
  const model = await startModel(quoting(401));
  const work = await widthsProject(1);
  const env = {
    QUIVER_API_KEY: key,
    QUIVER_HOME: join(work, 'home'),
    http_proxy: 'http://127.0.0.1:1',
  };
  const caption = () => run(process.execPath, [QUIVER, 'caption', 'p', ...model.flags], work, env);
  expect(await caption()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('answered 401: Bad: Bearer [key]. Check the key.'),
  });
  model.answer = quoting(400);
  expect((await caption()).stderr).toContain('answered 400: Bad: Bearer [key]');
  expect(model.asked.map((asked) => asked.authorization)).toEqual([
    `Bearer ${key}`,
    `Bearer ${key}`,
  ]);
  expect(contentsOf(work).filter((text) => text.includes(key))).toEqual([]);
  expect(contentsOf(work).join()).toContain('Bearer [key]');
});

test('a fault that every row would meet ends the run early', async () => {
  const other = await startModel();
  const model = await startModel(() => ({
    status: 307,
    headers: { Location: `${other.url}/chat/completions` },
  }));
  const work = await widthsProject(12);
  const caption = (...flags) =>
    errorOf(work, 'caption', 'p', ...model.flags, '--concurrency', '1', ...flags);
  expect(await caption()).toBe(
    `${model.url}/chat/completions answered 307. It points to ${other.url}/chat/completions. If you trust that, name it as the endpoint.`,
  );
  expect([model.asked.length, other.asked.length]).toEqual([1, 0]);
  const { origin } = new URL(model.url);
  expect(await caption('--endpoint', origin)).toBe(
    `${origin}/chat/completions answered 404: 404 page not found. Most servers need /v1 at the end of the endpoint.`,
  );
  expect(await caption('--column', 'width')).toBe(
    'The column width cannot hold captions. Name one of text, or a new one.',
  );

  Object.assign(model, {
    asked: [],
    answer: () => ({ status: 400, body: { error: 'No vision' } }),
  });
  expect(await caption()).toContain(
    'Stopped after 8 requests in a row failed. For the last, the server answered 400: No vision.',
  );
  Object.assign(model, { asked: [], answer: () => undefined });
  await quiver(work, 'caption', 'p', ...model.flags, '--concurrency', '1');
  expect(model.asked.map(({ width }) => width)).toEqual([
    18, 19, 20, 21, 10, 11, 12, 13, 14, 15, 16, 17,
  ]);
});

test('a server that refuses max_tokens is asked in its own way', async () => {
  const message = "Unsupported parameter: 'max_tokens' is not supported with this model.";
  const model = await startModel((asked) =>
    'max_tokens' in asked ? { status: 400, body: { error: { message } } } : completion('- a\n- b'),
  );
  const work = await widthsProject(2);
  await quiver(work, 'caption', 'p', ...model.flags, '--preset', 'tags', '--column', 'tags');
  expect(await textsOf(work, 'tags')).toEqual(['a, b', 'a, b']);
  expect(model.asked.at(-1)).toMatchObject({
    max_completion_tokens: 1024,
    prompt: expect.stringContaining('tags'),
  });
});

test('the rows of shards, and captions that lie in several columns', async () => {
  const model = await startModel();
  const work = await widthsProject(0, {
    'in/10.png': await png(10, 8),
    'in/metadata.csv': 'file_name,text\n10.png,',
    'more/11.png': await png(11, 8),
    'more/12.png': await png(12, 8),
    'more/metadata.jsonl':
      '{"file_name": "11.png", "caption": "mine"}\n{"file_name": "12.png", "caption": ""}',
  });
  await quiver(work, 'export', 'more', '-t', 'set', '--format', 'parquet');
  await quiver(work, 'add', 'p', 'set');
  await quiver(work, 'caption', 'p', ...model.flags);
  expect((await rowsOf(work, 'p')).map(({ text, caption }) => [text, caption])).toEqual([
    ['a picture 10 wide', null],
    [null, 'mine'],
    [null, 'a picture 12 wide'],
  ]);
  expect(await errorOf(work, 'caption', 'p', ...model.flags, '--column', 'text_zh')).toBe(
    'A new column text_zh would be taken for the captions, in place of text. Choose another name, such as model_text_zh.',
  );
});

test('a sound goes as it is stored and under no name of its own, also through a proxy', async () => {
  const model = await startModel();
  const wav = encodeWav([new Float32Array(800).fill(0.1)], 8000);
  const work = await widthsProject(0, { 'in/private name.wav': wav });
  const command = ['caption', 'p', '--endpoint', 'http://model.invalid/v1', '--model', 'seer'];
  expect(await refusal(work, ...command, '--preset', 'tags')).toContain('is for pictures');
  const proxy = { http_proxy: new URL(model.url).origin };
  expect(
    await run(process.execPath, [QUIVER, ...command, '--language', 'en'], work, proxy),
  ).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('off this machine'),
  });
  expect(model.asked).toEqual([
    {
      model: 'seer',
      response_format: 'json',
      language: 'en',
      name: 'audio.wav',
      mime: 'audio/wav',
      md5: md5(wav),
    },
  ]);
  expect(await textsOf(work)).toEqual([`a sound ${md5(wav)}`]);
});
