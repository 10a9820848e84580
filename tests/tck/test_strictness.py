"""The runner must tell apart whatever the TCK does, or its figure means nothing."""

import literals
import pyarrow as pa
import pytest
import run

NODE = {"gfql.kind": "node"}


def expecting(*rows, columns=("x",), ordered=False, lists_ordered=True):
    return {
        "columns": list(columns),
        "literals": [[row] for row in rows],
        "ordered": ordered,
        "lists_ordered": lists_ordered,
    }


@pytest.mark.parametrize(
    ("cells", "right", "wrong"),
    [
        ([1], expecting("1"), expecting("1.0")),
        ([1], expecting("1"), expecting("1", columns=["y"])),
        ([True], expecting("true"), expecting("1")),
        ([float("nan")], expecting("NaN"), expecting("null")),
        ([1, 1], expecting("1", "1"), expecting("1")),
        ([1, 2], expecting("2", "1"), expecting("2", "1", ordered=True)),
        ([[1, 2]], expecting("[2, 1]", lists_ordered=False), expecting("[2, 1]")),
        ([{"a": None}], expecting("{a: null}"), expecting("{}")),
        (pa.array([61_000_000_500], pa.time64("ns")), expecting("'00:01:01.000000500'"), expecting("'00:01:01'")),
    ],
)
def test_differences_are_seen(cells, right, wrong):
    table = pa.table({"x": cells})
    assert run.difference(table, right) is None
    assert run.difference(table, wrong)


def test_a_node_is_not_a_map():
    column = pa.array([{"_id": 0, "label__A": True, "label__B": False, "k": 1, "absent": None}])
    table = pa.table([column], schema=pa.schema([pa.field("x", column.type, metadata=NODE)]))
    assert run.difference(table, expecting("(:A {k: 1})")) is None
    assert run.difference(table, expecting("({k: 1})"))
    assert run.difference(table, expecting("{k: 1}"))


def test_a_path_has_a_direction():
    assert literals.parse("<(:A)-[:T]->(:B)>") != literals.parse("<(:A)<-[:T]-(:B)>")


def test_each_reason_stands_for_one_kind():
    reasons = [reason for kind in run.ERROR_KINDS.values() for reason in kind]
    assert len(reasons) == len(set(reasons))
