#!/usr/bin/env python3
"""Ask random Cypher queries of small multigraphs, in several ways that must agree.

    python random_cypher.py [COUNT] [FIRST_SEED]

Each query is answered by brute force, and by the engine cold, warm, on several threads and without rewrites. Any
difference is a failure, and is printed with its seed. Where the dialects agree Ladybug answers too, which guards
against brute force and the engine sharing a misreading. It has faults of its own, so it may differ on a few.
"""

import functools
import multiprocessing
import random
import sys
from collections import Counter
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

import gfql
from cypher_generator import Query, TooManyRowsError

QUERIES_A_GRAPH = 50
LADYBUG_MAY_DIFFER = 0.05


def random_tables(number):
    """Nodes and edges with nulls, parallel edges and, half the time, loops."""
    rng = random.Random(f"graph {number}")
    count, loops = rng.randint(2, 8), rng.random() < 0.5
    ends = [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(count, 2 * count))]
    ends = [(a, b) for a, b in [(0, 1), *ends, rng.choice(ends)] if loops or a != b]
    values = [None, 0, 1, 1, 2, 3]
    edges = [{"src": a, "dst": b, "id": i, "w": rng.choice(values)} for i, (a, b) in enumerate(ends)]
    return [{"id": i, "v": rng.choice(values)} for i in range(count)], edges


def graph_of(nodes, edges):
    import pyarrow as pa

    def table(rows):
        return pa.Table.from_pylist(rows, pa.schema([(name, pa.int64()) for name in rows[0]]))

    return gfql.Graph(table(edges), nodes=table(nodes))


@functools.lru_cache(maxsize=1)
def ladybug_graph(number):
    import ladybug

    nodes, edges = random_tables(number)
    database = ladybug.Database(":memory:", buffer_pool_size=256 << 20, max_num_threads=1, max_db_size=1 << 30)
    peer = ladybug.Connection(database)
    peer.execute("CREATE NODE TABLE N(id INT64 PRIMARY KEY, v INT64)")
    peer.execute("CREATE REL TABLE E(FROM N TO N, id INT64, w INT64)")
    created = ["(n{id}:N {{id: {id}, v: {v}}})".format(**row) for row in nodes]
    created += ["(n{src})-[:E {{id: {id}, w: {w}}}]->(n{dst})".format(**row) for row in edges]
    peer.execute("CREATE " + ", ".join(created).replace("None", "null"))
    peer.set_query_timeout(10_000)
    return peer


def ladybug_rows(number, text):
    return [tuple(row) for row in ladybug_graph(number).execute(text).get_all()]


class Ladybug:
    """Ladybug in a process of its own, since some of these queries crash it."""

    def __init__(self):
        self.process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))

    def verdict(self, number, query, expected):
        try:
            rows = self.process.submit(ladybug_rows, number, query.ladybug).result()
        except BrokenProcessPool:
            self.__init__()
            return "crashed Ladybug"
        except RuntimeError:
            return "refused by Ladybug"
        return "same in Ladybug" if same(query, rows, expected) else "other in Ladybug"


def rows_of(graph, query, **options):
    table = graph.query(query.text, **options).rows
    return list(zip(*(column.to_pylist() for column in table.columns)))


def same(query, rows, others):
    return rows == others if query.ordered else Counter(rows) == Counter(others)


def fault_in(query, expected, cold, warm):
    try:
        if not same(query, rows := rows_of(cold, query, threads=1), expected):
            return f"gave {rows}, not {expected}"
        if (others := rows_of(warm, query, threads=4)) != rows:
            return f"gave {rows} cold on one thread, but {others} warm on four"
        if not same(query, others := rows_of(warm, query, optimize=False), expected):
            return f"gave {others} without rewrites, not {expected}"
    except gfql.GFQLError as error:
        return str(error)
    return None


def main(count=1000, first=0):
    tally, warm, peer = Counter(passed=0, failed=0), None, Ladybug()
    for seed in range(first, first + count):
        number, place = divmod(seed, QUERIES_A_GRAPH)
        if warm is None or place == 0:
            nodes, edges = random_tables(number)
            warm = graph_of(nodes, edges)
        query = Query(random.Random(seed), nodes, edges)
        try:
            expected = query.answer()
        except TooManyRowsError:
            tally["too large"] += 1
            continue
        fault = fault_in(query, expected, graph_of(nodes, edges), warm)
        tally["failed" if fault else "passed"] += 1
        tally["with rows"] += bool(expected)
        if fault:
            print(f"seed {seed}: {query.text}\n  {fault[:400]}", flush=True)
        if query.ladybug:
            tally[peer.verdict(number, query, expected)] += 1
    print(", ".join(f"{number} {outcome}" for outcome, number in tally.items()))
    return tally["failed"] > 0 or tally["other in Ladybug"] > LADYBUG_MAY_DIFFER * tally["same in Ladybug"]


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
