"""Reads the config and pictures as the caching scripts do, and batches their caches as training does.

Empty tensors stand for the latents and the text encodings.
"""
import argparse
import multiprocessing

import torch
from safetensors.torch import save_file

sys.path.insert(0, os.path.join(data["checkout"], "src"))
from musubi_tuner.dataset import config_utils
from musubi_tuner.dataset.architectures import ARCHITECTURE_QWEN_IMAGE_EDIT as MODEL


def datasets(**options):
    generator = config_utils.BlueprintGenerator(config_utils.ConfigSanitizer())
    config = config_utils.load_user_config(data["config"])
    blueprint = generator.generate(config, argparse.Namespace(), architecture=MODEL)
    return config_utils.generate_dataset_group_by_blueprint(blueprint.dataset_group, **options).datasets


by_cache = {}
for dataset in datasets():
    for _, items in dataset.retrieve_latent_cache_batches(2):
        for item in items:
            controls = item.control_content or []
            by_cache[item.latent_cache_path] = sample(item.item_key, item.caption, item.content, None, controls)
            os.makedirs(os.path.dirname(item.latent_cache_path), exist_ok=True)
            for path in (item.latent_cache_path, item.text_encoder_output_cache_path):
                save_file({"stand_in": torch.zeros(1)}, path)

batches = []
for dataset in datasets(training=True, shared_epoch=multiprocessing.Value("i", 0)):
    manager = dataset.batch_manager
    for bucket, number in manager.bucket_batch_indices:
        items = manager.buckets[bucket][number * manager.batch_size :][: manager.batch_size]
        batches.append([by_cache[item.latent_cache_path] for item in items])
finish(batches)
