import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hintsAt } from '../src/renderer/editor/hints.ts';
import { parseBaseConfig } from '../src/shared/config/base.ts';
import {
  applyEdits,
  editValue,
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
    ['source: [*.arrow]', 'Quote a pattern that starts with *'],
    ['source:\n  - a: {repeat: 0}', '2:17 repeat must be from 1'],
    [
      withRule('type: int, action: ge, target: big, default: 0'),
      '4:48 target must be a number, but is "big".',
    ],
    [withRule('type: int, action: ge, target: 1'), 'lacks "default"'],
    [withRule("type: str, action: contains, target: 'a(', default: ''"), 'a ( is never closed'],
    ['', 'lacks "source"'],
  ])('refuses %j', ([text, message]) => expect(said(parseBaseConfig, text)[0]).toContain(message));

  test.for([
    [withRule('type: float, action: gt, target: 1, default: 0.0'), 'needs 1.0'],
    [withRule("type: str, action: eq, target: 007, default: ''"), 'needs quotes'],
    [withRule("type: str, action: in, target: [a, b], default: ''"), 'not a list'],
    ['source: a', 'needs a list'],
  ])('accepts %j, and says that the original would not', ([text, message]) => {
    expect(said(parseBaseConfig, text)).toEqual([]);
    expect(said(parseBaseConfig, text, 'idk')).toEqual([expect.stringContaining(message)]);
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
    ).toThrow('other parts');
  });

  test.for([
    ['base_size: 1000\nreso_step: 64', 'must divide by align 16'],
    ['base_size: 512\nreso_step: 300', 'at most half'],
    ['base_size: 32\ntarget_ratios: [16:9]', 'no room'],
    ['base_size: 512', 'Give reso_step'],
  ])('refuses the buckets %j', ([text, message]) =>
    expect(said(parseMultiresoConfig, text)[0]).toContain(message),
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
              expect(valueOfText(edited)).toEqual(editValue(before, edit));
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
    ['source: [a]\n|', 'remove_md5_dup', 'name'],
    ['filter:\n  |', 'column', 'source'],
    ['filter:\n  column:\n  - name: |', 'text_zh', 'name'],
    ['filter:\n  column:\n  - {name: a, type: str, action: |}', 'len_ge', 'ge'],
    ['filter:\n  column:\n  - type: str\n  - action: |\n    type: int', 'ge', 'contains'],
    ['filter:\n  column: []\n  md5:\n    - name: a\n      |', 'is_valid', 'default'],
    ['repeater:\n  arrow_file_keyword:\n  - {|}', 'keyword', 'path'],
  ])('%j offers %s and not %s', ([text, offered, withheld]) => {
    const words = hintsAt('base', text.replace('|', ''), text.indexOf('|'), fields).map(
      ({ word }) => word,
    );
    expect(words).toContain(offered);
    expect(words).not.toContain(withheld);
  });
});
