// What a server's answer becomes, what a prompt says, and which key goes where.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCompletion, readTranscription, reasonIn } from '../src/main/captioning/answer.ts';
import { keyInEnvironment, parseEndpoint } from '../src/main/captioning/endpoint.ts';
import { columnsOfPrompt, fillPrompt } from '../src/main/captioning/prompt.ts';
import { TEXT, valueFeature } from '../src/shared/features.ts';
import { completion } from './support/model-server.js';

const read = (answer, asTags = false) => readCompletion(JSON.stringify(answer.body), asTags);

test.for([
  [' A cat.\n\nIt sleeps. ', 'A cat. It sleeps.'],
  ['<think>Is it a dog?\nNo.</think>\nA cat.', 'A cat.'],
  ['Is it a dog? No.</think>A cat.', 'A cat.'],
  [
    [
      { type: 'text', text: 'A ' },
      { type: 'text', text: 'cat.' },
    ],
    'A cat.',
  ],
  ['A sign that says "I cannot help it".', 'A sign that says "I cannot help it".'],
  ['Sorry board game on a table', 'Sorry board game on a table'],
  ['I can see a cat.', 'I can see a cat.'],
  ['Ice cannot be seen; only snow.', 'Ice cannot be seen; only snow.'],
  ['一只猫', '一只猫'],
])('%j is the caption %j', ([content, text]) => {
  expect(read(completion(content))).toEqual({ text });
});

test.for([
  [completion(''), 'the answer was empty'],
  [completion(' \n...'), 'the answer was empty'],
  [completion(null), 'the answer was empty'],
  [completion('<think>Hm.</think>'), 'the answer was empty'],
  [completion('A cat on a', 'length'), 'the answer was cut off at the limit of tokens'],
  [completion('', 'length', { reasoning: 'Hm' }), 'the answer was cut off at the limit of tokens'],
  [completion('A cat on a', 'abort'), 'the answer was cut off'],
  [completion('<think>Is it a'), 'the answer was cut off'],
  [completion('A', 'content_filter'), "the server's filter withheld the answer"],
  [completion(null, 'stop', { refusal: 'No.' }), 'the model refused: “No.”'],
  [completion([{ type: 'refusal', refusal: 'No.' }]), 'the model refused: “No.”'],
])('%j is no caption', ([answer, problem]) => {
  expect(read(answer)).toEqual({ problem });
});

test.for([
  "I'm sorry, but I can't help with that.",
  'I’m sorry, I cannot describe this image.',
  'Sorry, I am unable to view images.',
  'I cannot assist with this request.',
  "I'm not able to identify people.",
  'Unfortunately, I cannot see it.',
  'As an AI language model, I do not have the ability to see.',
  "I don't see an image in your message.",
  "I apologize, but I won't describe that.",
  '抱歉，我无法描述这张图片。',
])('%j is a refusal, but a fine transcript', (text) => {
  expect(read(completion(text))).toEqual({ problem: `the model refused: “${text}”` });
  expect(readTranscription(JSON.stringify({ text }))).toEqual({ text });
});

test.for(['', ' ', ' [BLANK_AUDIO]', '...'])('%j is no transcript', (text) => {
  expect(readTranscription(JSON.stringify({ text }))).toEqual({
    problem: 'the transcript was empty',
  });
});

test('a model that is stuck gives no text, and a person may say a thing a few times', () => {
  const stuck = 'beep, '.repeat(100);
  const problem = expect.stringContaining('the model repeated itself: “beep, beep');
  expect(readTranscription(JSON.stringify({ text: stuck }))).toEqual({ problem });
  expect(read(completion(stuck))).toEqual({ problem });
  const text = `${'No, no, no! '.repeat(5)}Please stop.`;
  expect(readTranscription(JSON.stringify({ text }))).toEqual({ text });
});

test('tags are tidied into one list', () => {
  const said = 'Tags:\n- cat\n- red  sofa,\n3. 35mm, f/1.8, cat, indoors.';
  expect(read(completion(said), true)).toEqual({ text: 'cat, red sofa, 35mm, f/1.8, indoors' });
});

