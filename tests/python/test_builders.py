"""Builders write the wire format, and Python's values keep their meaning in it."""

import datetime as dt
import inspect
import json
import re
from decimal import Decimal
from zoneinfo import ZoneInfo

import gfql
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from gfql import GFQLError, _predicates, col, compare, e_forward, eq, gt, is_in, let, n, param, ref

NODE = {"type": "Node", "filter_dict": {}}
EDGE = {"type": "Edge", "hops": 1, "to_fixed_point": False, "direction": "forward"}


@pytest.mark.parametrize(
    ("built", "expected"),
    [
        (n(), NODE),
        (
            n({"a": gt(1)}, "x", var="v"),
            {**NODE, "filter_dict": {"a": {"type": "GT", "val": 1}}, "name": "x", "var": "v"},
        ),
        (e_forward(), EDGE),
        (
            gfql.e(min_hops=0, max_hops=3),
            {**EDGE, "direction": "undirected", "hops": None, "min_hops": 0, "max_hops": 3},
        ),
        (gfql.startswith(("a", "b")), {"type": "Startswith", "pat": ["a", "b"], "case": True, "na": None}),
        (compare(col("a", "x"), "!=", col("b", "x")), {"neq": {"left": "a.x", "right": "b.x"}}),
        (ref("n1.x"), {"type": "VarRef", "ref": "n1.x"}),
        (ref("a.b", [n()]), {"type": "Ref", "ref": "a.b", "chain": [NODE]}),
        (let({"a": [n()]}), {"type": "Let", "bindings": {"a": {"type": "Chain", "chain": [NODE]}}}),
        (gfql.return_(["a"]), {"type": "Call", "function": "select", "params": {"items": [["a", "a"]]}}),
        (gt(dt.date(2020, 1, 2)), {"type": "GT", "val": {"type": "date", "value": "2020-01-02"}}),
    ],
)
def test_wire_json(built, expected):
    assert built.to_json() == json.loads(json.dumps(built)) == expected


def matching(cells, test, **options):
    graph = gfql.Graph(nodes=pa.table({"id": range(len(cells)), "v": cells}))
    return graph.query([n({"v": test})], **options).nodes["id"].to_pylist()


def test_every_check_is_known_to_the_engine():
    checks = [f for _, f in inspect.getmembers(_predicates, inspect.isfunction) if not inspect.signature(f).parameters]
    assert len(checks) == 20
    for check in checks:
        gfql.prepare([n({"v": check()})])


@pytest.mark.parametrize(
    ("cells", "test", "expected"),
    [
        ([1, 2, None], gfql.is_not_in([1]), [1]),
        ([1, 2, 3], gfql.all_of(gt(1), gfql.le(2)), [1]),
        ([1, 2, 3], gfql.between(1, 3, inclusive=False), [1]),
        ([1, 1, 3], gfql.duplicated(keep=False), [0, 1]),
        ([[1, 2], [2], None], gfql.contains_any([2, 9]), [0, 1]),
        ([[1, 2], [2], None], gfql.contains_all([1, 2]), [0]),
        (["Ab", "b", None], gfql.contains("a", flags=re.IGNORECASE, na=True), [0, 2]),
        (["ab", "abc"], gfql.fullmatch("a."), [0]),
    ],
)
def test_predicates(cells, test, expected):
    assert matching(cells, test) == expected


