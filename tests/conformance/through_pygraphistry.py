"""Replays recorded cases through pygraphistry's own API, with this engine, on pandas and on polars frames.

    python through_pygraphistry.py FILE.jsonl...

A query goes in as pygraphistry's objects, and a lone hop through `g.hop`. A case fails if pygraphistry is left to
run it, unless an error is expected. Disputed cases count as they do in check.py.
"""

import sys
import warnings
from collections import Counter
from functools import partial

import check
import gfql.graphistry
import graphistry
import pandas as pd
import polars as pl
import pyarrow as pa
from graphistry.compute.ast import from_json
from graphistry.compute.chain import Chain
from graphistry.compute.exceptions import GFQLValidationError

NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.int32(): pd.Int32Dtype(), pa.bool_(): pd.BooleanDtype()}


def to_pandas(table):
    """numpy's dtypes, except where they would turn a column with nulls into another type."""
    columns = (c.to_pandas(types_mapper=NULLABLE.get if c.null_count else None) for c in table.columns)
    return pd.DataFrame(dict(zip(table.column_names, columns)))


def cells(series):
    if isinstance(series, pl.Series):
        return series.to_list()
    return [None if cell is pd.NA or cell is pd.NaT else getattr(cell, "tolist", lambda c=cell: c)() for cell in series]


def compare(what, frame, expected, ordered=False):
    assert len(frame) == len(expected["rows"]), f"{what}: {len(frame)} rows, expected {len(expected['rows'])}"
    if not len(frame):
        return
    got, want = {name: cells(frame[name]) for name in frame.columns}, check.expected_columns(expected)
    assert sorted(got) == sorted(want), f"{what}: columns {sorted(got)}, expected {sorted(want)}"
    got, want = (list(map(check.canonical, zip(*(side[name] for name in sorted(side))))) for side in (got, want))
    assert got == want if ordered else Counter(got) == Counter(want), f"{what}: {got}, expected {want}"


def as_objects(query):
    """Some recorded queries are ones that pygraphistry cannot read back, so those stay dicts."""
    if isinstance(query, str):
        return query
    try:
        return (Chain.from_json if query["type"] == "Chain" else from_json)(query, validate=False)
    except (GFQLValidationError, AssertionError, ValueError):
        return query


def answer(g, case, convert):
    query = case["query"]
    steps = [] if isinstance(query, str) else query.get("chain", [query])
    if len(steps) == 1 and steps[0].get("function") == "hop" and "strict" not in case:
        options = {key: value for key, value in steps[0]["params"].items() if key != "engine"}
        if options.get("nodes") is not None:
            options["nodes"] = convert(pa.table({g._node or "id": options["nodes"]}))
        return g.hop(**options, engine="libgfql")
    options = {key: case.get(key) for key in ("params", "output", "strict")}
    return g.gfql(as_objects(query), engine="libgfql", **options)


def replay(convert, case):
    tables, expect = case["graph"], case["expect"]
    g = graphistry.bind(**{key: tables[key] for key in ("source", "destination", "node", "edge")})
    for name in ("nodes", "edges"):
        if tables[name] is not None:
            g = getattr(g, name)(convert(check.arrow_table(tables[name])))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore" if "error" in expect else "error", "pygraphistry runs this query")
            result = answer(g, case, convert)
    except GFQLValidationError as error:
        assert "error" in expect and error.context.get("reason") != "internal", str(error)
        return
    assert "error" not in expect, f"an answer, expected the error {expect.get('error')}"
    assert type(result._nodes) is type(g._edges if g._nodes is None else g._nodes)
    if "rows" in expect:
        compare("rows", result._nodes, expect["rows"], expect["ordered"])
    for name in ("nodes", "edges"):
        if expect.get(name) is not None:
            compare(name, getattr(result, f"_{name}"), expect[name])


def main():
    warnings.simplefilter("ignore")
    gfql.graphistry.install()
    status = 0
    for kind, convert in {"pandas": to_pandas, "polars": pl.from_arrow}.items():
        print(f"{kind}: ", end="")
        status |= check.report(check.case_outcomes(partial(replay, convert), *sys.argv[1:]))
    sys.exit(status)


if __name__ == "__main__":
    main()
