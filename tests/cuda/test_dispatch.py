"""Which device does the work, what stays there, and what happens when one fails."""

import contextlib
import gc
import os
import warnings
from pathlib import Path

import gfql
import numpy as np
import pyarrow as pa
import pytest
from comparison import WORKLOADS, large_graph, same
from gfql import e_forward, n

OUT_OF_MEMORY, UNAVAILABLE, UNSUPPORTED_PTX, ILLEGAL_ADDRESS, MISMATCH = 2, 46, 222, 700, 803
PROHIBITED, EXCLUSIVE = 2, 3
MIB = 1 << 20

SMALL = WORKLOADS["two steps"]
# It reads every edge several times, so that "auto" soon finds a GPU worth starting.
HEAVY = "[n(), e_forward(), n(), e_reverse(), n(), e_forward(), n(), e_reverse({'w': gt(0.999)}), n()]"


class Auto:
    """Runs the heavy query under "auto", on the smallest graph for which that looks for a GPU."""

    def __init__(self):
        self.graph = large_graph(MIB, 50_000)
        self.want = self.graph.query(HEAVY, device="cpu")

    def run(self):
        """Checks the answer, and returns the warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert same(self.graph.query(HEAVY, threads=1), self.want)
        return [str(warning.message) for warning in caught]

    def until(self, done):
        """Repeats the query until `done(warnings)`, and returns those."""
        for _ in range(40):
            if done(heard := self.run()):
                return heard
        raise AssertionError(self.explain())

    def explain(self):
        return self.graph.explain(HEAVY, threads=1, analyze=True)


def refused(graph, device="cuda"):
    with pytest.raises(gfql.GFQLError) as raised:
        graph.query(SMALL, device=device)
    assert raised.value.code == "E506", raised.value
    return raised.value


def test_small_queries_open_no_driver(driver):
    graph = large_graph(MIB - 1, 1000)
    graph.query(SMALL)
    graph.explain(SMALL)
    large_graph(MIB, 1000).query(SMALL, device="cpu")
    mapped = Path("/proc/self/maps").read_text()
    assert "libcuda" not in mapped and "libnvidia-ml" not in mapped


def test_auto_starts_a_gpu_once_that_would_have_paid(driver):
    auto = Auto()
    assert "on cpu, because setting a GPU up would take 300ms" in auto.explain()
    assert driver["calls"] == 0, "one query does not even start the driver"
    assert auto.until(lambda _: driver["launches"]) == []
    assert driver.counted("launches.sweep", auto.run) == 8
    assert "filters and sweeps on cuda:0, because it should take" in auto.explain()
    assert "on cuda:0 if its rows prove work enough to pay" in auto.graph.explain(HEAVY)

    selective = [n({"id": 7}), e_forward(hops=2), n()]
    assert driver.counted("calls", lambda: auto.graph.query(selective)) == 0
    assert "on cpu, because it should take" in auto.graph.explain(selective, analyze=True)
    labelled = [n(), e_forward(hops=2, label_edge_hops="hop"), n()]
    assert "on cpu, because no kernel decides the hop labels" in auto.graph.explain(labelled)
    assert "on cpu, because a pattern without edges" in auto.graph.explain([n({"v": 1})])
    returning = [n({"id": gfql.lt(500)}), gfql.e_undirected(hops=2), n()]
    assert "to which of its starts edge #0 may return" in auto.graph.explain(returning, analyze=True)


def test_auto_gives_a_deep_search_back_to_the_cpu(driver):
    # Most edges are loops, which make the graph look dense; the rest are one long line.
    line, loops = np.arange(1000), np.arange(MIB) % 1000
    graph = gfql.Graph(pa.table({"src": np.r_[line, loops], "dst": np.r_[line + 1, loops]}))
    graph.query([e_forward({"src": -1})], device="cuda")
    query = [n({"id": 0}), e_forward({"dst": gfql.ge(0)}, to_fixed_point=True), n({"id": 1000})]
    for _ in range(5):
        if "too deep for a GPU" in (text := graph.explain(query, threads=1, analyze=True)):
            break
    assert "too deep for a GPU" in text and "[1001 nodes" in text, text


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"0.busy": 95}, "it is busy (95%)"),
        ({"0.mode": EXCLUSIVE}, "it is in exclusive mode"),
        ({"0.others": 1004 * MIB}, "the budget is 10.0 MiB"),
    ],
)
def test_auto_leaves_a_gpu_to_others_but_cuda_does_not(driver, settings, why):
    driver.update(settings)
    gfql.devices()
    auto = Auto()
    assert why in auto.explain()
    assert driver["contexts"] == 0
    assert same(auto.graph.query(HEAVY, device="cuda"), auto.want)
    assert driver["launches"] > 0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"version": 11080}, "too old: it supports CUDA 11.8"),
        ({"version": 10020, "fail.cuDeviceGetUuid_v2": 500}, "too old: it supports CUDA 10.2"),
        ({"fail.cuInit": MISMATCH}, "did not start: cuInit gave CUDA_ERROR_SYSTEM_DRIVER_MISMATCH"),
        ({"fail.cuModuleLoadData": UNSUPPORTED_PTX}, "CUDA_ERROR_UNSUPPORTED_PTX_VERSION"),
        ({"skip.sweep": 1}, "failed the self-check"),
        ({"0.lost": 1}, "it is lost"),
    ],
)
def test_a_lasting_fault_is_one_warning_or_an_error(driver, settings, cause):
    driver.update(settings)
    auto = Auto()
    (warning,) = auto.until(bool)
    assert cause in warning and "ran on the CPU" in warning, warning
    calls = driver["calls"]
    assert auto.run() == []
    assert cause in auto.explain()
    assert cause in refused(auto.graph).message
    assert driver["calls"] == calls, "the device is not tried again"
    assert (driver["contexts"], driver["modules"], driver["streams"]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("setting", "status", "cause", "reason"),
    [
        ("fail.cuMemAlloc_v2", OUT_OF_MEMORY, "cuda:0 is out of memory", "device-failed"),
        ("fail.cuDevicePrimaryCtxRetain", UNAVAILABLE, "cuda:0 is busy with another process", "device-unavailable"),
    ],
)
def test_a_passing_fault_spares_the_gpu(driver, setting, status, cause, reason):
    driver[setting] = status
    auto = Auto()
    (warning,) = auto.until(bool)
    assert cause in warning, warning
    error = refused(auto.graph)
    assert cause in error.message and error.reason == reason
    driver[setting] = 0
    assert same(auto.graph.query(HEAVY, device="cuda"), auto.want)


def test_a_device_lost_in_mid_query_falls_back(driver):
    auto = Auto()
    auto.graph.query(HEAVY, device="cuda")
    assert driver.counted("launches", auto.run) > 0
    driver.update({"fail_at": driver["calls"] + 25, "fail_with": ILLEGAL_ADDRESS})
    (warning,) = auto.run()
    assert "cuda:0 failed" in warning and "CUDA_ERROR_ILLEGAL_ADDRESS" in warning, warning
    assert auto.run() == []
    assert "CUDA_ERROR_ILLEGAL_ADDRESS" in gfql.devices()[0].problem
    assert "CUDA_ERROR_ILLEGAL_ADDRESS" in refused(auto.graph).message
    assert driver["contexts"] == 0


def test_any_call_of_a_query_may_run_out_of_memory(driver):
    """Fails each driver call in turn. The answer is the CPU's or an error, and never anything else."""
    query = (
        "[n({'v': lt(50)}), e_forward(hops=2), n(var='a'), e_forward(), n(query='v < @a.v'), call('get_outdegrees')]"
    )
    want = large_graph(300, 100).query(query, device="cpu")
    large_graph(300, 100).query(query, device="cuda")
    errors = 0
    for function in (
        "cuMemAlloc_v2",
        "cuLaunchKernel",
        "cuMemsetD8Async",
        "cuMemcpyHtoDAsync_v2",
        "cuMemcpyDtoHAsync_v2",
    ):
        name = f"calls.{function}"
        for call in range(driver.counted(name, lambda: large_graph(300, 100).query(query, device="cuda"))):
            driver.update({f"fail_at.{function}": driver[name] + call + 1, "fail_with": OUT_OF_MEMORY})
            try:
                assert same(large_graph(300, 100).query(query, device="cuda"), want), f"{function}, call {call}"
                assert function == "cuMemAlloc_v2", f"call {call} of {function} failed unnoticed"
            except gfql.GFQLError as error:
                assert "out of memory" in error.message, error
                errors += 1
            gc.collect()  # an exception's frames hold the graph
            assert driver["0.allocated"] == 0 and driver["current"] == 0, f"{function}, call {call}"
    assert errors > 50


