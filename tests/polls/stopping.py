"""Times how long after its timeout a query returns, for queries of every feature on large inputs."""

import argparse
import contextlib
import random
import statistics
import time
import warnings

import gfql
import workload

SIZES = {"hub": 4_000_000, "texts": 2_000_000, "values": 4_000_000}


def overruns(graph, query, params, timeout):
    """Yields how late the query was, and then the gathering of each table, if it was late at all."""

    def late():
        return [overrun] if (overrun := time.perf_counter() - started - timeout) > 0 else []

    started = time.perf_counter()
    with contextlib.suppress(gfql.GFQLError):
        result = graph.query(query, params, timeout=timeout)
        for table in ("nodes", "edges", "rows"):
            yield from late()
            started = time.perf_counter()
            getattr(result, table)
    yield from late()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    warnings.simplefilter("ignore", gfql.GFQLWarning)
    draw = random.Random(parser.parse_args().seed)
    for shape, size in SIZES.items():
        found = sorted(
            (overrun * 1e3, query)
            for graph, query, params in workload.queries(shape, size)
            for longest in (0.1, 1.5)
            for overrun in overruns(graph, query, params, draw.uniform(0.1, 1) * longest)
        )
        times = [milliseconds for milliseconds, _ in found]
        print(f"{shape}, size {size:,}: {len(times)} stops, median {statistics.median(times):.1f} ms late; the latest:")
        for milliseconds, query in reversed(found[-5:]):
            print(f"{milliseconds:8.0f} ms  {query[:100]}", flush=True)


if __name__ == "__main__":
    main()
