import datetime
import json
import threading

import gfql
import pyarrow as pa
import pytest
from gfql import GFQLError, GFQLWarning, Graph, Pattern, PatternGraph, e_forward, e_reverse, n

FIVE = "(a) (a)-[r]->(b) @@note (a) (a)-->()<--(c) [star | (h)-->(a), (h)-->(b), (h)-->(c)]"


def test_classify_takes_gram_patterns_and_json():
    names = ["GNode", "GRelationship", "GAnnotation", "GWalk", "GOther"]
    patterns = gfql.parse_gram(FIVE)
    assert gfql.classify(FIVE) == gfql.classify(patterns) == names
    assert gfql.classify(json.loads(json.dumps([pattern.to_json() for pattern in patterns]))) == names
    assert gfql.classify(patterns[1]) == ["GRelationship"]
    assert gfql.classify("") == gfql.classify("{only: 'a header'}") == []
    assert gfql.to_gram(patterns).replace("\n", " ").strip() == FIVE


@pytest.mark.parametrize(
    ("patterns", "reason"),
    [
        ("(a", "gram-syntax"),
        ("(a)\0(b)", "invalid-value"),
        ("[|" * 100_000, "limit-exceeded"),
        ({"subjet": {}}, "invalid-pattern"),
        (None, "parameter-type"),
        (b"(a)", "parameter-type"),
        (["(a)"], "parameter-type"),
    ],
    ids=range(7),
)
def test_bad_patterns(patterns, reason):
    for read in (gfql.classify, PatternGraph):
        with pytest.raises(GFQLError) as caught:
            read(patterns)
        assert caught.value.reason == reason


def test_errors_say_where():
    with pytest.raises(GFQLError) as caught:
        Graph.from_gram("(a)\n(b) (12px)")
    assert (caught.value.position.line, caught.value.position.column) == (2, 6)


def test_a_pattern_that_contains_itself():
    loop = Pattern("a")
    loop.elements.append(loop)
    with pytest.raises(GFQLError, match="itself"):
        gfql.classify(loop)


def test_python_values_as_properties():
    properties = {"day": datetime.date(2024, 4, 5), "far": float("inf"), "gone": None}
    nodes = PatternGraph(Pattern("a", properties=properties)).table("nodes")
    assert nodes.to_pylist() == [{"id": "a", "day": datetime.date(2024, 4, 5), "far": float("inf")}]


def test_collections_are_live_mappings():
    graph = PatternGraph()
    nodes = graph.nodes
    assert not nodes
    assert "a" not in nodes
    graph.merge("{v: 1}" + FIVE)
    assert nodes["a"] == Pattern("a")
    assert [key if isinstance(key, str) else None for key in nodes] == ["a", "b", None, "c"]
    assert [pattern.identity for pattern in nodes.values()] == ["a", "b", "", "c"]
    assert "" not in nodes
    assert repr(graph) == "<PatternGraph nodes=4 relationships=3 annotations=1 walks=1 other=1 conflicts=0>"
    assert graph.other["star"].tag is None
    assert graph.header == {"v": 1}
    assert graph.table("annotations").to_pylist() == [{"id": "note", "target": "a"}]
    graph.merge("(z)")
    assert list(nodes)[-1] == graph.table("nodes")["id"][-1].as_py() == "z"


@pytest.mark.parametrize(
    ("options", "held", "conflicts"),
    [
        ({}, "(a:Y:Z {m: {q: 2}})", 0),
        ({"references": False}, "(a)", 0),
        ({"policy": "first_write_wins"}, "(a:X:Y {m: {p: 1}})", 0),
        ({"policy": "strict"}, "(a:X:Y {m: {p: 1}})", 1),
        ({"policy": "merge"}, "(a:X:Y:Z {m: {q: 2}})", 0),
        ({"policy": "merge", "labels": "intersect", "properties": "deep"}, "(a:Y {m: {p: 1, q: 2}})", 0),
    ],
)
def test_policies(options, held, conflicts):
    graph = PatternGraph("(a:X:Y {m: {p: 1}}) (a:Y:Z {m: {q: 2}}) (a)", **options)
    assert gfql.to_gram(graph.nodes.values()) == held + "\n"
    assert len(graph.conflicts.get("a", [])) == graph.table("conflicts").num_rows == conflicts