NOON = dt.datetime(2024, 6, 1, 12)
INSTANTS = pa.array([NOON - dt.timedelta(hours=2), NOON], pa.timestamp("us", "UTC"))
NANOSECONDS = pa.array([0, 1], pa.timestamp("ns"))


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        ([2**53, 2**53 + 1], np.int64(2**53 + 1)),
        ([2**53, 2**53 + 1], Decimal(2**53 + 1)),
        (pa.array([2**64 - 2, 2**64 - 1], pa.uint64()), 2**64 - 1),
        (pa.array([0.2, 0.1], pa.float32()), np.float32(0.1)),
        ([0.0, float("inf")], float("inf")),
        ([Decimal("0.30"), Decimal("0.10")], Decimal("0.1")),
        ([False, True], np.True_),
        (["", "it's \"\\\0😀"], "it's \"\\\0😀"),
        (["a", "b"], np.str_("b")),
        ([1, 2], pa.scalar(2)),
        (INSTANTS, NOON),
        (INSTANTS, np.datetime64("2024-06-01T12:00")),
        (INSTANTS, dt.datetime(2024, 6, 1, 14, tzinfo=ZoneInfo("Europe/Paris"))),
        (INSTANTS, dt.datetime(2024, 6, 1, 17, 30, tzinfo=dt.timezone(dt.timedelta(hours=5.5)))),
        (INSTANTS, pd.Timestamp("2024-06-01 08:00", tz="America/New_York")),
        (NANOSECONDS, pd.Timestamp(1)),
        (NANOSECONDS, np.datetime64(1, "ns")),
        ([dt.date(2024, 1, 1), dt.date(2024, 1, 2)], np.datetime64("2024-01-02")),
        ([dt.time(1), dt.time(2, 30)], dt.time(2, 30)),
        ([dt.timedelta(0), dt.timedelta(seconds=-0.5)], dt.timedelta(seconds=-0.5)),
        ([dt.timedelta(0), dt.timedelta(days=2)], np.timedelta64(2, "D")),
    ],
    ids=lambda value: "" if isinstance(value, (list, pa.Array)) else ascii(value),
)
def test_a_value_finds_its_cell(cells, value):
    for test in (value, eq(value), is_in([value])):
        assert matching(cells, test) == [1]
    assert matching(cells, param("x"), params={"x": value}) == [1]


@pytest.mark.parametrize("nothing", [None, float("nan"), np.nan, pd.NA, pd.NaT, np.datetime64("NaT"), Decimal("NaN")])
def test_a_missing_value_matches_nothing(nothing):
    assert matching([1.0, None, float("nan")], nothing) == []


@pytest.mark.parametrize("make", [tuple, set, iter, np.array, pd.Series, pd.Index, pl.Series, pa.array])
def test_any_collection_lists_options(make):
    assert matching([1, 2, 3], is_in(make([1, 3]))) == [0, 2]


def test_what_cannot_be_a_value_is_refused():
    loop = []
    loop.append(loop)
    faults = [(object(), "parameter-type"), (gfql.isna, "parameter-type"), (loop, "limit-exceeded")]
    for value, reason in [*faults, (10**5000, "invalid-value"), ({(1, 2): 3}, "invalid-value")]:
        with pytest.raises(GFQLError) as raised:
            matching([1], value)
        assert raised.value.reason == reason


def test_arguments_are_taken_as_the_specification_writes_them(graph):
    cells = ["a.c", "abc"]
    assert matching(cells, gfql.contains(".", True, False)) == [0]
    assert matching(cells, gfql.all_of([gfql.startswith(prefix="a"), gfql.endswith(suffix="bc")])) == [1]
    assert gt(value=1) == gt(val=1) == gt(1)
    words = gfql.Graph(nodes={"id": cells})
    assert words.query("[n({'id': contains('.', True, False)})]").nodes["id"].to_pylist() == ["a.c"]

    arguments = (None, 1, None, None, None, None, None, None, False, True, {"age": [30, 20]}, {"id": ["b", "d"]}, "e")
    for query in [n({"id": "a"}), e_forward(*arguments)], f"[n({{'id': 'a'}}), e_forward{arguments}]":
        assert graph.query(query).edges.select(["w", "e"]).to_pydict() == {"w": [1, 3], "e": [True, True]}


def test_a_faulty_condition_has_a_position(graph):
    with pytest.raises(GFQLError) as raised:
        graph.query([n(var="one"), e_forward(), n(var="two")], where=[compare("one.age", "<", "twoo.age")])
    assert (raised.value.reason, raised.value.suggestion) == ("unknown-variable", 'Did you mean "two"?')
    assert raised.value.position is not None
    assert "twoo.age" in raised.value.excerpt
