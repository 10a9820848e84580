"""pygraphistry's queries as wire JSON, and what can be told about one without running it."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Any

from graphistry.compute.ast import ASTCall, ASTEdge, ASTLet, ASTNode, ASTRef
from graphistry.compute.chain import Chain
from graphistry.compute.exceptions import GFQLValidationError
from graphistry.compute.gfql.call.validation import validate_call_params
from graphistry.compute.gfql.index.cypher_ddl import looks_like_index_ddl
from graphistry.compute.gfql.index.wire import is_index_op, is_index_op_json
from graphistry.compute.gfql.same_path_types import WhereComparison, where_to_json
from graphistry.compute.predicates.ASTPredicate import ASTPredicate
from graphistry.Plottable import Plottable

from .._errors import wrong_type
from .._query import Query
from .._steps import as_step
from ._faults import Declined

ENGINE = "libgfql"

_FILTERS = ("filter_dict", "edge_match", "source_node_match", "destination_node_match")
_STEPS = ("Node", "Edge", "Chain", "Let", "Ref", "Call")
_PATTERN_CALLS = ("hop", "mark", "filter_nodes_by_dict", "filter_edges_by_dict")
# These select rows and add columns. None compares or encodes whole rows, as distinct, collapse and umap do.
_ROW_KEEPING = r"(encode|layout|compute|get)_\w+|\w+_layout|\w+_nodes|prune_self_edges|bind|name|description"
# What reads a column without naming it: a function of a whole entity, `.*`, or a subscript.
_WHOLE_ROW = r"(?i)\b(properties|keys|searchAny)\b|\.\s*\*|(\b(?!(in|unwind|return|with|then|else)\b)\w+|[`)\]/])\s*\["


def to_wire(query: Any) -> Any:
    """Takes whatever `g.gfql` does, and this package's own builders."""
    if isinstance(query, Query):
        return query.text
    if is_index_op(query) or is_index_op_json(query) or (isinstance(query, str) and looks_like_index_ddl(query)):
        raise Declined("it manages pygraphistry's indexes")
    if isinstance(query, str):
        return query
    if isinstance(query, Mapping) and not isinstance(query.get("type"), str):
        query = {"type": "Chain", **query} if "chain" in query else {"type": "Let", "bindings": query}
    wire = _step(query)
    if not isinstance(wire, Mapping):
        raise wrong_type("a query", query, "Pass a list of steps, a Chain, a let, a dict or Cypher text")
    return wire


def conditions(where: Any) -> Any:
    if not isinstance(where, (list, tuple)):
        return where
    return [where_to_json([entry])[0] if isinstance(entry, WhereComparison) else entry for entry in where]


def _step(step: Any) -> Any:
    fields = _fields(step)
    if not isinstance(fields, Mapping):
        return fields
    wire = dict(fields)
    if isinstance(wire.get("chain"), (list, tuple)):
        wire["chain"] = list(map(_step, wire["chain"]))
    if isinstance(wire.get("bindings"), Mapping):
        wire["bindings"] = {name: _step(bound) for name, bound in wire["bindings"].items()}
    if isinstance(wire.get("params"), Mapping):
        wire["params"] = _arguments(wire["params"])
    if "where" in wire:
        wire["where"] = conditions(wire["where"])
    return wire | {key: _filter(wire[key]) for key in _FILTERS if key in wire}


def _fields(step: Any) -> Any:
    """One level of a step. pygraphistry's own `to_json` would refuse this package's builders further down."""
    if isinstance(step, (ASTNode, ASTEdge)):
        if getattr(step, "prune_to_endpoints", False):
            raise Declined("it uses prune_to_endpoints")
        for key in _FILTERS:
            _filter(getattr(step, key, None))
        return step.to_json(validate=False)
    if isinstance(step, Chain):
        return {"type": "Chain", "chain": step.chain, **({"where": step.where} if step.where else {})}
    if isinstance(step, ASTLet):
        return {"type": "Let", "bindings": step.bindings}
    if isinstance(step, ASTRef):
        return {"type": "Ref", "ref": step.ref, "chain": step.chain}
    if isinstance(step, ASTCall):
        return {"type": "Call", "function": step.function, "params": step.params}
    if Plottable in type(step).__mro__:
        raise Declined("it has a Plottable in it")
    return step.to_json() if hasattr(step, "to_json") and not isinstance(step, Mapping) else as_step(step)


