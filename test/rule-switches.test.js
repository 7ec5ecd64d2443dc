// Rules that are switched off are comments in the YAML.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { parseBaseConfig } from '../src/shared/config/base.ts';
import { offRules, removeOffRule, switchOff, switchOn } from '../src/shared/config/switch.ts';
import { lacksIndexKits, lacksPython } from './support/needs.js';
import { idk, pngs, quiver, readJson, scratch, writeFiles } from './support/run.js';

const rule = (target) => ({ name: 'height', type: 'int', action: 'ge', target, default: 0 });
const CONFIG = {
  source: ['set/train/*.arrow'],
  filter: {
    column: [
      rule(1),
      { logical_or: [rule(2), rule(3)] },
      { name: 'text', type: 'str', action: 'contains', target: 'a: #b\n- c', default: '' },
    ],
    md5: [{ name: 'bad', path: 'bad.txt', type: 'list', action: 'in', is_valid: false }],
  },
  repeater: {
    arrow_file_keyword: [{ repeat: 2, keyword: ['train'] }],
    md5: [{ name: 'good', path: 'good.txt', type: 'list', repeat: 3 }],
  },
};
const LISTS = Object.entries(CONFIG)
  .slice(1)
  .flatMap(([section, lists]) => Object.keys(lists).map((list) => [section, list]));
const SPELLINGS = {
  blocks: `# Mine\n${stringify(CONFIG)}`,
  'lists that are not indented': stringify(CONFIG, { indentSeq: false }),
  'Windows line ends': stringify(CONFIG, { indent: 4 }).replaceAll('\n', '\r\n'),
  'no last line end': stringify(CONFIG).trimEnd(),
  JSON: JSON.stringify(CONFIG),
};

const itemsOf = (text, [section, list]) => parse(text)[section][list];
const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();

test.for(Object.keys(SPELLINGS))('no order of switching loses or changes a rule: %s', (name) => {
  const move = fc.tuple(fc.boolean(), fc.constantFrom(...LISTS), fc.nat());
  const property = fc.property(fc.array(move, { maxLength: 8 }), (moves) => {
    let text = SPELLINGS[name];
    for (const [isOff, list, at] of moves) {
      const off = offRules(text);
      const before = itemsOf(text, list);
      if (isOff && before.length > 0) {
        text = switchOff(text, [...list, at % before.length]);
        expect(itemsOf(text, list)).toEqual(before.toSpliced(at % before.length, 1));
        expect(offRules(text)).toHaveLength(off.length + 1);
      } else if (off.length > 0) {
        text = switchOn(text, off[at % off.length]);
      }
      expect(parseBaseConfig(text).config, text).toBeDefined();
    }
    while (offRules(text).length > 0) text = switchOn(text, offRules(text)[0]);
    for (const list of LISTS)
      expect(sorted(itemsOf(text, list))).toEqual(sorted(CONFIG[list[0]][list[1]]));
  });
  fc.assert(property, { numRuns: 60 });
});

test('off and on again gives the same text, comments included', () => {
  const text = `source: [a]
filter:
  column:
    # Large enough
    - name: height  # in pixels
      type: int
      action: ge
      target: 512
      default: 0
remove_md5_dup: true
`;
  const off = switchOff(text, ['filter', 'column', 0]);
  expect(off).toContain('  column: []\n    # Large enough\n    #off - name: height  # in pixels\n');
  expect(switchOn(off, offRules(off)[0])).toBe(text);
  expect(removeOffRule(off, offRules(off)[0])).toBe(
    'source: [a]\nfilter:\n  column: []\n    # Large enough\nremove_md5_dup: true\n',
  );
});

test.skipIf(lacksPython() || lacksIndexKits())(
  'idk reads a config whose rules are all off',
  async () => {
    const work = scratch(await pngs('photos/a.png', 'photos/b.png'));
    await quiver(work, 'import', 'photos', '-t', 'set');
    let text = SPELLINGS.blocks;
    for (const list of LISTS)
      while (itemsOf(text, list).length > 0) text = switchOff(text, [...list, 0]);
    writeFiles(work, { 'off.yaml': text });
    await idk(work, 'base', '-c', 'off.yaml', '-t', 'theirs.json');
    await quiver(work, 'base', '-c', 'off.yaml', '-t', 'ours.json');
    expect(readJson(work, 'theirs.json').group_length).toEqual([2]);
    expect(readJson(work, 'ours.json').indices).toEqual(readJson(work, 'theirs.json').indices);
  },
);
