"""What each loader prints: the batches of one epoch, with what the model would get of each sample.

`data` has the trainer's `checkout`, the export's `config`, and the `batch_size` and `step` to assume.
"""
import os
import sys

import numpy as np

os.environ.update(HF_HUB_OFFLINE="1", NO_ALBUMENTATIONS_UPDATE="1")
sys.dont_write_bytecode = True


def quadrants(pixels):
    """The values at the middle of each quarter of height × width [× channels], row by row."""
    height, width = pixels.shape[:2]
    return [
        np.rint(pixels[height * y // 4, width * x // 4]).astype(int).tolist()
        for y in (1, 3)
        for x in (1, 3)
    ]


def from_tensor(tensor, least=0):
    """Channels first, from `least` to 1."""
    return (tensor.float().numpy().transpose(1, 2, 0) - least) * 255 / (1 - least)


def sample(path, caption, picture, mask=None, controls=()):
    return {
        "stem": os.path.splitext(os.path.basename(path))[0],
        "caption": caption,
        "size": [picture.shape[1], picture.shape[0]],
        "colours": quadrants(picture[..., :3]),
        "mask": None if mask is None else quadrants(mask),
        "controls": [quadrants(control[..., :3]) for control in controls],
    }


def finish(batches):
    print("\n" + json.dumps(batches))
