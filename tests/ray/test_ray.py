"""gfql.ray on a real Ray, held to one engine. The Go tests of engine/shard try many more graphs, without Ray."""

import datetime
import decimal
import os
import random
import signal
import subprocess
import sys
import warnings

import gfql
import gfql.ray
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import ray
import ray.data
from gfql import call, col, compare, e_forward, e_reverse, e_undirected, gt, is_in, lt, n
from gfql.ray._cluster import Job

NODES, EDGES = 600, 900


def tables():
    """Has loops, parallel edges, loose ends and nulls, and is large enough that frontiers use the object store."""
    dice = random.Random(11)
    ids = dice.sample(range(NODES), NODES)

    def ends():
        return [dice.choice([None, NODES]) if dice.random() < 0.02 else dice.randrange(NODES) for _ in range(EDGES)]

    nodes = {
        "id": ids,
        "v": [dice.choice([None, *range(9)]) for _ in ids],
        "type": pa.array([dice.choice("PQ") for _ in ids]).dictionary_encode(),
        "tags": [[f"t{i}"] * (i % 3) for i in ids],
        "price": [decimal.Decimal(i) / 4 for i in ids],
        "seen": [datetime.datetime(2024, 1, 1) + datetime.timedelta(hours=i) for i in ids],
    }
    edges = {
        "src": pa.array([*ends(), 1, 2, 2], pa.int32()),
        "dst": pa.array([*ends(), 1, 3, 3], pa.float64()),
        "w": [dice.randrange(5) for _ in range(EDGES + 3)],
        "type": [dice.choice("AB") for _ in range(EDGES + 3)],
    }
    return pa.table(nodes), pa.table(edges)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, (nodes, edges) = tmp_path_factory.mktemp("graph"), tables()
    pq.write_table(nodes, folder / "nodes.parquet")
    (folder / "edges").mkdir()
    for number, start in enumerate(range(0, len(edges), 400)):
        pq.write_table(edges.slice(start, 400), folder / "edges" / f"{number}.parquet", row_group_size=150)
    return {"edges": folder / "edges", "nodes": folder / "nodes.parquet"}


@pytest.fixture(scope="module")
def whole(files):
    return gfql.Graph(pq.read_table(files["edges"]), nodes=pq.read_table(files["nodes"]))


@pytest.fixture(scope="module")
def graphs(files):
    made = {shards: gfql.ray.Graph(**files, shards=shards) for shards in (1, 2, 5)}
    yield made
    for graph in made.values():
        graph.close()


def cells(table):
    return table if table is None else (table.schema.names, table.schema.types, table.to_pylist())


def bag(table):
    return table.schema, sorted(map(repr, table.to_pylist()))


def assert_same(got, want, about=None):
    for table in ("nodes", "edges", "rows"):
        assert cells(getattr(got, table)) == cells(getattr(want, table)), about


def random_chain(dice, links):
    def test():
        return dice.choice([None, {"v": gt(2)}, {"v": lt(5)}, {"type": "P"}])

    steps = [n({"id": is_in(dice.sample(range(NODES), dice.choice([1, 20, 200])))}, name="n0")]
    for i in range(1, links + 1):
        hops = dice.choice(
            [
                {},
                {},
                {"hops": 2},
                {"min_hops": 0, "max_hops": 2},
                {"min_hops": 2, "max_hops": 3},
                {"hops": 3, "output_min_hops": 2},
            ]
        )
        if dice.random() < 0.3:
            hops = {**hops, "label_node_hops": f"at{i}", "label_edge_hops": f"by{i}", "destination_node_match": test()}
        edge = dice.choice([e_forward, e_reverse, e_undirected])
        steps += [edge(dice.choice([None, {"w": gt(0)}]), **hops, name=f"e{i}"), n(test(), name=f"n{i}")]
    return steps