@pytest.mark.parametrize(
    "kernels", [("keep_in_spans", "keep_coded", "relay", "label"), ("count_ends", "unite", "rank_update")]
)
def test_the_self_check_notices_a_kernel_that_does_nothing(driver, kernels):
    driver["cards"] = len(kernels)
    for card, kernel in enumerate(kernels):
        driver[f"skip.{kernel}"] = 1
        assert "self-check" in refused(large_graph(10, 5), f"cuda:{card}").message, kernel
        driver[f"skip.{kernel}"] = 0


@pytest.mark.parametrize(
    "functions",
    [
        ("cuCtxPushCurrent_v2", "cuStreamCreate", "cuModuleGetFunction", "cuDevicePrimaryCtxRetain"),
        ("cuStreamSynchronize", "cuMemGetInfo_v2", "cuMemFree_v2", "cuLaunchKernel"),
    ],
)
def test_a_call_that_keeps_failing_retires_its_gpu(driver, functions):
    driver["cards"] = len(functions)
    for card, function in enumerate(functions):
        driver[f"fail.{function}"] = 999
        for _ in range(2):  # a failure in cleaning up is the next query's to report
            with contextlib.suppress(gfql.GFQLError):
                large_graph(10, 5).query(SMALL, device=f"cuda:{card}")
            gc.collect()
        assert "gave error 999" in refused(large_graph(10, 5), f"cuda:{card}").message, function
        driver[f"fail.{function}"] = 0
    assert driver["contexts"] == 0


