"""Prepared queries."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

from ._errors import wrong_type
from ._native import QueryHandle, c_text, call, library
from ._steps import as_step
from ._wire import dumps


class Query:
    """A parsed and planned query, from `prepare`. It belongs to no graph, and many threads may run it."""

    __slots__ = ("_handle", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        self._handle = QueryHandle()
        call(library().gfql_prepare, c_text(text, "the query"), self._handle)

    def __repr__(self) -> str:
        return f"gfql.prepare({self.text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return prepare, (self.text,)


AnyQuery = Query | str | Mapping[str, Any] | Sequence[Mapping[str, Any]]

# Plans are kept by their text; results never are. A long text is mostly data, and seldom comes twice.
_recent = functools.lru_cache(maxsize=256)(Query)
_LONGEST_KEPT = 1 << 16


def prepare(query: AnyQuery) -> Query:
    """Parses and plans builders, wire JSON, the text form or Cypher, to be run many times."""
    if isinstance(query, str):
        text = query
    elif isinstance(query, Query):
        return query
    elif isinstance(query, (dict, list, tuple, Mapping)) or hasattr(query, "to_json"):
        text = dumps(as_step(query))
    else:
        raise wrong_type("a query", query, "Pass a list of steps, a dict of wire JSON, or text")
    return _recent(text) if len(text) <= _LONGEST_KEPT else Query(text)