test.for([
  ['{"error": {"message": "No such model.", "code": 404}}', 'No such model'],
  ['{"error": "Unexpected endpoint"}', 'Unexpected endpoint'],
  ['{"object": "error", "message": "Too long"}', 'Too long'],
  ['{"detail": [{"msg": "Field required"}]}', 'Field required'],
  ['404 page not found\n', '404 page not found'],
  ['<html>Bad gateway</html>', ''],
])('the reason in %j is %j, and no caption', ([body, reason]) => {
  expect(reasonIn(body)).toBe(reason);
  expect(readCompletion(body, false).isFailure).toBe(true);
  expect(readTranscription(body).isFailure).toBe(true);
});

test('any answer is either a problem or one trimmed line', () => {
  const pieces = fc.constantFrom('a', ' ', '\n', '\r', ',', '.', '<think>', '</think>', '- ', '猫');
  fc.assert(
    fc.property(fc.array(pieces), fc.boolean(), (parts, asTags) => {
      const { text, problem } = read(completion(parts.join('')), asTags);
      if (!problem) expect(text).toMatch(/^\S(.*\S)?$/);
    }),
  );
});

test('a prompt takes the values of its columns, and leaves other braces alone', () => {
  const fields = [
    { name: 'image', feature: { kind: 'image' } },
    { name: 'label', feature: { kind: 'label', names: ['cat', 'dog'] } },
    { name: 'old text', feature: TEXT },
    { name: 'scores', feature: { kind: 'list', item: valueFeature('float32') } },
  ];
  const prompt = '{label}/{old text}/{scores}/{label}. Answer {"a": 1}, not {{label}}.';
  const named = columnsOfPrompt(prompt, fields);
  expect(fillPrompt(prompt, named, [1n, '{label} $&', [0.5, 2]])).toBe(
    'dog/{label} $&/0.5, 2/dog. Answer {"a": 1}, not {label}.',
  );
  expect(fillPrompt('<{label}>', named, [null])).toBe('<>');
  for (const name of ['lable', 'image'])
    expect(() => columnsOfPrompt(`{${name}}`, fields)).toThrow(
      `names {${name}}, which is no column of text or numbers. Name one of {label}, {old text}, {scores}`,
    );
});

test('an endpoint may end in a slash or a route, and holds no secret', () => {
  for (const ending of ['', '/', '/chat/completions', '/audio/transcriptions/'])
    expect(parseEndpoint(` http://localhost:1/v1${ending}`).href).toBe('http://localhost:1/v1/');
  expect(() => parseEndpoint('localhost:1/v1')).toThrow('no web address');
  for (const text of ['https://me:secret@a.test/v1', 'https://a.test/v1?key=secret'])
    expect(() => parseEndpoint(text)).toThrow(/^(?!.*secret).*give a key apart/);
});

test.for([
  ['https://other.test/v1', { QUIVER_API_KEY: 'q', OPENAI_API_KEY: 'o' }, 'q'],
  ['https://other.test/v1', { OPENAI_API_KEY: 'o' }, undefined],
  ['https://api.openai.co/v1', { OPENAI_API_KEY: 'o' }, undefined],
  ['http://api.openai.com/v1', { OPENAI_API_KEY: 'o' }, undefined],
  ['https://api.openai.com/v1', { OPENAI_API_KEY: 'o' }, 'o'],
  ['https://other.test/v1', { OPENAI_API_KEY: 'o', OPENAI_BASE_URL: 'https://other.test/v1' }, 'o'],
  ['http://localhost:8000/v1', { QUIVER_API_KEY: ' ', OPENAI_API_KEY: 'o\n' }, 'o'],
])('%s with %j gets the key %j', ([endpoint, env, key]) => {
  expect(keyInEnvironment(parseEndpoint(endpoint), env)?.key).toBe(key);
});