def _arguments(params: Mapping[str, Any]) -> dict[str, Any]:
    arguments = {}
    for key, value in params.items():
        if hasattr(value, "columns"):
            raise Declined(f"its parameter {key!r} is a dataframe")
        if key == "gfql":
            arguments[key] = list(map(_step, value)) if isinstance(value, (list, tuple)) else _step(value)
        elif not (key == "engine" and value == ENGINE):
            arguments[key] = _filter(value) if key in _FILTERS else value
    return arguments


def _filter(tests: Any) -> Any:
    if not isinstance(tests, Mapping):
        return tests
    for test in tests.values():
        if isinstance(test, ASTPredicate) and not type(test).__module__.startswith("graphistry."):
            raise Declined(f"its predicate {type(test).__name__} is Python code")
    return {column: test.to_json() if isinstance(test, ASTPredicate) else test for column, test in tests.items()}


def _has_word(text: str, word: str) -> bool:
    """An underscore may part a variable from its column, as in @a_city."""
    return word in text and bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text))


class Survey:
    """Errs towards saying that a query reads a column, which costs only time."""

    def __init__(self, wire: Any, where: Any) -> None:
        self.is_text = isinstance(wire, str)
        self._steps: list[Mapping[str, Any]] = []
        self._query_strings: list[str] = []
        self._text = "\n".join(self._strings([wire, where], ""))
        self._calls = [step for step in self._steps if step["type"] == "Call"]
        functions = {str(step.get("function")) for step in self._calls}
        self._others = functions.difference(_PATTERN_CALLS)
        # It only matches patterns, so it reads only the columns that it names, and sets no binding.
        self.only_patterns = not self.is_text and not self._others
        # Each row of its result is a row of the input, with perhaps more columns.
        self.keeps_rows = not self.is_text and all(re.fullmatch(_ROW_KEEPING, name) for name in self._others)
        walks = "hop" in functions or any(step["type"] == "Edge" for step in self._steps)
        self.traverses = walks and "mark" not in functions
        # It neither reads nor returns an edge. Cypher cannot write one without a dash.
        if self.is_text:
            self.only_nodes = bool(re.fullmatch(r"(?is)\s*MATCH\b(?!.*CALL)[\0-,.-~]*", wire))
        else:
            self.only_nodes = {step["type"] for step in self._steps} - {"Chain"} == {"Node"}

    def _strings(self, value: Any, under: str) -> Iterator[str]:
        if isinstance(value, str):
            if under.endswith("query"):
                self._query_strings.append(value)
            yield value
        elif isinstance(value, Mapping):
            is_step = under not in _FILTERS and value.get("type") in _STEPS
            if is_step:
                self._steps.append(value)
            for key, member in value.items():
                if not is_step and under != "params":
                    yield str(key)
                if (under, key) != ("params", "nodes"):
                    yield from self._strings(member, str(key))
        elif isinstance(value, (list, tuple)):
            for member in value:
                if not isinstance(member, (int, float)):
                    yield from self._strings(member, under)

    def names(self, column: str) -> bool:
        """Whether the query may name this column, or read it as a label or a default."""
        if column in ("type", "labels") or column.startswith("label__") or any(mark in column for mark in "`'\"\\"):
            return True
        if column in ("weight", "x", "y") and (self._others or "graphistry." in self._text):
            return True
        return _has_word(self._text, column)

    def names_in_query_string(self, name: str) -> bool:
        return any(_has_word(text, name) for text in self._query_strings)

    @functools.cached_property
    def reads_whole_rows(self) -> bool:
        if self._others & {"distinct", "collapse", "hypergraph", "umap"}:
            return True
        return not self.keeps_rows and bool(re.search(_WHOLE_ROW, self._text))

    def pygraphistry_knows_its_calls(self) -> bool:
        try:
            for step in self._calls:
                validate_call_params(step.get("function"), step.get("params", {}))
        except GFQLValidationError:
            return False
        return bool(self._calls)
