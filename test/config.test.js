import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hintsAt } from '../src/renderer/editor/hints.ts';
import { parseBaseConfig } from '../src/shared/config/base.ts';
import {
  applyEdits,
  valueAfterEdit,
  isMapping,
  valueAt,
  valueOfText,
} from '../src/shared/config/edit.ts';
import { parseMultiresoConfig } from '../src/shared/config/multireso.ts';
import { spellBaseConfig } from '../src/shared/config/spell.ts';
import { lineAndColumn } from '../src/shared/config/yaml-tree.ts';

const CONFIG = `# heading
source:
- a/*.arrow    # first
-   'b/*.arrow':
        repeat: 2   # twice
        exclude: [draft,   "old"]

# about the filters
filter:
    column:
        # sides
        - {name: height,  type: int, action: ge, target: 512, default: 1024}  # tall enough
        - name: score
          type: float   # a comment
          action: gt
          target: 0.5
          default: 0.0
        - logical_or:
          - {name: tag, type: str, action: eq, target: 'cat', default: ''}
    md5:
      - {name: bad, path: [a.txt, b.txt], type: list, action: in, is_valid: no}
remove_md5_dup: yes
# the end
`;

function said(parse, text, severity = 'error') {
  const own = parse(text).diagnostics.filter((each) => each.severity === severity);
  return own.map(
    ({ span, message }) => `${Object.values(lineAndColumn(text, span[0])).join(':')} ${message}`,
  );
}

const withRule = (rule) => `source: [a]\nfilter:\n  column:\n    - {name: x, ${rule}}\n`;

describe('the validator', () => {
  test.for([
    ['source: [a]\nfilters: {}', '2:1 Unknown key "filters". Did you mean "filter"?'],
    [
      'source: [*.arrow]',
      '1:10 No anchor &.arrow stands above. Quote a pattern that starts with *.',
    ],
    [
      'source:\n  - a: {repeat: 0}',
      '2:17 repeat must be from 1 to the limit of 100,000,000, but is "0".',
    ],
    [
      withRule('type: int, action: ge, target: big, default: 0'),
      '4:48 target must be a number, but is "big".',
    ],
    [withRule('type: int, action: ge, target: 1'), '4:7 This entry lacks "default". Add it.'],
    [
      withRule("type: str, action: contains, target: 'a(', default: ''"),
      '4:54 Not a valid regular expression: a ( is never closed; write \\( at position 2.',
    ],
    ['', '1:1 The config lacks "source". Add it.'],
  ])('refuses %j', ([text, message]) => expect(said(parseBaseConfig, text)[0]).toBe(message));

  test.for([
    [
      withRule('type: float, action: gt, target: 1, default: 0.0'),
      '4:50 The original idk needs 1.0 in a float rule.',
    ],
    [
      withRule("type: str, action: eq, target: 007, default: ''"),
      '4:48 The original idk needs quotes to read 007 as text.',
    ],
    [
      withRule("type: str, action: in, target: [a, b], default: ''"),
      '4:48 The original idk takes only text as a target, not a list.',
    ],
    ['source: a', '1:9 The original idk needs a list for source.'],
  ])('accepts %j, and says that the original would not', ([text, message]) => {
    expect(said(parseBaseConfig, text)).toEqual([]);
    expect(said(parseBaseConfig, text, 'idk')).toEqual([message]);
  });

  test('follows anchors and merge keys', () => {
    const text =
      'source: [a]\nfilter:\n  column:\n  - &side {name: h, type: int, action: ge, target: 5, default: 0}\n  - {<<: *side, name: w}\n';
    expect(
      parseBaseConfig(text).config.columnRules.map(({ name, target }) => [name, target]),
    ).toEqual([
      ['h', 5n],
      ['w', 5n],
    ]);
    expect(
      parseBaseConfig(
        applyEdits(text, [{ path: ['filter', 'column', 1, 'target'], value: 9n }]),
      ).config.columnRules.map((rule) => rule.target),
    ).toEqual([5n, 9n]);
    expect(() =>
      applyEdits(text, [{ path: ['filter', 'column', 0, 'target'], value: 9n }]),
    ).toThrow(
      'This change would affect other parts of the YAML too, as through an anchor. Make it in the YAML tab.',
    );
  });

  test.for([
    ['base_size: 1000\nreso_step: 64', '1:12 base_size 1000 must divide by align 16.'],
    ['base_size: 512\nreso_step: 300', '2:12 reso_step 300 must be at most half of base_size 512.'],
    [
      'base_size: 32\ntarget_ratios: [16:9]',
      '2:16 The ratio 16:9 leaves no room for a bucket. Reduce the ratio, lower align or raise base_size.',
    ],
    ['base_size: 512', '1:1 Give reso_step, such as 64, or target_ratios.'],
  ])('refuses the buckets %j', ([text, message]) =>
    expect(said(parseMultiresoConfig, text)[0]).toBe(message),
  );

  test('reads back what it spells', () => {
    const { config } = parseBaseConfig(CONFIG);
    expect(parseBaseConfig(spellBaseConfig(config))).toMatchObject({ config, diagnostics: [] });
  });
});

