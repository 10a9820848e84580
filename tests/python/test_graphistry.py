"""gfql.graphistry. Nothing here reaches a server: what is handed back goes to a mock, or to pandas."""

import gc
import warnings
from unittest import mock

import gfql
import gfql.graphistry
import graphistry
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from gfql.graphistry import _handles
from graphistry import call, e_forward, gt, n
from graphistry.compute import exceptions
from graphistry.compute.ast import ASTLet, ASTRef, ASTRemoteGraph
from graphistry.compute.chain import Chain
from graphistry.compute.ComputeMixin import ComputeMixin
from graphistry.compute.gfql.same_path_types import col, compare
from graphistry.compute.predicates.ASTPredicate import ASTPredicate
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("error::gfql.GFQLWarning")

NODES = {"id": list("abcd"), "age": [30, 20, 40, 50]}
EDGES = {"s": list("aabc"), "d": list("bcdd"), "w": [1, 2, 3, 4]}
HERE = {"engine": "libgfql"}


@pytest.fixture(autouse=True)
def installed():
    gfql.graphistry.install()
    yield
    gfql.graphistry.uninstall()


def plottable(nodes=None, edges=None, kind=pd.DataFrame):
    g = graphistry.edges(kind(EDGES) if edges is None else edges, "s", "d")
    return g.nodes(kind(NODES) if nodes is None else nodes, "id")


def ids(g):
    return "".join(map(str, pa.table(g._nodes[["id"]] if hasattr(g._nodes, "dtypes") else g._nodes)["id"].to_pylist()))


@pytest.fixture
def theirs(monkeypatch):
    """Stands in for pygraphistry's own gfql, chain and hop."""
    gfql.graphistry.uninstall()
    stand_in = mock.Mock(return_value="their answer")
    for name in ("gfql", "chain", "hop"):
        monkeypatch.setattr(ComputeMixin, name, lambda g, *args, **kwargs: stand_in(*args, **kwargs))
    gfql.graphistry.install()
    yield stand_in
    gfql.graphistry.uninstall()


STEPS = [n({"id": "b"}), e_forward(), n()]
NAMED = [n(name="p"), e_forward(), n(name="q")]
YOUNGER = [compare(col("p", "age"), ">", col("q", "age"))]
LET = {"old": n({"age": gt(25)}), "oldest": ASTRef("old", [n({"age": gt(45)})])}


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    ("query", "options", "expected"),
    [
        (STEPS, {}, "bd"),
        (Chain(STEPS), {}, "bd"),
        (Chain(STEPS).to_json(), {}, "bd"),
        ({"chain": STEPS}, {}, "bd"),
        ([STEPS[0].to_json(), gfql.e_forward(), STEPS[2]], {}, "bd"),
        (n({"age": gt(35)}), {}, "cd"),
        (NAMED, {"where": YOUNGER}, "ab"),
        (Chain(NAMED, where=YOUNGER), {}, "ab"),
        ([n(name="p"), e_forward(), n(query="@p_age > age")], {}, "ab"),
        (LET, {}, "d"),
        (ASTLet(LET), {"output": "old"}, "acd"),
        ([call("get_degrees"), n({"degree_in": 2})], {}, "d"),
        ([n({"height": 1})], {"strict": "quiet"}, ""),
        ("MATCH (p) WHERE p.age > $age RETURN p.id AS id", {"params": {"age": 35}}, "cd"),
        ("GRAPH { MATCH (p {id: 'c'})-->() }", {}, "cd"),
    ],
)
def test_queries(kind, query, options, expected):
    g = plottable(kind=kind)
    result = g.gfql(query, **HERE, **options)
    assert ids(result) == expected
    assert type(result._nodes) is type(result._edges) is type(g._nodes)


def test_chain_hop_and_mark():
    g = plottable()
    assert ids(g.chain(STEPS, "libgfql")) == "bd"
    seeds = pd.DataFrame({"id": ["a"]})
    assert ids(g.hop(seeds, **HERE)) == "abc"
    assert ids(g.hop(seeds, None, edge_match={"w": gt(1)}, return_as_wave_front=True, **HERE)) == "cd"
    assert g.mark(STEPS, "found")._nodes["found"].tolist() == [False, False, False, True]
    assert g.mark(Chain([e_forward({"w": 2})]), "two", "libgfql")._edges["two"].tolist() == [False, True, False, False]
    assert list(g._nodes.columns) == ["id", "age"]


