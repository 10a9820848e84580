"""From the files on the command line to a graph."""

from __future__ import annotations

import argparse
import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from .._cells import is_text
from .._errors import GFQLError
from .._graph import Graph
from . import _bytes, _delimited, _json, _typing
from ._console import Failure, counted, progress, warn
from ._names import Roles, find, folded

_REFUSED = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"SQLite format 3": "an SQLite database",
    b"%%MatrixMarket": "a Matrix Market file",
    b"<?xml": "XML",
}
# What gram starts with, after comments and the record that may open it.
_GRAM = re.compile(
    rb"(?:\s|//[^\n]*\n)*(?:\{[^{}]*\}\s*)?(?:\([^\n]*\)\s*(?:<?[-=~]|\n|$)|@\w+\(|\[\w*[:\s][^\n{\"]*\|)"
)
_JSON = re.compile(rb'(?:\s|//[^\n]*\n)*(?:\[\s*)?\{\s*["}]')


class _Table(NamedTuple):
    table: pa.Table
    keys: tuple[str, ...]
    untyped: bool = False  # its file does not say whether the keys are numbers


@contextlib.contextmanager
def reading(path: str) -> Iterator[None]:
    """Makes every fault of a file a Failure that names it."""
    if path != "-":  # a person may be typing
        progress.stage(f"Reading {path}")
    try:
        yield
    except Failure as failure:
        raise Failure(f"{_shown(path)}: {failure.cause}", failure.remedy) from None
    except GFQLError as error:
        if error.code.startswith("E5"):
            raise
        raise Failure(f"{_shown(path)}: {error}") from None
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise Failure(f"{_shown(path)}: it is damaged or cut short: {error}") from None


def _shown(path: str) -> str:
    return "standard input" if path == "-" else path


def read_text(path: str, encoding: str | None) -> str:
    return _bytes.as_utf8(_bytes.read(path), encoding).decode()


def load(options: argparse.Namespace, query: str) -> Graph:
    files = {
        "edges": (options.edges, Roles({"--source": options.source, "--destination": options.destination})),
        "nodes": (options.nodes, Roles({"--node": options.node})),
    }
    tables: dict[str, _Table] = {}
    for which, (path, roles) in files.items():
        if path is not None:
            with reading(path):
                found = _read(path, roles, options, query)
                if isinstance(found, Graph):
                    return _whole_graph(found, options)
                tables[which] = found
    names = [name for found in tables.values() for name in found.table.column_names]
    for wanted in options.text:
        if not any(folded(name) == folded(wanted) for name in names):
            raise Failure(f"there is no column {wanted!r} for --text", f"The columns are {', '.join(names)}")
    tables = _linked(tables, options.text)
    _check_ends(tables, options)
    return _respelt(tables, options, query)


def _whole_graph(graph: Graph, options: argparse.Namespace) -> Graph:
    if (options.edges and options.nodes) or options.source or options.destination or options.node or options.edge:
        raise Failure("a gram file is a whole graph", "Give it alone, without another file or names of key columns")
    return graph


def _read(path: str, roles: Roles, options: argparse.Namespace, query: str) -> _Table | Graph:
    def note(message: str) -> None:
        warn(f"{_shown(path)}: {message}")

    def report(column: str, problem: Failure) -> None:
        if isinstance(problem, _typing.Doubt):
            if folded(column) in map(folded, _words(query)):
                raise Failure(f"the column {column!r} {problem.cause}", problem.remedy)
            note(f"the column {column!r} is left as text: it {problem.cause}. {problem.remedy}")
        else:
            note(f"the column {column!r} {problem.cause}" + (problem.remedy and f". {problem.remedy}"))

    data, suffix = _bytes.read(path), _bytes.suffix(path)
    if (table := _binary_table(data, suffix)) is not None:
        return _Table(table, _keys(table, roles))
    data = _bytes.as_utf8(data, options.encoding)
    start, unnamed = data[:4096], suffix not in ("csv", "tsv") and not options.delimiter
    if suffix == "gram" or (unnamed and suffix not in ("json", "jsonl", "ndjson") and _GRAM.match(start)):
        return Graph.from_gram(data.decode())
    if suffix in ("json", "jsonl", "ndjson") or _JSON.match(start):
        table = _json.read(data, ("edges", "links") if roles.of_edges else ("nodes",), note)
        keys = _keys(table, roles)
        return _Table(_with_times(table, [*keys, *_as_text(table, options)]), keys)
    table, delimiter = _delimited.read(data, suffix, roles, options.delimiter, options.header, note)
    keys = _keys(table, roles)
    if len(table) > 1 and not any(table[key][0].is_valid for key in keys):
        note("skipped the first row, which has no ids: it may hold units")
        table = table.slice(1)
    told = _typing.Conventions(options.decimal, options.date_order, delimiter)
    return _Table(_typing.typed(table, [*keys, *_as_text(table, options)], told, report), keys, untyped=True)


