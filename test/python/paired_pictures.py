"""Writes pairs/: pictures with masks and control pictures as other tools save them, and prints how each should train."""
import os

import numpy as np
from PIL import Image

for folder in ("images", "masks", "control"):
    os.makedirs(f"pairs/{folder}", exist_ok=True)
COLOURS = [[220, 30, 30], [30, 200, 30], [30, 30, 220], [230, 230, 40]]
CONTROL = [[0, 250, 250], [250, 0, 250], [90, 90, 90], [250, 130, 0]]
WEIGHTS = [255, 0, 0, 255]
expected = {}


def quadrants(values, dtype="uint8", half=(80, 48)):
    grid = np.array(values, dtype).reshape(2, 2, *np.shape(values)[1:])
    return Image.fromarray(grid.repeat(half[0], 0).repeat(half[1], 1))


def add(stem, mask, weights=WEIGHTS, ending="png", control="png", is_turned=False):
    exif = Image.Exif()
    exif[274] = 6 if is_turned else 1
    stored = lambda picture: picture.transpose(Image.Transpose.ROTATE_90) if is_turned else picture
    stored(quadrants(COLOURS)).save(f"pairs/images/{stem}.jpg", exif=exif, quality=95)
    stored(quadrants(CONTROL)).save(f"pairs/control/{stem}.{control}", quality=95)
    if mask:
        stored(mask).save(f"pairs/masks/{stem}.{ending}")
    with open(f"pairs/images/{stem}.txt", "w") as file:
        file.write(f"about {stem}")
    expected[stem] = {"colours": COLOURS, "mask": weights, "controls": [CONTROL]}


add("plain", quadrants(WEIGHTS))
add("soft", quadrants([255, 128, 0, 64]), [255, 128, 0, 64], control="jpg")
add("half-size", quadrants(WEIGHTS, half=(40, 24)), control="tiff")
add("lossy", quadrants(WEIGHTS), ending="jpg", control="webp")
add("one-bit", quadrants(WEIGHTS).convert("1"))
add("classes", quadrants([1, 0, 0, 2]))
add("deep-classes", quadrants([3, 0, 0, 300], "uint16"))
add("deep", quadrants([65535, 0, 0, 65535], "uint16"))
add("in-alpha", quadrants([[0, 0, 0, level] for level in WEIGHTS]))
add("turned", quadrants([255, 255, 0, 255]), [255, 255, 0, 255], is_turned=True)
add("unmasked", None, [255] * 4)
indexed = quadrants([1, 0, 0, 2]).convert("P")
indexed.putpalette([0, 0, 0, 0, 128, 0, 0, 0, 128])
add("palette", indexed)
print(json.dumps(expected))
