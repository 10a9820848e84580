"""Tables into and out of the library, through the Arrow C interfaces."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterator
from ctypes import addressof
from typing import TYPE_CHECKING, Any

from ._cancel import CancelToken, call_cancellable
from ._errors import GFQLError, wrong_type
from ._native import ArrowArray, ArrowArrayStream, ArrowSchema, GraphHandle, call, library

if TYPE_CHECKING:
    import pyarrow as pa

_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class Input:
    """A table as the address of an ArrowArrayStream, which is None for an absent table."""

    __slots__ = ("_capsule", "address", "snapshot")

    def __init__(self, table: Any, what: str) -> None:
        self.address: int | None = None
        # While this lives, pandas copies a column before writing to the memory that we share with it.
        self.snapshot: Any = None
        if table is None:
            return
        try:
            self._capsule = self._streamable(table, what).__arrow_c_stream__()
            self.address = _capsule_pointer(self._capsule, b"arrow_array_stream")
        except (GFQLError, MemoryError):
            raise
        except Exception as error:
            cause = "; ".join(map(str, reversed(error.args))) or type(error).__name__
            suggestion = "Give each column a name of its own and values of one type, as astype(str) does"
            message = f"{what} cannot be converted to Arrow: {cause}"
            raise GFQLError("E305", "unconvertible-table", message, suggestion) from error

    def _streamable(self, table: Any, what: str) -> Any:
        producer = type(table).__module__.partition(".")[0].lstrip("_")
        if producer == "pyarrow" and hasattr(table, "__arrow_c_stream__"):
            return table
        import pyarrow as pa

        if _is_frame(table, "pandas"):
            self.snapshot = table.copy(deep=False)
            return _from_pandas(self.snapshot)
        if _is_frame(table, "polars"):
            _refuse_objects(table, what)
        if hasattr(table, "__arrow_c_stream__"):
            # A DuckDB connection has one open result, which the graph's other table would close.
            return pa.table(table) if producer == "duckdb" else table
        if hasattr(table, "__arrow_c_array__"):
            return pa.record_batch(table)
        if isinstance(table, dict):
            return pa.table(table)
        hint = "Call collect() first" if hasattr(table, "collect") else "Pass a pyarrow, pandas, polars or DuckDB table"
        raise wrong_type(what, table, hint)


def _is_frame(table: Any, package: str) -> bool:
    return package in sys.modules and isinstance(table, sys.modules[package].DataFrame)


def _from_pandas(frame: Any) -> pa.Table:
    import pyarrow as pa

    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(level=levels)
    if not all(isinstance(name, str) for name in frame.columns):
        frame = frame.set_axis([str(name) for name in frame.columns], axis="columns")
    try:
        return pa.Table.from_pandas(frame, preserve_index=False)
    except OverflowError:  # the one failure for which pyarrow names no column
        for name, column in frame.items():
            try:
                pa.array(column)
            except OverflowError as error:
                raise ValueError(f"column {name!r} has an integer of more than 64 bits") from error
        raise


def _refuse_objects(frame: Any, what: str) -> None:
    """polars would export the addresses of its Python objects as if they were data."""
    for name, dtype in frame.schema.items():
        if dtype.is_object():
            message = f"{what} cannot be converted to Arrow: column {name!r} holds Python objects"
            raise GFQLError("E305", "unconvertible-table", message, "Drop the column, or map it to a polars type")


# The id and schema of the last node, edge and row table: importing a schema costs as much as a small table does.
_known: list[tuple[int, Any]] = [(0, None)] * 3


def export(graph: GraphHandle, table: int, cancel: CancelToken | None) -> pa.Table | None:
    import pyarrow as pa

    known_id, schema = _known[table]
    schema_id, batch, stream = ctypes.c_uint64(known_id), ArrowArray(), ArrowArrayStream()
    call_cancellable(library().gfql_graph_export_known, (graph, table), cancel, (schema_id, batch, stream))
    if batch.release:
        return pa.Table.from_batches((pa.RecordBatch._import_from_c(addressof(batch), schema),))
    if not stream.release:
        return None
    if schema_id.value != known_id:
        schema = schema_of(stream)
        _known[table] = schema_id.value, schema
    # The batches are already gathered, so nothing here can fail or take long.
    return pa.RecordBatchReader._import_from_c(addressof(stream)).read_all()


def schema_of(stream: ArrowArrayStream) -> pa.Schema:
    import pyarrow as pa

    schema = ArrowSchema()
    call(library().gfql_stream_schema, stream, schema)
    return pa.Schema._import_from_c(addressof(schema))


def batches_of(stream: ArrowArrayStream, schema: pa.Schema, cancel: CancelToken | None) -> Iterator[pa.RecordBatch]:
    import pyarrow as pa

    while True:
        batch = ArrowArray()
        call_cancellable(library().gfql_stream_next, (stream,), cancel, (batch,), repeatable=False)
        if not batch.release:
            return
        yield pa.RecordBatch._import_from_c(addressof(batch), schema)
