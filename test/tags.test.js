// Captions as lists of tags: reading them, changing them and counting them.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { textChunk } from '../src/main/formats/values.ts';
import { searchFor } from '../src/main/indexing/rules/search.ts';
import { countsByTag, TagCounter } from '../src/main/workspace/tag-counter.ts';
import { completionAt } from '../src/renderer/captions/completion.ts';
import {
  addTags,
  areTags,
  moveTag,
  putTagsFirst,
  removeTags,
  renameTag,
  tagOfPattern,
  tagPattern,
  tagsOf,
  tagSpans,
} from '../src/shared/tags.ts';
import { wordOfPattern, wordPattern, wordsOf } from '../src/shared/words.ts';

const check = (...args) => fc.assert(fc.property(...args));
const TAGS = [
  'cat',
  'cats',
  'black cat',
  'Cat',
  '猫',
  'à',
  '一',
  ':)',
  'a.b',
  'c++',
  '(masterpiece:1.2)',
  '\\',
];
const tag = fc.constantFrom(...TAGS);
const someTags = fc.uniqueArray(tag, { minLength: 1, maxLength: 3 });
const caption = fc
  .array(
    fc.constantFrom(...TAGS, ',', ', ', ', ', ' ,', '\n', '\r\n', ' ', '\t', '\xa0', '\u3000'),
    {
      maxLength: 14,
    },
  )
  .map((parts) => parts.join(''));

const plainTags = (text) =>
  text
    .split(/[,\n]/)
    .map((piece) => piece.trim())
    .filter(Boolean);

test('commas and line breaks part tags, and spaces around them do not count', () => {
  check(caption, (text) => {
    expect(tagsOf(text)).toEqual(plainTags(text));
    expect(tagSpans(text).map(({ start, end }) => text.slice(start, end))).toEqual(plainTags(text));
  });
});

describe('a change does what it says, and no more', () => {
  test('removing', () => {
    check(caption, someTags, (text, unwanted) => {
      const left = plainTags(text).filter((each) => !unwanted.includes(each));
      expect(plainTags(removeTags(text, unwanted))).toEqual(left);
      if (left.length === plainTags(text).length) expect(removeTags(text, unwanted)).toBe(text);
    });
  });

  test('adding', () => {
    check(caption, someTags, (text, wanted) => {
      const added = wanted.filter((each) => !plainTags(text).includes(each));
      const after = addTags(text, wanted);
      expect(plainTags(after).filter((each) => !added.includes(each))).toEqual(plainTags(text));
      expect(plainTags(after).filter((each) => added.includes(each))).toEqual(added);
      expect(addTags(after, wanted)).toBe(after);
    });
  });

  test('putting first', () => {
    check(caption, someTags, (text, first) => {
      const after = putTagsFirst(text, first);
      const others = plainTags(text).filter((each) => !first.includes(each));
      expect(plainTags(after)).toEqual([...first, ...others]);
      expect(putTagsFirst(after, first)).toBe(after);
    });
  });

  test('renaming, which merges', () => {
    check(caption, tag, tag, (text, from, to) => {
      fc.pre(plainTags(text).includes(from));
      const renamed = plainTags(text).map((each) => (each === from ? to : each));
      expect(plainTags(renameTag(text, from, [to]))).toEqual(
        renamed.filter((each, at) => each !== to || renamed.indexOf(to) === at),
      );
    });
  });

  test.for([
    [removeTags('a,b,c', ['b']), 'a,c'],
    [removeTags('a, b\nA photo, by day.', ['b']), 'a\nA photo, by day.'],
    [addTags('a,b', ['c']), 'a,b,c'],
    [addTags('a, b\nsecond line', ['c']), 'a, b, c\nsecond line'],
    [putTagsFirst('A cat sits, and waits.', ['ohwx']), 'ohwx, A cat sits, and waits.'],
    [putTagsFirst('', ['ohwx']), 'ohwx'],
    [renameTag('cat, black cat, cats', 'cat', ['dog', 'pet']), 'dog, pet, black cat, cats'],
    [moveTag('a, b,c', 2, 0), 'c, a,b'],
  ])('and leaves the rest as it was spelt: %j', ([made, wanted]) => {
    expect(made).toBe(wanted);
  });
});

test('the rule for a tag finds the captions that have it, and is known by its pattern', () => {
  check(fc.array(caption), tag, (texts, wanted) => {
    const found = new Uint8Array(texts.length);
    searchFor(tagPattern(wanted))(textChunk(texts), found);
    expect([...found]).toEqual(texts.map((text) => +plainTags(text).includes(wanted)));
    expect(tagOfPattern(tagPattern(wanted))).toBe(wanted);
  });
  expect(tagOfPattern('watermark|logo')).toBeUndefined();
});

describe('the counter counts each tag once in a row', () => {
  function agree(texts) {
    const total = new TagCounter();
    for (const half of [texts.slice(0, texts.length >> 1), texts.slice(texts.length >> 1)]) {
      const counter = new TagCounter();
      const chunk = textChunk(half);
      half.forEach((_, row) => counter.addRow(chunk, row));
      total.addCounts(counter.result());
    }
    const plain = new Map();
    for (const each of texts.flatMap((text) => [...new Set(plainTags(text))]))
      plain.set(each, (plain.get(each) ?? 0) + 1);
    expect([...countsByTag(total.result())]).toEqual([...plain]);
  }

  test('in any captions', () => check(fc.array(caption), agree));

  test('as its table grows, and where hashes collide', () => {
    const many = Array.from(
      { length: 9000 },
      (_, i) => `tag ${i}, tag ${i % 70}, ${'x'.repeat(i % 9)}`,
    );
    agree([...many, 'declinate, macallums', 'macallums', 'y'.repeat(100_000)]);
  });
});

test('lists of tags are told from prose', () => {
  expect(areTags(['1girl, solo, long hair', 'cat', '', 'no humans, sky'])).toBe(true);
  expect(areTags(['A dog runs, barking, over a field.', 'a photo of a red car on the road'])).toBe(
    false,
  );
  expect(areTags([])).toBe(false);
});

test('words are counted without case or fillers, and their rule finds them', () => {
  expect(wordsOf("The Cat isn't on a mat_2.")).toEqual(['cat', "isn't", 'mat_2']);
  for (const text of ['Ünder the café', '一只猫在花园里', 'बिल्ली बगीचे में']) {
    expect(wordsOf(text).length).toBeGreaterThan(1);
    for (const word of wordsOf(text)) {
      const found = new Uint8Array(2);
      searchFor(wordPattern(word))(textChunk([text, 'other']), found);
      expect([...found], word).toEqual([1, 0]);
    }
  }
  expect(wordOfPattern(wordPattern('café'))).toBe('café');
});

test('completion offers the tags that a caption lacks, those that start alike first', () => {
  const vocabulary = ['long hair', 'hat', 'Hair_ornament', 'chair'].map((text) => ({
    text,
    count: 1,
  }));
  const offered = (text, caret = text.length) =>
    completionAt(text, caret, vocabulary)?.suggestions.map((each) => each.text);
  expect(offered('ha')).toEqual(['hat', 'Hair_ornament', 'long hair']);
  expect(offered('hat, ha')).toEqual(['Hair_ornament', 'long hair']);
  expect(offered('hair o, solo', 6)).toEqual(['Hair_ornament']);
  expect(offered('ha, ')).toBeUndefined();
});
