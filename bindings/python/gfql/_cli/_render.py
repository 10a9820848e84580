"""Tables as text: aligned for people, as CSV, and as JSON."""

from __future__ import annotations

import base64
import datetime
import decimal
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from .._cells import is_json, is_text, parse_json
from .._display import printable

# A spreadsheet runs a cell that starts so, unless it is only a number.
_FORMULA = r"^(?:[\t\r\n]|[\s\x00-\x1f]*[-=+@－＝＋＠])"
_NEGATIVE = r"^-\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$"


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def _plain(array: pa.Array) -> pa.Array:
    """Without extension types and dictionaries."""
    if isinstance(array, pa.ExtensionArray):
        if array.type.extension_name == "arrow.uuid":
            return pa.array([value and str(value) for value in array.to_pylist()], pa.string())
        return _plain(array.storage)
    if pa.types.is_dictionary(array.type):
        return _plain(array.dictionary).take(array.indices)
    return array.cast(pa.large_string()) if is_text(array.type) else array


def _times(array: pa.Array) -> pa.Array:
    """ISO 8601, without a fraction of zeros."""
    if pa.types.is_duration(array.type):
        places = 3 * ["s", "ms", "us", "ns"].index(array.type.unit)
        ticks = array.cast(pa.int64()).to_pylist()
        texts = [
            None if tick is None else f"PT{decimal.Decimal(tick).scaleb(-places).normalize():f}S" for tick in ticks
        ]
        return pa.array(texts, pa.string())
    texts = pc.replace_substring_regex(array.cast(pa.string()), r"\.0+($|[-+Z])", r"\1")
    return pc.replace_substring_regex(
        pc.replace_substring_regex(texts, r"(\d) ", r"\1T"), r"(T.*[-+]\d\d)(\d\d)$", r"\1:\2"
    )


def _values(field: pa.Field, array: pa.Array) -> list[Any]:
    """What the json module can write. JSON has no NaN or infinity, so those are text."""
    array = _plain(array)
    kind = array.type
    if is_json(field):
        return [_finite(parse_json(text)) for text in array.to_pylist()]
    if pa.types.is_struct(kind):
        members = [_values(member, part) for member, part in zip(kind, array.flatten())]
        names, valid = [member.name for member in kind], array.is_valid().to_pylist()
        return [dict(zip(names, row)) if present else None for present, *row in zip(valid, *members)]
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        items = iter(_values(kind.value_field, array.flatten()))
        lengths = pc.list_value_length(array).to_pylist()
        return [None if length is None else [next(items) for _ in range(length)] for length in lengths]
    if pa.types.is_temporal(kind) and not pa.types.is_interval(kind):
        array = _times(array)
    elif pa.types.is_float32(kind):  # or 0.1 would show the digits that a double adds
        array = array.cast(pa.string()).cast(pa.float64())
    cells: list[Any] = array.to_pylist()
    return cells if is_text(array.type) or pa.types.is_integer(kind) else list(map(_finite, cells))


def _finite(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if isinstance(value, pa.MonthDayNano):
        seconds = decimal.Decimal(value.nanoseconds).scaleb(-9).normalize()
        return f"P{value.months}M{value.days}DT{seconds:f}S"
    if isinstance(value, (list, tuple)):
        return list(map(_finite, value))
    if isinstance(value, dict):
        return {key: _finite(member) for key, member in value.items()}
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, (datetime.date, datetime.time)) else value


_dumps = json.JSONEncoder(ensure_ascii=False, default=str).encode


def _texts(field: pa.Field, array: pa.Array) -> pa.Array:
    array = _plain(array)
    if pa.types.is_float32(array.type) or pa.types.is_float64(array.type):
        return pc.replace_substring_regex(array.cast(pa.string()), r"^(-?\d+)$", r"\1.0")
    if not is_json(field) and (is_text(array.type) or pa.types.is_integer(array.type)):
        return array
    values = _values(field, array)
    return pa.array([v if v is None or isinstance(v, str) else _dumps(v).strip('"') for v in values], pa.large_string())


def aligned(table: pa.Table, widest: int | None) -> Iterator[str]:
    """The lines of a table. A cell of more than `widest` characters is cut."""
    columns = []
    for field, column in zip(table.schema, table.columns):
        texts = [text for chunk in column.chunks for text in _texts(field, chunk).to_pylist()]
        cells = [printable(field.name), *("null" if text is None else printable(str(text)) for text in texts)]
        if widest is not None:
            cells = [cell if len(cell) <= widest else cell[: widest - 1] + "…" for cell in cells]
        widths = list(map(_width, cells))
        most, on_right = max(widths), _is_number(field.type)
        cells.insert(1, "-" * most)
        widths.insert(1, most)
        gaps = (" " * (most - width) for width in widths)
        columns.append([gap + cell if on_right else cell + gap for cell, gap in zip(cells, gaps)])
    return ("  ".join(row).rstrip() + "\n" for row in zip(*columns))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def delimited(schema: pa.Schema, batches: Iterable[pa.RecordBatch], delimiter: str) -> Iterator[str]:
    yield delimiter.join(_guarded(pa.array(schema.names, pa.large_string())).to_pylist()) + "\n"
    comma, nothing = pa.scalar(delimiter, pa.large_string()), '""' if len(schema) == 1 else ""
    for batch in batches:
        cells = [_texts(field, column).cast(pa.large_string()) for field, column in zip(schema, batch.columns)]
        cells = [texts if pa.types.is_integer(field.type) else _guarded(texts) for field, texts in zip(schema, cells)]
        if cells and len(batch):
            lines = pc.binary_join_element_wise(*cells, comma, null_handling="replace", null_replacement=nothing)
            yield "\n".join(lines.to_pylist()) + "\n"


def _guarded(texts: pa.Array) -> pa.Array:
    """Puts an apostrophe before a formula, and quotes round what any spreadsheet might split."""
    formula = pc.match_substring_regex(texts, _FORMULA)
    if pc.any(formula).as_py():
        formula = pc.and_not(formula, pc.match_substring_regex(texts, _NEGATIVE))
        texts = pc.if_else(formula, pc.utf8_replace_slice(texts, 0, 0, "'"), texts)
    quoted = pc.match_substring_regex(texts, '[",;\t\r\n]|^$')
    if pc.any(quoted).as_py():
        escaped = pc.replace_substring_regex(pc.replace_substring(texts, '"', '""'), "(?s)^(.*)$", r'"\1"')
        texts = pc.if_else(quoted, escaped, texts)
    return texts


def records(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[str]:
    """Each row as a JSON object. Decimals are text, since a reader would round them."""
    names = schema.names
    for batch in batches:
        for row in zip(*map(_values, schema, batch.columns)):
            yield _dumps(dict(zip(names, row)))


def for_terminal(text: str, is_json_text: bool) -> str:
    """Escapes what could drive a terminal, but for line ends and tabs. JSON stays JSON."""

    def escaped(found: re.Match[str]) -> str:
        character = found[0]
        return json.dumps(character)[1:-1] if is_json_text and not character.isprintable() else printable(character)

    return re.sub(r"[^\t\n -~]", escaped, text)