def test_default_and_uninstall(theirs):
    g = plottable()
    assert g.gfql(STEPS) == "their answer"
    gfql.graphistry.install(default=True)
    assert ids(g.gfql(STEPS)) == ids(g.gfql(STEPS, engine="auto")) == "bd"
    assert g.gfql(STEPS, engine="pandas") == "their answer"
    gfql.graphistry.uninstall()
    assert g.gfql(STEPS) == "their answer"
    assert not hasattr(g, "mark")


def varied():
    return pd.DataFrame(
        {
            "id": pd.Series(list("abcd"), dtype=object),
            "big": pd.array([2**53 + 1, None, 3, 4], "Int64"),
            "small": np.arange(4, dtype="uint8"),
            "ratio": np.array([0.5, np.nan, 1, 2], "float32"),
            "grade": pd.Categorical(["lo", "hi", None, "lo"], ["lo", "mid", "hi"], ordered=True),
            "seen": pd.date_range("2024-01-01", periods=4, tz="Europe/Oslo"),
            "note": pd.array(["p", None, "q", "r"], "string"),
            "tags": [[1], [], None, [2, 3]],
            "mixed": [1, "two", object, None],
            "extra": [{"p": 1}, {"q": 2}, None, {}],
            "month": pd.period_range("2024-01", periods=4, freq="M"),
            "phase": np.arange(4) * 1j,
        }
    )


def test_dtypes_survive_and_unconvertible_columns_are_carried():
    nodes = varied()
    g, kept = plottable(nodes), nodes.iloc[[1, 3]].reset_index(drop=True)
    assert_frame_equal(g.gfql(STEPS, **HERE)._nodes, kept)
    assert_frame_equal(g.gfql([*STEPS, call("get_degrees")], **HERE)._nodes[nodes.columns], kept)
    assert_frame_equal(g.gfql([*STEPS, call("rows")], **HERE)._nodes, kept)
    assert_frame_equal(g.gfql("MATCH (p) RETURN p", **HERE)._nodes, nodes.add_prefix("p."))
    absent = g.gfql("MATCH (p {id: 'd'}) OPTIONAL MATCH (p)-->(q) RETURN q", **HERE)._nodes
    assert absent.isna().all(axis=None)


def test_polars_dtypes_survive():
    grade = pl.Series(["lo", "hi", None, "lo"], dtype=pl.Enum(["lo", "mid", "hi"]))
    nodes = pl.DataFrame({**NODES, "grade": grade, "kind": grade.cast(pl.Categorical)})
    g = plottable(nodes.with_columns(thing=pl.Series([1, "x", len, None], dtype=pl.Object)), kind=pl.DataFrame)
    for result in g.gfql([n({"grade": "lo"})], **HERE), g.gfql([n({"kind": "lo"}), call("rows")], **HERE):
        assert result._nodes.schema == g._nodes.schema
        assert result._nodes["thing"].to_list() == [1, None]


def test_indexes_and_column_labels():
    nodes = pd.DataFrame(NODES, index=[9, 8, 7, 6])
    assert plottable(nodes).gfql([n({"age": gt(35)})], **HERE)._nodes.index.tolist() == [7, 6]
    assert plottable(nodes).mark(STEPS, "found")._nodes.index.tolist() == [9, 8, 7, 6]
    assert plottable(nodes).gfql(STEPS, **HERE)._nodes.index.tolist() == [0, 1]
    assert plottable(nodes.rename_axis("key")).gfql(STEPS, **HERE)._nodes.index.tolist() == [8, 6]
    bare = graphistry.edges(pd.DataFrame([[0, 5, 6], [0, 6, 7]], dtype="Int32"), 1, 2)
    result = bare.gfql([n({"id": 6}), e_forward()], **HERE)
    assert (result._edges[2].tolist(), result._node, result._nodes["id"].dtype) == ([7], "id", "Int32")


def test_bindings_and_encodings():
    g = plottable().bind(point_title="id").encode_edge_size("w", {1: 9}).name("mine").bind(dataset_id="uploaded")
    colour = {"column": "age", "palette": ["red", "blue"], "as_continuous": True}
    steps = [*STEPS, call("encode_point_color", colour), call("bind", {"edge_label": "w"}), call("circle_layout")]
    result = g.gfql([*steps, call("description", {"description": "a ring"})], **HERE)
    assert result._complex_encodings == g.encode_point_color(**colour)._complex_encodings
    assert (result._point_title, result._edge_label, result._point_x) == ("id", "w", "x")
    assert (result._name, result._description, result._dataset_id) == ("mine", "a ring", None)
    assert (g._edge_label, g._description, g._dataset_id) == (None, None, "uploaded")
    flipped = g.gfql([call("bind", {"source": "d", "destination": "s"})], **HERE)
    assert ids(flipped.gfql(STEPS, **HERE)) == "ab"


