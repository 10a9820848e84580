"""CSV, TSV and edge lists as a table of text: where the table starts, what parts its cells, and its rows."""

from __future__ import annotations

import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ._console import Failure, counted
from ._names import Roles

_DELIMITERS = ("\t", ";", ",", "|", " ")  # a space stands for any run of spaces and tabs
_SAMPLE_ROWS = 200
# More rows than this that are shaped like the table, above its supposed header, are data.
_MOST_TITLE_ROWS = 4
_COMMENT = re.compile(r"\s*(#+|%+|//+|```\w*)(\s|$)")
_MARKERS = ("#", "%", "//")
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt):?")

Warn = Callable[[str], None]


class _Row(NamedTuple):
    line: int  # the last that it takes up, from 1
    cells: list[str]

    @property
    def filled(self) -> int:
        """The width without empty cells at the end."""
        return next((place for place in range(len(self.cells), 0, -1) if self.cells[place - 1]), 0)


class _Layout(NamedTuple):
    delimiter: str
    names: list[str]
    skipped: int  # lines above the first row of data
    titles: list[_Row]


def read(
    data: bytes, suffix: str, roles: Roles, delimiter: str | None, header: bool | None, warn: Warn
) -> tuple[pa.Table, str]:
    """Returns trimmed cells, null where empty, and the delimiter."""
    csv.field_size_limit(2**31 - 1)
    if declared := re.match(rb'"?sep=([ -~\t])"?[,;\t ]*\n', data):  # a line that Excel reads
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() - 1 :]
    layout = _layout(data, suffix, roles, delimiter, header)
    if titles := [row for row in layout.titles if not row.cells[0].startswith(_MARKERS)]:
        warn(f"skipped {counted(len(titles), 'line')} above the table, from {titles[0].cells[0][:60]!r}")
    lines = io.BytesIO(data)
    start = sum(map(len, itertools.islice(lines, layout.skipped)))
    columns = _parse_regular(data, start, layout) or _parse_irregular(lines, layout, warn)
    return _tidied([_trimmed(column) for column in columns], layout.names, warn), layout.delimiter


def _rows(lines: Iterable[bytes], delimiter: str, before: int = 0) -> Iterator[_Row]:
    """The rows that have something in them. Comments are left out, except within quotes."""
    line, ended = before, False
    taken: list[bytes] = []  # the lines of the row that is being read

    def texts() -> Iterator[str]:
        nonlocal line, ended
        for raw in lines:
            line, text = line + 1, raw.decode()
            if not taken and _COMMENT.match(text):
                continue
            taken.append(raw)
            # The csv module refuses NUL before Python 3.11.
            yield (text.replace("\t", " ") if delimiter == " " else text).replace("\0", "")
        ended = True

    for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
        # A stray quote would swallow every row up to the next quote.
        if ended or (len(taken) > 1 and not _well_quoted(b"".join(taken), delimiter, padded=True)):
            cause = f"a quote on line {line - len(taken) + 1:,} is never closed"
            raise Failure(cause, 'Put quotes round that cell, and within them write a quote as ""')
        taken.clear()
        cells = [cell.strip() for cell in cells]
        if delimiter == " " and cells and not cells[-1]:
            cells.pop()
        if any(cells):
            yield _Row(line, cells)


def _sample(data: bytes, delimiter: str) -> list[_Row]:
    rows: list[_Row] = []
    try:
        rows.extend(itertools.islice(_rows(io.BytesIO(data), delimiter), _SAMPLE_ROWS))
    except Failure:  # it may be the delimiter that is wrong; if not, reading the rows fails again
        return rows
    return rows


def _usual_width(rows: list[_Row]) -> tuple[int, float]:
    """The commonest number of cells, and the share of the rows that have it."""
    widths = Counter(len(row.cells) for row in rows if not row.cells[0].startswith(_MARKERS))
    widths = widths or Counter(len(row.cells) for row in rows)
    count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return width, count / max(1, widths.total())


