"""The methods of Graph, and their options."""

import contextlib
import gc
import pickle
import warnings
import weakref

import gfql
import pyarrow as pa
import pytest
from gfql import GFQLError, GFQLWarning, col, compare, e_forward, let, n, param

FROM_A = [n({"id": "a"}), e_forward(), n()]
ACROSS = [n({"id": "a"}, var="x"), e_forward(), n(var="y"), e_forward(), n()]


def ids(graph):
    return "".join(graph.nodes["id"].to_pylist())


def test_every_form_of_query(graph):
    chain = gfql.chain(FROM_A)
    forms = [FROM_A, tuple(FROM_A), chain, chain.to_json(), gfql.prepare(chain).text, "[n({'id': 'a'}), e_forward()]"]
    for query in [*forms, pickle.loads(pickle.dumps(gfql.prepare(chain)))]:
        result = graph.query(query)
        assert (ids(result), result.edges["w"].to_pylist(), result.rows) == ("abc", [1, 2], None)


def test_rows(graph):
    pipeline = [
        gfql.rows("edges"),
        gfql.where_rows({"w": gfql.gt(1)}, expr="w < 9"),
        gfql.with_([("twice", "w * 2")], extend=True),
        gfql.unwind([1, 1], as_="copy"),
        gfql.drop_cols(["src"]),
        gfql.distinct(),
        gfql.group_by(["dst"], [("edges", "count"), ("total", "sum", "twice")]),
        gfql.order_by([("total", "asc")]),
        gfql.skip(1),
        gfql.limit(5),
        gfql.return_(["dst", "edges", "total"]),
    ]
    cypher = "MATCH ()-[r]->(b {id: $id}) RETURN b.id AS dst, count(*) AS edges, sum(r.w * 2) AS total"
    for result in (graph.query(pipeline), graph.query(cypher, {"id": "d"})):
        assert result.rows.to_pylist() == [{"dst": "d", "edges": 2, "total": 14}]
        assert repr(result).startswith("1 row\n")


def test_a_prepared_query_takes_parameters(graph):
    query = gfql.prepare([n({"id": param("seed")}), e_forward(), n()])
    assert [ids(graph.query(query, {"seed": seed})) for seed in "abd"] == ["abc", "bd", ""]


def test_a_result_is_a_graph(graph):
    assert ids(graph.query(FROM_A).query([n(), e_forward({"w": gfql.gt(1)}), n()])) == "ac"


def test_options(graph):
    younger = [compare(col("x", "age"), ">", col("y", "age"))]
    assert ids(graph.query(ACROSS, where=younger)) == "abd"
    assert ids(graph.query([n(), e_forward(), n(query="@n0.age < @n1.age")], track_vars=True)) == "ac"
    assert ids(graph.query(let({"p": n({"id": "a"}), "q": n({"id": "b"})}), output="p")) == "a"
    assert ids(graph.query(FROM_A, threads=1, device="cpu", timeout=60, memory_limit=1 << 20, optimize=False)) == "abc"


@pytest.mark.parametrize(
    "option",
    [
        {"threads": 0},
        {"threads": 1.5},
        {"threads": True},
        {"timeout": -1},
        {"timeout": float("nan")},
        {"timeout": "1"},
        {"memory_limit": 0},
        {"strict": "very"},
        {"output": 3},
        {"track_vars": "yes"},
        {"device": "abacus"},
        {"cancel": True},
    ],
    ids=str,
)
def test_a_bad_option_is_named(graph, option):
    with pytest.raises(GFQLError, match=next(iter(option))):
        graph.query(FROM_A, **option)


def test_strictness(graph):
    query = [n({"aeg": 1})]
    with pytest.raises(GFQLError, match="age"):
        graph.query(query)
    with pytest.warns(GFQLWarning, match="aeg") as caught:
        assert ids(graph.query(query, strict="warn")) == ""
    assert (caught[0].filename, caught[0].message.reason) == (__file__, "column-not-found")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ids(graph.query(query, strict=False)) == ""


def test_an_error_has_a_code_and_a_place(graph):
    query = "[n({'id': 'é'}),\n e_foward()]"
    with pytest.raises(GFQLError) as raised:
        graph.query(query)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.reason) == ("E104", "unknown-operation")
    assert (error.position.line, error.position.column, query[error.position :]) == (2, 2, "e_foward()]")
    assert "e_forward" in error.suggestion
    assert " e_foward()]\n ^\n" in str(error)


