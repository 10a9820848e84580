"""The engine's graph for a pair of frames, kept for as long as they live and stay the same.

Where each row of the answer is a row of the input, the engine's tables get a column of row numbers, and the answer
is taken from the caller's own frames. So a column that the query does not read is neither converted nor checked.
"""

from __future__ import annotations

import weakref
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from .._graph import Graph
from ._faults import Declined
from ._frames import Frame
from ._queries import Survey
from ._snapshots import Snapshot

# Field metadata, which the engine keeps on a column until it replaces the values: "table column".
ORIGIN = b"gfql.origin"
# Field metadata on row numbers that stand in for a column that Arrow cannot hold.
STAND_IN = b"gfql.stand_in"
ROW = "__gfql_row__"
# Not a numeric type, so that no call can take row numbers for data.
_ROW_TYPE = pa.binary(8)

Frames = tuple[Frame | None, Frame | None]  # nodes, edges


class Keys(NamedTuple):
    node: str
    source: str
    destination: str
    edge: str | None


class _Columns(NamedTuple):
    """A frame's names and length, and the snapshot of each column that has been read."""

    shape: tuple[tuple[str, ...], int]
    snapshots: tuple[Snapshot | None, ...]


class _Handle(NamedTuple):
    tables: list[_Columns | None]
    graph: Graph


# Both go by the id of a frame, since frames cannot be hashed. Values are replaced whole, so threads need no lock.
_columns: dict[int, _Columns] = {}
_handles: dict[tuple[int, int, Keys, bool], _Handle] = {}


def forget_frames() -> None:
    _columns.clear()
    _handles.clear()


def _forget(frame: int) -> None:
    _columns.pop(frame, None)
    for key in list(_handles):
        if frame in key[:2]:
            _handles.pop(key, None)


def graph_of(frames: Frames, keys: Keys, survey: Survey) -> Graph:
    """A graph that is true of the frames in every column that the query can read."""
    nodes, edges = frames
    needed: tuple[list[str | None], ...] = [keys.node], [keys.source, keys.destination, keys.edge]
    tables = [_refreshed(frame, survey, names) if frame else None for frame, names in zip(frames, needed)]
    key = (id(nodes and nodes.frame), id(edges and edges.frame), keys, survey.keeps_rows)
    handle = _handles.get(key)
    if handle is None or handle.tables != tables:
        node_table, edge_table = (
            columns and _table(which, columns, survey.keeps_rows) for which, columns in enumerate(tables)
        )
        graph = Graph(edge_table, keys.source, keys.destination, node_table, keys.node, keys.edge)
        handle = _handles[key] = _Handle(tables, graph)
    return handle.graph


def _refreshed(frame: Frame, survey: Survey, needed: list[str | None]) -> _Columns:
    for name in frame.index_names():
        if name not in frame.names and survey.names_in_query_string(name):
            raise Declined(f"it may read the frame's index as {name!r}")
    if ROW in frame.names:
        raise Declined(f"a column is called {ROW}")
    shape, last = (frame.names, len(frame.frame)), _columns.get(id(frame.frame))
    snapshots = list(last.snapshots if last is not None and last.shape == shape else (None,) * len(frame.names))
    for column, name in enumerate(frame.names):
        named = name in needed or survey.names(name)
        if named or not survey.only_patterns:
            snapshot = snapshots[column] = frame.snapshot(column, snapshots[column])
            if snapshot.array is None and (named or survey.reads_whole_rows):
                raise Declined(f"it reads the column {name!r}, which Arrow cannot hold")
    if last is None:
        weakref.finalize(frame.frame, _forget, id(frame.frame)).atexit = False
    columns = _columns[id(frame.frame)] = _Columns(shape, tuple(snapshots))
    return columns


def _table(which: int, columns: _Columns, numbered: bool) -> pa.Table:
    names, length = columns.shape
    unread = [snapshot is None or snapshot.array is None for snapshot in columns.snapshots]
    numbers = pa.array(np.arange(length, dtype=np.int64)).view(_ROW_TYPE) if numbered or any(unread) else None
    fields, arrays = [], []
    for column, (name, snapshot) in enumerate(zip(names, columns.snapshots)):
        metadata = {ORIGIN: f"{which} {column}"}
        if snapshot is not None and snapshot.array is not None:
            arrays.append(snapshot.array)
        elif numbered:
            arrays.append(pa.Array.from_buffers(pa.null(), length, [None]))
        else:
            arrays.append(numbers)
            metadata[STAND_IN] = ""
        fields.append(pa.field(name, arrays[-1].type, metadata=metadata))
    if numbered:
        fields.append(pa.field(ROW, _ROW_TYPE))
        arrays.append(numbers)
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def row_numbers(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([chunk.view(pa.int64()) for chunk in column.chunks], pa.int64())


def has_stand_ins(frames: Frames) -> bool:
    known = (_columns.get(id(frame.frame)) for frame in frames if frame is not None)
    return any(s is not None and s.array is None for columns in known if columns for s in columns.snapshots)