def random_cypher(dice):
    def link():
        return dice.choice(["-[{}]->", "<-[{}]-", "-[{}]-"]).format(dice.choice(["", ":A", "*1..2", " {w: 1}"]))

    start = f"MATCH (a){link()}(b{dice.choice(['', ':P'])}) WHERE a.id < $below "
    return start + dice.choice(
        [
            "RETURN a.id, b",
            f"MATCH (b){link()}(c) WHERE c.v > a.v RETURN b.type, count(*), min(c.price)",
            f"OPTIONAL MATCH (b){link()}(c:Q) RETURN a.id, c.id",
            f"AND NOT (b){link()}(:P) RETURN b.id, COUNT {{ (a)-->() }}",
            "MATCH (b)-[r]->() RETURN id(r), r.w ORDER BY id(r) LIMIT 9",
        ]
    )


each_count = pytest.mark.parametrize("shards", [1, 2, 5])


@each_count
@pytest.mark.parametrize("seed", range(8))
def test_random_chains(graphs, whole, shards, seed):
    dice = random.Random(100 * shards + seed)
    chain = random_chain(dice, dice.randint(1, 2))
    assert_same(graphs[shards].query(chain), whole.query(chain), chain)


@each_count
@pytest.mark.parametrize("seed", range(4))
def test_random_conditions(graphs, whole, shards, seed):
    dice = random.Random(200 * shards + seed)
    chain, where = random_chain(dice, 2), [compare(col("n0", "v"), dice.choice(["<", "==", "!="]), col("n2", "v"))]
    got, want = graphs[shards].query(chain, where=where), whole.query(chain, where=where)
    assert_same(got, want, (chain, where))
    assert cells(got.paths()) == cells(want.paths())


@each_count
@pytest.mark.parametrize("seed", range(5))
def test_random_cypher(graphs, whole, shards, seed):
    query = random_cypher(random.Random(300 * shards + seed))
    assert bag(graphs[shards].query(query, {"below": 40}).rows) == bag(whole.query(query, {"below": 40}).rows), query


@each_count
def test_results_are_graphs(graphs, whole, shards):
    def ask(g):
        marked = g.query([call("get_degrees")]).mark([n({"degree": gt(6)}), e_forward(), n()], "after_hub")
        marked = marked.mark([n({"v": 3}, var="a"), e_undirected(hops=2), n(query="v > @a.v")], "above", scope="all")
        kept = marked.query([call("filter_edges_by_dict", {"filter_dict": {"w": gt(1)}})])
        return kept.query([n({"after_hub": True}), e_forward(to_fixed_point=True), n(var="end")])

    got, want = ask(graphs[shards]), ask(whole)
    assert got.traffic.gathered == 0
    assert_same(got, want)
    assert_same(got.collect(), want)
    assert cells(got.paths(["end.v"])) == cells(want.paths(["end.v"]))
    assert got.count_paths() == want.count_paths() > 0


def test_rows_leave_the_graph_on_the_shards(graphs, whole):
    query = "MATCH (a {id: 2})-->(b) RETURN b.id ORDER BY b.id"
    got = graphs[2].query(query)
    assert 0 < got.traffic.gathered < 2000
    assert_same(got, whole.query(query))


def test_datasets_go_in_and_come_out(whole):
    edges = pa.table({"src": [f"n{i % 7}" for i in range(40)], "dst": [f"n{i % 11}" for i in range(40)]})
    dataset = ray.data.from_arrow([edges.slice(0, 9), edges.slice(9, 0), edges.slice(9)])
    chain = [n({"id": "n3"}), e_reverse(hops=2), n(name="end")]
    with gfql.ray.Graph(dataset, shards=2) as g:
        got, want = g.query(chain), gfql.Graph(edges).query(chain)
        assert_same(got, want)
        datasets = got.nodes_dataset(), got.edges_dataset()
    for dataset, table in zip(datasets, (want.nodes, want.edges)):
        assert bag(pa.concat_tables(ray.get(dataset.to_arrow_refs()))) == bag(table)
    with pytest.raises(gfql.GFQLError, match="graph-closed"):
        g.query(chain)


