"""Makes the files in test/cases/formats, in the folder that it is run in.

It needs pillow-heif, numpy and duckdb from PyPI, and Debian's ffmpeg and libjxl-tools. The tests
do not: they read what is committed.
"""
import json
import os
import subprocess
import zipfile

import duckdb
import numpy as np
import pillow_heif
from PIL import Image, ImageCms

pillow_heif.register_heif_opener()


def run(command):
    return subprocess.run(command, shell=True, check=True, capture_output=True).stdout


def quarters(width, height):
    """Red and green above, blue and grey below."""
    colours = [[(200, 40, 40), (40, 200, 40)], [(40, 40, 200), (128, 128, 128)]]
    return Image.fromarray(np.array(colours, "u1")).resize((width, height), Image.NEAREST)


def exif(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags.tobytes()


def jxl(name, picture, flags="", through="png", **options):
    picture.save(f"source.{through}", **options)
    run(f"cjxl source.{through} {name} {flags}")
    os.remove(f"source.{through}")


plain = quarters(48, 32)
clear = plain.convert("RGBA")
clear.putalpha(128)
deep = Image.fromarray(np.full((32, 48), 32896, "u2"))
lean = {"enc_params": {"x265:info": "0"}, "quality": 80}

# Sides under 64 are padded, so each of these has a crop as well.
for orientation in range(1, 9):
    plain.save(f"turned-{orientation}.heic", exif=exif(orientation), **lean)
quarters(160, 96).save("grid.heic", tile_size=64, exif=exif(6), thumbnails=[64], **lean)
clear.save("clear.heic", **lean)
plain.convert("L").save("grey.heic", **lean)
pillow_heif.from_bytes("I;16", deep.size, deep.tobytes()).save("deep.heic", **lean)
plain.save("p3.heic", color_primaries=12, transfer_characteristics=13, **lean)
Image.new("RGB", (48, 32), (100, 100, 100)).save(
    "pq.heic", color_primaries=9, transfer_characteristics=16, **lean
)
# A profile in which red and green have changed places, so that ignoring it cannot pass.
swapped = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
swapped = swapped.replace(b"rXYZ", b"____").replace(b"gXYZ", b"rXYZ").replace(b"____", b"gXYZ")
plain.save("icc.heic", icc_profile=swapped, **lean)

jxl("lossy.jxl", plain)
jxl("lossless.jxl", quarters(300, 34), "-d 0 --container=1")
jxl("turned.jxl", plain, through="jpg", exif=exif(6), quality=95)
jxl("clear.jxl", clear, "-d 0")
jxl("grey.jxl", plain.convert("L"), "-d 0")
jxl("deep.jxl", deep, "-d 0")
jxl("icc.jxl", plain, "-d 0", icc_profile=swapped)
jxl("moving.jxl", plain, "-d 0", "gif", save_all=True, append_images=[plain.rotate(180)], duration=100)

SOUND = "-f lavfi -i anullsrc=r={}:cl={} -t {}"
FILM = "-f lavfi -i color=red:s=16x16:r=5:d=0.2"
SHORT = SOUND.format(8000, "mono", 0.02)
SOUNDS = {
    "mono.m4a": SOUND.format(44100, "mono", 0.6),
    "unedited.m4a": SOUND.format(44100, "stereo", 0.6) + " -use_editlist 0",
    "program.m4a": SOUND.format(48000, "6.1", 0.1),
    "fragments.m4a": SOUND.format(16000, "mono", 0.9) + " -movflags empty_moov -frag_duration 400000",
    "alac.m4a": SOUND.format(96000, "mono", 0.1) + " -c:a alac",
    "opus.m4a": SOUND.format(48000, "mono", 0.1) + " -c:a libopus -f mp4",
    "quicktime.m4a": SOUND.format(22050, "mono", 0.2) + " -f mov",
}
OTHERS = {
    **{f"sound.{kind}": SHORT for kind in ["aiff", "aac", "webm", "mka", "caf", "au"]},
    "sound.wma": SHORT + " -b:a 24k -packet_size 256",
    "tagged.aac": SHORT + " -write_id3v2 1",
    **{f"film.{kind}": f"{FILM} {SHORT}" for kind in ["mp4", "mov", "webm"]},
    "film.ogv": f"{FILM} {SHORT} -c:a libopus",
    **{f"still.{kind}": f"{FILM} -frames 1" for kind in ["jp2", "exr", "ico"]},
}
for name, arguments in {**SOUNDS, **OTHERS}.items():
    run(f"ffmpeg -y {arguments} -bitexact {name}")

with zipfile.ZipFile("films.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.write("film.webm", "clip.dat")

probed = {}
for name in SOUNDS:
    (stream,) = json.loads(run(f"ffprobe -show_streams -of json {name}"))["streams"]
    probed[name] = [stream["channels"], int(stream["sample_rate"]), float(stream["duration"])]
with open("ffprobe.json", "w") as file:
    json.dump(probed, file)

duckdb.sql(
    """COPY (SELECT id::UUID AS id, [id::UUID] AS ids
             FROM (VALUES ('f81d4fae-7dec-11d0-a765-00a0c91e6bf6'), (NULL)) AS rows(id))
       TO 'uuid.parquet'"""
)
