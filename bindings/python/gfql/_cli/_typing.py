"""Giving types to columns of text. A column gets one only if every cell fits it, and in one way."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from .._cells import is_text
from ._console import Failure

# What stands for no value among numbers, dates and booleans. Among words it is a word.
_BLANKS = ["na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n"]
_PROBE = 64
_SPACES = " \u00a0\u202f'’"
_MARKS = {"point": (r"\.", ","), "comma": (",", r"\.")}
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ISO = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?$"
_DATE = r"(\d{1,4})[-/. ] ?(\d{1,2}|[A-Za-z]{3,9})[-/. ] ?(\d{4}|\d{1,2})(?:[ T](\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?))?"

Column: TypeAlias = pa.ChunkedArray


class Conventions(NamedTuple):
    decimal: str | None
    date_order: str | None
    delimiter: str


class Doubt(Failure):
    """A column has two readings."""


def _number_pattern(mark: str) -> str:
    """Leading zeros, and a plus before many digits, make a code and not a number."""
    point, group = _MARKS[mark]
    whole = rf"0|[1-9]\d*|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    number = rf"(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:e[-+]?\d+)?|inf|infinity"
    return rf"(?i)^(?:[-−]?(?:{number})|\+(?:\d{{1,6}}|\d*{point}\d+))$"


def _all_match(column: Column, pattern: str) -> bool:
    """The first cells settle most columns."""
    return all(
        pc.all(pc.match_substring_regex(part, pattern), min_count=0).as_py() for part in (column[:_PROBE], column)
    )


def _first(column: Column, pattern: str, matching: bool = True) -> str | None:
    hits = pc.match_substring_regex(column, pattern)
    place = pc.index(hits, matching).as_py()
    return None if place < 0 else str(column[place].as_py())


def exact_integers(column: Column) -> Column | None:
    """The column as int64, if that loses nothing of its spelling."""
    with contextlib.suppress(pa.ArrowInvalid):
        column[:_PROBE].cast(pa.int64())
        numbers = column.cast(pa.int64())
        if numbers.cast(column.type).equals(column):
            return numbers
    return None


def typed(table: pa.Table, kept: Sequence[str], told: Conventions, report: Callable[[str, Failure], None]) -> pa.Table:
    """Types all but the `kept` columns. One that is in doubt, or nearly numeric, stays text and is reported."""
    columns, readings = dict(zip(table.column_names, table.columns)), {}
    for name, column in columns.items():
        if name in kept:
            continue
        if column.null_count == len(column):
            columns[name] = pa.chunked_array([pa.nulls(len(column))])
        elif (integers := exact_integers(column)) is not None:
            columns[name] = integers
        else:
            cells = _without_blanks(column)
            marks = [told.decimal] if told.decimal else _MARKS
            readings[name] = cells, [mark for mark in marks if _all_match(cells, _number_pattern(mark))]
    # A column with one reading shows which mark the file uses.
    shown = {marks[0] for _, marks in readings.values() if len(marks) == 1}
    for name, (cells, marks) in readings.items():
        try:
            if cells.null_count == len(cells):
                continue
            if marks:
                found = _numbers(cells, _decimal_mark(cells, marks, shown, told.delimiter))
                if marks == ["comma"] and told.delimiter == "," and not told.decimal:
                    value = _first(cells, "[,.]")
                    report(name, Failure(f"is read with a decimal comma, as in {value!r}", "If it is text, use --text"))
            elif _all_match(cells, "(?i)^(true|false)$"):
                found = cells.cast(pa.bool_())
            elif (found := times(cells)) is None and (found := _local_dates(cells, told.date_order)) is None:
                _check_words(cells)
            columns[name] = columns[name] if found is None else found
        except Failure as failure:
            report(name, failure)
    return pa.table(columns)


def _without_blanks(column: Column) -> Column:
    blank = pc.is_in(pc.ascii_lower(column), pa.array(_BLANKS, column.type))
    return pc.if_else(blank, None, column) if pc.any(blank).as_py() else column


def _decimal_mark(cells: Column, marks: list[str], shown: set[str], delimiter: str) -> str:
    if len(marks) == 1:
        return marks[0]
    if len(shown) == 1:
        return next(iter(shown))
    # Only where semicolons part the cells is 1.234 likely to be a thousand and more.
    value = _first(cells, "[,.]" if delimiter == ";" else ",")
    if value is None:
        return "point"
    raise Doubt(f"has {value!r}, whose mark could part decimals or thousands", "Add --decimal point or --decimal comma")


def _numbers(cells: Column, mark: str) -> Column | None:
    if mark == "point" and _first(cells[:_PROBE], r"\.") is not None:
        with contextlib.suppress(pa.ArrowInvalid):
            return cells.cast(pa.float64())
    if _first(cells, f"[{_MARKS[mark][1]}{_SPACES}+−]") is not None:
        cells = pc.replace_substring_regex(cells, rf"[{_MARKS[mark][1]}{_SPACES}]|^\+", "")
        cells = pc.replace_substring(cells, "−", "-")
    if mark == "comma":
        cells = pc.replace_substring(cells, ",", ".")
    if not _all_match(cells, r"^-?\d+$"):
        return cells.cast(pa.float64())
    for kind in pa.int64(), pa.uint64():
        with contextlib.suppress(pa.ArrowInvalid):
            return cells.cast(kind)
    return None  # a float would round them


def times(cells: Column) -> Column | None:
    """ISO 8601 dates or timestamps. Those with offsets become UTC."""
    if cells.null_count == len(cells) or not _all_match(cells, _ISO):
        return None
    for kind in pa.date32(), *(pa.timestamp(unit, zone) for unit in ("us", "ns") for zone in (None, "UTC")):
        with contextlib.suppress(pa.ArrowInvalid):
            return cells.cast(kind)
    return None


def _local_dates(cells: Column, order: str | None) -> Column | None:
    if not _all_match(cells, f"^{_DATE}$"):
        return None
    spellings = pc.unique(cells).drop_null()
    parts = [found.groups() for text in spellings.to_pylist() if (found := re.fullmatch(_DATE, text))]
    if any(len(first) != 4 and len(last) != 4 for first, _, last, _, _ in parts):
        return None  # version numbers, or years of two digits
    readings = [
        dates
        for day_first in ([order == "dmy"] if order else [True, False])
        if (dates := times(pa.array([_iso(day_first, *part) for part in parts]))) is not None
    ]
    if len(readings) == 2 and not readings[0].equals(readings[1]):
        value = spellings[pc.index(pc.equal(*readings), False).as_py()].as_py()
        raise Doubt(f"has {value!r}, which could be day or month first", "Add --date-order dmy or --date-order mdy")
    if not readings:
        raise Failure(f"is text: it looks like dates, such as {spellings[0].as_py()!r}, but not all of them exist")
    return readings[0].take(pc.index_in(cells, spellings))


def _iso(day_first: bool, first: str, middle: str, last: str, hour: str | None, rest: str | None) -> str:
    if middle.isalpha():
        named = (str(number) for number, name in enumerate(_MONTHS, 1) if name.startswith(middle.lower()))
        middle, day_first = next(named, "0"), True
    if len(first) == 4:
        year, month, day = first, middle, last
    else:
        year, month, day = (last, middle, first) if day_first else (last, first, middle)
    return f"{year}-{month:0>2}-{day:0>2}" + (f" {hour:0>2}{rest}" if hour else "")


def _check_words(cells: Column) -> None:
    """Text that was meant as numbers sorts and compares in another way, so that must not pass unsaid."""
    if _all_match(cells, _ISO):
        raise Failure("is text: it looks like times, but not all exist, or only some have an offset")
    plain = r"^[-+−]?\d[\d.,]*$"
    dressed = r"^[-−(]?[$€£¥]?\d[\d.,]*(\)|-|\s?[%$€£¥]|\s\pL{1,3})?$"
    sample = cells[:1000].drop_null()
    if 2 * pc.sum(pc.match_substring_regex(sample, dressed), min_count=0).as_py() > len(sample):
        if (value := _first(cells, plain, matching=False)) is not None:
            raise Failure(f"is text, since {value!r} is not a number", "Mend that cell, or confirm it with --text")
        if _first(cells, r"^[-+]?0\d|^\+|[.,].*[.,].*[.,]") is None and (value := _first(cells, ",")) is not None:
            raise Failure(f"is text, since its decimal marks differ, as in {value!r}", "Use one mark throughout")


def linked(ids: Sequence[tuple[Column, bool]]) -> list[Column]:
    """Gives id columns one type. Each comes with whether its file left its type open.

    They are integers only if none is spelt otherwise, as 007 is; 7.0 passes, since dataframes write that for 7.
    """
    filled = [(column, is_open) for column, is_open in ids if column.null_count < len(column)]
    if any(is_text(_values(column.type)) and not is_open for column, is_open in filled):
        return [_as_text(column) for column, _ in ids]
    converted = []
    for column, is_open in ids:
        integers = exact_integers(column) if is_open else column
        if integers is None and _all_match(column, r"^-?\d+(\.0)?$"):
            integers = exact_integers(pc.replace_substring(column, ".0", ""))
        if integers is None:
            return [_as_text(column) for column, _ in ids]
        converted.append(integers)
    return converted


def _values(kind: pa.DataType) -> pa.DataType:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _as_text(column: Column) -> Column:
    kind = _values(column.type)
    return column.cast(pa.string()) if pa.types.is_integer(kind) or pa.types.is_floating(kind) else column