def test_data_stays_within_the_budget_and_the_least_recently_used_goes(driver):
    driver["0.memory"] = 7 * MIB  # a budget of 3.5 MiB, for graphs of 1.2 MB each
    a, b, c, d = (large_graph(100_000, 100, seed) for seed in range(4))

    def is_sent(graph):
        sent = driver.counted("uploaded", lambda: graph.query(SMALL, device="cuda"))
        assert gfql.devices()[0].held_memory == driver["0.allocated"] <= 3.5 * MIB
        return sent > 1000

    assert [is_sent(graph) for graph in (a, b, c, a, d, a, c, d, b)] == [1, 1, 1, 0, 1, 0, 0, 0, 1]

    driver["0.others"] = 7 * MIB - driver["0.allocated"]
    assert same(a.query(SMALL, device="cuda"), a.query(SMALL, device="cpu")), "a full device makes room"
    assert "out of memory" in refused(large_graph(400_000, 100)).message


def test_memory_goes_with_the_last_result_of_a_graph(driver):
    graph = large_graph(3000, 500)
    result = graph.query(SMALL, device="cuda")
    del graph
    sent = driver["uploaded"]
    result.query(SMALL, device="cuda")
    assert driver["uploaded"] - sent < 1000
    del result
    assert driver["0.allocated"] == 0


def test_several_gpus(driver):
    os.environ["CUDA_VISIBLE_DEVICES"] = "3,0,1,2"
    driver.update({"cards": 4, "3.major": 6, "0.mode": PROHIBITED, "1.busy": 40, "2.busy": 10, "2.others": MIB})
    listed = gfql.devices()
    assert [found.model for found in listed] == [f"Stand-in {card}" for card in (3, 0, 1, 2)]
    uuid = "GPU-a2a2a2a2-a2a2-a2a2-a2a2-a2a2a2a2a2a2"
    assert listed[3] == ("cuda:3", "Stand-in 2", uuid, "8.0", "12.4", "default", 1024 * MIB, 1023 * MIB, 0, 10, None)
    graph = large_graph(300, 100)
    assert "compute capability is 6.0" in refused(graph, "cuda:0").message
    assert "prohibited" in refused(graph, "cuda:1").message
    assert "there is no cuda:4" in refused(graph, "cuda:4").message
    assert driver.counted("2.launches", lambda: graph.query(SMALL, device="cuda")) == driver["launches"] > 0
    assert driver.counted("1.launches", lambda: graph.query(SMALL, device="cuda:2")) > 0
    driver["2.lost"] = 1
    assert driver.counted("1.launches", lambda: graph.query(SMALL, device="cuda")) > 0


def test_hidden_gpus_are_no_fault(driver):
    os.environ["CUDA_VISIBLE_DEVICES"] = ""
    assert gfql.devices() == []
    auto = Auto()
    assert auto.run() == []
    assert "CUDA_VISIBLE_DEVICES" in refused(auto.graph).message


def test_a_gpu_works_without_nvml(driver):
    driver["fail.nvmlInit"] = 9
    (found,) = gfql.devices()
    assert (found.free_memory, found.utilization, found.compute_capability, found.problem) == (None, None, "8.0", None)
    graph = large_graph(300, 100)
    assert same(graph.query(SMALL, device="cuda"), graph.query(SMALL, device="cpu"))
