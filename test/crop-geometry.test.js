// Where a crop cuts a picture and its boxes, and how its frame moves.
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { reshape } from '../src/main/media/reshape.ts';
import { cropBoxes } from '../src/main/shards/crop-boxes.ts';
import { inShape, moved, resized, scaled } from '../src/renderer/crop/frame.ts';
import { TEXT, valueFeature } from '../src/shared/features.ts';
import { gradient } from './support/gradient.js';

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'a part of a picture with orientation %i is that of the upright one',
  async (orientation) => {
    const bytes = await gradient(40, 24).withMetadata({ orientation }).png().toBuffer();
    const region = { left: 3, top: 5, width: 11, height: 7 };
    const upright = await sharp(bytes).autoOrient().png().toBuffer();
    const cut = await reshape(bytes, { orientation, region, size: region, isMask: false });
    expect(await sharp(cut).raw().toBuffer()).toEqual(
      await sharp(upright).extract(region).raw().toBuffer(),
    );
  },
);

describe('boxes', () => {
  const list = (item) => ({ kind: 'list', item });
  const struct = (fields) => ({ kind: 'struct', fields: fieldsOf(fields) });
  const fieldsOf = (features) =>
    Object.entries(features).map(([name, feature]) => ({ name, feature }));
  const float = valueFeature('float64');
  const box = list(valueFeature('float64'));
  const cut = (features, cells, format = 'xywh', orientation = 1) =>
    cropBoxes(fieldsOf(features), cells, {
      picture: { width: 200, height: 100, orientation },
      region:
        orientation === 1
          ? { left: 100, top: 0, width: 100, height: 100 }
          : { left: 0, top: 100, width: 100, height: 100 },
      format,
    });
  const gone = [10, 10, 20, 20];
  const halved = [80, 0, 40, 10];
  const inside = [150, 50, 10, 10];

  test('in a struct of lists lose their class and area too', () => {
    const objects = struct({ bbox: list(box), category: list(TEXT), area: list(float) });
    expect(
      cut({ objects }, [
        [
          [gone, halved, inside],
          ['a', 'b', 'c'],
          [400, 400, 100],
        ],
      ]),
    ).toEqual([
      [
        [
          [0, 0, 20, 10],
          [50, 50, 10, 10],
        ],
        ['b', 'c'],
        [200, 100],
      ],
    ]);
  });

  test('in a list of structs, in columns side by side, and alone', () => {
    expect(
      cut({ objects: list(struct({ box, name: TEXT })) }, [
        [
          [gone, 'a'],
          [inside, 'c'],
        ],
      ]),
    ).toEqual([[[[50, 50, 10, 10], 'c']]]);
    expect(
      cut({ boxes: list(box), labels: list(TEXT) }, [
        [gone, inside],
        ['a', 'c'],
      ]),
    ).toEqual([[[50, 50, 10, 10]], ['c']]);
    const sides = { xmin: box, ymin: box, xmax: box, ymax: box };
    expect(
      cut(sides, [
        [10, 150],
        [10, 50],
        [30, 160],
        [30, 60],
      ]),
    ).toEqual([[50], [50], [60], [60]]);
    expect(cut({ bbox: box }, [gone])).toEqual([null]);
  });

  test('as shares stay shares, and turn with their picture', () => {
    expect(cut({ bbox: box }, [[0.75, 0.5, 0.25, 0.5]], 'centre')).toEqual([[0.5, 0.5, 0.5, 0.5]]);
    expect(cut({ bbox: box }, [[150, 0, 20, 10]], 'xywh', 6)).toEqual([[90, 50, 10, 20]]);
  });
});

test('a frame never leaves its picture, and keeps a shape that it is given', () => {
  const whole = { width: 300, height: 200 };
  const amount = fc.integer({ min: -400, max: 400 });
  const corner = fc.record({ x: fc.constantFrom(-1, 1), y: fc.constantFrom(-1, 1) });
  const shape = { width: 3, height: 4 };
  const step = fc.oneof(
    fc.tuple(amount, amount).map((by) => (frame) => moved(frame, ...by, whole)),
    fc.tuple(corner, amount, amount).map(
      ([at, ...by]) =>
        (frame) =>
          resized(frame, at, by, whole, shape),
    ),
    fc
      .double({ min: 0.01, max: 9, noNaN: true })
      .map((factor) => (frame) => scaled(frame, factor, whole)),
  );
  const holds = fc.property(fc.array(step), (steps) => {
    const { left, top, width, height } = steps.reduce(
      (frame, take) => take(frame),
      inShape({ left: 0, top: 0, ...whole }, shape, whole),
    );
    expect(
      Math.min(left, top, whole.width - left - width, whole.height - top - height),
    ).toBeGreaterThan(-1e-6);
    expect(width / height).toBeCloseTo(0.75);
    expect(width).toBeGreaterThan(8);
  });
  fc.assert(holds, { seed: 17 });
});
