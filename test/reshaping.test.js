// `resize` and `upright`, against what Pillow makes of their input and their output.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { noise } from './support/pictures.js';
import { python, quiver, refusal, rowsOf, scratch, writeFiles } from './support/run.js';
import { quiverWith, SHARP_BUILDS } from './support/sharp-builds.js';
import { warningsIn } from './support/stderr.js';

const PRELUDE = `
import io, os, numpy as np, pyarrow as pa
from PIL import Image, ImageOps
os.makedirs("in", exist_ok=True)
def turned(orientation):
    exif = Image.Exif(); exif[274] = orientation
    return exif
def table(*rows):
    open("in/metadata.jsonl", "w").write("\\n".join(map(json.dumps, rows)))
def results():
    return pa.ipc.open_file("out/train/00000.arrow").read_all().to_pylist()
def opened(data):
    return Image.open(io.BytesIO(data))
def ids(width=90, height=60):
    y, x = np.mgrid[:height, :width]
    return np.select([(x - 30) ** 2 + (y - 20) ** 2 < 200, x + y > 110], [7, 200], 0).astype("uint8")
def photo(width=90, height=60):
    return Image.fromarray(np.random.default_rng(1).integers(0, 255, (height, width, 3), "uint8"))
`;

function recipe(work, step) {
  writeFiles(work, { 'r.yaml': `source: set\nsteps: [{step: ${step}}]` });
  return ['run', 'r.yaml', '-t', 'out', '--overwrite'];
}

async function imported(code) {
  const work = scratch();
  await python(work, PRELUDE + code);
  await quiver(work, 'import', 'in', '-t', 'set', '-w', '1');
  return work;
}

describe.skipIf(lacksPython()).for(SHARP_BUILDS)('with %s sharp', (build) => {
  const apply = (work, step) => quiverWith(build)(work, ...recipe(work, step));

  test('resizing keeps the depth and the channels of samples', async () => {
    const work = await imported(`
ramp = 3000 + np.mgrid[:60, :90][0] * 10
for name, dtype in [("a.png", "uint16"), ("b.tif", "uint16"), ("c.tif", "float32"), ("d.tif", "int32")]:
    Image.fromarray((ramp + np.random.default_rng(1).integers(0, 9, ramp.shape)).astype(dtype)).save("in/" + name)
Image.new("L", (90, 60), 77).save("in/e.jpg")
Image.new("LA", (90, 60), (77, 255)).save("in/f.png")
Image.new("RGB", (90, 60), (77, 3, 250)).save("in/g.webp", lossless=True)`);
    await apply(work, 'resize, max_side: 30');
    const found = await python(
      work,
      `${PRELUDE}
pictures = [opened(row["image"]) for row in results()]
print(json.dumps([[each.format, each.mode, each.size, float(np.array(each)[10, 15].flat[0])] for each in pictures]))`,
    );
    const middle = expect.closeTo(3314, -1.3);
    expect(found).toEqual([
      ['PNG', 'I;16', [30, 20], middle],
      ['PNG', 'I;16', [30, 20], middle],
      ['TIFF', 'F', [30, 20], middle],
      ['TIFF', 'I', [30, 20], middle],
      ['JPEG', 'L', [30, 20], 77],
      ['PNG', 'LA', [30, 20], 77],
      ['WEBP', 'RGB', [30, 20], 77],
    ]);
  });

  test("resizing keeps a mask's ids and palette, whatever its column is called", async () => {
    const work = await imported(`
photo().save("in/a.jpg")
indexed = Image.fromarray(ids()).convert("P")
indexed.putpalette([(i * 37) % 256 for i in range(768)])
few = Image.fromarray(ids() % 3).convert("P"); few.putpalette([9, 9, 9, 200, 0, 0, 0, 0, 200])
masks = {"mask": Image.fromarray(ids()), "annotation": indexed, "two_bits": few, "one_bit": Image.fromarray(ids() > 0),
         "extra": Image.fromarray(ids().astype("uint16") * 300), "colours": indexed.convert("RGB"), "floats": Image.fromarray(ids() / np.float32(8))}
names = {name: name + (".tif" if name == "floats" else ".png") for name in masks}
for name, mask in masks.items(): mask.save("in/" + names[name])
table({"file_name": "a.jpg", **{name + "_file_name": file for name, file in names.items()}})`);
    const { stderr } = await apply(work, 'resize, max_side: 37');
    const found = await python(
      work,
      `${PRELUDE}
row, found = results()[0], {}
for file in sorted(os.listdir("in")):
    name = file.split(".")[0]
    if name not in row: continue
    before, after = Image.open("in/" + file), opened(row[name])
    found[name] = [after.size, after.mode == before.mode, after.getpalette() == before.getpalette(), np.unique(after).tolist() == np.unique(before).tolist()]
print(json.dumps(found))`,
    );
    expect(Object.values(found)).toEqual(Array(7).fill([[37, 25], true, true, true]));
    expect(stderr.match(/(?<=Pictures in )\w+(?= look like masks)/g)).toEqual([
      'two_bits',
      'one_bit',
      'extra',
      'colours',
      'floats',
    ]);
  });

  test('a folder of masks alone keeps its ids, unless the step says that there are none', async () => {
    const work = await imported('Image.fromarray(ids()).save("in/a.png")');
    const levels = () =>
      python(work, `${PRELUDE}\nprint(np.unique(opened(results()[0]["image"])).tolist())`);
    await apply(work, 'resize, max_side: 37');
    expect(await levels()).toEqual([0, 7, 200]);
    await apply(work, 'resize, max_side: 37, masks: []');
    expect((await levels()).length).toBeGreaterThan(10);
  });

  test('masks and boxes turn with their picture, in every orientation', async () => {
    const work = await imported(`
mask = np.zeros((60, 90), "uint8"); mask[5:15, 50:80] = 3
Image.fromarray(mask).save("in/mask.png")
photo().save("in/unrelated.png")
rows = []
for orientation in range(1, 9):
    photo().save(f"in/{orientation}.png", exif=turned(orientation))
    rows.append({"file_name": f"{orientation}.png", "mask_file_name": "mask.png", "style_file_name": "unrelated.png",
                 "objects": {"bbox": [[50, 5, 30, 10]], "area": [300]}, "xmin": 50, "ymin": 5, "xmax": 80, "ymax": 15})
table(*rows)`);
    await apply(work, 'upright');
    const found = await python(
      work,
      `${PRELUDE}
def check(row):
    left, top, right, bottom = opened(row["mask"]).getbbox()
    expected = ImageOps.exif_transpose(Image.open("in/" + row["file_name"]))
    mask = Image.open("in/mask.png"); mask.getexif()[274] = int(row["file_name"][0])
    return [np.array_equal(opened(row["image"]), expected), np.array_equal(opened(row["mask"]), ImageOps.exif_transpose(mask)),
            row["objects"] == {"bbox": [[left, top, right - left, bottom - top]], "area": [300]},
            [row[side] for side in ("xmin", "ymin", "xmax", "ymax")] == [left, top, right, bottom],
            (row["width"], row["height"], row["orientation"]) == (*expected.size, 1), row["style"] == open("in/unrelated.png", "rb").read()]
print(json.dumps(list(map(check, results()))))`,
    );
    expect(found).toEqual(Array(8).fill(Array(6).fill(true)));
  });

  test('check sees the detail in a depth map, and a flat one as blank', async () => {
    const work = await imported(`
for name, depths in [("a.png", (3000 + ids().astype("uint16") * 3)), ("b.tif", 2 + ids() / np.float32(400)), ("flat.png", np.full((60, 90), 3000, "uint16"))]:
    Image.fromarray(depths).save("in/" + name)`);
    const { findings } = JSON.parse(
      (await quiverWith(build)(work, 'check', 'set', '--json')).stdout,
    );
    expect(findings.blank.samples.map(({ file_name }) => file_name)).toEqual(['flat.png']);
  });
});