def _as_text(table: pa.Table, options: argparse.Namespace) -> list[str]:
    return [name for wanted in options.text if (name := find(table.column_names, wanted))]


def _binary_table(data: bytes, suffix: str) -> pa.Table | None:
    for start, what in _REFUSED.items():
        if data.startswith(start):
            raise Failure(f"it is {what}", "Save the table as CSV, Parquet, Arrow or JSON Lines")
    if (data.startswith(b"PAR1") and data.endswith(b"PAR1")) or suffix == "parquet":
        import pyarrow.parquet

        return pyarrow.parquet.ParquetFile(pa.BufferReader(data)).read()
    if data.startswith(b"ARROW1\0"):
        return pa.ipc.open_file(data).read_all()
    return pa.ipc.open_stream(data).read_all() if data.startswith(b"\xff\xff\xff\xff") else None


def _keys(table: pa.Table, roles: Roles) -> tuple[str, ...]:
    for name, count in Counter(table.column_names).items():
        if count > 1:
            raise Failure(f"{count} columns are called {name!r}", "Give each a name of its own")
    return roles.keys(table.column_names)


def _with_times(table: pa.Table, kept: list[str]) -> pa.Table:
    for place, (name, column) in enumerate(zip(table.column_names, table.columns)):
        if name not in kept and is_text(column.type) and (times := _typing.times(column)) is not None:
            table = table.set_column(place, name, times)
    return table


def _linked(tables: dict[str, _Table], as_text: list[str]) -> dict[str, _Table]:
    pinned = set(map(folded, as_text))
    ids = [(t.table[key], t.untyped and folded(key) not in pinned) for t in tables.values() for key in t.keys]
    columns, linked = iter(_typing.linked(ids)), {}
    for which, (table, keys, _) in tables.items():
        for key in keys:
            table = table.set_column(table.column_names.index(key), key, next(columns))
        linked[which] = _Table(table, keys)
    return linked


def _check_ends(tables: dict[str, _Table], options: argparse.Namespace) -> None:
    """An edge that links nothing is allowed, but in a file it is more often a slip, such as 7 for 007."""
    if "edges" not in tables:
        return
    edges, nodes = tables["edges"], tables.get("nodes")
    for key in edges.keys:
        ends, where = edges.table[key], f"{_shown(options.edges)}: the column {key!r} has"
        if ends.null_count:
            warn(f"{where} {counted(ends.null_count, 'empty cell')}; such an edge matches nothing")
        if nodes is not None:
            with contextlib.suppress(pa.ArrowException):  # the engine says more about types that cannot link
                distinct = pc.unique(ends).drop_null()
                strays = distinct.filter(pc.invert(pc.is_in(distinct, nodes.table[nodes.keys[0]])))
                if len(strays):
                    warn(
                        f"{where} {counted(len(strays), 'id')} that {_shown(options.nodes)} lacks, such as "
                        f"{strays[0].as_py()!r}; such an edge matches nothing"
                    )


def _graph(tables: dict[str, _Table], options: argparse.Namespace) -> Graph:
    edges, nodes = tables.get("edges"), tables.get("nodes")
    source, destination = edges.keys if edges else ("", "")
    node = nodes.keys[0] if nodes else options.node or "id"
    edge = edges and options.edge and (find(edges.table.column_names, options.edge) or options.edge)
    with reading(options.edges or options.nodes):
        return Graph(edges and edges.table, source, destination, nodes and nodes.table, node, edge or None)


def _words(query: str) -> set[str]:
    """Whatever in a query could be the name of a column."""
    return {word for pattern in (r"\w+", r"(?<=['\"`])[^'\"`]+(?=['\"`])") for word in re.findall(pattern, query)}


def _respelt(tables: dict[str, _Table], options: argparse.Namespace, query: str) -> Graph:
    """A column that the query asks for in another case or spacing takes the query's spelling."""
    spellings = {
        (which, word): name
        for which, found in tables.items()
        for word in sorted(_words(query) | {"type"})
        if (name := find(found.table.column_names, word)) not in (None, word)
    }
    while True:
        graph = _graph(tables, options)
        missing = _missing_column(graph, options, query) if spellings else None
        if missing is None:
            return graph
        which, word = missing
        if word.startswith("label__") and missing not in spellings:
            word = "type"
        if (name := spellings.pop((which, word), None)) is None:
            return graph
        table, keys, _ = tables[which]
        renamed = table.rename_columns([word if old == name else old for old in table.column_names])
        tables[which] = _Table(renamed, tuple(word if old == name else old for old in keys))


def _missing_column(graph: Graph, options: argparse.Namespace, query: str) -> tuple[str, str] | None:
    """The table and name of the first column that the query reads in vain."""
    try:
        graph.validate(query, dict(options.param), output=options.binding, strict="strict")
    except GFQLError as error:
        if error.reason == "column-not-found" and (
            said := re.search(r'"(.+)" in the (node|edge) table', error.message)
        ):
            return f"{said[2]}s", said[1]
    return None
