import { expect, test } from 'vitest';
import { hasSomethingToScore } from '../src/renderer/metrics/scorable.ts';
import { TEXT } from '../src/shared/features.ts';

test.each([
  ['text file_name md5', false],
  ['text column_3 id', false],
  ['text normalized_text speaker', false],
  ['text_zh text_en', false],
  ['text whisper', true],
  ['prediction', true],
])('texts named %s have something to score: %s', (names, expected) => {
  const fields = names.split(' ').map((name) => ({ name, feature: TEXT }));
  expect(hasSomethingToScore(fields)).toBe(expected);
});