@pytest.mark.parametrize("query", ["[n()]\0, more", "[n({'id': '\ud800'})]", 7, None, b"[n()]"], ids=ascii)
def test_what_cannot_be_a_query_is_refused(graph, query):
    with pytest.raises(GFQLError) as raised:
        graph.query(query)
    assert raised.value.code == "E201"


def test_explain_and_validate(graph):
    assert "forward" in graph.explain(FROM_A)
    assert graph.explain(FROM_A, analyze=True) != graph.explain(FROM_A)
    graph.validate([n({"aeg": 1})], strict="quiet")
    with pytest.raises(GFQLError) as raised:
        graph.validate([n({"aeg": 1})])
    assert raised.value.reason == "column-not-found"
    with pytest.raises(GFQLError, match="threads"):
        graph.explain(FROM_A, treads=2)


def test_mark(graph):
    assert graph.mark(FROM_A, "m").nodes["m"].to_pylist() == [False, True, True, False]
    assert graph.mark(FROM_A, "m", scope="all").nodes["m"].to_pylist() == [True, True, True, False]
    younger = [compare(col("x", "age"), ">", col("y", "age"))]
    assert graph.mark(ACROSS, "m", "all", where=younger).nodes["m"].to_pylist() == [True, True, False, True]


def test_paths(graph):
    result = graph.query(ACROSS)
    assert result.paths().to_pydict() == {
        "nodes": [list("abd"), list("acd")],
        "edges": [[0, 2], [1, 3]],
        "x.id": ["a", "a"],
        "y.id": ["b", "c"],
    }
    assert result.paths(["y.age"], limit=1)["y.age"].to_pylist() == [20]
    assert result.paths(limit=0).shape == (0, 4)
    assert pa.Table.from_batches(result.iter_paths()) == result.paths()
    assert result.count_paths() == 2


def test_paths_too_many_to_hold():
    loops = gfql.Graph({"src": [0] * 100, "dst": [0] * 100})
    result = loops.query([n(), e_forward(min_hops=8, max_hops=8), n()], memory_limit=32 << 20)
    assert result.count_paths() == 100**8
    batches = result.iter_paths()
    streamed = 0
    while streamed < 64 << 20:
        streamed += next(batches).nbytes
    with pytest.raises(GFQLError) as raised:
        result.paths()
    assert raised.value.reason == "memory-limit"


def test_metadata(graph):
    assert graph.query(FROM_A).metadata == {"source": "src", "destination": "dst", "node": "id", "edge": None}


def test_printing(graph):
    assert repr(graph.query([n({"id": "b"}), e_forward()])).splitlines() == [
        "2 nodes",
        "  id  age",
        "  b   20",
        "  d   null",
        "1 edge",
        "  src  dst  w",
        "  b    d    3",
    ]


def test_text_is_shown_as_text():
    graph = gfql.Graph(nodes={"id": ["<script>", "\x1b[2J"], "<b>": [1, 2]})
    assert "\x1b" not in repr(graph)
    assert "&lt;script&gt;" in graph._repr_html_()
    assert "<b>" not in graph._repr_html_()


@pytest.mark.parametrize(
    "fail",
    [
        lambda g: g.query([n({"missing": 1})]),
        lambda g: g.query("MATCH ("),
        lambda g: g.explain([n({"missing": 1})]),
        lambda g: g.validate([n({"missing": 1})]),
        lambda g: g.mark([n()], "id"),
        lambda g: g.paths(),
        lambda g: g.query([n()], {"p": {(1, 2): 3}}),
        lambda g: gfql.Graph(nodes={"id": [1, "a"]}),
        lambda g: gfql.PatternGraph("(a"),
        lambda g: gfql.PatternGraph("(a)", classifier=lambda pattern, shape: g),
    ],
)
def test_an_error_keeps_no_graph_alive(fail):
    graph = gfql.Graph({"src": [1], "dst": [2]})
    alive = weakref.ref(graph)
    gc.disable()
    try:
        with contextlib.suppress(GFQLError):
            fail(graph)
            pytest.fail("nothing was raised")
        del graph
        assert alive() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("step", [n(), gfql.call("get_degrees")])
def test_a_step_that_drops_rows_warns(graph, step):
    with pytest.warns(GFQLWarning) as caught:
        result = graph.query([gfql.rows(), gfql.limit(1), step])
    assert ([warning.message.reason for warning in caught], ids(result), result.rows) == (["rows-unused"], "abcd", None)