describe('form edits', () => {
  function pathsIn(value, path = []) {
    const keys = Array.isArray(value)
      ? [...value.keys()]
      : isMapping(value)
        ? Object.keys(value)
        : [];
    return keys.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])]);
  }
  const scalar = fc.oneof(
    fc.string(),
    fc.string({ unit: 'binary' }),
    fc.bigInt(),
    fc.double({ noNaN: true }),
    fc.boolean(),
  );
  const value = fc.oneof(
    scalar,
    fc.array(scalar, { maxLength: 2 }),
    fc.record({ name: scalar, target: scalar }, { noNullPrototype: true }),
  );
  const step = fc.record({ pick: fc.nat(), kind: fc.constantFrom('set', 'remove', 'add'), value });

  function editFor(before, { pick, kind, value: given }) {
    const paths = pathsIn(before);
    const path = paths[pick % paths.length];
    const present = valueAt(before, path);
    if (kind === 'add' && Array.isArray(present))
      return { path: [...path, present.length], value: given };
    if (kind === 'add' && isMapping(present)) return { path: [...path, 'extra'], value: given };
    return { path, value: kind === 'remove' && path.length > 1 ? undefined : given };
  }

  test('change what was asked for, and every line outside that stays to the letter', () => {
    fc.assert(
      fc.property(
        fc.array(step, { minLength: 1, maxLength: 6 }),
        fc.constantFrom('\n', '\r\n'),
        (steps, newline) => {
          steps.reduce(
            (text, each) => {
              const before = valueOfText(text);
              const edit = editFor(before, each);
              const edited = applyEdits(text, [edit]);
              expect(valueOfText(edited)).toEqual(valueAfterEdit(before, edit));
              const after = edited.split(newline);
              const lost = text.split(newline).filter((line) => !after.includes(line));
              const old = valueAt(before, edit.path);
              if (typeof old !== 'object')
                expect(lost.length).toBeLessThanOrEqual(edit.value === undefined ? 2 : 1);
              if (typeof old !== 'object' && edit.value !== undefined)
                expect(edited.match(/ # \w.*/g)).toEqual(
                  expect.arrayContaining(text.match(/ {2}# \w.*/g)?.map((c) => c.slice(1)) ?? []),
                );
              expect(after).toEqual(
                expect.arrayContaining(['# heading', '# about the filters', '# the end']),
              );
              return edited;
            },
            CONFIG.replaceAll('\n', newline),
          );
        },
      ),
      { numRuns: 500 },
    );
  });

  test('touch only the characters of the value', () => {
    const edited = applyEdits(CONFIG, [
      { path: ['filter', 'column', 0, 'target'], value: 768n },
      { path: ['source', 1, 'b/*.arrow'], key: 'c/*.arrow' },
    ]);
    expect(edited).toBe(CONFIG.replace('512', '768').replace("'b/*.arrow'", 'c/*.arrow'));
  });

  test('make the sections that are missing', () => {
    expect(
      applyEdits('source: [a] # x', [
        { path: ['filter', 'md5', 0], value: { name: 'n', is_valid: false } },
      ]),
    ).toBe('source: [a] # x\nfilter:\n  md5:\n    - {name: n, is_valid: false}');
  });
});

describe('editor hints', () => {
  const fields = [{ name: 'text_zh', feature: { kind: 'value', dtype: 'string' } }];
  test.for([
    ['source: [a]\n|', 'source filter repeater remove_md5_dup'],
    ['filter:\n  |', 'column md5'],
    ['filter:\n  column:\n  - name: |', 'text_zh'],
    [
      'filter:\n  column:\n  - {name: a, type: str, action: |}',
      'eq ne contains not_contains in not_in lower_last_in len_eq len_ne len_gt len_lt len_ge len_le',
    ],
    ['filter:\n  column:\n  - type: str\n  - action: |\n    type: int', 'eq ne gt lt ge le'],
    [
      'filter:\n  column: []\n  md5:\n    - name: a\n      |',
      'name path type action target is_valid arrow_file_keyword',
    ],
    ['repeater:\n  arrow_file_keyword:\n  - {|}', 'repeat keyword'],
  ])('%j offers %s', ([text, offered]) => {
    const words = hintsAt('base', text.replace('|', ''), text.indexOf('|'), fields).map(
      ({ word }) => word,
    );
    expect(words).toEqual(offered.split(' '));
  });
});
