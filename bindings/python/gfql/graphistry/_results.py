"""A result of the engine as a Plottable."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from .._cells import flattened, holds_entities_as_json
from .._graph import Graph
from ._faults import Declined
from ._frames import Frame
from ._handles import ORIGIN, ROW, STAND_IN, Frames, Keys, has_stand_ins, row_numbers
from ._queries import Survey


def plottable(g: Any, result: Graph, frames: Frames, keys: Keys, survey: Survey) -> Any:
    nodes, edges = frames
    some = nodes or edges
    assert some is not None
    out = copy.copy(g)
    # These describe the input's tables: an upload of them, and a search index.
    out._dataset_id = out._url = out._nodes_file_id = out._edges_file_id = None
    vars(out).pop("search_index", None)
    if not survey.only_patterns:
        out = _with_metadata(out, result.metadata, keys)
    if not survey.keeps_rows and result.rows is not None:
        rows = flattened(result.rows)
        out._nodes = _converted(rows, some, frames)
        out._edges = edges and edges.without_rows()
        if out._node not in rows.column_names:
            out._node = None
        return out
    if nodes is None and out._node is None:
        out._node = keys.node
    out._nodes = _frame(result.nodes, some, frames, survey, {} if nodes else _derived_dtype(some, keys))
    if result.edges is None:
        out._edges = edges and edges.without_rows()
    else:
        out._edges = _frame(result.edges, edges or some, frames, survey, {})
    return out


def _derived_dtype(edges: Frame, keys: Keys) -> dict[str, Any]:
    """Nodes that are the ends of the edges have the ends' dtype, if both have the same."""
    source, destination = (edges.dtype(edges.names.index(name)) for name in (keys.source, keys.destination))
    return {keys.node: source} if source == destination else {}


def _origin(field: pa.Field) -> tuple[int, int] | None:
    noted = (field.metadata or {}).get(ORIGIN)
    if noted is None:
        return None
    table, column = map(int, noted.split())
    return table, column


def _frame(table: pa.Table, like: Frame, frames: Frames, survey: Survey, dtypes: Mapping[str, Any]) -> Any:
    if not survey.keeps_rows or ROW not in table.column_names:
        return _converted(table, like, frames, dtypes)
    columns: list[int | tuple[str, Any]] = []
    for place, field in enumerate(table.schema):
        origin = _origin(field)
        if origin is not None and frames[origin[0]] is like and like.names[origin[1]] == field.name:
            columns.append(origin[1])
        elif field.name != ROW:
            columns.append((field.name, like.series(field, table.column(place), None)))
    return like.taken(row_numbers(table[ROW]).to_numpy(), columns, keep_index=not survey.traverses)


def _converted(table: pa.Table, like: Frame, frames: Frames, dtypes: Mapping[str, Any] | None = None) -> Any:
    columns = []
    for field, values in zip(table.schema, table.columns):
        if _hides_stand_in(field.type) or (has_stand_ins(frames) and holds_entities_as_json(field, values)):
            raise Declined("its answer may nest a column that Arrow cannot hold")
        origin = _origin(field)
        source = origin and frames[origin[0]]
        if STAND_IN in (field.metadata or {}):
            if origin is None or not source or type(source) is not type(like):
                raise Declined(f"the column {field.name!r} fits neither Arrow nor the other frame's library")
            series = source.cells(origin[1], row_numbers(values))
        elif origin and source and type(source) is type(like):
            series = like.series(field, values, source.dtype(origin[1]))
        else:
            series = like.series(field, values, (dtypes or {}).get(field.name))
        columns.append((field.name, series))
    return like.assembled(columns)


def _hides_stand_in(kind: pa.DataType) -> bool:
    members = (kind.field(place) for place in range(kind.num_fields))
    return any(STAND_IN in (member.metadata or {}) or _hides_stand_in(member.type) for member in members)


def _with_metadata(g: Any, metadata: Mapping[str, Any], keys: Keys) -> Any:
    """Sets what the query's bind, encode and layout calls recorded."""
    for role, before in keys._asdict().items():
        if metadata[role] != before and metadata["node" if role == "node" else "source"] is not None:
            setattr(g, f"_{role}", metadata[role])
    for channel, encoding in metadata.get("encodings", {}).items():
        g = getattr(g, f"encode_{channel}")(**encoding)
    g = g.bind(**metadata.get("bindings", {}))
    for label in ("name", "description"):
        if label in metadata:
            g = getattr(g, label)(metadata[label])
    return g.settings(url_params=metadata["url_params"]) if "url_params" in metadata else g
