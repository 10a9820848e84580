"""Random graphs and queries, each answered by the CPU and by a device. The stand-in and real GPUs share this."""

import math
import random
import warnings

import gfql
import numpy as np
import pyarrow as pa

OPERATORS = ["lt", "le", "gt", "ge", "eq", "neq"]
NUMBERS = {
    "i8": (pa.int8(), [-128, -1, 0, 1, 2, 127]),
    "u16": (pa.uint16(), [0, 1, 2, 40000, 65535]),
    "i32": (pa.int32(), [-(2**31), -1, 0, 1, 2, 3]),
    "i64": (pa.int64(), [-(2**63), -1, 0, 1, 2, 2**53 + 1, 2**63 - 1]),
    "u64": (pa.uint64(), [0, 1, 2, 2**63, 2**64 - 1]),
    "f32": (pa.float32(), [-math.inf, -1.5, -0.0, 0.0, 0.1, 1, 2, math.nan]),
    "f64": (pa.float64(), [-1.5, -0.0, 0.0, 0.1, 1, 2, 2.0**53, math.inf, math.nan]),
}
CONSTANTS = [-129, -1, 0, 0.0, 0.1, 1, 1.5, 2, 127, 40000, 2**53, 2**63 - 1]
WORDS = ["ant", "bee", "cat", "cow"]


def random_columns(rng, rows):
    """Every kind of column that has a kernel, and text, which has none. Some have nulls, offsets or chunks."""

    def column(kind, choices):
        choices = choices + [None] * (rng.random() < 0.5)
        skipped, cut = rng.choice([0, 0, 3]), rng.choice([0, 0, rows // 2])
        whole = pa.array(rng.choices(choices, k=skipped + rows), kind).slice(skipped)
        return pa.chunked_array([whole[:cut], whole[cut:]] if cut else [whole])

    return {name: column(kind, choices) for name, (kind, choices) in NUMBERS.items()} | {
        "time": column(pa.timestamp("s"), [-86400, 0, 1, 86400]),
        "kind": column(pa.dictionary(pa.int8(), pa.string()), WORDS),
        "text": column(pa.string(), WORDS),
    }


def random_graph(rng):
    """A graph with loops, parallel and dangling edges, of a size around a word, a warp or a block of threads."""
    nodes = rng.choice([1, 2, 3, 5, 7, 7, 12, 31, 33, 64, 65, 130, 300])
    edges = rng.choice([1, nodes, nodes, 2 * nodes, 3 * nodes + 1])
    ids = rng.sample(range(1000), nodes)
    ends = ids + [-1] * (rng.random() < 0.2)
    node_table = pa.table({"id": ids} | random_columns(rng, nodes))
    links = {"src": rng.choices(ends, k=edges), "dst": rng.choices(ends, k=edges), "row": range(edges)}
    weights = {"weight": [rng.choice([0, 1, rng.random()]) for _ in range(edges)]}
    return gfql.Graph(pa.table(links | weights | random_columns(rng, edges)), nodes=node_table), ids


def random_filter(rng, chance):
    """The match and the query of a step."""
    if rng.random() > chance:
        return {}, None
    number, other = rng.choices(list(NUMBERS), k=2)
    compare = rng.choice([gfql.lt, gfql.le, gfql.gt, gfql.ge, gfql.ne])
    return rng.choice(
        [
            ({number: compare(rng.choice(CONSTANTS))}, None),
            ({number: compare(1), other: gfql.between(-1, 200)}, None),
            ({number: gfql.is_in(rng.sample([-1, 0, 1, 2, 3, 5, 7, 9, 11, 127, 40000], rng.choice([2, 10])))}, None),
            ({rng.choice([number, "kind"]): rng.choice([gfql.isna(), gfql.notna()])}, None),
            ({"time": compare("1970-01-01T00:00:01")}, None),
            ({"kind": rng.choice([gfql.ne("bee"), gfql.is_in(WORDS[1:]), gfql.startswith("c")])}, None),
            ({"text": gfql.ne("bee")}, None),
            ({}, f"{number} > 1 or not ({other} >= 0 and kind != 'cat')"),
            ({}, "i8 % 2 == 0"),
        ]
    )


def random_edge(rng, name, one_hop):
    fewest = rng.randint(0, 3)
    several = [
        {"hops": rng.randint(0, 4)},
        {"to_fixed_point": True},
        {"min_hops": fewest, "to_fixed_point": True},
        {"min_hops": fewest, "max_hops": max(fewest, 1) + rng.randint(0, 2)},
    ]
    options = {} if one_hop else rng.choice(several)
    for prefix, chance in (("edge", 0.3), ("source_node", 0.08), ("destination_node", 0.08)):
        options[f"{prefix}_match"], options[f"{prefix}_query"] = random_filter(rng, chance)
    if rng.random() < 0.1:
        options |= {"label_node_hops": f"{name}_node", "label_edge_hops": f"{name}_edge"}
    return rng.choice([gfql.e_forward, gfql.e_reverse, gfql.e_undirected])(name=name, **options)


def random_chain(rng, ids):
    """A chain whose every step is named, so that the answer shows each step's set, and its conditions."""
    conditional = rng.random() < 0.5

    def node(name):
        match, query = ({"id": rng.choice(ids)}, None) if rng.random() < 0.15 else random_filter(rng, 0.35)
        return gfql.n(match, name=name, query=query)

    steps, names = [node("n0")], ["n0"]
    for i in range(1, rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 5])):
        one_hop = rng.random() < (0.85 if conditional else 0.4)
        steps += [random_edge(rng, f"e{i}", one_hop), node(f"n{i}")]
        names += [f"e{i}"] * one_hop + [f"n{i}"]
    where = []
    for _ in range(rng.choice([1, 1, 1, 2, 3]) if conditional and len(names) > 1 else 0):
        columns = rng.choice([rng.choices(list(NUMBERS), k=2), [rng.choice([*NUMBERS, "time", "kind"])] * 2])
        left, right = (f"{name}.{column}" for name, column in zip(rng.sample(names, 2), columns))
        where.append({rng.choice(OPERATORS): {"left": left, "right": right}})
    return steps, where