describe('boxes', () => {
  /** One picture, stored 200 wide and 100 high, with these columns. */
  async function withColumns(columns, orientation) {
    const work = scratch({
      'in/a.jpg': await noise(1).resize(200, 100).withMetadata({ orientation }).jpeg().toBuffer(),
      'in/metadata.jsonl': JSON.stringify({ file_name: 'a.jpg', ...columns }),
    });
    await quiver(work, 'import', 'in', '-t', 'set', '-w', '1');
    return work;
  }

  test.for([
    ['whole pixels', 1, '', [[20, 10, 41, 30]], [[10, 5, 21, 15]]],
    ['a score after them', 1, '', [20.5, 10, 40, 30, 0.75], [10.25, 5, 20, 15, 0.75]],
    ['shares', 1, '', [[0.25, 0.5, 0.25, 0.125]], [[0.25, 0.5, 0.25, 0.125]]],
    ['corners, which alone fit', 6, '', [[120, 40, 180, 90]], [[5, 60, 30, 90]]],
    ['centred shares', 6, ', boxes: centre', [[0.25, 0.25, 0.5, 0.25]], [[0.75, 0.25, 0.25, 0.5]]],
    ['upright already', 6, ', boxes: upright', [[10, 120, 20, 60]], [[5, 60, 10, 30]]],
  ])('follow a resize: %s', async ([, orientation, option, before, after]) => {
    const work = await withColumns({ objects: { bbox: before } }, orientation);
    await quiver(work, ...recipe(work, `resize, max_side: 100${option}`));
    expect((await rowsOf(work, 'out'))[0].objects.bbox).toEqual(after);
  });

  test('in a list of structs follow with their area, and other geometry is named', async () => {
    const object = { x: 20, y: 10, width: 40, height: 30, area: 1200, segmentation: [1, 2, 3, 4] };
    const work = await withColumns({ objects: [object] }, 1);
    const { stderr } = await quiver(work, ...recipe(work, 'resize, max_side: 100'));
    expect((await rowsOf(work, 'out'))[0].objects).toEqual([
      { ...object, x: 10, y: 5, width: 20, height: 15, area: 300 },
    ]);
    expect(warningsIn(stderr)).toEqual([
      'objects.segmentation is left as it was, so it may no longer fit the pictures. Only masks, and boxes that are stored as numbers, follow them.',
    ]);
  });

  test('that fit their picture in no format are not turned on a guess', async () => {
    const work = await withColumns({ bbox: [10, 120, 20, 60] }, 6);
    expect(await refusal(work, ...recipe(work, 'upright'))).toMatch(
      /r\.yaml:2:\d+: In no format do the boxes lie inside .* give boxes: upright/,
    );
  });
});

test('what WebAssembly sharp renders is not a view of its shared heap', async () => {
  const worker = new Worker(new URL('../dist/worker.js', import.meta.url), {
    env: { ...process.env, QUIVER_SHARP: 'wasm' },
  });
  const input = { bytes: await noise(1).png().toBuffer(), side: 256 };
  worker.postMessage({ id: 0, task: 'preview/bytes', input });
  const [{ output }] = await once(worker, 'message');
  await worker.terminate();
  expect(output.length).toBeGreaterThan(100);
  expect(output.buffer).toBeInstanceOf(ArrayBuffer);
});
