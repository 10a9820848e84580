"""Hostile but plain queries, each in a process of its own under a cap on address space and processor time.

Times here are the processor's, which a busy machine does not stretch.
"""

import contextlib
import io
import multiprocessing
import re
import resource
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import gfql
import pyarrow as pa
import pytest

MIB = 1 << 20
TIMEOUT = 0.1
# The guarantee is a tenth of this, but there must be room for a slow processor.
MOST_OVERRUN = 1.0


def graph_of(sources, destinations):
    ids = range(max(*sources, *destinations) + 1)
    return gfql.Graph({"src": sources, "dst": destinations}, nodes={"id": ids, "v": ids})


def complete(size=12):
    return graph_of([i // size for i in range(size * size)], [i % size for i in range(size * size)])


def line(size=20_000):
    return graph_of(range(size), range(1, size + 1))


def nulls(rows):
    column = null_items(rows)
    return gfql.Graph(pa.table({"src": column, "dst": column}), nodes=pa.table({"id": column, "v": column}))


def holding(*columns):
    """Nodes with the columns v, v1, v2 and so on."""
    named = {f"v{i or ''}": column for i, column in enumerate(columns)}
    return gfql.Graph(nodes=pa.table({"id": range(len(columns[0])), **named}))


def null_items(count):
    return pa.Array.from_buffers(pa.null(), count, [None])


def lists_of(items, length):
    return pa.LargeListArray.from_arrays(range(0, len(items) + 1, length), items)


def long_list(length=400_000):
    """One cell, whose items take no memory until an expression reads them."""
    return lists_of(null_items(length), length)


def struct_of(field, count=1000):
    return pa.StructArray.from_arrays([field] * count, [f"f{i}" for i in range(count)])


def broom(handle=20_000, bristles=2000):
    """A line that ends in a fan, so that many matches share one long trail."""
    return graph_of([*range(handle), *[handle] * bristles], range(1, handle + bristles + 1))


def long_text():
    return gfql.Graph(nodes={"id": [1], "v": ["é" * 100_000_000]})


def nested_column(depth):
    kind = pa.int64()
    for _ in range(depth):
        kind = pa.list_(kind)
    return gfql.Graph(nodes=pa.table({"id": [1], "deep": pa.nulls(1, kind)}))


def wide_column(side):
    """A struct of structs, with side * side fields in all."""
    inner = pa.struct([(f"f{i}", pa.null()) for i in range(side)])
    schema = pa.schema({"id": pa.int64(), "wide": pa.struct([(f"s{i}", inner) for i in range(side)])})
    return gfql.Graph(nodes=pa.RecordBatchReader.from_batches(schema, []))


def spaced_ids():
    """Ids that differ only in their high bits, which an unseeded table would put in one bucket."""
    ids = pa.array([i << 40 for i in range(200_000)])
    return gfql.Graph({"src": ids, "dst": ids}, nodes={"id": ids})


def each(template, count, joint=", "):
    """Repeats a template, with its number for # and the next for @."""
    return joint.join(template.replace("#", str(i)).replace("@", str(i + 1)) for i in range(count))


def nested(opening, core, closing, depth=5000):
    return opening * depth + core + closing * depth


def doubled(times, text="a"):
    return f"WITH reduce(s = '{text}', i IN range(1, {times}) | s + s) AS s "


def tables(result):
    return result.nodes, result.edges, result.rows


class Case(NamedTuple):
    query: str | Callable[[], str]
    graph: Callable[[], gfql.Graph] = complete
    read: Callable[[gfql.Graph], object] = tables
    params: Callable[[], dict] = dict


PAIRS = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b "
WIDE = "[rows(), select([" + each("('a#', 'v')", 3000) + "]), "

TOO_LARGE = {
    "bytes": Case(lambda: "RETURN 1" + " " * 64 * MIB),
    "bytes of parameters": Case("RETURN $text", params=lambda: {"text": " " * 64 * MIB}),
    "terms": Case(lambda: '{"a": [' + "1," * 4_000_000 + "1]}"),
    "operations": Case("WITH 1 AS a RETURN [" + "a," * 250_000 + "a]"),
    "operations across strings": Case("[" + each(f"where_rows(expr='[{'v,' * 9000}v]')", 40) + "]"),
    "operations across hops": Case("[" + each(f"call('hop', {{'edge_query': '{'w or ' * 9000}w'}})", 40) + "]"),
    "steps": Case("[" + "n(), " * 10_001 + "]"),
    "steps across marks": Case("[" + each(f"call('mark', {{'name': 'm#', 'gfql': [{'n(),' * 6000}]}})", 2) + "]"),
    "bindings": Case("let({" + each("'a#': n()", 10_001) + "})"),
    "clauses": Case("WITH 1 AS a " * 10_000 + "RETURN a"),
    "elements of a match": Case("MATCH ()" + "--()" * 1024 + " RETURN 1"),
    "columns": Case("RETURN " + each("#", 10_001)),
    "columns of a select": Case("[rows(), select([" + each("('a#', 'v')", 10_001) + "])]"),
    "entries of a filter": Case("n({" + each("'a#': 1", 10_001) + "})"),
    "entries of a map": Case("RETURN {" + each("a#: 1", 10_001) + "}"),
    "keys of a sort": Case("MATCH (n) RETURN n ORDER BY " + each("n.a#", 10_001)),
    "columns of paths": Case("[n(var='a'), e()]", read=lambda result: result.paths(["a.v"] * 10_001)),
    "variables carried": Case("WITH " + each("1 AS a#", 5000) + " WITH *" * 5000 + " RETURN 1"),
    "subqueries read again": Case("RETURN " + nested("EXISTS { RETURN ", repr("a" * MIB), "}", 100)),
    "nesting of JSON": Case(nested('{"a":', "1", "}")),
    "nesting of text": Case(nested("[", "n()", "]")),
    "nesting of query strings": Case(f"n(query='{nested('(', 'v', ')')}')"),
    "nesting of Cypher": Case("RETURN " + nested("[", "1", "]")),
    "nesting of gram": Case("n()", lambda: gfql.Graph.from_gram(nested("[ | ", "a", "]"))),
    "nesting of values": Case("RETURN reduce(l = 1, i IN range(1, 1001) | [l])"),
    "nesting of a schema": Case("n()", lambda: nested_column(65)),
    "repeated operands": Case("RETURN " + nested("(1 < ", "1", " < 2)", 30)),
    "fewest hops": Case("e(min_hops=10001, to_fixed_point=True)"),
    "most hops": Case("e(hops=2147483648)"),
    "size of a regex": Case(f"RETURN 'a' =~ '{'a*' * 40_000}'"),
    "nesting of a regex": Case(f"RETURN 'a' =~ '{nested('(', 'a', ')', 201)}'"),
    "classes of a regex": Case("RETURN 'a' =~ '" + r"\\w" * 501 + "'"),
    "ranges of a regex": Case(f"RETURN 'a' =~ '(?i){'[b-😀]' * 5000}'"),
    "backtracking": Case(f"RETURN '{'a' * 40}b!' =~ '(?=a)(a|aa|a+)+\\\\1b'"),
    "text to backtrack in": Case(doubled(24) + "RETURN s =~ '(?=a)a'"),
    "stack of backtracking": Case(doubled(22) + "RETURN s =~ '(?=a)((a)|b)*c'"),
    "items of a list column": Case(
        "[rows(), order_by([('id', 'desc')])]", lambda: holding(pa.chunked_array([long_list((1 << 31) - 1)] * 3))
    ),
    "rows": Case("n()", lambda: nulls(1 << 31)),
    "hops counted": Case("e_forward(hops=200000)", lambda: graph_of([0], [0]), gfql.Graph.count_paths),
    "rings": Case("call('ring_continuous_layout', {'ring_col': 'v', 'v_step': 1e-9})"),
    "nodes for Graphviz": Case("call('layout_graphviz')", line),
    "edges for Graphviz": Case("call('layout_graphviz')", lambda: complete(142)),
    "nodes of a picture": Case("n()", line, lambda result: result.draw(io.BytesIO())),
}

# Its producer needs much memory to spell this schema out, so only the caps bound it.
TOO_WIDE = {"fields": Case("n()", lambda: wide_column(1025))}

TOO_MUCH_MEMORY = {
    "a range": Case("RETURN range(1, 100000000000)"),
    "a cross product": Case("MATCH (a), (b), (c) RETURN a, b, c", line),
    "collect": Case(PAIRS + "RETURN collect([a, b])"),
    "a sort": Case(PAIRS + "RETURN a, b ORDER BY b"),
    "groups": Case(PAIRS + "RETURN a, b, count(*)"),
    "doubling text": Case(doubled(99) + "RETURN s"),
    "squaring text": Case(doubled(20) + "RETURN replace(s, 'a', s)"),
    "doubling lists": Case("RETURN reduce(l = [1], i IN range(1, 99) | l + l)"),
    "sharing maps": Case("RETURN reduce(m = 1, i IN range(1, 99) | {a: m, b: m})"),
    "nested comprehensions": Case("RETURN [a IN range(1, 9999) | [b IN range(1, 9999) | [c IN range(1, 9999) | c]]]"),
    "many regexes": Case("RETURN [" + each("'a' =~ '#[ab]{1000}[bc]{1000}'", 5000) + "]"),
    "trails": Case("MATCH p = ()-[*]->() RETURN p"),
    "walks": Case("[n(), e(hops=1000000000), n()]", read=gfql.Graph.paths),
    "wide paths": Case("[n(var='a'), e(hops=3)]", read=lambda result: result.paths(["a.v"] * 10_000)),
    "long paths": Case("[" + "n(), e(), " * 300 + "]", read=gfql.Graph.paths),
    "nested unwinds": Case(each("UNWIND [1, 2] AS a#", 600, " ") + " RETURN *"),
    "wide rows, many times": Case(WIDE + each("with_([('a0', 'a1')], extend=True)", 3000) + "]"),
    "ever wider tables": Case("[" + each("call('get_indegrees', {'col': 'a#'})", 9000) + "]"),
    "many conditions": Case(
        f"[{each('n(var=`a#`), e()', 1000)}], where=[{each('compare(a0.v, `!=`, a@.v)', 999)}]".replace("`", "'")
    ),
    "parsing": Case(lambda: "RETURN [" + "1," * 1_900_000 + "1]"),
    "parsing parameters": Case("RETURN $all", params=lambda: {"all": [1000] * 3_000_000}),
    "sorting the most rows": Case("[rows(), order_by([('v', 'asc')])]", lambda: nulls((1 << 31) - 1)),
    "linking the most rows": Case("[n(), e(), n()]", lambda: nulls((1 << 31) - 1)),
}

NUMBERS, TEXTS = {"all": list(range(100_000))}.copy, {"all": [str(i) for i in range(100_000)]}.copy
LONG_TEXT = {"text": "A" * MIB}.copy

# Each part fits the budget, and only their sum does not.
TOO_MUCH_MEMORY |= {
    "many hashed lists": Case("MATCH (a) RETURN " + each("a.v + # IN $all", 3000), params=NUMBERS),
    "many prefixes": Case("[" + "n({'v': startswith($all)})," * 3000 + "]", lambda: holding(["a"]), params=TEXTS),
    "many folded texts": Case(
        "[" + "n({'v': contains($text, case=False, regex=False)})," * 3000 + "]",
        lambda: holding(["a"]),
        params=LONG_TEXT,
    ),
    "many searches": Case("MATCH (a) RETURN " + each("searchAny(a, '#')", 9000), lambda: holding(*[[1]] * 5000)),
    "regexes that change": Case(
        "UNWIND [1, 2] AS i RETURN " + each("'a' =~ CASE i WHEN 1 THEN 'a' ELSE '#[ab]{1000}[bc]{1000}' END", 9000)
    ),
    "a cell of lists": Case(
        "MATCH (a) RETURN a.v = [1]", lambda: holding(lists_of(lists_of(null_items(10**9), 10**5), 10**4))
    ),
    "a cell of structs": Case(
        "MATCH (a) RETURN a.v[0]", lambda: holding(lists_of(struct_of(null_items(10**5)), 10**5))
    ),
    "a struct of lists": Case("MATCH (a) RETURN keys(a.v)", lambda: holding(struct_of(long_list()))),
    "properties that are lists": Case("MATCH (a) RETURN keys(a)", lambda: holding(*[long_list()] * 1000)),
    "a node of lists as JSON": Case("MATCH (a) RETURN [a, 1]", lambda: holding(*[long_list()] * 1000)),
    "loops over one cell": Case(
        "MATCH (a) RETURN " + nested("any(x IN a.v WHERE ", "x IS NULL", ")", 100),
        lambda: holding(lists_of(long_list(), 1)),
    ),
    "lists that clauses hold": Case(
        "UNWIND [1, 2] AS i WITH [i] AS a " + "WITH range(a[0], 300000) AS a " * 2000 + "RETURN a"
    ),
    "trails that clauses hold": Case(
        each("MATCH ({id: 0})-[r#*]->({id: 200000})", 30, " ") + " RETURN " + each("r#[0].src", 30),
        lambda: line(200_000),
    ),
    "many wide nodes": Case("MATCH (a) RETURN " + each("a AS a#", 5000), lambda: holding(*[[1]] * 5000)),
    "many wide structs": Case(
        "MATCH (a) RETURN " + each("a.v AS a#", 4000), lambda: holding(struct_of(pa.array([1]), 5000))
    ),
    "wide structs in paths": Case(
        "[n(var='a')]", lambda: holding(struct_of(pa.array([1]), 5000)), lambda result: result.paths(["a.v"] * 4000)
    ),
    "long names": Case(
        "MATCH (a) RETURN " + each("a AS a#", 4000), lambda: gfql.Graph(nodes={"id": [1], "x" * MIB: [1]})
    ),
    "long keys": Case("RETURN " + each("$map AS a#", 4000), params=lambda: {"map": {"x" * MIB: 1}}),
    "the steps of a pattern": Case("MATCH (a)" + "-->()" * 1000 + "-->(a) RETURN count(*)", line),
}

# These hold little at a time, as long as a part does not keep its whole alive and shared trails are copied in turn.
FRUGAL = {
    "slices of lists": Case(
        "UNWIND [1, 2] AS i " + each("WITH *, range(i, 100000)[..1] AS a#", 100, " ") + " RETURN *"
    ),
    "slices of texts": Case(
        "UNWIND ['a', 'b'] AS i " + each("WITH *, left(i + $text, 1) AS a#", 300, " ") + " RETURN *", params=LONG_TEXT
    ),
    "pieces of texts": Case(
        "UNWIND ['a,', 'b,'] AS i " + each("WITH *, split(i + $text, ',')[0] AS a#", 300, " ") + " RETURN *",
        params=LONG_TEXT,
    ),
    "a shared trail": Case("MATCH ({id: 0})-[r*]->({id: 20000})-->(d) RETURN max(size(r + [d]))", broom),
    "a shared path": Case("MATCH p = ({id: 0})-[*]->({id: 20000})-->() RETURN max(size(relationships(p)))", broom),
}


def many_cells(length):
    """Enough rows for every thread to have some, each with the same list."""
    return holding(pa.DictionaryArray.from_arrays(pa.repeat(0, 1_000_000), long_list(length)))


# One thread's share fits the budget.
TOO_MUCH_ON_THREADS = {
    "ranges": Case("MATCH (a) RETURN sum(size(range(a.id % 2, 1000000)))", lambda: many_cells(1)),
    "cells": Case("MATCH (a) RETURN count(a.v[a.id])", lambda: many_cells(1_000_000)),
    "cells of a batch": Case("MATCH (a) WHERE any(x IN a.v WHERE x) RETURN 1", lambda: many_cells(250)),
}

ENDLESS = {
    "a sum": Case(PAIRS + "UNWIND range(1, 99999) AS c RETURN sum(a * b % c)"),
    "a reduce": Case("RETURN reduce(s = 0, a IN range(1, 99999) | reduce(t = s, b IN range(1, 99999) | t + 1))"),
    "a regex": Case(doubled(22) + "RETURN s =~ '(.*a){900}b'"),
    "trails": Case("MATCH p = ()-[*]->() RETURN max(length(p))"),
    "counting walks": Case("[n(), e(to_fixed_point=True), n()]", read=gfql.Graph.count_paths),
    "a cross product": Case("MATCH (a), (b), (c) WHERE a.v + b.v + c.v < 0 RETURN count(*)", line),
    "shortest paths": Case("MATCH p = shortestPath((a)-[*]-(b)) RETURN max(length(p))", line),
    "parsing": Case(lambda: "n({'v': [" + "date(2020, 1, 1)," * 500_000 + "]})"),
    "parsing one token": Case(lambda: "RETURN 0." + "1" * 60 * MIB),
    "folding one text": Case("n({'v': contains('z', case=False, regex=False)})", long_text),
    "testing one text": Case("n({'v': isalpha()})", long_text),
    "an algorithm": Case("call('compute_igraph', {'alg': 'betweenness', 'directed': False})", line),
    "a layout": Case("call('fa2_layout', {'fa2_params': {'max_iter': 2000000000}})"),
}

CHEAP = {
    "a billion hops": Case("[n({'id': 0}), e(hops=1000000000), n()]"),
    "the most steps": Case("[" + "n(), e(), " * 4990 + "]"),
    "the most bindings": Case("let({'a0': n(), " + each("'a@': ref('a#', [e()])", 2400) + "})"),
    "many properties": Case("MATCH (n) RETURN size([" + each("n.c#", 50_000) + "])", lambda: complete(1)),
    "many filters": Case("MATCH (n) " + "WITH n WHERE n.v > 0 " * 5000 + "RETURN count(*)"),
    "spaced ids": Case("MATCH (a)-->(b) RETURN count(DISTINCT b.id)", spaced_ids),
}


class Outcome(NamedTuple):
    reason: str | None
    seconds: float
    grown: int


def resident(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) << 10


def attempt(group, name, options):
    resource.setrlimit(resource.RLIMIT_AS, (resident("VmSize") + 4096 * MIB,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    warnings.simplefilter("ignore", gfql.GFQLWarning)
    case, reason, graph = globals()[group][name], None, None
    started, before = time.process_time(), resident("VmRSS")
    try:
        graph, query = case.graph(), case.query if isinstance(case.query, str) else case.query()
        params = case.params()
        started, before = time.process_time(), resident("VmRSS")
        case.read(graph.query(query, params, **options))
    except gfql.GFQLError as error:
        reason = error.reason
    outcome = Outcome(reason, time.process_time() - started, resident("VmHWM") - before)
    if graph is not None:
        assert graph.query("RETURN 1 AS one").rows.to_pylist() == [{"one": 1}]
    return outcome


def outcome_of(group, name, **options):
    """The child is forked from a server that has not loaded the library, and so loads it for itself."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["gfql", "pandas", "pyarrow", "pytest"])
    with ProcessPoolExecutor(1, context) as child:
        return child.submit(attempt, group, name, {"threads": 2, **options}).result()


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_stated_limit_is_refused(name):
    outcome = outcome_of("TOO_LARGE", name)
    assert outcome.reason == "limit-exceeded"
    assert outcome.grown < 1024 * MIB


def test_too_many_fields_are_refused():
    assert outcome_of("TOO_WIDE", "fields").reason == "limit-exceeded"


@pytest.mark.parametrize("name", TOO_MUCH_MEMORY)
def test_resident_memory_stays_near_the_budget(name):
    outcome = outcome_of("TOO_MUCH_MEMORY", name, memory_limit=32 * MIB)
    assert outcome.reason == "memory-limit"
    assert outcome.grown < 160 * MIB


@pytest.mark.parametrize("name", TOO_MUCH_ON_THREADS)
def test_threads_share_one_budget(name):
    """Threads that happen never to hold their shares at once go on until the timeout."""
    outcome = outcome_of("TOO_MUCH_ON_THREADS", name, memory_limit=32 * MIB, threads=64, timeout=1)
    assert outcome.reason in ("memory-limit", "timeout")
    assert outcome.grown < 256 * MIB


@pytest.mark.parametrize("name", FRUGAL)
def test_what_needs_little_at_a_time_fits_a_small_budget(name):
    outcome = outcome_of("FRUGAL", name, memory_limit=32 * MIB)
    assert outcome.reason is None
    assert outcome.grown < 160 * MIB


@pytest.mark.parametrize("name", ENDLESS)
def test_a_timeout_stops_it(name):
    outcome = outcome_of("ENDLESS", name, timeout=TIMEOUT)
    assert outcome.reason == "timeout"
    assert outcome.seconds < 2 * TIMEOUT + MOST_OVERRUN


@pytest.mark.parametrize("name", CHEAP)
def test_what_is_within_the_limits_is_answered(name):
    assert outcome_of("CHEAP", name, memory_limit=128 * MIB, threads=10**9).reason is None


def test_the_default_budget_fits_a_cap_on_address_space():
    assert outcome_of("TOO_MUCH_MEMORY", "doubling text").reason == "memory-limit"


def test_greedy_queries_at_once_share_the_default_budget(script):
    code = f"""
        import concurrent.futures, resource, gfql
        resource.setrlimit(resource.RLIMIT_AS, (6 << 30,) * 2)
        graph = gfql.Graph(nodes={{"id": [1]}})
        def reason(_):
            try:
                graph.query({PAIRS + "RETURN a, b ORDER BY b"!r}, threads=1)
            except gfql.GFQLError as error:
                return error.reason
        print(*set(concurrent.futures.ThreadPoolExecutor(8).map(reason, range(8))))
    """
    assert script(code) == "memory-limit"


def test_a_token_stops_preparing(graph):
    token, text = gfql.CancelToken(), "RETURN 'never seen before' AS text"
    token.cancel()
    with pytest.raises(gfql.GFQLError, match="cancelled"):
        gfql.prepare(text, cancel=token)
    assert graph.query(text).rows.to_pylist() == [{"text": "never seen before"}]


def test_a_large_failed_query_gives_its_memory_back(script):
    code = f"""
        import gfql, time
        def resident():
            return int(open("/proc/self/statm").read().split()[1]) * 4096
        graph = gfql.Graph(nodes={{"id": [1]}})
        before, deadline = resident(), time.monotonic() + 60
        try:
            graph.query({doubled(99) + "RETURN s"!r}, memory_limit=400 << 20)
        except gfql.GFQLError as error:
            while resident() > before + (100 << 20) and time.monotonic() < deadline:
                time.sleep(0.02)
            print(error.reason, time.monotonic() < deadline)
    """
    assert script(code) == "memory-limit True"


def test_warnings_are_bounded(graph):
    with pytest.warns(gfql.GFQLWarning) as caught:
        graph.query("MATCH (n) RETURN [" + each("n.c#", 500) + "]")
    assert (len(caught), caught[-1].message.reason) == (101, "too-many-warnings")


@pytest.mark.parametrize(("limit", "reason"), [({"timeout": 1e-9}, "timeout"), ({"memory_limit": 999}, "memory-limit")])
def test_a_merge_that_is_stopped_adds_nothing(limit, reason):
    patterns = gfql.PatternGraph("(a)")
    with pytest.raises(gfql.GFQLError) as raised:
        patterns.merge(each("(n#)-->(n@)", 5000, " "), **limit)
    assert (raised.value.reason, list(patterns.nodes)) == (reason, ["a"])


@pytest.mark.parametrize("held", [0, 100_000])
def test_a_merge_adds_all_or_nothing_wherever_it_is_stopped(held):
    patterns, added = gfql.PatternGraph(each("(h#)", held, " ")), 2000
    for turn in range(40):
        with contextlib.suppress(gfql.GFQLError):
            patterns.merge(each(f"(n{turn}_#)", added, " "), timeout=1e-4 * 1.15**turn)
            held += added
        assert len(patterns.nodes) == held
