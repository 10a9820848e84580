"""Finds the loops that go on longer, without a poll, the larger their input is.

It needs a library built with the overlay of ./instrument. Turns are counted and not timed, so the load on the machine
decides only how far the slowest queries get.
"""

import argparse
import functools
import os
import re
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import gfql
import workload

SMALL, LARGE = 16_000, 64_000
# Places that are long by design, as regular expressions.
EXCUSED = (
    r"kernel/budget.go:\d+ make in Allocate",  # a long one is done aside
    r"kernel/loops.go:\d+ slices.SortFunc in Sort",  # its comparisons poll
    r"kernel/loops.go:\d+ copy in Copy",  # short copies, in a loop that is counted too
    r"^engine/(syntax/|value/iso.go)|gram/(json_)?read|gram/scanner",  # long text is parsed aside
    r"^classifier/\w+.go",  # merges are done aside
    r"kernel/set.go:\d+ clear|arrowc/arena.go:\d+ clear| in NullCount",  # of bitmaps
)


class Stretch(NamedTuple):
    turns: int
    callers: str
    query: str


def ask(graph, query, params, size, seconds):
    result = graph.query(query, params, threads=1, timeout=seconds, memory_limit=2 << 30)
    return result.nodes, result.edges, result.rows, result.paths(limit=size), result.count_paths()


def work_on(shape, size):
    if shape == "patterns":
        return workload.pattern_work(size)
    # Nothing is quadratic in a graph of specks, so its algorithms and layouts can be given the time to finish.
    seconds = 20 if shape == "specks" else 0.7
    return ((asked[1], functools.partial(ask, *asked, size, seconds)) for asked in workload.queries(shape, size))


def longest_stretches(shape, size, only):
    warnings.simplefilter("ignore", gfql.GFQLWarning)
    longest = {}
    with tempfile.NamedTemporaryFile("r") as report:
        os.dup2(os.open(report.name, os.O_WRONLY), sys.stdout.fileno())
        for description, work in work_on(shape, size):
            if not re.search(only, description):
                continue
            try:
                work()
            except gfql.GFQLError as error:  # many time out, have no paths, or do not fit this shape's types
                if error.reason == "internal":
                    raise
            for line in report.readlines():
                site, turns, callers = line.rstrip("\n").split("\t")
                longest[site] = Stretch(int(turns), callers, description)
    return longest


def growing(shape, only):
    """Each run has a process of its own, whose library starts with no counts."""
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        small, large = pool.map(longest_stretches, [shape] * 2, (SMALL, LARGE), [only] * 2)
    for site, stretch in sorted(large.items()):
        grows = site not in small or stretch.turns > 2.5 * small[site].turns
        if grows and stretch.turns >= LARGE / 4 and not re.search("|".join(EXCUSED), site):
            yield site, stretch


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=workload.SHAPES)
    parser.add_argument("--only", default="", help="a regular expression that picks queries")
    options, found = parser.parse_args(), {}
    for shape in options.shapes:
        for site, stretch in growing(shape, options.only):
            if site not in found:
                found[site] = stretch
                print(
                    f"{site}: {stretch.turns} turns, {shape}\n  {stretch.callers}\n  {stretch.query[:100]}", flush=True
                )
    print(f"{len(found)} loops grow without a poll")
    sys.exit(bool(found))


if __name__ == "__main__":
    main()