def test_faults_are_those_of_one_engine(graphs, whole):
    for query in ("[n(), e(), n({'vv': 1})]", "[n({'v': 'text'})]", "MATCH (a RETURN a"):
        with pytest.raises(gfql.GFQLError) as want:
            whole.query(query)
        with pytest.raises(gfql.GFQLError) as got:
            graphs[2].query(query)
        assert str(got.value) == str(want.value)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        graphs[2].query([n({"vv": 1}, var="a"), e_forward(), n(query="v > @a.v")], strict="warn")
    assert len([warning for warning in raised if warning.category is gfql.GFQLWarning]) == 1


def reason_of(work):
    with pytest.raises(gfql.GFQLError) as raised:
        work()
    return raised.value.reason


def test_refusals_say_why(graphs, whole, files):
    g, token = graphs[2], gfql.CancelToken()
    token.cancel()
    assert reason_of(lambda: g.query([call("compute_igraph", {"alg": "pagerank"})])) == "not-reducible"
    assert reason_of(lambda: g.query("MATCH (a)-->(b) RETURN count(*)", memory_limit=40_000)) == "over-budget"
    assert reason_of(lambda: g.query([n(), e_undirected(min_hops=5000, max_hops=5000), n()], timeout=0.5)) == "timeout"
    assert reason_of(lambda: g.query([n()], cancel=token)) == "cancelled"
    assert reason_of(g.paths) == "no-paths"
    assert reason_of(lambda: gfql.ray.Graph(files["edges"], source="from")) == "column-not-found"
    assert reason_of(lambda: gfql.ray.Graph(files["edges"] / "absent")) == "unreadable-source"
    assert reason_of(lambda: gfql.ray.Graph(whole.edges)) == "parameter-type"
    assert reason_of(lambda: gfql.ray.Graph(files["edges"], shards=0)) == "invalid-value"
    crowded = {"actor_options": {"num_cpus": 99}, "start_timeout": 0.2}
    assert reason_of(lambda: gfql.ray.Graph(files["edges"], **crowded)) == "no-room"
    assert_same(g.query([n({"v": 1})]), whole.query([n({"v": 1})]))


def test_ray_is_never_started_unasked():
    code = """
import gfql.ray, ray
try:
    gfql.ray.Graph("edges.parquet")
except gfql.GFQLError as error:
    print(error.reason, ray.is_initialized())
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["ray-not-running", "False"]


@pytest.fixture
def kill(monkeypatch):
    """kill(g, rounds) ends the process of g's last actor when a call has done one of those numbers of rounds."""

    def arm(g, rounds):
        wait, waiting = Job.wait, set(rounds)

        def killing_wait(job, references):
            if job.traffic.rounds in waiting:
                waiting.remove(job.traffic.rounds)
                os.kill(ray.get(g._cluster.actors[-1].__ray_call__.remote(lambda _: os.getpid())), signal.SIGKILL)
            return wait(job, references)

        monkeypatch.setattr(Job, "wait", killing_wait)

    return arm


CHAIN = [n({"degree": gt(3)}), e_undirected(hops=3), n({"v": 1})]


def test_a_killed_actor_is_restarted_mid_query(graphs, whole, kill):
    earlier = graphs[2].query([call("get_degrees")])
    kill(earlier, [7])
    got = earlier.query(CHAIN)
    assert got.traffic.restarts == 1
    assert_same(got, whole.query([call("get_degrees"), *CHAIN]))


def test_a_query_fails_clearly_if_a_restart_cannot_help(tmp_path, whole, kill):
    pq.write_table(whole.edges, tmp_path / "edges.parquet")
    with gfql.ray.Graph(tmp_path / "edges.parquet", shards=2, restarts=0) as g:
        kill(g, [2])
        assert reason_of(lambda: g.query([call("get_degrees"), *CHAIN[:2]])) == "shard-lost"
        pq.write_table(whole.edges.slice(1), tmp_path / "edges.parquet")
        assert reason_of(lambda: g.query([n()])) == "source-changed"
