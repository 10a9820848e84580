"""Through the real library, the kernels give the CPU's answers."""

import ctypes
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gfql
import gpu
import pyarrow as pa
import pytest
from comparison import WORKLOADS, compare, large_graph, same
from gfql import e_forward, e_undirected, n

PTX = Path(__file__).resolve().parents[2] / "cuda/kernels/kernels.ptx"
KERNELS = re.findall(r"\.entry (\w+)", PTX.read_text())


def started():
    """A small graph, after the self-check."""
    graph = large_graph(3000, 500)
    graph.query([n()], device="cuda")
    return graph


def test_random_queries(driver):
    started()
    by_self_check = {kernel: driver[f"launches.{kernel}"] for kernel in KERNELS}
    assert all(by_self_check.values()), f"the self-check misses a kernel: {by_self_check}"
    ran, matched = compare("cuda", 200)
    assert matched > ran / 3, f"only {matched} of {ran} queries match anything"
    launches = {kernel: driver[f"launches.{kernel}"] - by_self_check[kernel] for kernel in KERNELS}
    assert min(launches.values()) > 30, launches
    assert (driver["contexts"], driver["modules"], driver["streams"]) == (1, 1, 1)


def test_the_script_for_real_gpus(driver):
    gpu.main("cuda:0", edges="20000", graphs="2")
    assert driver["launches.rank_sums"] > 0


def test_pagerank_of_several_morsels_a_stripe_is_the_cpus_to_the_bit(driver):
    graph = large_graph(100_000, 40_000)
    query = "[call('compute_igraph', {'alg': 'pagerank', 'directed': True, 'params': {'weights': 'w', 'damping': .5}})]"
    assert same(graph.query(query, device="cpu"), graph.query(query, device="cuda"))


def test_a_whole_reduction_runs_on_the_device(driver):
    graph, nodes, edges = started(), 64, 376  # the bytes of a set of each
    query = WORKLOADS["two steps"]

    def run():
        graph.query(query, device="cuda")

    assert driver.counted("uploaded", run) == 3000 * 12 + 500 * 8 + 3 * 16, "ends, two columns and three spans"
    assert driver.counted("uploaded", run) == 3 * 16, "only the filters' constants are sent again"
    assert driver.counted("downloaded", run) == 3 * nodes + 2 * edges
    assert driver.counted("launches.sweep", run) == 4, "each edge step takes one sweep forward and one back"
    assert driver.counted("launches.keep_in_spans", run) == 3
    assert driver.counted("calls.cuMemAlloc_v2", run) == 0
    query = WORKLOADS["inequality"]
    assert driver.counted("launches.relay", run) == 4
    assert driver.counted("downloaded", run) == 3 * nodes + 2 * edges
    assert driver.counted("calls", lambda: graph.query(query, device="cpu")) == 0


def test_an_undirected_walk_returns_only_on_a_cycle(driver):
    # a lies on a triangle, of which the edge bc is on no match of two hops. x lies on no cycle.
    graph = gfql.Graph(pa.table({"src": list("abcxy"), "dst": list("bcayz")}))
    for starts in (["a"], ["x"], ["a", "x"]):
        for hops in ({"hops": 2}, {"hops": 3}, {"min_hops": 4, "max_hops": 4}, {"to_fixed_point": True}):
            query = [n({"id": gfql.is_in(starts)}), e_undirected(**hops), n({"id": gfql.is_in(starts)}, name="end")]
            got = graph.query(query, device="cuda")
            assert same(got, graph.query(query, device="cpu")), query
            assert "x" not in got.nodes["id"].to_pylist()


def test_cypher_marks_and_paths(driver):
    graph = started()
    cypher = "MATCH (a {v: 3})-[*1..6]->(b {v: 4}) RETURN DISTINCT b.id ORDER BY b.id"
    assert driver.counted("launches.sweep", lambda: graph.query(cypher, device="cuda")) > 0
    assert graph.query(cypher, device="cuda").rows == graph.query(cypher, device="cpu").rows
    chain = [n({"v": 3}), e_forward(hops=2), n({"v": gfql.lt(30)})]
    assert same(graph.mark(chain, "m", device="cuda"), graph.mark(chain, "m", device="cpu"))
    assert graph.query(chain, device="cuda").paths() == graph.query(chain, device="cpu").paths()


def test_a_fault_in_a_row_that_is_no_candidate_is_no_fault(driver):
    nodes = pa.table({"id": range(1000), "v": [1, 1] + [2**62] * 998})
    graph = gfql.Graph(pa.table({"src": range(999), "dst": range(1, 1000)}), nodes=nodes)
    with pytest.raises(gfql.GFQLError, match="overflow"):
        graph.query([n(query="v * 4 > 0")], device="cuda")
    query = [n({"id": 0}), e_forward(), n(query="v * 4 > 0")]
    assert graph.query(query, device="cuda").nodes["id"].to_pylist() == [0, 1]


def test_threads_share_devices_and_keep_their_own_contexts(driver):
    driver["cards"] = 3
    gfql.devices()
    own = ctypes.c_void_p()
    assert driver.library.cuDevicePrimaryCtxRetain(ctypes.byref(own), 2) == 0

    def work(seed):
        seen = ctypes.c_void_p()
        driver.library.cuCtxPushCurrent_v2(own)
        for name, query in WORKLOADS.items():
            graph = large_graph(600, 100, seed)
            assert same(graph.query(query, device=f"cuda:{seed % 2}"), graph.query(query, device="cpu")), name
        driver.library.cuCtxPopCurrent_v2(ctypes.byref(seen))
        assert seen.value == own.value

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(12)))
    assert driver["0.launches"] and driver["1.launches"] and not driver["2.launches"]


def test_a_timeout_stops_a_deep_search_and_frees_the_device(driver):
    started()
    line = gfql.Graph(pa.table({"src": range(200_000), "dst": range(1, 200_001)}))
    with pytest.raises(gfql.GFQLError) as raised:
        line.query([n({"id": 0}), e_forward(to_fixed_point=True), n()], device="cuda", timeout=0.2)
    assert raised.value.reason == "timeout"
    assert line.query([n({"id": 0}), e_forward(), n()], device="cuda").edges.num_rows == 1


def test_explain_says_where_and_why(driver):
    graph = started()
    query = [n({"v": 3}, name="a"), e_forward(label_edge_hops="hop"), n(query="v % 2 == 0"), gfql.call("get_degrees")]
    assert driver.counted("launches", lambda: graph.explain(query, device="cuda")) == 0
    for analyze in (False, True):
        text = graph.explain(query, device="cuda", analyze=analyze)
        for line in (
            "  filters and sweeps on cuda:0, because it was asked for",
            "  on cpu, for want of a kernel: (v % 2) = 0",
            "  on cpu, from what the GPU leaves: the hop labels of edge #0",
            "  degrees on cuda:0, because it was asked for",
            "Device: cpu for all other work, which has no kernels",
        ):
            assert line in text.splitlines(), text
    assert "Device: cpu, because it was asked for" in graph.explain(query, device="cpu")
    assert "Device: cpu, because the graph is too small" in graph.explain(query)
