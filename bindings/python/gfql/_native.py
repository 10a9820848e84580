"""libgfql.so as ctypes sees it. The library is loaded on first use, so a process may import, then fork."""

from __future__ import annotations

import ctypes
import functools
import os
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int32, c_int64, c_uint32, c_uint64, c_void_p
from typing import Any, ClassVar

from ._errors import GFQLError, Position, invalid_value, wrong_type

ABI_VERSION = 1
CANCELLED = 4
NODES, EDGES, ROWS = range(3)

Function = Callable[..., int]
_Callback = ctypes.CFUNCTYPE(None, c_void_p)


class Error(ctypes.Structure):
    _fields_ = (
        ("status", c_int32),
        *((name, c_char_p) for name in ("code", "reason", "message", "suggestion", "excerpt")),
        *((name, c_int64) for name in ("offset", "line", "column")),
        ("release", _Callback),
        ("private_data", c_void_p),
    )

    def take(self) -> GFQLError:
        """Copies a failed call's error into Python, and releases it."""
        texts = (self.code, self.reason, self.message, self.suggestion, self.excerpt)
        code, reason, message, suggestion, excerpt = (text.decode(errors="replace") for text in texts)
        position = Position(self.offset, self.line, self.column) if self.line else None
        self.release(ctypes.addressof(self))
        return GFQLError(code, reason, message, suggestion, position, excerpt)


class Keys(ctypes.Structure):
    _fields_ = tuple((name, c_char_p) for name in ("source", "destination", "node", "edge"))


class Verdict(ctypes.Structure):
    _fields_ = (("graph_class", c_int32), ("tag", c_uint64), ("tag_name", c_char_p))


Classifier = ctypes.CFUNCTYPE(c_int32, c_void_p, c_char_p, POINTER(Verdict))


class _Released(ctypes.Structure):
    """An Arrow struct that releases itself unless it has been moved. Only its callbacks are read here."""

    def __del__(self, callback: Any = _Callback, addressof: Any = ctypes.addressof) -> None:
        if self.release:
            callback(self.release)(addressof(self))


class ArrowSchema(_Released):
    _fields_ = (("_", c_int64 * 7), ("release", c_void_p), ("private_data", c_void_p))


class ArrowArray(_Released):
    _fields_ = (("_", c_int64 * 8), ("release", c_void_p), ("private_data", c_void_p))


class ArrowArrayStream(_Released):
    _fields_ = (("_", c_void_p * 3), ("release", c_void_p), ("private_data", c_void_p))


class Owned(c_void_p):
    """An output that frees itself. It exists before the call that fills it, so an interrupt leaks nothing."""

    destructor: ClassVar[str]
    _library: ClassVar[ctypes.CDLL]

    def __del__(self) -> None:
        if self:
            getattr(self._library, self.destructor)(self)


class GraphHandle(Owned):
    destructor = "gfql_graph_free"


class QueryHandle(Owned):
    destructor = "gfql_query_free"


class CancelHandle(Owned):
    destructor = "gfql_cancel_free"


class Text(Owned):
    destructor = "gfql_text_free"

    def read(self) -> str:
        return ctypes.string_at(self).decode(errors="replace")


HANDLE, OUT, ERROR = c_void_p, POINTER(c_void_p), POINTER(Error)
ARRAY, STREAM = POINTER(ArrowArray), POINTER(ArrowArrayStream)

