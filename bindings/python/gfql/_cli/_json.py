"""JSON Lines, or one JSON array of objects, as a table."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from ._console import Failure

_GAP = re.compile(r"(?:\s|,|//[^\n]*)*")


def read(data: bytes, members: tuple[str, ...], warn: Callable[[str], None]) -> pa.Table:
    """Text stays text, whatever it looks like. A file of one object may have the rows under one of `members`."""
    with contextlib.suppress(pa.ArrowException):
        table = pyarrow.json.read_json(pa.BufferReader(data))
        if len(table) > 1 and table.num_columns and all(map(_is_as_written, table.columns)):
            return table
    records = list(_records(data.decode()))
    for rows in map(records[0].get, members) if len(records) == 1 else ():
        if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
            records = rows
    if not records:
        raise Failure("it is empty")
    names = dict.fromkeys(name for record in records for name in record)
    return pa.table({name: _column(name, [record.get(name) for record in records], warn) for name in names})


def _is_as_written(column: pa.ChunkedArray) -> bool:
    """pyarrow makes timestamps of some text, and floats of long integers."""
    if pa.types.is_floating(column.type):
        return not pc.any(pc.greater_equal(pc.abs(column), 2.0**53)).as_py()
    return "timestamp" not in str(column.type)


def _records(text: str) -> Iterator[dict[str, Any]]:
    decode, at = json.JSONDecoder().raw_decode, 0
    while (gap := _GAP.match(text, at)) and (start := gap.end()) < len(text):
        try:
            value, at = decode(text, start)
        except json.JSONDecodeError as error:
            raise Failure(f"line {error.lineno:,}, column {error.colno:,} is not JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise Failure(f"the value on line {_line(text, start):,} is too deep or too long to read") from None
        for record in value if isinstance(value, list) else [value]:
            if not isinstance(record, dict):
                cause = f"the value on line {_line(text, start):,} is neither an object nor a list of them"
                raise Failure(cause, 'Write each row as an object, such as {"src": "a", "dst": "b"}')
            yield record


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _column(name: str, values: list[Any], warn: Callable[[str], None]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) < 2 or kinds == {int, float}:
        with contextlib.suppress(pa.ArrowException, OverflowError, UnicodeEncodeError):
            return pa.array(values)
    warn(f"the column {name!r} is text, since its values fit no one type")
    texts = (value if isinstance(value, str) or value is None else json.dumps(value) for value in values)
    return pa.array([text and text.encode(errors="replace").decode() for text in texts], pa.string())
