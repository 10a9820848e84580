"""pandas, polars and pyarrow tables behind one interface."""

from __future__ import annotations

import abc
import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from .._cells import is_json, parse_json
from .._tables import _is_frame
from . import _snapshots
from ._faults import Declined
from ._snapshots import Snapshot

_UNCONVERTIBLE = (pa.ArrowException, TypeError, ValueError, OverflowError)


class Frame(abc.ABC):
    """A view of the caller's frame, for the length of one call. A "series" is a column of that kind of frame."""

    def __init__(self, frame: Any, names: Sequence[str]) -> None:
        self.frame = frame
        self.names = tuple(names)
        if len(set(self.names)) < len(self.names):
            raise Declined("two columns of a frame have one name")

    def index_names(self) -> list[str]:
        """What a query string, in pygraphistry, may call the frame's index."""
        return []

    def without_rows(self) -> Any:
        return self.frame[:0]

    @abc.abstractmethod
    def snapshot(self, column: int, last: Snapshot | None) -> Snapshot:
        """Returns `last` if the column has not changed since."""

    @abc.abstractmethod
    def dtype(self, column: int) -> Any: ...

    @abc.abstractmethod
    def taken(self, rows: Any, columns: Sequence[int | tuple[str, Any]], keep_index: bool) -> Any:
        """A frame of these rows. Each column is the position of one of this frame's, or a name and a series."""

    @abc.abstractmethod
    def cells(self, column: int, rows: pa.ChunkedArray) -> Any:
        """A series of a column's values at these rows, of which some may be null."""

    @abc.abstractmethod
    def series(self, field: pa.Field, values: pa.ChunkedArray, dtype: Any) -> Any:
        """Converts a column of a result. `dtype` is that of the column that it came from, or None."""

    @abc.abstractmethod
    def assembled(self, columns: Sequence[tuple[str, Any]]) -> Any:
        """A frame of this kind."""


def wrap(frame: Any) -> Frame | None:
    if frame is None:
        return None
    if isinstance(frame, pd.DataFrame):
        return _Pandas(frame, list(map(str, frame.columns.tolist())))
    if _is_frame(frame, "polars"):
        return _Polars(frame, frame.columns)
    if isinstance(frame, pa.Table):
        return _Arrow(frame, frame.column_names)
    raise Declined(f"a {type(frame).__module__.partition('.')[0]} {type(frame).__name__} is not a table that it reads")


class _Pandas(Frame):
    def index_names(self) -> list[str]:
        return ["index", *(str(name) for name in self.frame.index.names if name is not None)]

    def without_rows(self) -> Any:
        return self.frame.iloc[:0].copy()

    def _column(self, column: int) -> Any:
        return self.frame[self.frame.columns[column]]

    def snapshot(self, column: int, last: Snapshot | None) -> Snapshot:
        series = self._column(column)
        if isinstance(series.dtype, np.dtype) or getattr(series.dtype, "storage", None) == "python":
            return _snapshots.of_numpy(np.asarray(series), _pandas_to_arrow, last)
        return _snapshots.of_arrow(_pandas_to_arrow(series), last)

    def dtype(self, column: int) -> Any:
        return self._column(column).dtype

    def taken(self, rows: Any, columns: Sequence[int | tuple[str, Any]], keep_index: bool) -> Any:
        own = [column for column in columns if isinstance(column, int)]
        frame = (self.frame if own == list(range(len(self.names))) else self.frame.iloc[:, own]).take(rows)
        if not keep_index and all(name is None for name in frame.index.names):
            frame.index = pd.RangeIndex(len(frame))
        for place, column in enumerate(columns):
            if not isinstance(column, int):
                frame.insert(place, column[0], column[1].set_axis(frame.index))
        return frame

    def cells(self, column: int, rows: pa.ChunkedArray) -> Any:
        values = self._column(column).array.take(rows.fill_null(-1).to_numpy(), allow_fill=True)
        return pd.Series(values, dtype=object if self.dtype(column) == np.dtype(object) else None)

    def series(self, field: pa.Field, values: pa.ChunkedArray, dtype: Any) -> Any:
        kind = field.type
        if is_json(field):
            return _objects(list(map(parse_json, values.to_pylist())))
        if isinstance(dtype, pd.CategoricalDtype):
            return values.to_pandas().astype(dtype).cat.set_categories(dtype.categories)
        if hasattr(dtype, "__from_arrow__"):
            return pd.Series(dtype.__from_arrow__(values))
        if pa.types.is_nested(kind) or (isinstance(dtype, np.dtype) and dtype.kind == "O"):
            return _objects(values.to_pylist())
        if values.null_count and (pa.types.is_integer(kind) or pa.types.is_boolean(kind)):
            # numpy's integers have no null, and its floats would round them.
            name = "boolean" if pa.types.is_boolean(kind) else str(kind).replace("u", "U").replace("i", "I")
            return pd.Series(pd.api.types.pandas_dtype(name).__from_arrow__(values))
        return values.to_pandas()

    def assembled(self, columns: Sequence[tuple[str, Any]]) -> Any:
        frame = pd.DataFrame({place: series for place, (_, series) in enumerate(columns)})
        frame.columns = [name for name, _ in columns]
        return frame


