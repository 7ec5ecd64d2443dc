"""Reads the config, and caches and batches it with diffusion-pipe's own classes.

DeepSpeed and ComfyUI are replaced by mocks, and the description of a sample stands for its latents.
"""
import sqlite3
from types import SimpleNamespace
from unittest.mock import MagicMock

import accelerate, diffusers, peft, toml  # Before the mocks, which they would take for the real thing.

for name in ["deepspeed", "deepspeed.utils.logging", "deepspeed.comm", "deepspeed.comm.comm", "comfy_api.latest"]:
    sys.modules[name] = MagicMock()
for name in ["comfy", "comfy.model_management", "comfy.utils", "comfy.sd", "comfy.sd1_clip"]:
    sys.modules[name] = MagicMock()
if sys.version_info < (3, 12):  # Its cache asks for what is the default before that.
    connect = sqlite3.connect
    sqlite3.connect = lambda path, autocommit=None, **options: connect(path, **options)
sys.path.insert(0, data["checkout"])
from models.base import PreprocessMediaFile
from utils.dataset import Dataset

step = data["step"]
preprocess = PreprocessMediaFile({}, round_height=step, round_width=step)
model = SimpleNamespace(
    name="stand-in",
    framerate=None,
    pixels_round_to_multiple=step,
    model_specific_dataset_config_validation=lambda config: None,
)


def describe(example, rank):
    [spec], [mask_file], [bucket] = example["image_spec"], example["mask_file"], example["size_bucket"]
    [(picture, _, mask)] = preprocess(spec, mask_file, bucket)
    controls = [preprocess((None, path), None, bucket)[0][0] for path in example.get("control_file", [])]
    weights = None if mask is None else mask.float().numpy() * 255
    return {"sample": [sample(spec[1], None, from_tensor(picture), weights, map(from_tensor, controls))]}


dataset = Dataset(toml.load(data["config"]), model)
dataset.cache_metadata()
dataset.cache_latents(describe)
sizes = {None: data["batch_size"]}
dataset.post_init(0, 1, sizes, 1, sizes)
finish(
    [
        [{**item["sample"], "caption": item["caption"]} for item in dataset.buckets[bucket][number]]
        for bucket, number in dataset.iteration_order
    ]
)
