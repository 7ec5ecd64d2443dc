"""Reads the concepts, and iterates over OneTrainer's own pipeline, less the modules that encode and cache."""
from types import SimpleNamespace

sys.path[:0] = [data["checkout"], os.path.join(data["checkout"], "..", "mgds", "src")]
from modules.dataLoader.mixin.DataLoaderMgdsMixin import DataLoaderMgdsMixin
from modules.dataLoader.mixin.DataLoaderText2ImageMixin import DataLoaderText2ImageMixin
from modules.util.config.TrainConfig import TrainConfig
from modules.util.enum.DataType import DataType
from modules.util.TrainProgress import TrainProgress

# The lines that the export tells the user to set.
told = json.loads("{" + data["usage"] + "}")
config = TrainConfig.default_values()
for key, value in {**told, "train_device": "cpu", "latent_caching": False}.items():
    assert hasattr(config, key), key
    setattr(config, key, value)
NAMES = ["image_path", "prompt", "image", "crop_resolution"]
NAMES += ["mask"] * config.masked_training
NAMES += ["custom_conditioning_image"] * config.custom_conditioning_image


class Loader(DataLoaderText2ImageMixin, DataLoaderMgdsMixin):
    def _preparation_modules(self, config, model):
        return []

    def _debug_modules(self, config, model):
        return []

    def _cache_modules(self, config, model, setup):
        return self._cache_modules_from_names(model, setup, [], [], [], NAMES + ["concept"], config, False)

    def _output_modules(self, config, model, setup):
        return self._output_modules_from_out_names(model, setup, NAMES, config, train_dtype=model.train_dtype)


model = SimpleNamespace(train_dtype=DataType.FLOAT_32)
dataset = Loader()._create_dataset(config, model, None, TrainProgress(), False, data["step"])
dataset.start_next_epoch()
samples = [
    sample(
        item["image_path"],
        item["prompt"],
        from_tensor(item["image"]),
        from_tensor(item["mask"])[..., 0] if "mask" in item else None,
        [from_tensor(each) for each in [item.get("custom_conditioning_image")] if each is not None],
    )
    for item in dataset
]
finish([samples[at : at + config.batch_size] for at in range(0, len(samples), config.batch_size)])