@pytest.mark.parametrize(
    ("query", "kind", "code"),
    [
        ([n({"agee": 1})], exceptions.GFQLSchemaError, "E301"),
        ([n({"age": "old"})], exceptions.GFQLSchemaError, "E302"),
        ([e_forward(hops=-1)], exceptions.GFQLTypeError, "E103"),
        ([call("no_such_call")], exceptions.GFQLTypeError, "E303"),
        ("MATCH (p RETURN p", exceptions.GFQLSyntaxError, "E107"),
        (42, exceptions.GFQLTypeError, "E201"),
    ],
)
def test_errors(query, kind, code):
    with pytest.raises(kind) as caught:
        plottable().gfql(query, strict=True, **HERE)
    assert caught.value.code == getattr(exceptions.ErrorCode, code)
    assert "gfql_row" not in str(caught.value)


def test_a_missing_column_only_warns_by_default():
    with pytest.warns(gfql.GFQLWarning, match="height") as caught:
        assert ids(plottable().gfql([n({"height": 1})], **HERE)) == ""
    assert caught[0].filename == __file__
    assert str(caught[0].message).endswith("id, age")


@pytest.mark.parametrize("options", [{"hops": -1}, {"direction": "up"}, {"nodes": pd.DataFrame({"key": ["a"]})}])
def test_hop_raises_value_errors(options):
    with pytest.raises(ValueError):
        plottable().hop(**options, **HERE)


class Odd(ASTPredicate):
    def __call__(self, values):
        return values % 2 == 1


@pytest.mark.parametrize(
    ("query", "options", "why"),
    [
        (STEPS, {"policy": {"preload": print}}, "policy"),
        (ASTLet({"far": ASTRemoteGraph("nothing")}), {}, "(?i)remote"),
        ({"other": plottable()}, {}, "Plottable"),
        ([n({"small": Odd()})], {}, "Odd"),
        ([n({"mixed": 1})], {}, "'mixed'"),
        ([n(query="index > 1")], {}, "index"),
        ([call("compute_igraph", {"alg": "community_infomap"})], {}, "infomap"),
        ([call("rows"), call("distinct")], {}, "cannot hold"),
        ([call("count_table")], {}, "count_table"),
        ("MATCH (p) RETURN keys(p)", {}, "cannot hold"),
        ("MATCH (p) RETURN p['mi' + 'xed']", {}, "cannot hold"),
        ("MATCH (p) RETURN p {.*} = {id: 'a'}", {}, "cannot hold"),
        ("MATCH (p) RETURN [p, 1]", {}, "cannot hold"),
        ("MATCH (p) RETURN collect(p)", {}, "cannot hold"),
        ("SHOW GFQL INDEXES", {}, "indexes"),
    ],
)
def test_hand_back(theirs, query, options, why):
    with pytest.warns(gfql.GFQLWarning, match=why) as caught:
        assert plottable(varied()).gfql(query, **HERE, **options) == "their answer"
    assert [warning.message.reason for warning in caught] == ["handed-back"]
    theirs.assert_called_once_with(query, engine="auto", **options)


def test_what_is_handed_back_stays_with_pygraphistry():
    gfql.graphistry.install(default=True)
    with pytest.warns(gfql.GFQLWarning) as caught:
        result = plottable().gfql([n(), e_forward({"w": Odd()}, hops=2), n({"id": "d"})])
    assert sorted(result._edges["w"]) == [1, 3]
    assert sum(warning.category is gfql.GFQLWarning for warning in caught) == 1
    with pytest.raises(exceptions.GFQLUnsupportedError, match="Odd"):
        plottable().mark([n({"age": Odd()})], "odd")


@pytest.fixture
def graphs_made(monkeypatch):
    spy = mock.Mock(side_effect=gfql.Graph)
    monkeypatch.setattr(_handles, "Graph", spy)
    return spy


@pytest.mark.parametrize("kind", ["pandas", "polars"])
def test_the_handle_is_reused_and_freed(graphs_made, kind):
    nodes = varied().drop(columns=["mixed", "extra", "month", "phase"])
    g = plottable(nodes) if kind == "pandas" else plottable(pl.from_pandas(nodes), kind=pl.DataFrame)
    for _ in range(3):
        g.gfql("MATCH (p)-->() RETURN p", **HERE)
        g.bind(point_title="id").gfql(STEPS, **HERE)
    assert graphs_made.call_count == 2
    del g, nodes
    gc.collect()
    assert not _handles._handles and not _handles._columns


