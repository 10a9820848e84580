"""Holds a real GPU to the CPU's answers, then times both: `make test-gpu`, or `gpu.py [DEVICE [EDGES]]`."""

import sys
import time

import gfql
from comparison import WORKLOADS, compare, large_graph, same


def timed(graph, query, device):
    """The result, the first time and the best of five more, in milliseconds."""
    times = []
    for _ in range(6):
        started = time.perf_counter()
        result = graph.query(query, device=device)
        times.append((time.perf_counter() - started) * 1e3)
    return result, times[0], min(times[1:])


def main(device="cuda", edges="20000000", graphs="500"):
    for found in gfql.devices():
        print(found)
    ran, _ = compare(device, int(graphs))
    print(f"{ran} random queries gave the CPU's answers on {device}")
    graph = large_graph(int(edges), int(edges) // 10)
    print(f"{int(edges):,} edges; milliseconds\n{'':12} {'cpu':>10} {device + ', first':>14} {device:>10}")
    for name, query in WORKLOADS.items():
        want, _, on_cpu = timed(graph, query, "cpu")
        got, first, on_device = timed(graph, query, device)
        assert same(want, got), f"{name}: the answers differ"
        print(f"{name:12} {on_cpu:10.2f} {first:14.2f} {on_device:10.2f}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except gfql.GFQLError as error:
        sys.exit(str(error))
