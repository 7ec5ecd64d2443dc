"""Writes a column of every Arrow type, with nulls, in every container and compression."""
import datetime as dt
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

MOMENTS = [-1, 1_600_000_000]
COLUMNS = {
    "null": (pa.null(), [None, None]),
    "bool": (pa.bool_(), [True, False]),
    **{f"int{n}": (getattr(pa, f"int{n}")(), [-(2 ** (n - 1)), 2 ** (n - 1) - 1]) for n in (8, 16, 32, 64)},
    **{f"uint{n}": (getattr(pa, f"uint{n}")(), [0, 2**n - 1]) for n in (8, 16, 32, 64)},
    "float16": (pa.float16(), [np.float16(0.1), np.float16(-6e-8)]),
    "float32": (pa.float32(), [0.1, float("nan")]),
    "float64": (pa.float64(), [2.0, float("-inf")]),
    "string": (pa.string(), ["", "茶\n🐢"]),
    "large_string": (pa.large_string(), ["a", "b"]),
    "binary_value": (pa.binary(), [b"", b"\0\xff"]),
    "fixed": (pa.binary(2), [b"ab", b"cd"]),
    "date32": (pa.date32(), [dt.date(1969, 12, 31), dt.date(2024, 2, 29)]),
    "time": (pa.time64("ns"), [1, 86_399_999_999_999]),
    "stamp_ns": (pa.timestamp("ns", "Asia/Tokyo"), [-1, 1_600_000_000_123_456_789]),
    "stamp_ms": (pa.timestamp("ms"), MOMENTS),
    "duration": (pa.duration("us"), MOMENTS),
    "decimal": (pa.decimal128(38, 9), [Decimal("-0.000000001"), Decimal("12345678901234567890123456789.5")]),
    "list": (pa.list_(pa.list_(pa.int32())), [[[1, None], [], None], []]),
    "large_list": (pa.large_list(pa.string()), [["a"], ["b", None]]),
    "struct": (pa.struct([("2", pa.int64()), ("1", pa.list_(pa.bool_()))]), [{"2": 1, "1": [True]}, {"2": None, "1": None}]),
    "map": (pa.map_(pa.int32(), pa.string()), [[(2, "a"), (1, None)], []]),
    "dictionary": (pa.dictionary(pa.int8(), pa.string()), ["x", "y"]),
}
common = {name: pa.array([*values, None] * 7, kind) for name, (kind, values) in COLUMNS.items()}
for codec in ("none", "snappy", "gzip", "zstd", "brotli", "lz4"):
    pq.write_table(pa.table(common), f"{codec}.parquet", compression=codec, row_group_size=8)

table = pa.table({
    "union": pa.UnionArray.from_sparse(pa.array([0] * 21, pa.int8()), [pa.array(range(21))]),
    "list_view": pa.array([[1]] * 21, pa.list_view(pa.int8())),
    **common,
    "view": pa.array(["short", "longer than twelve bytes", None] * 7, pa.string_view()),
    "vector": pa.array([[1, 2], [3, None], None] * 7, pa.list_(pa.float32(), 2)),
})
for name, opener, codec in [("plain", pa.ipc.new_file, None), ("lz4", pa.ipc.new_file, "lz4"), ("zstd", pa.ipc.new_stream, "zstd")]:
    with opener(f"{name}.arrow", table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as out:
        out.write_table(table, max_chunksize=10)
