"""Prepared queries."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

from ._cancel import CancelToken, call_cancellable
from ._errors import wrong_type
from ._native import QueryHandle, c_text, library
from ._steps import as_step
from ._wire import dumps, given


class Query:
    """A parsed and planned query, from `prepare`. It belongs to no graph, and many threads may run it."""

    __slots__ = ("_handle", "text")

    def __init__(
        self,
        text: str,
        *,
        timeout: float | None = None,
        memory_limit: int | None = None,
        cancel: CancelToken | None = None,
    ) -> None:
        self.text = text
        self._handle = QueryHandle()
        limits = given(timeout=timeout, memory_limit=memory_limit)
        inputs = (c_text(text, "the query"), dumps(limits).encode() if limits else None)
        call_cancellable(library().gfql_prepare_with, inputs, cancel, (self._handle,))

    def __repr__(self) -> str:
        return f"gfql.prepare({self.text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return prepare, (self.text,)


AnyQuery = Query | str | Mapping[str, Any] | Sequence[Mapping[str, Any]]

# A long text is mostly data, and seldom comes twice.
_LONGEST_KEPT = 1 << 16


@functools.lru_cache(maxsize=256)
def _kept(_text: str) -> list[Query]:
    """The place of a recent text's plan, which is empty until that is made. Results are never kept."""
    return []


def prepare(
    query: AnyQuery, *, timeout: float | None = None, memory_limit: int | None = None, cancel: CancelToken | None = None
) -> Query:
    """Parses and plans builders, wire JSON, the text form or Cypher, to be run many times.

    The limits are as in `Graph.query`, and bound this call alone.
    """
    if isinstance(query, str):
        text = query
    elif isinstance(query, Query):
        return query
    elif isinstance(query, (dict, list, tuple, Mapping)) or hasattr(query, "to_json"):
        text = dumps(as_step(query))
    else:
        raise wrong_type("a query", query, "Pass a list of steps, a dict of wire JSON, or text")
    kept = _kept(text) if len(text) <= _LONGEST_KEPT else []
    if not kept:
        kept.append(Query(text, timeout=timeout, memory_limit=memory_limit, cancel=cancel))
    return kept[0]
