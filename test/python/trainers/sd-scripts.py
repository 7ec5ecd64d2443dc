"""Reads the config and every batch as train_network.py does. A stand-in takes the tokenizer's place."""
import argparse

import torch

sys.path.insert(0, data["checkout"])
from library import config_util, strategy_base


class Tokens(strategy_base.TokenizeStrategy):
    def tokenize(self, text):
        return [torch.zeros(1, 1)]


strategy_base.TokenizeStrategy.set_strategy(Tokens())
generator = config_util.BlueprintGenerator(config_util.ConfigSanitizer(True, True, True, True))
blueprint = generator.generate(config_util.load_user_config(data["config"]), argparse.Namespace())
group, _ = config_util.generate_dataset_group_by_blueprint(blueprint.dataset_group)
group.verify_bucket_reso_steps(32)
group.set_current_strategies()

batches = []
for dataset in group.datasets:
    for number, place in enumerate(dataset.buckets_indices):
        start = place.batch_index * place.bucket_batch_size
        paths = dataset.bucket_manager.buckets[place.bucket_index][start:]
        batch = dataset[number]
        samples = []
        for i, image in enumerate(batch["images"]):
            beside = [from_tensor(each[i], -1) for each in [batch.get("conditioning_images")] if each is not None]
            is_mask = beside and "/masks/" in dataset.image_data[paths[i]].cond_img_path
            mask, controls = (beside[0][..., 0], []) if is_mask else (None, beside)
            samples.append(sample(paths[i], batch["captions"][i], from_tensor(image, -1), mask, controls))
        batches.append(samples)
finish(batches)
