"""A column as Arrow, which can tell whether the live column still holds the same values.

No frame library can say whether a column was written to: copy-on-write misses `Series.array`, and any frame may
share memory with a numpy array. So the engine gets a private copy, and the copy is compared with the live column
before each use. Arrow strings are the exception. Nothing writes into their buffers, so addresses are compared.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

from .._cells import is_text

_memcmp = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)(
    ("memcmp", ctypes.CDLL(None))
)


class Snapshot:
    """`array` is None if Arrow cannot hold the column. A snapshot never changes."""

    __slots__ = ("_memory", "array")

    def __init__(self, array: pa.ChunkedArray | None, memory: Any = None) -> None:
        self.array = array
        self._memory = memory


def of_numpy(live: Any, convert: Callable[[Any], pa.ChunkedArray | None], last: Snapshot | None) -> Snapshot:
    """Returns `last` if it is still true. Objects compare by address, and the copy keeps those from being reused."""
    if last is not None and last._memory is not None and _same_bytes(live, last._memory):
        return last
    memory = live.copy()
    array = convert(memory)
    if array is not None and (pa.types.is_nested(array.type) or pa.types.is_binary(array.type)):
        return of_arrow(array, last)  # lists, dicts and bytearrays change without moving
    return Snapshot(array, memory)


def of_arrow(live: pa.ChunkedArray | None, last: Snapshot | None) -> Snapshot:
    """Returns `last` if it is still true."""
    if live is None:
        return last if last is not None and last.array is None else Snapshot(None)
    if last is not None and last.array is not None and _same_values(live, last.array):
        return last
    return Snapshot(pa.chunked_array(list(map(_private, live.chunks)), live.type))


def _same_bytes(live: Any, kept: Any) -> bool:
    if live.dtype != kept.dtype or live.shape != kept.shape:
        return False
    live = np.ascontiguousarray(live)
    return not _memcmp(live.ctypes.data, kept.ctypes.data, kept.nbytes)


def _private(chunk: pa.Array) -> pa.Array:
    if is_text(chunk.type):
        return chunk
    if pa.types.is_dictionary(chunk.type):
        parts = _private(chunk.indices), _private(chunk.dictionary)
        return pa.DictionaryArray.from_arrays(*parts, ordered=chunk.type.ordered, safe=False)
    return pa.concat_arrays([chunk])


def _same_values(live: pa.ChunkedArray, kept: pa.ChunkedArray) -> bool:
    if live.type != kept.type or live.num_chunks != kept.num_chunks:
        return False
    return all(map(_same_chunk, live.chunks, kept.chunks))


def _same_chunk(live: pa.Array, kept: pa.Array) -> bool:
    if is_text(live.type) and _place(live) == _place(kept):
        return True
    if pa.types.is_dictionary(live.type):
        return _same_chunk(live.indices, kept.indices) and _same_chunk(live.dictionary, kept.dictionary)
    if pa.types.is_floating(live.type):  # by their bits: NaN equals itself, and 0.0 is not -0.0
        bits = pa.type_for_alias(f"int{live.type.bit_width}")
        live, kept = live.view(bits), kept.view(bits)
    return bool(live.equals(kept))


def _place(chunk: pa.Array) -> tuple[Any, ...]:
    return chunk.offset, len(chunk), [buffer and buffer.address for buffer in chunk.buffers()]
