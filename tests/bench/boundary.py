"""What the Python boundary costs: importing the package, making a graph, and a warm query with a tiny answer."""

import statistics
import subprocess
import sys
import time

import gfql
import pyarrow as pa
from gfql import e_forward, n

NODES = 100_000
IMPORT = """
import pyarrow, time
edges = pyarrow.table(dict(src=[1], dst=[2]))
begin = time.perf_counter()
import gfql
{}
print(time.perf_counter() - begin)
"""


def report(what, work, times=5000):
    def once():
        begin = time.perf_counter()
        work()
        return time.perf_counter() - begin

    print(f"{what:44}{statistics.median(once() for _ in range(times)) * 1e6:10.1f} µs")


def report_start(what, statement):
    runs = (float(subprocess.check_output([sys.executable, "-c", IMPORT.format(statement)])) for _ in range(5))
    print(f"{what:44}{statistics.median(runs) * 1e6:10.1f} µs")


def main():
    ids, words = list(range(NODES)), [f"word{i % 500}" for i in range(NODES)]
    nodes = pa.table({"id": ids, "name": words, "kind": words, "city": words, "age": ids, "score": [0.5] * NODES})
    ends = {"src": ids * 5, "dst": [(i * 7919 + i // NODES) % NODES for i in range(5 * NODES)]}
    edges = pa.table({**ends, "rel": words * 5, "amount": [1.0] * (5 * NODES)})
    graph = gfql.Graph(edges, nodes=nodes)
    steps = [n({"id": 42}), e_forward(), n()]
    prepared = gfql.prepare(steps)

    def tables(query):
        result = graph.query(query)
        return result.nodes, result.edges

    report_start("import gfql, after pyarrow", "pass")
    report_start("... and load the library", "gfql.CancelToken()")
    report_start("... and answer a first query", "gfql.Graph(edges).query('[e()]').edges")
    report("Graph() of 10 columns, and freeing it", lambda: gfql.Graph(edges, nodes=nodes))
    report("one hop from a seed, with nodes and edges", lambda: tables(steps))
    report("... prepared", lambda: tables(prepared))
    report("... prepared, without the tables", lambda: graph.query(prepared))


if __name__ == "__main__":
    main()
