"""Prints what a trainer would get from each row of the multireso index `data["index"]`.

With `data["checkout"]` that is HunyuanDiT's own TextImageArrowStream, with torch stubbed.
Without it, the rows are read with pyarrow and Pillow alone.
"""
import bisect
import hashlib
import io
import os
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pyarrow as pa
from PIL import Image


def describe(cell, caption, pixels, size, bucket):
    height, width = pixels.shape[:2]
    return {
        "name": cell("file_name"),
        "caption": caption,
        "colours": [pixels[height * y // 4, width * x // 4].tolist() for y in (1, 3) for x in (1, 3)],
        "size": list(size),
        "bucket": bucket,
        "format": Image.open(io.BytesIO(cell("image"))).format,
        "md5": cell("md5"),
        "bytes": hashlib.md5(cell("image")).hexdigest(),
    }


def by_hand():
    with open(data["index"]) as file:
        index = json.load(file)
    tables = [pa.ipc.open_file(path).read_all() for path in index["arrow_files"]]
    buckets = np.load(os.path.join(os.path.dirname(data["index"]), index["indices_file"]))
    for bucket, rows in buckets.items():
        for row in rows:
            shard = bisect.bisect_right(index["cum_length"], row)
            within = int(row) - [0, *index["cum_length"]][shard]
            cell = lambda name: tables[shard][name][within].as_py()
            picture = Image.open(io.BytesIO(cell("image"))).convert("RGB")
            yield describe(cell, str(cell("text_zh")), np.array(picture), picture.size, bucket)


def stub_torch():
    torch, vision = MagicMock(), MagicMock()
    torch.utils.data.Dataset = object
    torch.tensor = lambda values: SimpleNamespace(clone=lambda: SimpleNamespace(detach=lambda: values))
    vision.transforms.Compose = lambda steps: np.array
    for name in ("torch", "torch.nn", "torch.nn.functional", "torch.utils", "torch.utils.data"):
        sys.modules[name] = torch.utils.data if name.endswith("data") else torch
    sys.modules.update({"torchvision": vision, "torchvision.transforms": vision.transforms})


def by_trainer():
    stub_torch()
    sys.path.insert(0, data["checkout"])
    from hydit.data_loader.arrow_load_stream import TextImageArrowStream

    tokenizer, complaints = MagicMock(), []
    tokenizer.return_value.__getitem__.return_value.shape = (1, 256)
    stream = TextImageArrowStream(
        SimpleNamespace(is_ipa=False),
        resolution=1024,
        index_file=data["index"],
        multireso=True,
        batch_size=1,
        tokenizer=tokenizer,
        tokenizer_t5=tokenizer,
        log_fn=complaints.append,
    )
    complaints.clear()
    for i in range(len(stream)):
        pixels, *_, conditions = stream[i]
        caption = tokenizer.call_args.args[0]
        cell = lambda name: stream.index_manager.get_attribute(i, name)
        bucket = "%dx%d" % pixels.shape[:2]
        yield describe(cell, caption, pixels, conditions["image_meta_size"][:2].tolist(), bucket)
    assert not complaints, complaints


print(json.dumps(list(by_trainer() if data.get("checkout") else by_hand())))