def _objects(values: list[Any]) -> Any:
    return pd.Series(np.fromiter(values, object, len(values)), dtype=object)


def _pandas_to_arrow(values: Any) -> pa.ChunkedArray | None:
    try:
        array = pa.array(values, from_pandas=True)
    except _UNCONVERTIBLE:
        return None
    # Arrow would hold a period as a bare number, and text among bytes as bytes.
    if isinstance(array.type, pa.ExtensionType) or (
        pa.types.is_binary(array.type) and pd.api.types.infer_dtype(values) == "mixed"
    ):
        return None
    # It would give each dict the keys of all the others.
    is_struct = pa.types.is_struct(array.type)
    if is_struct and any(isinstance(cell, dict) and len(cell) != array.type.num_fields for cell in values):
        return None
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


class _Polars(Frame):
    def snapshot(self, column: int, last: Snapshot | None) -> Snapshot:
        series, live = self.frame.to_series(column), None
        if not series.dtype.is_object():
            with contextlib.suppress(*_UNCONVERTIBLE):
                live = pa.chunked_array(series)
        return _snapshots.of_arrow(live, last)

    def dtype(self, column: int) -> Any:
        return self.frame.to_series(column).dtype

    def taken(self, rows: Any, columns: Sequence[int | tuple[str, Any]], keep_index: bool) -> Any:
        is_whole = len(rows) == len(self.frame) and (rows[1:] > rows[:-1]).all()
        frame = self.frame if is_whole else self.frame[rows]
        return self.assembled([(self.names[c], frame.to_series(c)) if isinstance(c, int) else c for c in columns])

    def cells(self, column: int, rows: pa.ChunkedArray) -> Any:
        import polars as pl

        return self.frame.to_series(column).gather(pl.Series(rows))

    def series(self, field: pa.Field, values: pa.ChunkedArray, dtype: Any) -> Any:
        import polars as pl

        if is_json(field):
            return pl.Series(list(map(parse_json, values.to_pylist())), dtype=pl.Object)
        series = pl.from_arrow(values)
        return series.cast(dtype) if isinstance(dtype, pl.DataType) and series.dtype != dtype else series

    def assembled(self, columns: Sequence[tuple[str, Any]]) -> Any:
        import polars as pl

        return pl.DataFrame([series.alias(name) for name, series in columns])


class _Arrow(Frame):
    def snapshot(self, column: int, last: Snapshot | None) -> Snapshot:
        return _snapshots.of_arrow(self.frame.column(column), last)

    def dtype(self, column: int) -> Any:
        return None

    def taken(self, rows: Any, columns: Sequence[int | tuple[str, Any]], keep_index: bool) -> Any:
        return self.assembled([(self.names[c], self.cells(c, rows)) if isinstance(c, int) else c for c in columns])

    def cells(self, column: int, rows: pa.ChunkedArray) -> Any:
        values = self.frame.column(column)
        if pa.types.is_string_view(values.type):  # pyarrow cannot take from these
            return values.cast(pa.large_string()).take(rows).cast(values.type)
        return values.take(rows)

    def series(self, field: pa.Field, values: pa.ChunkedArray, dtype: Any) -> Any:
        return values

    def assembled(self, columns: Sequence[tuple[str, Any]]) -> Any:
        return pa.table([values for _, values in columns], names=[name for name, _ in columns])
