"""libgfql as an engine of pygraphistry.

import gfql.graphistry
gfql.graphistry.install()
g.gfql([n({"id": "ann"}), e_forward(hops=2), n()], engine="libgfql")
"""

from __future__ import annotations

import contextvars
import functools
from collections.abc import Callable
from typing import Any

try:
    from graphistry.compute.ComputeMixin import ComputeMixin
except ModuleNotFoundError as error:
    if error.name != "graphistry":
        raise
    raise ModuleNotFoundError('gfql.graphistry needs pygraphistry: pip install "gfql[graphistry]"') from error

from .._graph import _warn
from . import _methods
from ._faults import Declined
from ._handles import forget_frames
from ._queries import ENGINE

__all__ = ["install", "uninstall"]

_Method = Callable[..., Any]
_originals: dict[str, _Method] = {}
# pygraphistry calls its own methods as it works, and expects its own answers from them.
_in_pygraphistry = contextvars.ContextVar("in_pygraphistry", default=False)


def install(default: bool = False) -> None:
    """Adds `engine="libgfql"` to `gfql`, `chain` and `hop` of every Plottable, and the method `mark`.

    With `default`, calls that name no engine, or "auto", run here too. Calling it again changes that choice.
    """
    for name in ("gfql", "chain", "hop"):
        original = _originals.setdefault(name, getattr(ComputeMixin, name))
        setattr(ComputeMixin, name, _dispatcher(name, original, default))
    ComputeMixin.mark = _methods.mark


def uninstall() -> None:
    """Gives pygraphistry its own methods back, and frees the converted frames."""
    if _originals:
        del ComputeMixin.mark
    while _originals:
        setattr(ComputeMixin, *_originals.popitem())
    forget_frames()


def _dispatcher(name: str, original: _Method, default: bool) -> _Method:
    ours: _Method = getattr(_methods, name)

    @functools.wraps(original)
    def dispatch(g: Any, *args: Any, **kwargs: Any) -> Any:
        positional = name != "hop" and len(args) > 1
        engine = args[1] if positional else kwargs.get("engine", "auto")
        engine = getattr(engine, "value", engine)
        if engine == ENGINE or (engine == "auto" and default and not _in_pygraphistry.get()):
            try:
                return ours(g, *args, **kwargs)
            except Declined as reason:
                _warn([{"reason": "handed-back", "message": f"pygraphistry runs this query, not libgfql: {reason}"}])
            if positional:
                args = (args[0], "auto", *args[2:])
            else:
                kwargs["engine"] = "auto"
        outside = _in_pygraphistry.set(True)
        try:
            return original(g, *args, **kwargs)
        finally:
            _in_pygraphistry.reset(outside)

    return dispatch
