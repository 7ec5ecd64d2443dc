// The window never tells its user to pass a flag or to run a command.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { windowWording } from '../src/shared/window-wording.ts';
import { ROOT } from './support/run.js';

const MAIN = join(ROOT, 'src', 'main');
const FLAG_OR_COMMAND = /(?<![\w[-])--[a-z][a-z-]+|\bquiver [a-z]+/;

/** No call of the window's leads to these folders, or to a message with these words. */
const NOT_IN_WINDOW = [
  /^(cli|slurm|library|builders|desktop)\b|^api.serve\.ts|\.d\.ts/,
  /--strict:|--sampling-rate,|--spreadsheet is|, or --src\.|requireKnownColumns\(/,
];

/** The texts between quotes, with a word for each value that is put into one. */
function messagesIn(file) {
  const lines = readFileSync(join(MAIN, file), 'utf8').split('\n');
  return lines
    .filter((line) => !/^\s*(\/\/|\/?\*)/.test(line) && !NOT_IN_WINDOW[1].test(line))
    .map((line) => line.replace('${other}', 'imagefolder').replace(/\$\{.*?\}/g, 'word'))
    .map((line) => line.replaceAll('\\`', '`').trim())
    .filter((line) => FLAG_OR_COMMAND.test(line));
}

test('every message that names one has other words for the window', () => {
  const messages = readdirSync(MAIN, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !NOT_IN_WINDOW[0].test(file))
    .flatMap(messagesIn);
  expect(messages.length).toBeGreaterThan(25);
  const worded = messages.map((message) => windowWording(message).text);
  expect(worded.filter((text) => FLAG_OR_COMMAND.test(text))).toEqual([]);
});

test('a cure becomes a button, and other text is left alone', () => {
  expect(windowWording('Took it as an audiofolder. --kind imagefolder takes the others.')).toEqual({
    text: 'Took it as an audiofolder.',
    cure: { kind: 'reading', label: 'Take the pictures', change: { kind: 'imagefolder' } },
  });
  expect(windowWording('a--b.png cannot be read.')).toEqual({ text: 'a--b.png cannot be read.' });
});
