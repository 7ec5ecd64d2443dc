"""Reads an export with Pillow, as docs/training.md says that each trainer does. It needs no trainer.

It neither scales nor batches: each sample is a batch, once for each of its repeats.
"""
import glob
import tomllib

import yaml
from PIL import Image, ImageOps

TRAINER = data["trainer"]
ENDINGS = {"ai-toolkit": "jpg jpeg png webp", "sd-scripts": "jpg jpeg png webp bmp"}
ENDINGS["musubi-tuner"] = ENDINGS["sd-scripts"]
with open(data["config"], "rb") as file:
    config = {"toml": tomllib.load, "yaml": yaml.safe_load, "json": json.load}[data["config"][-4:]](file)


def folders():
    """Each with its repeats, and the patterns that give a stem's mask and control pictures."""
    def patterns(*paths, ending=""):
        return [glob.escape(path) + "/\0" + ending + ".*" for path in paths if path]

    if TRAINER == "sd-scripts":
        assert config["general"]["caption_extension"] == ".txt"
        for subset in [each for dataset in config["datasets"] for each in dataset["subsets"]]:
            beside = patterns(subset.get("conditioning_data_dir"))
            places = (beside, []) if "/masks/" in "".join(beside) else ([], beside)
            yield subset["image_dir"], subset["num_repeats"], *places
    if TRAINER == "musubi-tuner":
        for each in config["datasets"]:
            beside = each.get("control_directory")
            yield each["image_directory"], each["num_repeats"], [], patterns(beside) + patterns(beside, ending="_*")
    if TRAINER == "ai-toolkit":
        for each in config["config"]["process"][0]["datasets"]:
            controls = patterns(*np.atleast_1d(each.get("control_path")))
            yield each["folder_path"], each["num_repeats"], patterns(each.get("mask_path")), controls
    if TRAINER == "onetrainer":
        for each in config:
            beside = [patterns(each["path"], ending=f"-{kind}label") for kind in ("mask", "cond")]
            yield each["path"], each["balancing"], *beside
    if TRAINER == "diffusion-pipe":
        for each in config["directory"]:
            beside = [patterns(each.get(key)) for key in ("mask_path", "control_path")]
            yield each["path"], each["num_repeats"], *beside


def pixels(path):
    image = Image.open(path)
    assert image.format in ("JPEG", "PNG", "WEBP", "BMP", "TIFF") and getattr(image, "n_frames", 1) == 1, path
    is_turned = TRAINER in ("ai-toolkit", "onetrainer") and image.format == "JPEG"
    return np.array((ImageOps.exif_transpose(image) if is_turned else image).convert("RGB"))


def caption_of(stem):
    with open(stem + ".txt", encoding="utf-8") as file:
        lines = file.readlines()
    if TRAINER == "sd-scripts":
        return lines[0].strip()
    return "".join(lines[-1:] if TRAINER == "onetrainer" else lines)


batches = []
for folder, repeats, masks, controls in folders():
    endings = ENDINGS.get(TRAINER, "jpg jpeg png webp bmp tif tiff").split()
    for path in sorted(glob.glob(glob.escape(folder) + "/**/*.*", recursive=True)):
        stem, ending = os.path.splitext(path)
        if ending[1:] not in endings or stem.endswith(("-masklabel", "-condlabel")):
            continue
        name = glob.escape(os.path.basename(stem))
        found = lambda patterns: [pixels(each) for one in patterns for each in sorted(glob.glob(one.replace("\0", name)))]
        picture, mask = pixels(path), [each[..., 0] for each in found(masks)]
        assert all(each.shape == picture.shape[:2] for each in mask), path
        batches += [[sample(path, caption_of(stem), picture, *(mask or [None]), found(controls))]] * repeats
finish(batches)