def shared(kind, dtype="int64"):
    """A frame whose column v is the memory of a numpy array."""
    values = np.array([1, 2, 3, 4], dtype)
    columns = {"id": np.array(list("abcd"), object if kind is pd.DataFrame else str), "v": values}
    frame = pd.DataFrame(columns, copy=False) if kind is pd.DataFrame else kind(columns)
    return frame, lambda: values.__setitem__(0, 4)


def written(statement, values=(1, 2, 3, 4), dtype=None, kind=pd):
    frame = kind.DataFrame({"id": list("abcd"), "v": kind.Series(list(values), dtype=dtype)})
    return frame, lambda: exec(statement, {"f": frame, "pl": pl})


WORDS = ("1", "2", "3", "4")
CHANGES = {
    "loc": lambda: written("f.loc[0, 'v'] = 4"),
    "iat": lambda: written("f.iat[0, 1] = 4"),
    "assignment": lambda: written("f['v'] = [4, 2, 3, 4]"),
    "replace": lambda: written("f.replace({1: 4}, inplace=True)"),
    "new dtype": lambda: written("f['v'] = [4.0, 2.5, 3, 4]"),
    "renaming": lambda: written("f['u'] = [4, 2, 3, 4]; f.columns = ['id', 'u', 'v']"),
    "new row": lambda: written("f.loc[-1] = ['a', 4]; f.drop(index=0, inplace=True); f.sort_index(inplace=True)"),
    "array": lambda: written("f['v'].array[0] = 4"),
    "unlocked values": lambda: written("v = f['v'].values; v.flags.writeable = True; v[0] = 4"),
    "nullable": lambda: written("f['v'].array[0] = 4", (None, 2, 3, 4), "Int64"),
    "categorical": lambda: written("f['v'].array[0] = 4", dtype="category"),
    "object": lambda: written("f.loc[0, 'v'] = '4'", WORDS, object),
    "python strings": lambda: written("f.loc[0, 'v'] = '4'", WORDS, "string[python]"),
    "arrow strings": lambda: written("f['v'].array[0] = '4'", WORDS, "string[pyarrow]"),
    "numpy under pandas": lambda: shared(pd.DataFrame),
    "numpy objects under pandas": lambda: shared(pd.DataFrame, object),
    "numpy under polars": lambda: shared(pl.DataFrame, "float64"),
    "numpy under pyarrow": lambda: shared(pa.table),
    "polars cell": lambda: written("f[0, 'v'] = 4", kind=pl),
    "polars text": lambda: written("f[0, 'v'] = '4'", WORDS, kind=pl),
    "polars column": lambda: written("f.replace_column(1, pl.Series('v', [4, 2, 3, 4]))", kind=pl),
}


@pytest.mark.parametrize("language", ["chain", "cypher"])
@pytest.mark.parametrize("name", CHANGES)
def test_a_changed_frame_is_never_answered_from_its_copy(name, language):
    frame, change = CHANGES[name]()
    four = "4" if isinstance(pa.table(frame)["v"][3].as_py(), str) else 4
    query = [n({"v": four})] if language == "chain" else f"MATCH (p {{v: {four!r}}}) RETURN p.id AS id"
    g = graphistry.nodes(frame, "id")
    first = g.gfql(query, **HERE)
    assert ids(first) == ids(g.gfql(query, **HERE)) == "d"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        change()
    assert ids(g.gfql(query, **HERE)) == "ad"
    assert ids(first) == "d"


def test_changes_to_ends_unread_columns_and_cells():
    g = plottable(varied())
    tagged = "MATCH (p) WHERE 7 IN p.tags RETURN p.id AS id"
    for _ in range(3):
        assert (ids(g.gfql(STEPS, **HERE)), ids(g.gfql(tagged, **HERE))) == ("bd", "")
    g._edges.loc[2, ["d", "w"]] = ["c", 99]
    g._nodes["tags"][0].append(7)
    result = g.gfql(STEPS, **HERE)
    assert (ids(result), result._edges["w"].tolist(), ids(g.gfql(tagged, **HERE))) == ("bc", [99], "a")


@pytest.mark.parametrize("query", [[], "MATCH (p) RETURN p.id AS id, p.age AS age"])
def test_writing_to_a_result_changes_nothing_else(query):
    g = plottable()
    result = g.gfql(query, **HERE)
    result._nodes.loc[0, "age"] = 0
    assert g._nodes["age"][0] == g.gfql(query, **HERE)._nodes["age"][0] == 30


def test_a_graph_takes_pygraphistry_conditions(graph):
    steps = [graphistry.n(name="a"), graphistry.e_forward(), graphistry.n(name="b")]
    older = graphistry.compare(graphistry.col("a", "age"), "<", graphistry.col("b", "age"))
    assert graph.query(steps, where=[older]).edges["w"].to_pylist() == [2]
