"""The runner must tell apart whatever the TCK does, or its figure means nothing."""

import convert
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


FEATURE = '''
Feature: Sample
  Scenario Outline: [1] Follow an edge
    Given an empty graph
    And having executed:
      """
      CREATE (:A {k: 1})-[:T]->(:B)
      """
    When executing query:
      """
      MATCH p = (:A)-->() RETURN p
      """
    Then the result should be, in any order:
      | p      |
      | <path> |
    And no side effects

    Examples:
      | path                       |
      | <(:A {k: 1})-[:T]->(:B)>   |
      | <(:A {k: 1.0})-[:T]->(:B)> |
'''


def test_a_checkout_is_converted_and_scored(tmp_path, capsys):
    features = tmp_path / "tck" / "features"
    features.mkdir(parents=True)
    (features / "Sample.feature").write_text(FEATURE)
    convert.main(tmp_path, tmp_path / "out")
    assert run.main([tmp_path / "out" / "tck.jsonl"])
    printed = capsys.readouterr().out
    assert "FAIL tck-Sample-1-2 " in printed
    assert printed.endswith("1 passed, 1 failed\n")
