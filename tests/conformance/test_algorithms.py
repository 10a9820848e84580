"""The algorithms on three real graphs, against igraph and networkx."""

import functools
import io
import os
import random
from pathlib import Path

import gfql
import igraph
import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from gfql import call
from pyarrow import csv

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
GRAPHS = ["lesmiserables", "congress", "facebook"]
SMALL = GRAPHS[:2]


@functools.cache
def tables(name):
    data = Path(os.environ["SHARED"], "data")
    if name == "facebook":
        ends = np.loadtxt(data / "facebook_combined.txt", dtype=np.int64)
        edges = pa.table([ends[:, 0], ends[:, 1], 1 + ends.sum(axis=1) % 5], names=["src", "dst", "w"])
    elif name == "congress":
        edges = csv.read_csv(data / "twitter_congress_edges_weighted.csv.gz")
    else:
        edges = csv.read_csv(io.BytesIO((data / "lesmiserables.csv").read_bytes().replace(b"\r", b"\n")))
    edges = edges.rename_columns(["src", "dst", "w"])
    return pa.table({"id": pc.unique(pa.chunked_array(edges["src"].chunks + edges["dst"].chunks))}), edges


def ours(name, query, **options):
    nodes, edges = tables(name)
    return gfql.Graph(edges, nodes=nodes).query(query, **options)


def computed(name, library, alg, directed, /, **params):
    return ours(name, call(f"compute_{library}", {"alg": alg, "directed": directed, "params": params}))


@functools.cache
def in_igraph(name, directed):
    nodes, edges = tables(name)
    ends = [pc.index_in(edges[end], nodes["id"].combine_chunks()).to_pylist() for end in ("src", "dst")]
    return igraph.Graph(len(nodes), list(zip(*ends)), directed=directed, edge_attrs={"w": edges["w"].to_pylist()})


@functools.cache
def in_networkx(name, directed):
    nodes, edges = tables(name)
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes["id"].to_pylist())
    graph.add_weighted_edges_from(zip(*edges.to_pydict().values()), weight="w")
    return graph


def assert_close(column, expected):
    np.testing.assert_allclose(column.to_numpy(), list(expected), rtol=1e-6, atol=1e-9)


def partition(labels):
    firsts = {}
    return [firsts.setdefault(label, node) for node, label in enumerate(labels)]


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    ("alg", "params"),
    [
        ("pagerank", {}),
        ("pagerank", {"damping": 0.6, "directed": False}),
        ("personalized_pagerank", {"reset_vertices": [3, 40]}),
        ("hub_score", {}),
        ("authority_score", {}),
        ("eigenvector_centrality", {}),
        ("constraint", {}),
        ("betweenness", {}),
        ("betweenness", {"cutoff": 2}),
        ("betweenness", {"sources": [1, 5, 9], "targets": list(range(50))}),
        ("closeness", {}),
        ("closeness", {"mode": "in", "cutoff": 3, "normalized": False}),
        ("harmonic_centrality", {"mode": "out"}),
        ("eccentricity", {}),
    ],
)
def test_scores_equal_igraphs(name, directed, weights, alg, params):
    searches = alg in ("betweenness", "closeness", "harmonic_centrality", "eccentricity")
    if name == "facebook" and searches and (weights or not directed) and "sources" not in params:
        pytest.skip("igraph takes too long")
    expected = getattr(in_igraph(name, directed), alg)(weights=weights, **params)
    assert_close(computed(name, "igraph", alg, directed, weights=weights, **params).nodes[alg], expected)


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("directed", [True, False])
def test_structure_equals_igraphs(name, directed):
    theirs = in_igraph(name, directed)

    def column(alg, **params):
        return computed(name, "igraph", alg, directed, **params).nodes[alg].to_pylist()

    assert ours(name, call("get_degrees")).nodes["degree"].to_pylist() == theirs.degree()
    for mode in ("in", "out", "all"):
        assert column("coreness", mode=mode) == theirs.coreness(mode)
    for mode in ("weak", "strong"):
        assert partition(column("clusters", mode=mode)) == partition(theirs.connected_components(mode).membership)
    assert np.flatnonzero(column("articulation_points")).tolist() == sorted(theirs.articulation_points())
    tree, expected = computed(name, "igraph", "spanning_tree", directed, weights="w").edges, theirs.spanning_tree("w")
    assert (len(tree), sum(tree["w"].to_pylist())) == (expected.ecount(), sum(expected.es["w"]))


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("alg", "directed", "params"),
    [
        ("community_multilevel", False, {}),
        ("community_leiden", False, {"objective_function": "modularity"}),
        ("community_leiden", True, {"objective_function": "modularity"}),
    ],
)
def test_modularity_is_near_igraphs(name, weights, seed, alg, directed, params):
    theirs = in_igraph(name, directed)
    random.seed(seed)
    best = max(theirs.modularity(getattr(theirs, alg)(weights=weights, **params), weights) for _ in range(3))
    labels = computed(name, "igraph", alg, directed, weights=weights, seed=seed, **params).nodes[alg].to_pylist()
    assert theirs.modularity(labels, weights) > best - 0.01


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("alg", ["louvain", "leiden"])
def test_cugraph_modularity_is_near_igraphs(name, alg):
    theirs = in_igraph(name, False)
    labels = computed(name, "cugraph", alg, False, weight="w").nodes[alg].to_pylist()
    simple = theirs.copy().simplify(combine_edges="last")
    random.seed(0)
    assert simple.modularity(labels, "w") > simple.community_multilevel("w").modularity - 0.01