def _layout(data: bytes, suffix: str, roles: Roles, delimiter: str | None, header: bool | None) -> _Layout:
    samples = {candidate: _sample(data, candidate) for candidate in ([delimiter] if delimiter else _DELIMITERS)}
    if not any(samples.values()):
        list(_rows(io.BytesIO(data), delimiter or ","))
        raise Failure("it is empty")
    if header is not False:
        known = [found for mark, rows in samples.items() if (found := _known_header(mark, rows, roles, header))]
        if known:
            return min(known, key=lambda layout: (layout.skipped, layout.delimiter == " ", -len(layout.names)))
    delimiter = delimiter or _likeliest_delimiter(samples, suffix, roles)
    rows = samples[delimiter] or list(_rows(io.BytesIO(data), delimiter))
    width, _ = _usual_width(rows)
    starts = (place for place, row in enumerate(rows) if not _is_title(row, width))
    start = next(starts, 0)
    first = rows[start]
    if header is None:
        header = _has_header(rows[start:], delimiter, roles)
    if header:
        return _Layout(delimiter, _header(first), first.line, rows[:start])
    skipped = rows[start - 1].line if start else 0
    return _Layout(delimiter, _commented_header(data, first, roles) or roles.unnamed(width), skipped, rows[:start])


def _header(row: _Row) -> list[str]:
    return [row.cells[0].lstrip("#%").strip() or row.cells[0], *row.cells[1:]]


def _known_header(delimiter: str, rows: list[_Row], roles: Roles, header: bool | None) -> _Layout | None:
    """Looks for a row that names the key columns."""
    width, like_data = _usual_width(rows)[0], 0
    for place, row in enumerate(rows[:30]):
        # Words that are merely in a title, or in a longer name, do not make a header.
        fits = delimiter != " " or len(row.cells) == width
        found = fits and (len(row.cells) > 1 or width == 1) and roles.candidates(row.cells)
        if found and not (like_data and roles.could_be_data(found[0])):
            recurs = any(key in below.cells[:2] for key in found[0] for below in rows[place + 1 :])
            if delimiter == " " and header is None and recurs and roles.could_be_data(found[0]):
                raise _header_or_data(row, roles)
            return _Layout(delimiter, _header(row), row.line, rows[:place])
        like_data += not _is_title(row, width)
        if like_data > _MOST_TITLE_ROWS:
            break
    return None


def _commented_header(data: bytes, first: _Row, roles: Roles) -> list[str] | None:
    """The names in a last comment such as "# source target weight"."""
    above = [line.decode() for line in itertools.islice(io.BytesIO(data), first.line - 1) if line.strip()]
    names = re.split(r"[\s,;|]+", above[-1].strip("#%/ \t\n")) if above else []
    return names if len(names) == len(first.cells) and roles.candidates(names) else None


def _likeliest_delimiter(samples: dict[str, list[_Row]], suffix: str, roles: Roles) -> str:
    shapes = {delimiter: _usual_width(rows) for delimiter, rows in samples.items()}
    fitting = {delimiter: share for delimiter, (width, share) in shapes.items() if width > 1}
    spaced = fitting.pop(" ", 0)
    if not fitting:  # a list of nodes may be one column of names with spaces in them
        return " " if (spaced if roles.of_edges else spaced == 1 and suffix not in ("csv", "tsv")) else ","
    best = [delimiter for delimiter, share in fitting.items() if share == max(fitting.values())]
    if best[0] == "\t" and spaced > fitting["\t"] and suffix not in ("csv", "tsv"):
        return " "
    if best[0] == "\t" or best[:2] == [";", ","]:  # the commas are in the cells
        return best[0]
    if suffix == "csv" and "," in best:
        return ","
    if spaced >= fitting[best[0]] and shapes[" "][0] > shapes[best[0]][0]:
        best.append("space")
    if len(best) > 1:
        raise Failure(f"its cells could be parted by {' or by '.join(map(repr, best))}", "Say which with --delimiter")
    return best[0]


def _is_title(row: _Row, width: int) -> bool:
    if _NUMBER.fullmatch(row.cells[0]):
        return False
    return len(row.cells) != width or (width > 2 and row.filled == 1)


def _has_header(rows: list[_Row], delimiter: str, roles: Roles) -> bool:
    """For a first row without the usual names."""
    first, rest = rows[0].cells, [row.cells for row in rows[1:] if len(row.cells) == len(rows[0].cells)]
    keys = len(roles.given)
    if any(_NUMBER.fullmatch(cell) for cell in first[:keys]):
        return False
    for top, *below in zip(first, *rest):
        if top and below and all(map(_NUMBER.fullmatch, below)):
            return not _NUMBER.fullmatch(top)
    if any(wanted and wanted not in roles.unnamed(len(first)) for wanted in roles.given.values()):
        return True
    if delimiter == " " or not set(first[:keys]).isdisjoint(cell for cells in rest for cell in cells[:keys]):
        return False
    raise _header_or_data(rows[0], roles)


