"""Calls and Cypher's CALL, among other clauses and with parameters."""

import gfql
import pyarrow as pa
import pytest

G = gfql.Graph(
    pa.table({"src": ["a", "b"], "dst": ["b", "c"]}), nodes=pa.table({"id": ["a", "b", "c"], "age": [30, 20, 10]})
)
PARAMS = {"start": "b", "options": {"out_col": "part", "mode": "weak"}}


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("CALL graphistry.degree YIELD nodeId AS id, degree WHERE degree > 1", {"id": ["b"], "degree": [2]}),
        ("CALL graphistry.degree() RETURN sum(degree_in) AS edges", {"edges": [2]}),
        ("CALL graphistry.igraph.clusters($options)", {"nodeId": ["a", "b", "c"], "part": [0, 0, 0]}),
        ("CALL graphistry.igraph.clusters($options) YIELD part RETURN count(DISTINCT part) AS k", {"k": [1]}),
        (
            "CALL graphistry.cugraph.bfs({start: $start, out_col: 'far'}) RETURN *",
            {"far": [None, 0, 1], "nodeId": ["a", "b", "c"], "predecessor": [None, None, "b"]},
        ),
        (
            "CALL graphistry.degree() YIELD nodeId, degree MATCH (p {id: nodeId}) RETURN p.age * degree AS x",
            {"x": [30, 40, 10]},
        ),
        (
            "MATCH (p)-->() CALL graphistry.degree() YIELD nodeId, degree WHERE nodeId = p.id "
            "RETURN p.age AS age, degree",
            {"age": [30, 20], "degree": [1, 2]},
        ),
        ("MATCH (p)--() CALL graphistry.degree() YIELD degree RETURN count(*) AS k", {"k": [12]}),
        ("CALL graphistry.degree() YIELD degree UNION CALL graphistry.degree() YIELD degree", {"degree": [1, 2]}),
        (
            "MATCH (p) WHERE EXISTS { CALL graphistry.degree() YIELD nodeId, degree_in "
            "WHERE nodeId = p.id AND degree_in = 0 } RETURN p.id AS id",
            {"id": ["a"]},
        ),
        (
            "GRAPH g = GRAPH { CALL graphistry.degree.write() } USE g MATCH (p {degree: 2}) RETURN p.age AS age",
            {"age": [20]},
        ),
    ],
)
def test_rows(query, expected, optimize):
    G.validate(query, PARAMS)
    assert G.query(query, PARAMS, optimize=optimize).rows.to_pydict() == expected


def test_write_gives_the_graph():
    result = G.query("CALL graphistry.cugraph.edge_betweenness_centrality.write({normalized: false})")
    assert result.rows is None
    assert result.edges["edge_betweenness_centrality"].to_pylist() == [2, 2]


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("CALL db.labels()", "unknown-procedure"),
        ("CALL graphistry.nx.page_rank($options)", "unknown-algorithm"),
        ("CALL graphistry.degree({})", "unknown-parameter"),
        ("CALL graphistry.degree() YIELD rank", "column-not-found"),
        ("CALL graphistry.igraph.clusters($options) YIELD clusters", "column-not-found"),
        ("CALL graphistry.igraph.pagerank({out_col: 'nodeId'})", "duplicate-name"),
        ("WITH 1 AS degree CALL graphistry.degree() RETURN degree", "duplicate-name"),
        ("CALL graphistry.degree.write() MATCH (p) RETURN p", "syntax"),
        ("MATCH (p) CALL graphistry.cugraph.bfs({start: p.id}) YIELD bfs RETURN bfs", "invalid-value"),
        ("CALL graphistry.degree() RETURN rank", "unknown-variable"),
    ],
)
def test_faults_are_found_without_running(query, reason):
    with pytest.raises(gfql.GFQLError) as raised:
        G.validate(query, PARAMS)
    assert raised.value.reason == reason


def test_the_filter_of_a_call_reads_parameters():
    query = gfql.call("filter_nodes_by_dict", {"filter_dict": {"id": {"type": "Param", "name": "start"}}})
    assert G.query(query, PARAMS).nodes["age"].to_pylist() == [20]
