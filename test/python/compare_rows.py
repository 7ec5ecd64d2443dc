"""Compares the output of `quiver rows` with the values that pyarrow reads."""
import datetime, decimal, hashlib, json, math

import pyarrow as pa
import pyarrow.parquet as pq


def read(path):
    if path.endswith(".parquet"):
        return pq.read_table(path)
    try:
        return pa.ipc.open_file(path).read_all()
    except pa.ArrowInvalid:
        return pa.ipc.open_stream(path).read_all()


def ticks(text, unit):
    """ISO text as a count of `unit`. Python's own times stop at microseconds."""
    whole, _, fraction = text.rstrip("Z").partition(".")
    moment = datetime.datetime.fromisoformat(whole if "-" in whole else f"1970-01-01T{whole}")
    digits = {"s": 0, "ms": 3, "us": 6, "ns": 9}[unit]
    seconds = (moment - datetime.datetime(1970, 1, 1)) // datetime.timedelta(seconds=1)
    return seconds * 10**digits + int(fraction.ljust(digits, "0") or 0)


def same(got, scalar):
    kind, types = scalar.type, pa.types
    if not scalar.is_valid:
        return got is None
    if isinstance(kind, pa.BaseExtensionType) or types.is_dictionary(kind):
        return same(got, scalar.value)
    if types.is_struct(kind) and [field.name for field in kind] == ["bytes", "path"]:
        return same(got, scalar["bytes"])
    if types.is_struct(kind):
        members = list(got.values()) if isinstance(got, dict) else got
        return len(members) == kind.num_fields and all(same(each, scalar[i]) for i, each in enumerate(members))
    if types.is_nested(kind):
        return len(got) == len(scalar.values) and all(map(same, got, scalar.values))
    if types.is_timestamp(kind) or types.is_time(kind):
        return ticks(got, kind.unit) == scalar.value
    if types.is_duration(kind):
        return got == scalar.value
    value = scalar.as_py()
    if isinstance(value, bytes):
        return got == {"md5": hashlib.md5(value).hexdigest(), "size": len(value)}
    if isinstance(value, decimal.Decimal):
        return decimal.Decimal(got) == value
    if isinstance(value, datetime.date):
        return got == value.isoformat()
    if types.is_floating(kind):
        return isinstance(got, float) and (got == float(value) or (math.isnan(got) and math.isnan(value)))
    return got == value and type(got) is type(value)


def differences(paths, printed, skipped=()):
    """Columns beyond those of the files, which an import adds, are not looked at."""
    table = pa.concat_tables(map(read, paths))
    rows = [json.loads(line) for line in printed.split("\n") if line]
    if len(rows) != table.num_rows:
        return [f"{len(rows)} rows, not {table.num_rows}"]
    return [
        f"row {r}, {name}: {got!r}"
        for r, row in enumerate(rows)
        for (name, got), column in zip(row.items(), table.columns)
        if name not in skipped and not same(got, column[r])
    ]
