"""Reads the config, and iterates over ai-toolkit's own data loader. A stand-in takes the model's place."""
from types import SimpleNamespace

sys.path.insert(0, data["checkout"])
from toolkit.config import get_config
from toolkit.data_loader import get_dataloader_from_datasets


class Model:
    model_config = SimpleNamespace(latent_space_version="sd1")
    vae = unet = None

    def get_bucket_divisibility(self):
        return data["step"]

    def get_frame_count_snapper(self):
        return None

    def __getattr__(self, name):
        return None


options = get_config(data["config"])["config"]["process"][0]["datasets"]
loader = get_dataloader_from_datasets([{**each, "num_workers": 0} for each in options], sd=Model())

batches = []
for batch in loader:
    samples = []
    for i, item in enumerate(batch.file_items):
        mask = None if batch.mask_tensor is None else from_tensor(batch.mask_tensor[i])[..., 0]
        controls = [] if batch.control_tensor is None else batch.control_tensor[i].reshape(-1, 3, *batch.control_tensor.shape[-2:])
        picture = from_tensor(batch.tensor[i], -1)
        samples.append(sample(item.path, item.caption, picture, mask, map(from_tensor, controls)))
    batches.append(samples)
finish(batches)