def random_call(rng):
    pagerank = {"damping": rng.choice([0.5, 0.85])} | rng.choice([{}, {"weights": "weight"}])
    name, more = rng.choice([("pagerank", {}), ("personalized_pagerank", {"reset_vertices": [0]})])
    return rng.choice(
        [
            gfql.call("get_degrees"),
            gfql.call("compute_cugraph", {"alg": "connected_components"}),
            gfql.call("compute_igraph", {"alg": name, "directed": rng.random() < 0.7, "params": pagerank | more}),
        ]
    )


def same(a, b):
    """Whether two results agree to the bit. Their input columns hold NaN, which equals nothing."""
    inputs = ["f32", "f64"]
    return all(
        x.drop_columns([c for c in inputs if c in x.column_names]).equals(
            y.drop_columns([c for c in inputs if c in y.column_names])
        )
        for x, y in ((a.nodes, b.nodes), (a.edges, b.edges))
    )


def compare(device, graphs, seed=1):
    """Asserts that a device answers as the CPU does. Returns how many queries ran, and how many matched an edge."""
    ran = matched = 0
    for number in range(graphs):
        rng = random.Random(f"{seed} {number}")
        graph, ids = random_graph(rng)
        queries = [random_chain(rng, ids) for _ in range(11)] + [([random_call(rng)], None)]
        for i, (steps, where) in enumerate(queries):
            # Some queries run on a selection of the graph, and share its data on the device.
            target = graph.query([gfql.e_forward({"row": gfql.ne(1)})]) if i % 4 == 0 else graph
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                want, got = (target.query(steps, where=where, device=place) for place in ("cpu", device))
            assert same(want, got), f"graph {number} of seed {seed}, query {i}: {steps} where {where}"
            ran, matched = ran + 1, matched + (want.edges.num_rows > 0)
    return ran, matched


def large_graph(edges, nodes, seed=1):
    rng = np.random.default_rng(seed)
    links = {end: rng.integers(0, nodes, edges, dtype=np.int32) for end in ("src", "dst")}
    node_table = pa.table({"id": np.arange(nodes, dtype=np.int32), "v": rng.integers(0, 100, nodes)})
    return gfql.Graph(pa.table(links | {"w": rng.random(edges, dtype=np.float32)}), nodes=node_table)


WORKLOADS = {
    "two steps": "[n({'v': lt(50)}), e_forward({'w': gt(0.5)}), n(), e_forward(), n({'v': gt(90)})]",
    "2 to 3 hops": "[n({'v': 1}), e_forward({'w': gt(0.5)}, min_hops=2, max_hops=3), n({'v': 2})]",
    "fixed point": "[n({'v': 1}), e_forward({'w': gt(0.7)}, to_fixed_point=True), n({'v': 2})]",
    "inequality": "[n(var='a'), e_forward({'w': gt(0.9)}), n(), e_forward({'w': gt(0.9)}), n(query='v < @a.v')]",
    "degrees": "[call('get_degrees')]",
    "components": "[call('compute_cugraph', {'alg': 'connected_components'})]",
    "PageRank": "[call('compute_igraph', {'alg': 'pagerank', 'directed': True})]",
}
