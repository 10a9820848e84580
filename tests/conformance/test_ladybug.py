"""Random Cypher against Ladybug, where the two dialects agree.

Ladybug lets a pattern use an edge twice and matches a self-loop twice without a direction. So the
graphs have no self-loops, and its queries spell out that edges differ.
"""

import itertools
import random
from collections import Counter

import gfql
import ladybug
import pyarrow as pa
import pytest

NODES, EDGES, QUERIES = 40, 120, 60


def random_graphs(rng):
    nodes = [{"id": i, "v": rng.choice([0, 1, 2, 3, None])} for i in range(NODES)]
    pairs = [rng.sample(range(rng.choice([6, NODES])), 2) for _ in range(EDGES)]
    edges = [{"s": s, "d": d, "k": k, "w": rng.randrange(3)} for k, (s, d) in enumerate(pairs)]
    peer = ladybug.Connection(ladybug.Database(":memory:", buffer_pool_size=1 << 28, max_num_threads=1))
    peer.execute("CREATE NODE TABLE N(id INT64 PRIMARY KEY, v INT64)")
    peer.execute("CREATE REL TABLE E(FROM N TO N, k INT64, w INT64)")
    for node in nodes:
        peer.execute("CREATE (:N {id: $id, v: $v})", node)
    for edge in edges:
        peer.execute("MATCH (a:N {id: $s}), (b:N {id: $d}) CREATE (a)-[:E {k: $k, w: $w}]->(b)", edge)
    ours = gfql.Graph(
        pa.Table.from_pylist(edges), source="s", destination="d", nodes=pa.Table.from_pylist(nodes), node="id"
    )
    return ours, peer


def random_query(rng):
    """Our text, and Ladybug's."""
    links = rng.randint(1, 3)
    names = [f"n{i}" for i in range(links + 1)]
    if links > 1 and rng.random() < 0.25:
        names[-1] = names[0]
    arrows = [rng.choice(["-[{}]->", "<-[{}]-", "-[{}]-"]) for _ in range(links)]
    pattern = "(n0)" + "".join(f"{arrow.format(f'e{i}')}({names[i + 1]})" for i, arrow in enumerate(arrows))
    a, b, e = rng.choice(names), rng.choice(names), f"e{rng.randrange(links)}"
    tests = [
        "n0.id >= 0",
        *rng.sample([f"{a}.v > 0", f"{e}.w = 1", f"{a}.v <= {b}.v", f"{b}.id < 9", f"{b}.v IS NULL"], 2),
    ]
    ending = rng.choice(
        [
            f"{a}.id AS x, {e}.k AS y",
            "count(*)",
            f"{a}.v AS x, {b}.v AS y, count(*)",
            f"{a}.id AS x, max({e}.w), min({b}.id)",
            f"DISTINCT {a}.v AS x, {b}.id AS y",
            f"count(DISTINCT {a}.id)",
            f"{a}.id AS x, count(*) AS y ORDER BY y DESC, x LIMIT 4",
        ]
    )
    differ = [f"e{i}.k <> e{j}.k" for i, j in itertools.combinations(range(links), 2)]
    return (f"MATCH {pattern} WHERE {' AND '.join(all_tests)} RETURN {ending}" for all_tests in (tests, tests + differ))


@pytest.mark.parametrize("seed", range(5))
def test_random_cypher_agrees_with_ladybug(seed):
    rng = random.Random(seed)
    ours, peer = random_graphs(rng)
    for _ in range(QUERIES):
        query, spelled_out = random_query(rng)
        want = Counter(map(tuple, peer.execute(spelled_out).get_all()))
        for optimize in (True, False):
            rows = ours.query(query, optimize=optimize).rows.to_pylist()
            assert Counter(tuple(row.values()) for row in rows) == want, query
