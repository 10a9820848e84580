"""Graphs of several shapes, and queries of every feature, for any number of nodes."""

import re
from pathlib import Path

import gfql
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

ROOT = Path(__file__).parents[2]
SHAPES = ("hub", "texts", "encoded", "pieces", "specks", "values", "patterns")


def tables(shape, size):
    """The columns are those of the fuzzer's graph, so that its queries run."""
    random, rows = np.random.default_rng(0), np.arange(size)
    numbers = random.integers(0, size, size)
    if shape == "pieces":  # a long path, and many pairs and lone nodes
        sources = np.concatenate([rows[: size // 2], rows[size // 2 + 2 : -1 : 3]])
        destinations = sources + 1
    elif shape == "specks":  # triangles
        sources = rows[: size // 3 * 3]
        destinations = sources // 3 * 3 + (sources + 1) % 3
    else:
        sources, destinations = random.integers(0, size, (2, 3 * size))
        sources[:size], destinations[size // 2 : 3 * size // 2] = 1, 2

    def ids(values, faulty):
        spread = pa.array(values * 7919, mask=(values % 1000 == 999) & faulty)
        return spread.cast(pa.string()) if shape in ("texts", "encoded") else spread

    def choices(options, count):
        return pa.array(options).take(random.integers(0, len(options), count))

    nodes = {
        "id": ids(random.permutation(size) if shape != "texts" else np.minimum(rows, size - 9), shape == "texts"),
        "type": choices(["A", "B", "C"], size).dictionary_encode(),
        "kind": pa.array(numbers).cast(pa.string()).dictionary_encode(),
        "v": pa.array(numbers, mask=numbers % 17 == 3),
        "u": numbers.astype("u8"),
        "x": random.random(size),
        "y": (random.random(size) * 8).astype("f4"),
        "name": pa.array(numbers).cast(pa.string()).cast(pa.string_view() if shape == "texts" else pa.large_string()),
        "ok": numbers % 2 == 0,
        "t": pa.array(numbers * 50).cast(pa.timestamp("s", "Europe/Paris")),
        "day": pa.array(numbers.astype("i4")).cast(pa.date32()),
        "span": pa.array(numbers).cast(pa.duration("ns")),
        "price": pa.array(numbers).cast(pa.decimal128(30, 2)),
        "tags": pa.ListArray.from_arrays(np.arange(size + 1, dtype="i4") * 2, random.integers(0, 5, 2 * size)),
        "pair": pa.StructArray.from_arrays([pa.array(numbers)], ["v"]),
        "raw": pa.array(numbers).cast(pa.string()).cast(pa.binary()),
        "none": pa.nulls(size),
    }
    edges = {
        "s": ids(sources, shape == "texts"),
        "d": ids(destinations, False),
        "type": choices(["R", "S"], len(sources)),
        "w": random.random(len(sources)) * 3,
        "v": random.integers(0, 9, len(sources)),
    }
    whole = pa.table(edges), pa.table(nodes)
    if shape == "encoded":
        return [pa.concat_tables([encoded(table[: size // 2]), encoded(table[size // 2 :])]) for table in whole]
    return [pa.concat_tables([table[:7], table[7:]]) for table in whole] if shape == "texts" else whole


def encoded(table):
    """Gives a slice dictionaries of its own, runs, a union and long views."""
    columns = {name: table[name].combine_chunks() for name in table.column_names}
    for name in {"s", "id", "type", "kind"} & columns.keys():
        columns[name] = columns[name].cast(pa.string()).dictionary_encode()
    if "d" in columns:
        columns["d"] = columns["d"].cast(pa.string_view())
    else:
        columns["u"] = pc.run_end_encode(columns["u"])
        columns["name"] = pc.utf8_lpad(columns["name"], 20, "é").cast(pa.string_view())
        codes = pa.array(np.arange(len(table), dtype="i1") % 2)
        columns["none"] = pa.UnionArray.from_sparse(codes, [columns["v"], columns["x"]])
    return pa.table(columns)


def lines(path):
    return [line for line in path.read_text().splitlines() if line and not line.startswith("#")]


def algorithms():
    """Every algorithm that the reference lists, with and without direction and weights."""
    reference = (ROOT / "docs/calls.md").read_text()
    for call, name, page in re.findall(r"^#### (\w+): (\w+)$(.*?)(?=^##)", reference, re.M | re.S):
        takes = re.findall(r"^\| `(\w+)`", page, re.M)
        given = {key: 3 for key in ("niter", "maxiter") if key in takes}
        given |= {key: "a" for key in ("source", "n") if key in takes}
        given |= {"max_iter": 3} if call == "layout_cugraph" else {}
        weights = {key: "w" for key in ("weight", "weights") if key in takes}
        for directed, params in ((True, given), (False, given | weights)):
            chosen = {"layout" if call.startswith("layout") else "alg": name, "directed": directed, "params": params}
            yield f"call({call!r}, {chosen!r})"


def graph_queries(shape, size):
    edges, nodes = tables(shape, size)
    graph, bare = gfql.Graph(edges, "s", "d", nodes, "id"), gfql.Graph(edges, "s", "d")
    as_id = str if shape in ("texts", "encoded") else int
    ids = [as_id(7919 * i) for i in range(min(size, 100_000))]
    params = {"i": 2, "s": as_id(7919), "l": [as_id(7919), 1, None], "ids": ids}
    texts = (*lines(ROOT / "engine/testdata/queries.txt"), *lines(ROOT / "tests/polls/graphs.txt"), *algorithms())
    yield bare, "[n(), e(), n(), call('get_degrees')]", None
    for query in texts:
        for row, letter in enumerate("abce", 1):
            naming = r"((?:\bid|nodes?|source|root|'n)'?: \[?(?:\S+, ){0,2})" + repr(letter)
            query = re.sub(naming, r"\g<1>" + repr(as_id(7919 * row)), query)
        is_call = "call(" in query or "CALL" in query
        if shape != ("encoded" if is_call else "specks"):
            yield graph, query, params if "$" in query else None


def value_queries(size):
    """One row, whose cells are long."""
    cells = {
        "text": "aB é" * size,
        "word": "a" * 4 * size,
        "digits": "0" * 4 * size + "1",
        "blank": " " * 4 * size,
        "raw": b"ab" * 2 * size,
        "numbers": list(range(size)),
        "texts": [str(i) for i in range(size)],
        "lists": [[i] for i in range(size)],
    }
    graph = gfql.Graph(nodes=pa.Table.from_pylist([{"id": i, **cells} for i in range(2)]))
    for query in lines(ROOT / "tests/polls/values.txt"):
        yield graph, query, None


def pattern_work(size):
    """Yields a description and a function for each piece of work on patterns."""
    path = "(a)" + "".join(f"-[r{i}:R]->(n{i}:N {{v: {i}}})" for i in range(size))
    many = " ".join(f"(n{i}:N {{v: 'a', k: [{i}]}})-->()" for i in range(size))
    wide = f"[w {{text: '{'a' * 4 * size}', list: {list(range(size))}}} | {', '.join(f'n{i}' for i in range(size))}]"
    for name, text in {"a path": path, "many patterns": many, "a wide pattern": wide}.items():
        patterns = gfql.PatternGraph()
        yield f"merging {name}", lambda p=patterns, text=text: [p.merge(text, policy="merge") for _ in range(2)]
        yield f"converting {name}", lambda text=text: (gfql.to_gram(gfql.parse_gram(text)), gfql.classify(text))
        yield f"listing {name}", lambda p=patterns: (dict(p.nodes), p.table("walks"), p.table("other"))
        yield f"walking {name}", lambda p=patterns: p.to_graph().query("[n(), e_forward(), n()]", threads=1).walks()


def queries(shape, size):
    """Yields a graph, a query and its parameters."""
    return value_queries(size) if shape == "values" else graph_queries(shape, size)
