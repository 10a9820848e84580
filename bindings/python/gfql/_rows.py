"""Builders for the row pipeline. Expressions in it are Cypher's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from ._steps import Filter, call
from ._wire import Wire, given

Items = Sequence[str | tuple[str, Any]]


def rows(table: Literal["nodes", "edges"] = "nodes", source: str | None = None) -> Wire:
    """Starts a pipeline on one of the result's tables; `source` keeps the rows of the step with that name."""
    return call("rows", given(table=table, source=source))


def where_rows(filter_dict: Filter | None = None, expr: str | None = None) -> Wire:
    """Keeps the rows that pass a filter dictionary and an expression."""
    return call("where_rows", given(filter_dict=filter_dict, expr=expr))


def _named(items: Items) -> Any:
    if isinstance(items, str):
        return items  # the engine says what is wrong with it
    return [(item, item) if isinstance(item, str) else item for item in items]


def select(items: Items) -> Wire:
    """Makes the columns `items`: each a column's name, or a pair of a name and an expression."""
    return call("select", {"items": _named(items)})


def return_(items: Items) -> Wire:
    """`select`, under Cypher's name."""
    return select(items)


def with_(items: Items, extend: bool = False) -> Wire:
    """`select`; with `extend`, the other columns stay."""
    return call("with_", given(items=_named(items), extend=extend or None))


def drop_cols(cols: Sequence[str]) -> Wire:
    """Removes columns."""
    return call("drop_cols", {"cols": cols})


def order_by(keys: Sequence[tuple[Any, Literal["asc", "desc"]]]) -> Wire:
    """Sorts by pairs of an expression and a direction."""
    return call("order_by", {"keys": keys})


def skip(value: int) -> Wire:
    """Drops the first `value` rows."""
    return call("skip", {"value": value})


def limit(value: int) -> Wire:
    """Keeps the first `value` rows."""
    return call("limit", {"value": value})


def distinct(subset: Sequence[str] | None = None) -> Wire:
    """Keeps the first of the rows that are equal in all columns, or in `subset`."""
    return call("distinct", given(subset=subset))


def unwind(expr: Any, as_: str = "value") -> Wire:
    """Makes a row for each member of a list."""
    return call("unwind", {"expr": expr, "as_": as_})


def group_by(keys: Sequence[str], aggregations: Sequence[tuple[str, str] | tuple[str, str, Any]]) -> Wire:
    """Makes a row for each group. An aggregation is a name, a function and, except for count, an expression."""
    return call("group_by", {"keys": keys, "aggregations": aggregations})
