#!/usr/bin/env python3
"""How libgfql's time and memory grow: with threads, with the graph, with variables and with paths."""

import re
import statistics

import bench
import gfql
import numpy as np
import shapes
import workload

PEOPLE = 200_000


def open_graph(nodes, edges):
    return gfql.Graph(edges, nodes=nodes)


def answer(graph, query, **options):
    result = graph.query(query, **options)
    return result.rows if isinstance(query, str) else (result.nodes, result.edges)


def warm_ms(graph, query, **options):
    return bench.median_ms(lambda: answer(graph, query, **options), 3)[0]


def memory(graph, query):
    """The bytes that a query holds at its peak, and those in the graph's indexes after it."""
    found = re.search(r"Peak memory: (\d+) bytes; indexes: (\d+) bytes", graph.explain(query, analyze=True))
    return int(found[1]), int(found[2])


def threads(graph, suites):
    print("Two threads over one, warm, on the queries that take one thread over 5 ms")
    for query in (query for queries in suites.values() for query in queries):
        if (one := warm_ms(graph, query.gfql, threads=1)) > 5:
            print(f"  {query.name:32}{one / warm_ms(graph, query.gfql, threads=2):6.2f}x")


def costs(people):
    nodes, edges, start, goal = workload.social_graph(people, 1, "int")
    graph, measured = open_graph(nodes, edges), {}
    for query in workload.suites(start, goal)["chains"]:
        cold = bench.median_ms(lambda q=query.gfql: answer(open_graph(nodes, edges), q), 0)[0]
        measured[query.name] = cold, warm_ms(graph, query.gfql), memory(open_graph(nodes, edges), query.gfql)[0]
    print(f"  indexes of {len(edges):,} edges: {memory(graph, query.gfql)[1] / len(edges):.1f} bytes an edge")
    return measured


def size():
    print("Ten times the graph: cold time, warm time, cold peak memory")
    small, large = costs(PEOPLE), costs(10 * PEOPLE)
    growth = {name: [after / before for before, after in zip(small[name], large[name])] for name in small}
    growth["geometric mean"] = [statistics.geometric_mean(column) for column in zip(*growth.values())]
    for name, factors in growth.items():
        print(f"  {name:32}" + "".join(f"{factor:6.1f}x" for factor in factors))


def variables(nodes, edges, queries):
    print("Peak memory of a first query, with its tables and the input: with its conditions over without")
    for query in queries:
        peaks = []
        for form in query.gfql, {**query.gfql, "where": []}:
            working = memory(open_graph(nodes, edges), form)[0]
            peaks.append((working, sum(table.nbytes for table in answer(open_graph(nodes, edges), form))))
        (tracked, _), (plain, _) = peaks
        whole = [sum(peak) + nodes.nbytes + edges.nbytes for peak in peaks]
        print(
            f"  {query.name:32}{whole[0] / whole[1]:6.2f}x   the search alone: {tracked >> 20} MiB, {plain >> 20} MiB"
        )


def paths():
    print("Paths")
    spokes = np.arange(1, 1001)
    star = open_graph(*shapes.numbered(2001, np.append(spokes, 0 * spokes), np.append(0 * spokes, spokes + 1000)))
    listed, table = bench.median_ms(lambda: star.query("[e_forward(), e_forward()]").paths(), 0)
    print(f"  {len(table):,} of two edges: {listed:.1f} ms")
    ends = np.arange(100)
    clique = open_graph(*shapes.numbered(10, ends // 10, ends % 10))
    query = "[n({'id': 0}), e_forward(min_hops=12, max_hops=12)]"
    first = bench.median_ms(lambda: clique.query(query).paths(limit=10), 0)[0]
    counted, count = bench.median_ms(lambda: clique.query(query).count_paths(), 0)
    print(f"  the first ten of {count:,}: {first:.2f} ms; their count: {counted:.2f} ms")


def grouped_count():
    nodes, edges, _ = shapes.multigraph()
    query = "MATCH (a)-->(b)-->(c) RETURN a.id, c.id, count(*) AS k"
    took, rows = bench.median_ms(lambda: answer(open_graph(nodes, edges), query), 0)
    peak = memory(open_graph(nodes, edges), query)[0]
    print(f"A grouped count of {sum(rows['k'].to_pylist()):,} matches, cold: {took:.0f} ms")
    print(f"  peak {peak >> 20} MiB on an input of {edges.nbytes >> 20} MiB")


def main():
    nodes, edges, start, goal = workload.social_graph(PEOPLE, 1, "int")
    suites = workload.suites(start, goal)
    threads(open_graph(nodes, edges), suites)
    variables(nodes, edges, suites["where"])
    paths()
    grouped_count()
    size()


if __name__ == "__main__":
    main()