EXACT = {"tol": 1e-14, "max_iter": 10_000}


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("alg", "params", "exact"),
    [
        ("pagerank", {"alpha": 0.9, "weight": "w"}, EXACT),
        ("katz_centrality", {"alpha": 0.005}, EXACT),
        ("betweenness_centrality", {}, {}),
        ("betweenness_centrality", {"endpoints": True, "normalized": False}, {}),
        ("closeness_centrality", {}, {}),
        ("closeness_centrality", {"distance": "w", "wf_improved": False}, {}),
        ("degree_centrality", {}, {}),
    ],
)
def test_scores_equal_networkxs(name, directed, alg, params, exact):
    rows = ours(name, f"CALL graphistry.nx.{alg}($options)", params={"options": {"directed": directed, **params}}).rows
    expected = getattr(nx, alg)(in_networkx(name, directed), **params, **exact)
    assert_close(rows[alg], map(expected.get, rows["nodeId"].to_pylist()))


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("directed", [True, False])
def test_cugraph_vocabulary_equals_networkx(name, directed):
    theirs, (nodes, edges) = in_networkx(name, directed), tables(name)
    ids, pairs = nodes["id"].to_pylist(), list(zip(edges["src"].to_pylist(), edges["dst"].to_pylist()))
    start = max(ids, key=lambda node: len(theirs[node]))

    def run(alg, **params):
        return computed(name, "cugraph", alg, directed, **params)

    def assert_scores(column, expected):
        assert_close(column, (expected.get(node, np.nan) for node in ids))

    hubs, authorities = nx.hits(theirs, **EXACT)
    assert_scores(run("hits").nodes["hits"], hubs)
    assert_scores(run("hits").nodes["authorities"], authorities)
    assert_scores(run("bfs", start=start).nodes["bfs"], nx.shortest_path_length(theirs, start))
    assert_scores(
        run("pagerank", personalization={start: 1}).nodes["pagerank"],
        nx.pagerank(theirs, personalization={start: 1}, **EXACT),
    )
    assert set(run("ego_graph", n=start).nodes["id"].to_pylist()) == set(nx.ego_graph(theirs, start))
    shares = nx.edge_betweenness_centrality(theirs)
    assert_close(
        run("edge_betweenness_centrality").edges["betweenness_centrality"],
        (shares.get(pair, shares.get(pair[::-1])) for pair in pairs),
    )
    loopless = theirs.copy()
    loopless.remove_edges_from(list(nx.selfloop_edges(theirs)))
    assert_scores(run("core_number").nodes["core_number"], nx.core_number(loopless))
    assert set(run("k_core").nodes["id"].to_pylist()) == set(nx.k_core(loopless))
    if directed:
        lengths = nx.shortest_path_length(theirs, start, weight="w")
        assert_scores(run("sssp", source=start, weight="w").nodes["sssp"], lengths)
        return
    scores = nx.eigenvector_centrality(theirs, **EXACT)
    assert_scores(run("eigenvector_centrality").nodes["eigenvector_centrality"], scores)
    around = [(set(loopless[source]), set(loopless[destination])) for source, destination in pairs]
    assert_close(run("jaccard").edges["jaccard_coeff"], (len(a & b) / len(a | b) for a, b in around))
    assert_close(run("overlap").edges["overlap_coeff"], (len(a & b) / min(len(a), len(b)) for a, b in around))
    assert_close(run("sorensen").edges["sorensen_coeff"], (2 * len(a & b) / (len(a) + len(b)) for a, b in around))


def test_sampled_betweenness_is_near_the_exact():
    exact, sampled = (
        computed("facebook", "cugraph", "betweenness_centrality", False, k=k).nodes["betweenness_centrality"].to_numpy()
        for k in (None, 400)
    )
    assert np.abs(exact - sampled).max() < 0.05 < exact.max()
