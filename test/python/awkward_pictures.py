"""Writes pictures that a trainer would misread into photos/, and prints how each should look.

Each is four quadrants of one colour, which are listed for the upright picture, row by row.
"""
import os

import numpy as np
from PIL import Image

os.makedirs("photos", exist_ok=True)
RED, GREEN, BLUE, YELLOW = [220, 30, 30], [30, 200, 30], [30, 30, 220], [230, 230, 40]
BLACK, BACKGROUND = [0, 0, 0], data
COLOURS = [RED, GREEN, BLUE, YELLOW]
WIDTH, HEIGHT = 96, 160
expected = {}


def quadrants(values, dtype="uint8"):
    grid = np.array(values, dtype).reshape(2, 2, *np.shape(values)[1:])
    return Image.fromarray(grid.repeat(HEIGHT // 2, 0).repeat(WIDTH // 2, 1))


def greys(*levels):
    return [[level] * 3 for level in levels]


def add(name, picture, colours, changes, **options):
    picture.save(f"photos/{name}", **options)
    caption = None if "uncaptioned" in name else f"图 of {name}"
    if caption:
        with open(f"photos/{name.rsplit('.', 1)[0]}.txt", "w", encoding="utf-8") as file:
            file.write(caption + "\n")
    expected[name] = {"caption": caption or "", "colours": colours, "changes": changes}


def add_turned(name, orientation):
    T = Image.Transpose
    undo = {2: T.FLIP_LEFT_RIGHT, 3: T.ROTATE_180, 4: T.FLIP_TOP_BOTTOM, 5: T.TRANSPOSE}
    undo.update({6: T.ROTATE_90, 7: T.TRANSVERSE, 8: T.ROTATE_270})
    exif = Image.Exif()
    exif[274] = orientation
    changes = ["turned", "format"] if name.endswith("avif") else ["turned"]
    add(name, plain.transpose(undo[orientation]), COLOURS, changes, exif=exif)


plain = quadrants(COLOURS)
for extension in ("jpg", "png", "webp", "bmp", "gif", "tiff"):
    add(f"plain-{extension}.{extension}", plain, COLOURS, [])
add("opaque-alpha.png", plain.convert("RGBA"), COLOURS, [])
add("uncaptioned.jpg", plain, COLOURS, [], quality=91)
for orientation in range(2, 9):
    add_turned(f"turned-{orientation}.jpg", orientation)
for extension in ("png", "webp", "tiff", "avif"):
    add_turned(f"turned-{extension}.{extension}", 6)
add("modern.avif", plain, COLOURS, ["format"], quality=95)

# Black ink whose clear parts are black too, and lie below the first rows.
ink = quadrants([[0, 0, 0, 255], [0, 0, 0, 255], [0, 0, 0, 0], [0, 0, 0, 128]])
inked = [BLACK, BLACK, BACKGROUND, [level // 2 for level in BACKGROUND]]
add("ink.png", ink, inked, ["transparent"])
add("ink-grey.png", ink.convert("LA"), inked, ["transparent"])
add("ink-webp.webp", ink, inked, ["transparent"], lossless=True)
add("ink-tiff.tiff", ink, inked, ["transparent"])
add("ink-avif.avif", ink, inked, ["transparent", "format"], quality=100)
indexed = quadrants([0, 1, 2, 3]).convert("P")
indexed.putpalette(BLACK + GREEN + BLUE + YELLOW)
for extension in ("png", "gif"):
    colours = [BACKGROUND, *COLOURS[1:]]
    add(f"keyed-{extension}.{extension}", indexed, colours, ["transparent"], transparency=0)

deep = [0, 64 * 257, 128 * 257, 65535]
for extension in ("png", "tiff"):
    add(f"deep-{extension}.{extension}", quadrants(deep, "uint16"), greys(0, 64, 128, 255), ["deep"])
add("floats.tiff", quadrants([0, 0.25, 0.5, 1], "float32"), greys(0, 64, 128, 255), ["deep"])
add("integers.tiff", quadrants(deep, "int32"), greys(0, 64, 128, 255), ["deep"])

for extension in ("jpg", "png"):
    noise = np.random.default_rng(1).integers(0, 255, (HEIGHT, WIDTH, 3), "uint8")
    add(f"cut-{extension}.{extension}", Image.fromarray(noise), None, ["undecodable"])
    path = f"photos/cut-{extension}.{extension}"
    os.truncate(path, os.path.getsize(path) // 2)
print(json.dumps(expected))
