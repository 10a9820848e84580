"""The cells of a result, in the form that literals.py gives to expected values.

The TCK writes a temporal value as its ISO 8601 text, so Arrow's temporal types become that text.
"""

import datetime
import json
import zoneinfo

import literals
import pyarrow as pa

KIND = "gfql.kind"
LABEL = "label__"
NANOS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)


def rows(table):
    columns = [[canonical(plain(cell, field)) for cell in column] for field, column in zip(table.schema, table.columns)]
    return list(zip(*columns))


def plain(cell, field):
    """An Arrow scalar as the library would write it in a JSON column."""
    kind, metadata = field.type, field.metadata or {}
    if not cell.is_valid:
        return None
    if getattr(kind, "extension_name", "") == "arrow.json" or metadata.get(b"ARROW:extension:name") == b"arrow.json":
        return json.loads(cell.as_py())
    if pa.types.is_struct(kind):
        entries = {child.name: plain(cell[i], child) for i, child in enumerate(kind)}
        return {KIND: metadata[KIND.encode()].decode(), **entries} if KIND.encode() in metadata else entries
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return [plain(item, kind.value_field) for item in cell.values]
    return temporal(cell, kind) if pa.types.is_temporal(kind) else cell.as_py()


def canonical(value):
    if isinstance(value, list):
        return literals.listing(map(canonical, value))
    if not isinstance(value, dict):
        return literals.scalar(value)
    kind = value.get(KIND)
    if kind == "float":
        return literals.scalar(float(value["value"]))
    if kind == "node":
        labels = [key.removeprefix(LABEL) for key, held in value.items() if key.startswith(LABEL) and held]
        return literals.node(labels, properties(value, "_id"))
    if kind == "edge":
        return literals.edge(value["type"], properties(value, "_src", "_dst", "type"))
    if kind == "path":
        nodes = value["nodes"]
        steps = zip(nodes, value["edges"], nodes[1:])
        hops = [(canonical(edge), edge["_src"] == left["_id"], canonical(right)) for left, edge, right in steps]
        return literals.path(canonical(nodes[0]), hops)
    return literals.mapping({key: canonical(entry) for key, entry in value.items()})


def properties(row, *structural):
    return {
        key: canonical(cell)
        for key, cell in row.items()
        if cell is not None and key not in (KIND, *structural) and not key.startswith(LABEL)
    }


def temporal(cell, kind):
    if pa.types.is_date(kind):
        return cell.as_py().isoformat()
    if pa.types.is_interval(kind):
        return duration(*cell.as_py())
    nanos = cell.value * NANOS[kind.unit]
    if pa.types.is_duration(kind):
        return duration(0, 0, nanos)
    seconds, nanos = divmod(nanos, 10**9)
    instant = EPOCH + datetime.timedelta(seconds=seconds)
    if pa.types.is_time(kind):
        return clock(instant, nanos)
    zone = ""
    if kind.tz == "UTC":
        zone = "Z"
    elif kind.tz and kind.tz[0] in "+-":
        instant, zone = instant.astimezone(datetime.datetime.strptime(kind.tz, "%z").tzinfo), kind.tz
    elif kind.tz:
        instant = instant.astimezone(zoneinfo.ZoneInfo(kind.tz))
        offset = instant.isoformat()[len("1970-01-01T00:00:00") :]
        zone = f"{'Z' if offset == '+00:00' else offset}[{kind.tz}]"
    return f"{instant.date().isoformat()}T{clock(instant, nanos)}{zone}"


def clock(instant, nanos):
    if not nanos:
        return instant.strftime("%H:%M:%S" if instant.second else "%H:%M")
    return f"{instant:%H:%M:%S}.{nanos:09}".removesuffix("000").removesuffix("000")


def duration(months, days, nanos):
    def part(amount, negative, unit):
        return f"{'-' * negative}{amount}{unit}" if amount else ""

    years, month = divmod(abs(months), 12)
    minutes, fraction = divmod(abs(nanos), 60 * 10**9)
    seconds = f"{fraction // 10**9}.{fraction % 10**9:09}".rstrip("0").rstrip(".") if fraction else ""
    date = part(years, months < 0, "Y") + part(month, months < 0, "M") + part(abs(days), days < 0, "D")
    time = part(minutes // 60, nanos < 0, "H") + part(minutes % 60, nanos < 0, "M") + part(seconds, nanos < 0, "S")
    return f"P{date}T{time}" if time else f"P{date}" if date else "PT0S"
