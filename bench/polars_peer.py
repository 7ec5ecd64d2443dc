"""Polars' side of the benchmark of tables, run in the folder of its files: `WORK`, or `same WORK`."""
import json
import sys

import polars as pl

ARROWS = "../arrows/*.arrow"


def prepare():
    """Half of the corpus' rows as text and as Arrow, and all of them as Parquet with pyarrow's defaults."""
    import pyarrow.parquet as pq

    rows = pl.scan_ipc(ARROWS).drop("image").collect()
    half = rows.head(len(rows) // 2)
    half.write_csv("rows.csv")
    half.write_ndjson("rows.jsonl")
    half.write_ipc("rows.arrow", compat_level=pl.CompatLevel.oldest())
    pq.write_table(rows.to_arrow(compat_level=pl.CompatLevel.oldest()), "rows.parquet")


def kept(rows):
    """The rules of the corpus' base.yaml."""
    listed = pl.read_csv("../bad.txt", has_header=False).to_series()
    return rows.filter(
        pl.col("height") >= 512,
        pl.col("width") >= 512,
        pl.col("score") > 0.2,
        ~pl.col("text_zh").str.contains("watermark|logo"),
        ~pl.col("md5").is_in(listed.implode()),
    ).unique("md5", keep="first", maintain_order=True)


WORK = {
    "prepare": prepare,
    "csv": lambda: pl.read_csv("rows.csv").write_ipc("peer"),
    "jsonl": lambda: pl.read_ndjson("rows.jsonl").write_ipc("peer"),
    "parquet": lambda: pl.read_parquet("rows.parquet").write_ipc("peer"),
    "export": lambda: pl.read_ipc("rows.arrow").write_parquet("peer"),
    "rules": lambda: kept(pl.scan_parquet("rows.parquet")).collect().write_parquet("peer"),
    "shuffle": lambda: pl.read_ipc("rows.arrow").sample(fraction=1, shuffle=True, seed=1).write_ipc("peer"),
    "base": lambda: kept(pl.scan_ipc(ARROWS).with_row_index()).select("index").collect().write_ipc("peer"),
}


def is_same(work):
    if work in ("export", "rules"):
        return pl.read_parquet("ours/data/*.parquet").equals(pl.read_parquet("peer"))
    peer = pl.read_ipc("peer")
    if work == "base":
        import numpy as np

        with open("ours/base.json") as file:
            index = json.load(file)
        side_file = index["indices_file"]
        rows = np.load(f"ours/{side_file}")["x"] if side_file else index["indices"]
        return np.array_equal(rows, peer["index"].to_numpy())
    ours = pl.scan_ipc("ours/train/*.arrow").collect()
    if work != "shuffle":
        return ours.equals(peer)
    is_moved = not ours.head(1000).equals(pl.scan_ipc("rows.arrow").head(1000).collect())
    return is_moved and ours.sort("score", "md5").equals(peer.sort("score", "md5"))


if sys.argv[1] != "same":
    WORK[sys.argv[1]]()
elif not is_same(sys.argv[2]):
    sys.exit(f"Quiver and Polars give different results for {sys.argv[2]}")