def _header_or_data(row: _Row, roles: Roles) -> Failure:
    return Failure(
        f"line {row.line:,} could be names of columns or a row of data: {', '.join(map(repr, row.cells[:8]))}",
        f"Name the key columns with {' and '.join(roles.given)}, or add --header or --no-header",
    )


def _parse_regular(data: bytes, start: int, layout: _Layout) -> list[pa.ChunkedArray] | None:
    """pyarrow's parallel reader, for a body in which it can misread nothing."""
    delimiter = layout.delimiter.encode()
    body, quoted = pa.py_buffer(data).slice(start), data.find(b'"', start) >= 0
    odd = [b"\0", *(b"\n" + marker.encode() for marker in _MARKERS)]
    if delimiter == b" ":
        odd += [b"\t", b"  ", b"\n ", b" \n"]
    if data.startswith((b"#", b"%", b"/", b" "), start) or (quoted and not _well_quoted(body, layout.delimiter)):
        return None
    if any(data.find(text[-1:], start) >= 0 and data.find(text, start) >= 0 for text in odd):
        return None
    names = list(map(str, range(len(layout.names))))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=quoted),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def _well_quoted(text: pa.Buffer | bytes, delimiter: str, padded: bool = False) -> bool:
    """Whether quotes only ever enclose whole cells."""
    end, pad = rf"\n\x{ord(delimiter):02x}", " *" * padded
    cell = rf'(?:{pad}"(?:[^"]|"")*"{pad}|[^"{end}]*)'
    whole = pa.array([memoryview(text)], pa.large_binary())
    return bool(pc.match_substring_regex(whole, rf"\A(?:{cell}[{end}])*{cell}\z")[0].as_py())


def _parse_irregular(lines: Iterable[bytes], layout: _Layout, warn: Warn) -> list[pa.ChunkedArray]:
    width, needed = len(layout.names), _Row(0, layout.names).filled
    columns: list[list[str]] = [[] for _ in range(width)]
    for row in _rows(lines, layout.delimiter, layout.skipped):
        if len(row.cells) != width and (len(row.cells) < needed or row.filled > width):
            if row.cells[0].startswith(_MARKERS):
                continue
            if _TOTAL.fullmatch(row.cells[0]) and len(row.cells) < width:
                warn(f"skipped the row of totals on line {row.line:,}")
                continue
            raise Failure(
                f"line {row.line:,} has {counted(len(row.cells), 'cell')}, but the table has "
                f"{counted(width, 'column')}: {layout.delimiter.join(row.cells)[:80]!r}",
                f"Give every row all its cells, and put quotes round any that has {layout.delimiter!r} in it",
            )
        for column, cell in zip(columns, itertools.chain(row.cells, itertools.repeat(""))):
            column.append(cell)
    return [pa.chunked_array([column], pa.string()) for column in columns]


def _trimmed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    column = pc.utf8_trim_whitespace(column)
    empty = pc.equal(column, "")
    return pc.if_else(empty, None, column) if pc.any(empty).as_py() else column


def _tidied(columns: list[pa.ChunkedArray], names: list[str], warn: Warn) -> pa.Table:
    """Without empty rows, unnamed empty columns, repeats of the header, and a last row of totals."""
    kept = [
        (name or f"column{place + 1}", column)
        for place, (name, column) in enumerate(zip(names, columns))
        if name or column.null_count < len(column)
    ]
    table = pa.table([column for _, column in kept], names=[name for name, _ in kept])
    if all(column.null_count for column in table.columns):
        table = table.filter(pc.invert(_all(map(pc.is_null, table.columns))))
    if len(kept) > 1 and pc.index(kept[0][1], kept[0][0]).as_py() >= 0:
        repeats = _all(pc.equal(column, name).fill_null(False) for column, (name, _) in zip(table.columns, kept))
        if count := pc.sum(repeats).as_py():
            warn(f"skipped {counted(count, 'repeat')} of the header")
            table = table.filter(pc.invert(repeats))
    last = [column[-1].as_py() for column in table.columns] if len(table) else [None]
    if None in last and _TOTAL.fullmatch(next(filter(None, last), "")):
        warn("skipped the last row, which holds totals")
        table = table.slice(0, len(table) - 1)
    return table


def _all(masks: Iterable[pa.ChunkedArray]) -> pa.ChunkedArray:
    return functools.reduce(pc.and_, masks)