# The arguments of each function of gfql.h that the package calls. All but the destructors end with an error.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "gfql_text_free": (c_void_p,),
    "gfql_devices": (OUT, ERROR),
    "gfql_cancel_new": (OUT, ERROR),
    "gfql_cancel_trigger": (HANDLE,),
    "gfql_cancel_free": (HANDLE,),
    "gfql_graph_from_streams": (c_void_p, c_void_p, POINTER(Keys), HANDLE, OUT, ERROR),
    "gfql_graph_free": (HANDLE,),
    "gfql_graph_metadata": (HANDLE, OUT, ERROR),
    "gfql_prepare_with": (c_char_p, c_char_p, HANDLE, OUT, ERROR),
    "gfql_query_free": (HANDLE,),
    "gfql_run": (HANDLE, HANDLE, c_char_p, c_char_p, HANDLE, OUT, ERROR),
    "gfql_explain": (HANDLE, HANDLE, c_char_p, c_char_p, HANDLE, OUT, ERROR),
    "gfql_validate": (HANDLE, HANDLE, c_char_p, c_char_p, HANDLE, ERROR),
    "gfql_graph_warnings": (HANDLE, OUT, ERROR),
    "gfql_graph_export_known": (HANDLE, c_int32, HANDLE, POINTER(c_uint64), ARRAY, STREAM, ERROR),
    "gfql_graph_paths": (HANDLE, c_char_p, HANDLE, STREAM, ERROR),
    "gfql_graph_count_paths": (HANDLE, HANDLE, OUT, ERROR),
    "gfql_graph_draw": (HANDLE, c_char_p, c_char_p, HANDLE, OUT, POINTER(c_uint64), ERROR),
    "gfql_stream_schema": (STREAM, POINTER(ArrowSchema), ERROR),
    "gfql_stream_next": (STREAM, HANDLE, ARRAY, ERROR),
    "gfql_shard_load": (HANDLE, c_uint32, c_uint32, OUT, ERROR),
    "gfql_shard_steps": (HANDLE, HANDLE, c_char_p, c_char_p, HANDLE, OUT, ERROR),
    "gfql_shard_reduce": (HANDLE, HANDLE, c_char_p, c_char_p, OUT, ERROR),
    "gfql_shard_export": (HANDLE, c_int32, c_int32, HANDLE, STREAM, ERROR),
    "gfql_shard_free": (HANDLE,),
    "gfql_task_step": (HANDLE, HANDLE, OUT, ERROR),
    "gfql_task_message": (HANDLE, c_uint32, STREAM, ERROR),
    "gfql_task_receive": (HANDLE, c_uint32, c_void_p, ERROR),
    "gfql_task_result": (HANDLE, OUT, OUT, ERROR),
    "gfql_task_free": (HANDLE,),
    "gfql_graph_finish": (HANDLE, HANDLE, c_char_p, c_char_p, HANDLE, OUT, ERROR),
    "gfql_patterns_convert": (c_char_p, c_int32, c_int32, HANDLE, OUT, ERROR),
    "gfql_classify": (c_char_p, c_int32, HANDLE, OUT, ERROR),
    "gfql_pattern_graph_new": (OUT, ERROR),
    "gfql_pattern_graph_free": (HANDLE,),
    "gfql_pattern_graph_merge": (HANDLE, c_char_p, c_int32, c_char_p, Classifier, c_void_p, HANDLE, ERROR),
    "gfql_pattern_graph_summary": (HANDLE, OUT, ERROR),
    "gfql_pattern_graph_get": (HANDLE, c_int32, c_char_p, HANDLE, OUT, ERROR),
    "gfql_pattern_graph_export": (HANDLE, c_int32, HANDLE, STREAM, ERROR),
    "gfql_graph_from_patterns": (HANDLE, HANDLE, OUT, ERROR),
    "gfql_graph_walks": (HANDLE, c_char_p, c_int32, HANDLE, OUT, ERROR),
}


@functools.cache
def library() -> ctypes.CDLL:
    """Loads the library that GFQL_LIBRARY names, else the bundled one, else a checkout's build/libgfql.so."""
    path = os.environ.get("GFQL_LIBRARY") or _find()
    try:
        loaded = ctypes.CDLL(path)
        version = loaded.gfql_abi_version()
        if version != ABI_VERSION:
            raise OSError(f"it has ABI version {version}, and this package needs {ABI_VERSION}")
        for name, arguments in _SIGNATURES.items():
            getattr(loaded, name).argtypes = arguments
    except (OSError, AttributeError) as error:
        suggestion = "Reinstall gfql, or set GFQL_LIBRARY to the libgfql.so that `make build` gives"
        raise GFQLError("E505", "library-not-loaded", f"cannot load {path}: {error}", suggestion) from error
    Owned._library = loaded
    return loaded


def _find() -> str:
    package = os.path.dirname(os.path.abspath(__file__))
    bundled = os.path.join(package, "libgfql.so")
    if os.path.exists(bundled) or not os.path.exists(os.path.join(package, "..", "hatch_build.py")):
        return bundled
    return os.path.normpath(os.path.join(package, "..", "..", "..", "build", "libgfql.so"))


def call(function: Function, *arguments: Any) -> None:
    """Calls a function whose last argument is an error, and raises that."""
    error = Error()
    if function(*arguments, error):
        raise error.take()


def c_text(text: str, what: str) -> bytes:
    """Encodes text for C, which would silently end it at a NUL."""
    if not isinstance(text, str):
        raise wrong_type(what, text)
    if "\0" in text:
        raise invalid_value(f"{what} has a NUL character at offset {text.index(chr(0))}")
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        raise invalid_value(f"{what} has a lone surrogate at offset {error.start}") from None
