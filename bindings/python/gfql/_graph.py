"""Graphs, which are also the results of queries."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, NamedTuple

from . import _display, _files, _steps, _tables
from ._cancel import CancelToken, call_cancellable
from ._errors import GFQLError, GFQLWarning, wrong_type
from ._native import EDGES, NODES, ROWS, ArrowArrayStream, GraphHandle, Keys, Text, c_text, call, library
from ._patterns import JSON, Pattern, decode_document
from ._query import AnyQuery, prepare
from ._wire import dumps, given

if TYPE_CHECKING:
    import pyarrow as pa

Params = Mapping[str, Any]
_Options = Mapping[str, Any]
Strict = bool | Literal["strict", "warn", "quiet"]


class Frames(NamedTuple):
    """A graph's tables as pandas or polars frames; None for one that it lacks."""

    nodes: Any
    edges: Any
    rows: Any


class Graph:
    """A node table and an edge table, of which one may be absent. It never changes, and threads may share it.

    A table is anything with `__arrow_c_stream__` (pyarrow, polars, DuckDB), a pandas frame or a dict of columns.
    Arrow memory is shared, not copied. Indexes are built as queries come to need them, so keep the graph.
    """

    __slots__ = ("__weakref__", "_cancel", "_handle", "_snapshots", "_tables")

    def __init__(
        self,
        edges: Any = None,
        source: str = "src",
        destination: str = "dst",
        nodes: Any = None,
        node: str = "id",
        edge: str | None = None,
    ) -> None:
        names = (None, None, node, None) if edges is None else (source, destination, node, edge)
        keys = Keys(*[None if name is None else c_text(str(name), "a column name") for name in names])
        edge_input, node_input = _tables.Input(edges, "the edge table"), _tables.Input(nodes, "the node table")
        self._start((edge_input.snapshot, node_input.snapshot), None)
        inputs = (edge_input.address, node_input.address, keys)
        call_cancellable(library().gfql_graph_from_streams, inputs, None, (self._handle,), repeatable=False)

    @staticmethod
    def from_gram(text: str, **options: Any) -> Graph:
        """The nodes and relationships of gram text. `options` are those of `PatternGraph.merge`."""
        from ._pattern_graph import PatternGraph

        return PatternGraph(text, **options).to_graph()

    def _start(self, snapshots: tuple[Any, Any], cancel: CancelToken | None) -> None:
        self._handle = GraphHandle()
        self._snapshots = snapshots
        self._cancel = cancel
        self._tables: dict[int, pa.Table | None] = {}

    def query(
        self,
        query: AnyQuery,
        params: Params | None = None,
        where: Iterable[Mapping[str, Any]] | None = None,
        output: str | None = None,
        strict: Strict | None = None,
        track_vars: bool = False,
        threads: int | None = None,
        device: str = "auto",
        timeout: float | None = None,
        memory_limit: int | None = None,
        *,
        optimize: bool = True,
        cancel: CancelToken | None = None,
    ) -> Graph:
        """Runs builders, wire JSON, the text form, Cypher or a prepared query. The result is a graph.

        `timeout` is in seconds and `memory_limit` in bytes. They and `cancel` cover parsing too, and with
        `threads` govern the gathering of the result's tables and paths, which happens when those are first asked for.
        """
        if where and isinstance(where, list) and isinstance(query, list):
            query, where = _steps.chain(query, where), None  # inside the query, a faulty condition has a position
        chosen = (where, output, strict, track_vars, threads, device, timeout, memory_limit, optimize)
        options = {} if chosen == _DEFAULTS else dict(zip(_OPTIONS, chosen))
        result = self._run(query, params, options, cancel)
        result._raise_warnings()
        return result

    def _run(self, query: AnyQuery, params: Params | None, options: _Options, cancel: CancelToken | None) -> Graph:
        result = Graph.__new__(Graph)
        result._start(self._snapshots, cancel)
        call_cancellable(library().gfql_run, self._inputs(query, params, options, cancel), cancel, (result._handle,))
        return result

    def _warnings(self) -> list[dict[str, str]]:
        notes = Text()
        call(library().gfql_graph_warnings, self._handle, notes)
        return json.loads(notes.read()) if notes else []

    def _raise_warnings(self) -> None:
        if notes := self._warnings():
            _warn(notes)

    def _inputs(
        self, query: AnyQuery, params: Params | None, options: _Options, cancel: CancelToken | None
    ) -> tuple[Any, ...]:
        """Prepares a query under the limits of its run, which then has what is left of the timeout."""
        timeout = options.get("timeout")
        started = 0.0 if timeout is None else time.monotonic()
        prepared = prepare(query, timeout=timeout, memory_limit=options.get("memory_limit"), cancel=cancel)
        values = None if params is None else dumps(params).encode()
        # The library refuses a timeout that is no number of seconds.
        if type(timeout) is not bool and isinstance(timeout, (int, float)) and 0 < timeout < sys.float_info.max:
            options = {**options, "timeout": max(0.0, timeout - (time.monotonic() - started))}
        return self._handle, prepared._handle, values, dumps(options).encode() if options else None

    def mark(
        self, gfql: _steps.Steps | Mapping[str, Any], name: str, scope: Literal["last", "all"] = "last", **options: Any
    ) -> Graph:
        """Keeps every row and adds a boolean column: true for what fills the last step, or with "all", any step.

        `options` are those of `query`; `where` and `track_vars` apply to the pattern.
        """
        return self.query(mark_step(gfql, name, scope, options), **options)

    def explain(
        self,
        query: AnyQuery,
        params: Params | None = None,
        *,
        analyze: bool = False,
        cancel: CancelToken | None = None,
        **options: Any,
    ) -> str:
        """Shows the plan. With `analyze`, runs it and shows each operator's rows and time. Takes `query`'s options."""
        text, inputs = Text(), self._inputs(query, params, {**options, "analyze": analyze}, cancel)
        call_cancellable(library().gfql_explain, inputs, cancel, (text,))
        return text.read()

    def validate(
        self, query: AnyQuery, params: Params | None = None, *, cancel: CancelToken | None = None, **options: Any
    ) -> None:
        """Raises what the query would for these column names and types, reading no row. Takes `query`'s options."""
        call_cancellable(library().gfql_validate, self._inputs(query, params, options, cancel), cancel, ())

    def _table(self, which: int) -> pa.Table | None:
        if which not in self._tables:
            # A token that was cancelled after the query had its answer does not take the answer away.
            cancel = None if self._cancel is None or self._cancel.cancelled else self._cancel
            self._tables[which] = _tables.export(self._handle, which, cancel)
        return self._tables[which]

    @property
    def nodes(self) -> pa.Table:
        """The node table. Without one given, it is the ends of the edges."""
        return self._table(NODES)

    @property
    def edges(self) -> pa.Table | None:
        """The edge table, or None if the graph was made without one."""
        return self._table(EDGES)

    @property
    def rows(self) -> pa.Table | None:
        """The rows of a row pipeline or of RETURN, else None."""
        return self._table(ROWS)

    @property
    def metadata(self) -> dict[str, Any]:
        """The key columns, and what calls such as bind, name and encode_point_color have recorded."""
        text = Text()
        call(library().gfql_graph_metadata, self._handle, text)
        described: dict[str, Any] = json.loads(text.read())
        return described

    def _paths(self, **options: Any) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
        stream = ArrowArrayStream()
        call_cancellable(library().gfql_graph_paths, (self._handle, dumps(options).encode()), self._cancel, (stream,))
        schema = _tables.schema_of(stream)
        return schema, _tables.batches_of(stream, schema, self._cancel)

    def paths(self, columns: Iterable[str] | None = None, limit: int | None = None) -> pa.Table:
        """One row for each match: its `nodes`, its `edges`, then each "var.column" of `columns`."""
        import pyarrow as pa

        schema, batches = self._paths(columns=columns, limit=limit, collect=True)
        return pa.Table.from_batches(list(batches), schema)

    def iter_paths(self, columns: Iterable[str] | None = None, limit: int | None = None) -> Iterator[pa.RecordBatch]:
        """`paths` in batches, found as they are read."""
        return self._paths(columns=columns, limit=limit)[1]

    def count_paths(self) -> int:
        """The number of rows that `paths` has, without listing them."""
        digits = Text()
        call_cancellable(library().gfql_graph_count_paths, (self._handle,), self._cancel, (digits,))
        return int(digits.read())

    def walks(self, limit: int | None = None) -> list[Pattern]:
        """`paths` as walk patterns. As in gram, a match of one edge is that relationship, and one of none a node."""
        text, inputs = Text(), (self._handle, dumps({"limit": limit}).encode(), JSON)
        call_cancellable(library().gfql_graph_walks, inputs, self._cancel, (text,))
        return decode_document(text)

    def draw(
        self,
        target: str | os.PathLike[str] | BinaryIO,
        format: Literal["svg", "png"] | None = None,
        *,
        timeout: float | None = None,
        cancel: CancelToken | None = None,
    ) -> None:
        """Draws up to 5,000 nodes and 20,000 edges, with their layout, encodings and marks.

        `target` is a path, which is replaced atomically and whose suffix gives the format, or a binary file.
        """
        if isinstance(target, (str, os.PathLike)):
            drawn = self._picture(format or os.path.splitext(target)[1][1:].lower(), timeout, cancel)
            with _files.replacing(target) as file:
                file.write(drawn)
        elif hasattr(target, "write"):
            target.write(self._picture(format or "svg", timeout, cancel))
        else:
            raise wrong_type("target", target, "Pass a path that ends in .svg or .png, or a binary file")

    def _picture(self, format: str, timeout: float | None = None, cancel: CancelToken | None = None) -> bytes:
        drawn, size = Text(), ctypes.c_uint64()
        inputs = (self._handle, c_text(format, "format"), dumps({"timeout": timeout}).encode())
        call_cancellable(library().gfql_graph_draw, inputs, cancel or self._cancel, (drawn, size))
        return ctypes.string_at(drawn, size.value)

    def to_pandas(self) -> Frames:
        """The nodes, edges and rows as pandas frames."""
        return Frames(*(None if table is None else table.to_pandas() for table in (self.nodes, self.edges, self.rows)))

    def to_polars(self) -> Frames:
        """The nodes, edges and rows as polars frames."""
        import polars

        tables = (self.nodes, self.edges, self.rows)
        return Frames(*(None if table is None else polars.from_arrow(table, rechunk=False) for table in tables))

    def _shown(self) -> dict[str, pa.Table]:
        return given(nodes=self.nodes, edges=self.edges) if self.rows is None else {"rows": self.rows}

    def __repr__(self) -> str:
        return _display.text(self._shown())

    def _repr_html_(self) -> str:
        picture = ""
        if self.rows is None and 0 < len(self.nodes) <= _SHOWN_NODES and 0 < len(self.edges or ()) <= _SHOWN_EDGES:
            # The tables are still worth showing if, say, an encoding names no colour. `draw` says why.
            with contextlib.suppress(GFQLError):
                picture = f"<div>{self._picture('svg').decode()}</div>\n"
        return picture + _display.markup(self._shown())


# The largest graph that a notebook draws unasked.
_SHOWN_NODES, _SHOWN_EDGES = 200, 1000

_OPTIONS = ("where", "output", "strict", "track_vars", "threads", "device", "timeout", "memory_limit", "optimize")
_DEFAULTS = (None, None, None, False, None, "auto", None, None, True)


def mark_step(gfql: _steps.Steps | Mapping[str, Any], name: str, scope: str, options: dict[str, Any]) -> Any:
    """The call that `mark` makes. It takes from `options` those that belong to the call."""
    pattern: Any = gfql
    conditions = {key: value for key in ("where", "track_vars") if (value := options.pop(key, None))}
    if conditions and isinstance(step := _steps.as_step(gfql), Mapping):
        pattern = {**step, **conditions, "where": [*step.get("where", ()), *conditions.get("where", ())]}
    arguments = given(gfql=pattern, name=name, scope=scope, engine=options.pop("engine", None))
    return _steps.call("mark", arguments)


def _warn(notes: list[dict[str, str]]) -> None:
    """Raises the engine's warnings at the first line outside this package."""
    package, level = os.path.dirname(__file__) + os.sep, 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(GFQLWarning(note["message"], note["reason"]), stacklevel=level)
