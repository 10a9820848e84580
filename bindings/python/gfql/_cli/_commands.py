"""The subcommands. Each takes the parsed options."""

from __future__ import annotations

import argparse
import io
import time
from collections.abc import Iterable, Iterator
from typing import Any

import gfql
import pyarrow as pa

from .._display import printable
from . import _inputs, _outputs
from ._arguments import PICTURE_FORMATS
from ._console import Exit, Failure, progress
from ._outputs import Rows


def _load(options: argparse.Namespace) -> tuple[gfql.Graph, gfql.Query, dict[str, Any]]:
    text = options.query
    if text == "-" or text.startswith("@"):
        with _inputs.reading(path := text.removeprefix("@")):
            text = _inputs.read_text(path, options.encoding)
    # A slip in it should not have to wait for a large file.
    prepared = gfql.prepare(text, timeout=options.timeout, memory_limit=options.memory_limit)
    graph = _inputs.load(options, text)
    settings = {name: getattr(options, name) for name in ("strict", "threads", "device", "timeout", "memory_limit")}
    progress.stage("Running the query")
    return graph, prepared, {"params": dict(options.param), "output": options.binding, **settings}


def query(options: argparse.Namespace) -> None:
    _outputs.check(options)
    graph, prepared, settings = _load(options)
    result = graph.query(prepared, **settings)
    if options.format not in PICTURE_FORMATS:
        _outputs.write(_chosen(result, options), options)
        return
    if result.rows is not None:
        remedy = "Leave out RETURN: write GRAPH { MATCH ... }, or a chain"
        raise Failure("the query gives rows, and a picture needs a graph", remedy, Exit.USAGE)
    progress.stage("Drawing")
    picture = io.BytesIO()
    result.draw(picture, options.format, timeout=options.timeout)
    with _outputs.opened(options.output) as file:
        file.write(picture.getvalue())


def _chosen(result: gfql.Graph, options: argparse.Namespace) -> dict[str, Rows]:
    limit = options.limit
    if limit is None and options.format == "table" and _outputs.on_terminal(options):
        limit = _outputs.TERMINAL_ROWS
    if options.table == "paths":
        streamed = options.format in ("csv", "tsv", "json", "jsonl")
        schema, batches = result._paths(columns=options.columns, limit=limit, collect=not streamed)
        if streamed:
            return {"paths": Rows(schema, _until(options.timeout, batches))}
        paths = pa.Table.from_batches(batches, schema)
        cut = len(paths) == limit and options.format == "table"
        return {"paths": Rows.of(paths)._replace(total=result.count_paths() if cut else len(paths))}
    if options.table is not None:
        names = [options.table]
    elif result.rows is not None:
        names = ["rows"]
    elif options.format in ("table", "json") and result.edges is not None:
        names = ["nodes", "edges"]
    else:
        names = ["nodes" if result.edges is None or len(result.edges) == 0 < len(result.nodes) else "edges"]
    if getattr(result, names[0]) is None:
        remedy = "End the query with RETURN or rows()" if names == ["rows"] else "Add --edges FILE"
        raise Failure(f"the result has no {names[0]}", remedy, Exit.USAGE)
    return {name: Rows.of(getattr(result, name), limit) for name in names}


def _until(timeout: float | None, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The engine times each batch of a stream by itself."""
    start = time.monotonic()
    for batch in batches:
        if timeout is not None and time.monotonic() - start > timeout:
            raise Failure(f"listing the paths took over {timeout:g} s", "Add --limit, or raise --timeout", Exit.LIMIT)
        yield batch


def explain(options: argparse.Namespace) -> None:
    graph, prepared, settings = _load(options)
    plan = graph.explain(prepared, analyze=options.analyze, **settings)
    with _outputs.opened(None) as file:
        file.write("".join(printable(line) + "\n" for line in plan.rstrip("\n").split("\n")).encode())


def classify(options: argparse.Namespace) -> None:
    _outputs.check(options)
    with _inputs.reading(options.file):
        text = _inputs.read_text(options.file, options.encoding)
        patterns, classes = gfql.parse_gram(text), gfql.classify(text)
        written = gfql.to_gram(patterns).split("\n")[: len(patterns)]
    columns = {"class": classes, "identity": [pattern.identity for pattern in patterns], "pattern": written}
    table = pa.table({name: pa.array(values, pa.string()) for name, values in columns.items()})
    _outputs.write({"patterns": Rows.of(table)}, options)


def devices(options: argparse.Namespace) -> None:
    listed = [{"device": "cpu"}, *(device._asdict() for device in gfql.devices())]
    names = dict.fromkeys(name for device in listed for name in device)
    table = pa.table({name: [device.get(name) for device in listed] for name in names})
    _outputs.write({"devices": Rows.of(table)}, options)
