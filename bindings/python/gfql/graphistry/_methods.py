"""The methods of a Plottable, with pygraphistry's signatures. All but `mark` may raise Declined."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from graphistry.compute.exceptions import ErrorCode, GFQLUnsupportedError
from graphistry.compute.gfql.index.policy import validate_index_policy
from graphistry.compute.gfql.strictness import resolve_strict_level, schema_declared_names

from .._errors import GFQLError, invalid_value
from .._graph import _warn
from .._steps import call
from .._wire import given
from ._faults import BEYOND_US, Declined, translated
from ._frames import wrap
from ._handles import ROW, Frames, Keys, graph_of
from ._queries import ENGINE, Survey, conditions, to_wire
from ._results import plottable

# The bindings that layouts and algorithms read, each with its table's place in Frames.
_READ_BY_CALLS = {"point_x": 0, "point_y": 0, "point_latitude": 0, "point_longitude": 0, "edge_weight": 1}


def gfql(
    g: Any,
    query: Any,
    engine: Any = ENGINE,
    output: str | None = None,
    policy: Any = None,
    where: Any = None,
    language: str | None = None,
    params: Mapping[str, Any] | None = None,
    validate: bool = False,
    shortest_path_backend: str = "auto",
    strict: Any = None,
    *,
    index_policy: str | None = None,
    **others: Any,
) -> Any:
    """Every query is validated. `index_policy` and `shortest_path_backend` choose a method and change no answer."""
    if index_policy is not None:
        validate_index_policy(index_policy)
    if language not in (None, "cypher"):
        others["language"] = language
    if shortest_path_backend not in ("auto", "igraph", "cugraph", "bfs"):
        others["shortest_path_backend"] = shortest_path_backend
    _decline_options(policy=policy or None, **others)
    return _run(g, query, where=where, params=params, output=output, strict=strict)


def chain(
    g: Any,
    ops: Any,
    engine: Any = ENGINE,
    validate_schema: bool = True,
    policy: Any = None,
    context: Any = None,
    start_nodes: Any = None,
    strict: Any = None,
    **others: Any,
) -> Any:
    _decline_options(policy=policy or None, context=context, start_nodes=start_nodes, **others)
    return _run(g, ops, strict=strict)


def hop(g: Any, nodes: Any = None, hops: int | None = 1, *, engine: Any = ENGINE, **options: Any) -> Any:
    _decline_options(
        target_wave_front=options.pop("target_wave_front", None),
        include_zero_hop_seed=options.pop("include_zero_hop_seed", None) or None,
    )
    arguments = given(hops=None if hops == 1 else hops, **options)
    if hops is None and "max_hops" not in arguments:
        arguments["to_fixed_point"] = True
    if nodes is not None:
        arguments["nodes"] = _seeds(nodes, "id" if g._node is None else str(g._node))
    return _run(g, {"type": "Call", "function": "hop", "params": arguments})


def mark(g: Any, gfql: Any, name: str, engine: Any = "auto", *, scope: str = "last", strict: Any = None) -> Any:
    """Keeps every row, and adds a boolean column: true for what fills the last step, or with scope="all" any step.

    It goes to the nodes or the edges, as the last step is one or the other. `engine` changes no answer.
    """
    arguments = {"gfql": gfql, "name": name, "scope": scope, "engine": getattr(engine, "value", engine)}
    try:
        return _run(g, {"type": "Call", "function": "mark", "params": arguments}, strict=strict)
    except Declined as reason:
        raise GFQLUnsupportedError(ErrorCode.E110, f"mark runs only in libgfql, which cannot here: {reason}") from None


def _decline_options(**options: Any) -> None:
    if unknown := given(**options):
        raise Declined(f"it is given {', '.join(unknown)}")


def _seeds(nodes: Any, node: str) -> list[Any]:
    frame = wrap(nodes)
    if frame is None or node not in frame.names:
        raise translated(invalid_value(f"the seeds of hop have no column {node!r}", "Name it as the graph's ids are"))
    ids = frame.snapshot(frame.names.index(node), None).array
    if ids is None:
        raise Declined("Arrow cannot hold its seeds")
    return [seed for seed in ids.to_pylist() if seed is not None]


def _keys(g: Any, frames: Frames) -> Keys:
    nodes, edges = frames
    if nodes is None and edges is None:
        raise Declined("the Plottable has no tables of its own")
    if (nodes and g._node is None) or (edges and (g._source is None or g._destination is None)):
        raise Declined("a table's id columns are not bound")
    edge = str(g._edge) if edges and str(g._edge) in edges.names and g._edge is not None else None
    return Keys("id" if g._node is None else str(g._node), str(g._source), str(g._destination), edge)


def _bindings(g: Any, frames: Frames) -> dict[str, str]:
    bound = ((channel, getattr(g, f"_{channel}"), frames[table]) for channel, table in _READ_BY_CALLS.items())
    return {channel: column for channel, column, frame in bound if frame and column in frame.names}


def _run(
    g: Any, query: Any, *, where: Any = None, params: Any = None, output: str | None = None, strict: Any = None
) -> Any:
    level = resolve_strict_level(g, strict=strict)
    # With a declared schema, it is for pygraphistry to say whether a missing column is a slip.
    declared = level != "strict" and schema_declared_names(g) is not None
    survey = None
    try:
        wire, where = to_wire(query), conditions(where) or None
        survey = Survey(wire, where)
        if output is not None and not survey.is_text and wire.get("type") != "Let":
            _warn([{"reason": "output-ignored", "message": "output= is ignored, since the query is not a let"}])
            output = None
        frames = wrap(g._nodes), wrap(g._edges)
        keys = _keys(g, frames)
        bindings = {} if survey.only_patterns or survey.only_nodes else _bindings(g, frames)
        graph = graph_of((frames[0], None) if survey.only_nodes and frames[0] else frames, keys, survey)
        if bindings:
            graph = graph.query(call("bind", bindings))
        options = given(where=where, output=output, strict="strict" if declared else level)
        result = graph._run(wire, params, options, None)
        answer = plottable(g, result, frames, keys, survey)
    except GFQLError as error:
        unknown = error.reason in ("unknown-call", "unknown-parameter", "missing-parameter")
        if (
            error.reason in BEYOND_US
            or (unknown and survey is not None and survey.pygraphistry_knows_its_calls())
            or (declared and error.reason == "column-not-found")
        ):
            raise Declined(error.message) from error
        error.suggestion = _without_row_column(error.suggestion)
        raise translated(error) from error
    _warn([note | {"message": _without_row_column(note["message"])} for note in result._warnings()])
    return answer


def _without_row_column(advice: str) -> str:
    return advice.replace(f", {ROW}", "")
