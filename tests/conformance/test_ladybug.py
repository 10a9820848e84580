"""Random Cypher against Ladybug, where the two dialects agree.

Ladybug lets a pattern use an edge twice and matches a self-loop twice without a direction. So the
graphs have no self-loops, and the edges of a pattern each ask for another type.
"""

import random
from collections import Counter

import gfql
import ladybug
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

NODES, EDGES, QUERIES = 40, 240, 60


def random_graphs(rng, folder):
    nodes = [{"id": i, "v": rng.choice([0, 1, 2, 3, None])} for i in range(NODES)]
    pairs = [rng.sample(range(rng.choice([6, NODES])), 2) for _ in range(EDGES)]
    edges = [{"s": s, "d": d, "k": k, "type": f"T{rng.randrange(3)}"} for k, (s, d) in enumerate(pairs)]
    peer = ladybug.Connection(ladybug.Database(":memory:", buffer_pool_size=1 << 28, max_num_threads=1))
    peer.execute("CREATE NODE TABLE N(id INT64 PRIMARY KEY, v INT64)")
    nodes, edges = pa.Table.from_pylist(nodes), pa.Table.from_pylist(edges)
    tables = {"N": nodes}
    for name in ("T0", "T1", "T2"):
        peer.execute(f"CREATE REL TABLE {name}(FROM N TO N, k INT64)")
        tables[name] = edges.filter(pc.field("type") == name).drop_columns("type")
    for name, table in tables.items():
        pq.write_table(table, folder / name)
        peer.execute(f"COPY {name} FROM '{folder / name}' (file_format='parquet')")
    ours = gfql.Graph(edges, source="s", destination="d", nodes=nodes, node="id")
    return ours, peer


def random_query(rng):
    links = rng.randint(1, 3)
    names = [f"n{i}" for i in range(links + 1)]
    if links > 1 and rng.random() < 0.25:
        names[-1] = names[0]
    arrows = [rng.choice(["-[{}]->", "<-[{}]-", "-[{}]-"]) for _ in range(links)]
    pattern = "(n0)" + "".join(f"{arrow.format(f'e{i}:T{i}')}({names[i + 1]})" for i, arrow in enumerate(arrows))
    a, b, e = rng.choice(names), rng.choice(names), f"e{rng.randrange(links)}"
    tests = [
        "n0.id >= 0",
        *rng.sample([f"{a}.v > 0", f"{e}.k > 30", f"{a}.v <= {b}.v", f"{b}.id < 9", f"{b}.v IS NULL"], 2),
    ]
    ending = rng.choice(
        [
            f"{a}.id AS x, {e}.k AS y",
            "count(*)",
            f"{a}.v AS x, {b}.v AS y, count(*)",
            f"{a}.id AS x, max({e}.k), min({b}.id)",
            f"DISTINCT {a}.v AS x, {b}.id AS y",
            f"count(DISTINCT {a}.id)",
            f"{a}.id AS x, count(*) AS y ORDER BY y DESC, x LIMIT 4",
        ]
    )
    return f"MATCH {pattern} WHERE {' AND '.join(tests)} RETURN {ending}"


def spelled_out(query):
    """Ladybug's own filters on edges, and its closing of cycles, miscount here; so it tests after a WITH."""
    query = query.replace("(n0) WHERE", "(z) WHERE z.id = n0.id AND")
    return query.replace("WHERE", "WITH * SKIP 0 WHERE")


@pytest.mark.parametrize("seed", range(5))
def test_random_cypher_agrees_with_ladybug(seed, tmp_path):
    rng = random.Random(seed)
    ours, peer = random_graphs(rng, tmp_path)
    for _ in range(QUERIES):
        query = random_query(rng)
        want = Counter(map(tuple, peer.execute(spelled_out(query)).get_all()))
        for optimize in (True, False):
            rows = ours.query(query, optimize=optimize).rows.to_pylist()
            assert Counter(tuple(row.values()) for row in rows) == want, query
