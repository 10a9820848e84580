"""Builders for patterns, calls and bindings. They only write wire JSON; the engine checks it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ._errors import invalid_value, wrong_type
from ._wire import Wire, given, wire

Filter = Mapping[str, Any]
Steps = Sequence[Mapping[str, Any]]


def n(
    filter_dict: Filter | None = None, name: str | None = None, query: str | None = None, *, var: str | None = None
) -> Wire:
    """Matches a node. `name` binds the step and adds a boolean column; `var` only binds it."""
    filter_dict = {} if filter_dict is None else filter_dict
    return wire("Node", filter_dict=filter_dict, **given(name=name, query=query, var=var))


class _EdgeBuilder:
    """Matches edges in one direction: one edge, 1 to `hops`, `min_hops` to `max_hops`, or any number."""

    def __init__(self, name: str, direction: str) -> None:
        self.__name__ = name
        self._direction = direction

    def __call__(
        self,
        edge_match: Filter | None = None,
        hops: int | None = None,
        min_hops: int | None = None,
        max_hops: int | None = None,
        output_min_hops: int | None = None,
        output_max_hops: int | None = None,
        label_node_hops: str | None = None,
        label_edge_hops: str | None = None,
        label_seeds: bool = False,
        to_fixed_point: bool = False,
        source_node_match: Filter | None = None,
        destination_node_match: Filter | None = None,
        name: str | None = None,
        source_node_query: str | None = None,
        destination_node_query: str | None = None,
        edge_query: str | None = None,
        *,
        var: str | None = None,
    ) -> Wire:
        if hops is None and min_hops is None and max_hops is None:
            hops = 1
        optional = given(
            edge_match=edge_match,
            edge_query=edge_query,
            min_hops=min_hops,
            max_hops=max_hops,
            output_min_hops=output_min_hops,
            output_max_hops=output_max_hops,
            label_node_hops=label_node_hops,
            label_edge_hops=label_edge_hops,
            label_seeds=label_seeds or None,
            source_node_match=source_node_match,
            source_node_query=source_node_query,
            destination_node_match=destination_node_match,
            destination_node_query=destination_node_query,
            name=name,
            var=var,
        )
        return wire("Edge", direction=self._direction, hops=hops, to_fixed_point=to_fixed_point, **optional)


e_forward = _EdgeBuilder("e_forward", "forward")
e_reverse = _EdgeBuilder("e_reverse", "reverse")
e = e_undirected = _EdgeBuilder("e_undirected", "undirected")


def chain(steps: Steps, where: Iterable[Mapping[str, Any]] | None = None, track_vars: bool = False) -> Wire:
    """A list of steps with its same-path conditions. A bare list serves wherever there are none."""
    return wire("Chain", chain=steps, **given(where=where or None, track_vars=track_vars or None))


Chain = chain


def col(alias: str, column: str) -> str:
    """A column of the step whose `name` or `var` is `alias`, for `compare`."""
    return f"{alias}.{column}"


_OPERATORS = {"==": "eq", "!=": "neq", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


def compare(left: str, op: str, right: str) -> Wire:
    """A same-path condition between two `col`s, for `where=`."""
    if op not in _OPERATORS:
        raise invalid_value(f"compare has no operator {op!r}", f"Use one of {' '.join(_OPERATORS)}")
    for side in (left, right):
        if not isinstance(side, str):
            raise wrong_type("a side of compare", side, "Use col(alias, column); test constants in the step's filter")
    return Wire({_OPERATORS[op]: {"left": left, "right": right}})


def call(function: str, params: Mapping[str, Any] | None = None) -> Wire:
    """Applies a function of the safelist to the graph so far."""
    return wire("Call", function=function, params={} if params is None else params)


def let(bindings: Mapping[str, Mapping[str, Any] | Steps]) -> Wire:
    """Names intermediate graphs. The result is the last one, or the one that `output=` names."""
    if not isinstance(bindings, Mapping):
        raise wrong_type("the bindings of let", bindings, "Pass a dict of names and queries")
    return wire("Let", bindings={name: as_step(query) for name, query in bindings.items()})


def ref(ref: str, chain: Steps | None = None) -> Wire:
    """`ref("people", [...])` runs steps on a binding of `let`; `ref("n1.x")` is a variable's column, in a filter."""
    if chain is None and isinstance(ref, str) and "." in ref:
        return wire("VarRef", ref=ref)
    return wire("Ref", ref=ref, chain=[] if chain is None else chain)


def as_step(query: Any) -> Any:
    """Makes a chain of a list of steps."""
    return {"type": "Chain", "chain": query} if isinstance(query, (list, tuple)) else query


def param(name: str) -> Wire:
    """A value that `params=` supplies when the query runs."""
    return wire("Param", name=name)