@pytest.mark.parametrize("options", [{"policy": "latest"}, {"labels": "union"}, {"classifier": "shape"}])
def test_bad_options(options):
    with pytest.raises(GFQLError, match=next(iter(options))):
        PatternGraph("(a)", **options)


def test_a_classifier_keeps_any_tag_and_may_use_the_graph():
    graph, seen = PatternGraph("(z)"), []

    def teams(pattern, shape):
        seen.append((pattern.identity, len(graph.nodes)))
        return ("GOther", {"size": len(pattern.elements)}) if "Team" in pattern.labels else shape

    graph.merge("(a)-[r]->(b) [red:Team | a, b]", classifier=teams)
    assert seen == [("r", 1), ("a", 1), ("b", 1), ("red", 1)]
    assert graph.other["red"].tag == {"size": 2}
    assert graph.table("other")["tag"].to_pylist() == ["{'size': 2}"]


@pytest.mark.parametrize("failure", [KeyError("b"), KeyboardInterrupt(), None])
def test_a_failing_classifier_merges_nothing(failure):
    def picky(pattern, shape):
        if pattern.identity == "b" and failure is not None:
            raise failure
        return shape if pattern.identity == "a" else "Node"

    graph = PatternGraph("(z)")
    with pytest.raises(GFQLError if failure is None else type(failure)):
        graph.merge("(a) (b)", classifier=picky)
    assert list(graph.nodes) == ["z"]


def test_threads_merge_into_one_graph():
    graph = PatternGraph()
    threads = [threading.Thread(target=graph.merge, args=("()-->()" * 500,)) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert graph.to_graph().nodes.num_rows == 4000


def test_from_gram_types_its_columns():
    g = Graph.from_gram("(a)-[:KNOWS {since: 2020}]->(b) (a:Person {age: 31, tags: ['x']}) (b {age: 27})")
    assert g.nodes.to_pydict() == {
        "id": ["a", "b"],
        "label__Person": [True, False],
        "age": [31, 27],
        "tags": [["x"], None],
    }
    assert g.edges.to_pylist() == [{"id": "_:1", "src": "a", "dst": "b", "type": "KNOWS", "since": 2020}]
    assert g.query("MATCH (:Person)-[:KNOWS]->(b) RETURN b.age").rows.to_pylist() == [{"b.age": 27}]
    assert Graph.from_gram("").query([n(), e_forward(), n()]).edges.num_rows == 0


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("(a {k: 1, k: 2})", "repeated-key"),
        ("(a {id: 1})", "property-renamed"),
        ("(a:X) (a:Y)", "pattern-conflicts"),
        ("[g | (a)-->(b), (c)-->(d)]", "unclassified-elements"),
    ],
)
def test_nothing_is_dropped_silently(text, reason):
    with pytest.warns(GFQLWarning) as caught:
        Graph.from_gram(text, policy="strict")
    assert [warning.message.reason for warning in caught] == [reason]


def test_paths_become_walks():
    edges = pa.table({"src": [1, 3], "dst": [2, 2], "type": ["T", None], "on": [datetime.date(2024, 4, 5), None]})
    result = Graph(edges).query([n({"id": 1}), e_forward(), n(), e_reverse(), n({"id": 3})])
    assert gfql.to_gram(result.walks()) == "(1)-[0:T {on: date`2024-04-05`}]->(2)<-[1]-(3)\n"
    assert gfql.classify(result.walks()) == ["GWalk"]
    assert result.walks(limit=0) == []


def test_endless_walks_meet_the_memory_limit():
    clique = Graph({"src": [i // 12 for i in range(144)], "dst": [i % 12 for i in range(144)]})
    with pytest.raises(GFQLError, match="memory-limit"):
        clique.query([n(), e_forward(to_fixed_point=True), n()], memory_limit=16 << 20).walks()
