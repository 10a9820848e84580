"""Peak memory, rounds and bytes of one graph on several numbers of shards. `make bench-ray` runs it."""

import argparse
import multiprocessing
import tempfile
from pathlib import Path

import gfql.ray
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import ray
from gfql import call, col, compare, e_forward, gt, lt, n
from isolation import local_ray

EDGES_A_NODE, FILE_ROWS = 10, 1_000_000
MIB = 1 << 20

SEEDED = [n({"id": lt(10)}, name="a"), e_forward(hops=3), n(name="b")]
QUERIES = {
    "3 hops from 10 nodes": (SEEDED, {}),
    "the same, with a condition": (SEEDED, {"where": [compare(col("a", "score"), "<", col("b", "score"))]}),
    "Cypher, 2 hops, grouped": (
        "MATCH (a)-[r]->(b)-->(c) WHERE a.id < 1000 AND r.amount > 500 RETURN c.score, count(*)",
        {},
    ),
    "1 hop from half the nodes": ([n({"score": lt(50)}), e_forward({"amount": gt(900)}), n({"score": gt(90)})], {}),
    "degrees": ([call("get_degrees")], {}),
}


def write_graph(folder, edges):
    """Ends are uniformly random, which gives the most mirrors and messages."""
    dice, nodes = np.random.default_rng(11), edges // EDGES_A_NODE
    (folder / "edges").mkdir()
    pq.write_table(
        pa.table({"id": np.arange(nodes), "score": dice.integers(100, size=nodes)}), folder / "nodes.parquet"
    )
    for start in range(0, edges, FILE_ROWS):
        rows = min(FILE_ROWS, edges - start)
        columns = {
            name: dice.integers(bound, size=rows) for name, bound in (("src", nodes), ("dst", nodes), ("amount", 1000))
        }
        pq.write_table(pa.table(columns), folder / "edges" / f"{start:012}.parquet")


def peak(_=None):
    """The most that this process has had resident, in MiB, with the pages of the object store that it has touched."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) // 1024


def measure(folder, shards):
    """Returns a column of the report, and the size of each answer."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak
    with gfql.ray.Graph(folder / "edges", nodes=folder / "nodes.parquet", shards=shards) as g:
        figures, answers = {"load": g.traffic}, []
        for name, (query, options) in QUERIES.items():
            result = g.query(query, **options)
            figures[name] = gfql.ray.Traffic(**vars(result.traffic))
            if name != "degrees":
                answers.append(len(result.edges if result.rows is None else result.rows))
        peaks = ray.get([actor.__ray_call__.remote(peak) for actor in g._cluster.actors])
    column = {"peak of each actor, MiB": ", ".join(map(str, peaks)), "peak of the driver, MiB": str(peak())}
    for name, traffic in figures.items():
        column[name] = f"{traffic.rounds} rounds, {traffic.exchanged / MIB:.2f} MiB"
        column[name] += f", {traffic.gathered / MIB:.2f} gathered" if traffic.gathered else ""
    return column, answers


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=20_000_000)
    parser.add_argument("--shards", type=int, nargs="+", default=[1, 2, 4])
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        writer = multiprocessing.get_context("spawn").Process(target=write_graph, args=(folder, chosen.edges))
        writer.start()
        writer.join()
        with local_ray(object_store_memory=2 << 30):
            columns, answers = zip(*(measure(folder, shards) for shards in chosen.shards))
    assert all(sizes == answers[0] for sizes in answers), answers
    print(f"{chosen.edges:,} edges, {chosen.edges // EDGES_A_NODE:,} nodes; answers of {answers[0]} rows\n")
    print("| Shards |", " | ".join(map(str, chosen.shards)), "|\n|---|" + "---|" * len(columns))
    for row in columns[0]:
        print(f"| {row} |", " | ".join(column[row] for column in columns), "|")


if __name__ == "__main__":
    main()
