"""Two-hop and fixed-point answers on SNAP's ego-Facebook graph, against networkx."""

import os
from pathlib import Path

import gfql
import networkx as nx
import pyarrow as pa
import pytest
from gfql import e_forward, e_reverse, e_undirected, n

SEEDS = [0, 107, 1912, 3980, 4038]


@pytest.fixture(scope="module")
def theirs():
    path = Path(os.environ["SHARED"], "data", "facebook_combined.txt")
    return nx.read_edgelist(path, nodetype=int, create_using=nx.DiGraph)


@pytest.fixture(scope="module", params=[int, str])
def answer(request, theirs):
    """Runs an edge step from a seed, on a graph with integer or with text ids."""
    key = request.param
    graph = gfql.Graph(pa.table({"src": [key(s) for s, _ in theirs.edges], "dst": [key(d) for _, d in theirs.edges]}))

    def run(seed, step):
        result = graph.query([n({"id": key(seed)}), step, n()])
        nodes, sources, destinations = (
            map(int, column.to_pylist()) for column in (result.nodes["id"], result.edges["src"], result.edges["dst"])
        )
        return sorted(nodes), sorted(zip(sources, destinations))

    return run


def graph_of(edges):
    return sorted({end for edge in edges for end in edge}), sorted(edges)


def within(graph, seed, hops):
    return list(nx.single_source_shortest_path_length(graph, seed, hops))


@pytest.mark.parametrize("seed", SEEDS)
def test_two_hops(answer, theirs, seed):
    assert answer(seed, e_forward(hops=2)) == graph_of(theirs.out_edges(within(theirs, seed, 1)))
    assert answer(seed, e_reverse(hops=2)) == graph_of(theirs.in_edges(within(theirs.reverse(copy=False), seed, 1)))
    near = within(theirs.to_undirected(as_view=True), seed, 1)
    assert answer(seed, e_undirected(hops=2)) == graph_of({*theirs.out_edges(near), *theirs.in_edges(near)})


@pytest.mark.parametrize("seed", SEEDS)
def test_fixed_point(answer, theirs, seed):
    ahead, behind = [seed, *nx.descendants(theirs, seed)], [seed, *nx.ancestors(theirs, seed)]
    assert answer(seed, e_forward(to_fixed_point=True)) == graph_of(theirs.out_edges(ahead))
    assert answer(seed, e_reverse(to_fixed_point=True)) == graph_of(theirs.in_edges(behind))
    component = list(nx.node_connected_component(theirs.to_undirected(as_view=True), seed))
    assert answer(seed, e_undirected(to_fixed_point=True)) == graph_of(theirs.out_edges(component))
