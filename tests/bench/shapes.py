#!/usr/bin/env python3
"""Time libgfql beside DuckDB on the layouts and graph shapes that bench.py does not cover.

python shapes.py [--only REGEX] [--alone]
"""

import argparse
import io
import re
from functools import cached_property

import bench
import contenders
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import workload
from workload import Query, chain, edge, node


def social(ids="int", people=200_000, last=5):
    nodes, edges, start, goal = workload.social_graph(people, 1, ids)
    return nodes, edges, workload.suites(start, goal)["chains"][:last:2]


def parquet():
    def reread(table):
        file = io.BytesIO()
        pq.write_table(table, file, row_group_size=50_000)
        return pq.read_table(file)

    nodes, edges, queries = social()
    return reread(nodes), reread(edges), queries


def polars():
    nodes, edges, queries = social("string")
    return pl.from_arrow(nodes), pl.from_arrow(edges), queries


def wide():
    nodes, edges, queries = social()
    for i in range(40):
        nodes, edges = nodes.append_column(f"n{i}", nodes["score"]), edges.append_column(f"e{i}", edges["amount"])
    return nodes, edges, queries


def edges_alone():
    _, edges, queries = social(last=1)
    return None, edges, queries


def tiny():
    return social(people=100)


def numbered(count, src, dst, **columns):
    return pa.table({"id": np.arange(count)}), pa.table({"src": src, "dst": dst, **columns})


def reachable(seed):
    sql = f"WITH RECURSIVE r(id) AS (SELECT {seed} UNION SELECT dst FROM r JOIN e ON src = id) "
    return Query("reachable", chain(node(id=seed), edge(fixed=True), node()), sql + "FROM e WHERE src IN (FROM r)")


def multigraph():
    """Three million payments among 300 accounts."""
    rng, size = np.random.default_rng(1), 3_000_000
    nodes, edges = numbered(300, rng.integers(0, 300, size), rng.integers(0, 300, size), t=rng.permutation(size))
    in_order = chain({**edge(), "var": "x"}, {**edge(), "var": "y"}, where=[("x.t", "lt", "y.t")])
    in_order_sql = (
        "SELECT e.* FROM e JOIN (SELECT src id, max(t) hi FROM e GROUP BY 1) o ON dst = o.id "
        "JOIN (SELECT dst id, min(t) lo FROM e GROUP BY 1) i ON src = i.id WHERE t < hi OR t > lo"
    )
    one_hop = Query("one seed, 1 hop", chain(node(id=7), edge(), node()), "FROM e WHERE src = 7")
    return nodes, edges, [one_hop, Query("two steps in time order", in_order, in_order_sql)]


def road():
    """A grid 20 wide and 2,000 long, with streets both ways."""
    grid = np.arange(40_000).reshape(2000, 20)
    a, b = np.append(grid[:-1], grid[:, :-1]), np.append(grid[1:], grid[:, 1:])
    return *numbered(grid.size, np.append(a, b), np.append(b, a)), [reachable(0)]


def hub():
    """One node with a million edges out and a million in."""
    spokes, centre = np.arange(1, 1_000_001), np.zeros(1_000_000, np.int64)
    nodes, edges = numbered(1_000_001, np.append(centre, spokes), np.append(spokes, centre))
    through = "FROM e WHERE src = 5 AND dst = 0 OR src = 0 AND dst = 9"
    return (
        nodes,
        edges,
        [Query("through the hub", chain(node(id=5), edge(), edge(), node(id=9)), through), reachable(5)],
    )


class DuckDB(contenders.DuckDB):
    def __init__(self, nodes, edges):
        super().__init__(nodes if nodes is None else pa.table(nodes), pa.table(edges))

    @cached_property
    def prepared(self):
        if self.nodes is None:  # given time to prepare, it lists the nodes once
            return DuckDB(self.views.execute("FROM n").to_arrow_table(), self.edges).prepared
        return super().prepared

    def open(self):
        if self.nodes is not None:
            return super().open()
        import duckdb

        db = duckdb.connect()
        db.register("e", self.edges)
        db.execute("CREATE VIEW n AS SELECT src id FROM e UNION SELECT dst FROM e")
        return db


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", help="the shapes to run")
    parser.add_argument("--alone", action="store_true", help="leave DuckDB out")
    args = parser.parse_args()
    for shape in parquet, polars, wide, edges_alone, tiny, multigraph, road, hub:
        if not re.search(args.only, shape.__name__):
            continue
        nodes, edges, queries = shape()
        engines = {"libgfql": contenders.Libgfql(nodes, edges)} | (
            {} if args.alone else {"duckdb": DuckDB(nodes, edges)}
        )
        for query in queries:
            times, answers = bench.measure(query, engines)
            assert len(set(answers.values())) == 1, f"{query.name}: {answers}"
            for mode, row in times.items():
                cells = "  ".join(f"{name} {ms:.3f}" for name, ms in row.items())
                ratio = f"  => {row['duckdb'] / row['libgfql']:.1f}x" if "duckdb" in row else ""
                print(f"{shape.__name__:12}{query.name:28}{mode}  {cells}{ratio}", flush=True)


if __name__ == "__main__":
    main()
