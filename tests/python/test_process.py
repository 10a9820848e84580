"""The library as a guest: loading, threads, cancellation, Ctrl-C, fork and exit."""

import ctypes
import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import gfql
import pytest
from gfql import GFQLError, _native, e_forward, n

# It takes no memory, and would not end for years.
ENDLESS = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b UNWIND range(1, 99999) AS c RETURN sum(a * b % c)"
PRELUDE = f"""
        import os, signal, threading, gfql
        graph, endless = gfql.Graph(nodes={{"id": [1]}}), {ENDLESS!r}
        def interrupt_soon():
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
"""


def test_the_versions_agree():
    version = _native.library().gfql_version
    version.restype = ctypes.c_char_p
    assert version().decode() == gfql.__version__


def test_importing_loads_nothing_heavy(script):
    code = """
        import sys, gfql
        gfql.n({"a": gfql.gt(1)})
        print("libgfql" in open("/proc/self/maps").read(), "pyarrow" in sys.modules)
    """
    assert script(code) == "False False"


def test_a_missing_library_is_named(script):
    code = """
        import os, gfql
        os.environ["GFQL_LIBRARY"] = "/nowhere/libgfql.so"
        try:
            gfql.prepare("[n()]")
        except gfql.GFQLError as error:
            print(error.reason, "/nowhere" in error.message)
    """
    assert script(code) == "library-not-loaded True"


def test_threads_share_a_graph():
    graph = gfql.Graph({"src": range(50_000), "dst": range(1, 50_001)})

    def reached(seed):
        return graph.query([n({"id": seed}), e_forward(hops=2), n()]).nodes["id"].to_pylist()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(reached, range(400))) == [[i, i + 1, i + 2] for i in range(400)]


@pytest.mark.parametrize("on_main_thread", [True, False])
def test_a_token_cancels_from_another_thread(graph, on_main_thread):
    token = gfql.CancelToken()
    threading.Timer(0.05, token.cancel).start()
    with ThreadPoolExecutor(1) as pool, pytest.raises(GFQLError) as raised:
        graph.query(ENDLESS, cancel=token) if on_main_thread else pool.submit(
            graph.query, ENDLESS, cancel=token
        ).result()
    assert (raised.value.reason, token.cancelled) == ("cancelled", True)
    assert len(graph.query([n()]).nodes) == 4


def test_an_answer_survives_a_late_cancellation(graph):
    token = gfql.CancelToken()
    result = graph.query([n(), e_forward(), n()], cancel=token)
    token.cancel()
    assert len(result.edges) == 4
    with pytest.raises(GFQLError, match="cancelled"):
        result.paths()


def test_a_timeout(graph):
    with pytest.raises(GFQLError) as raised:
        graph.query(ENDLESS, timeout=0.05)
    assert raised.value.reason == "timeout"


def test_ctrl_c_interrupts_each_time(script):
    code = """
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for _ in range(2):
            interrupt_soon()
            try:
                graph.query(endless)
            except KeyboardInterrupt:
                print(len(graph.query("[n()]").nodes), signal.set_wakeup_fd(-1))
    """
    assert script(PRELUDE + code) == "1 -1\n1 -1"


def test_the_programs_own_handler_and_wakeup_descriptor_are_kept(script):
    code = """
        seen, (heard, wakeup) = [], os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup)
        def handler(*_):
            seen.append(1)
            if len(seen) == 2:
                raise LookupError
            interrupt_soon()
        signal.signal(signal.SIGINT, handler)
        interrupt_soon()
        try:
            graph.query(endless)
        except LookupError:
            print(os.read(heard, 1)[0], signal.set_wakeup_fd(-1) == wakeup)
    """
    assert script(PRELUDE + code) == "2 True"


def test_fork(script):
    code = """
        import os, gfql
        def in_child():
            if os.fork() == 0:
                try:
                    print(len(gfql.Graph(nodes={"id": [1]}).query("[n()]").nodes), flush=True)
                except gfql.GFQLError as error:
                    print(error.reason, "spawn" in error.suggestion, flush=True)
                os._exit(0)
            os.wait()
        in_child()
        gfql.Graph(nodes={"id": [1]})
        in_child()
    """
    assert script(code) == "1\nforked True"


def test_exit_with_everything_still_held(script):
    code = """
        import gfql, numpy
        graph = gfql.Graph({"src": numpy.arange(9), "dst": numpy.arange(9)})
        result = graph.query("[n(), e(), n()]")
        cycle = [graph.edges, result.iter_paths(), result, gfql.CancelToken()]
        cycle.append(cycle)
        print(len(next(cycle[1])))
    """
    assert script(code) == "9"


def test_results_outlive_their_graph_and_its_inputs():
    names = [f"node {i}" for i in range(50_000)]
    graph = gfql.Graph({"src": names[:-1], "dst": names[1:]}, nodes={"id": names})
    result, rows = graph.query([n(), e_forward(), n()]), graph.query("MATCH (a) RETURN a.id").rows
    batches = result.iter_paths()
    del graph
    edges = result.edges
    del result
    gc.collect()
    gfql.Graph(nodes={"id": [name.upper() for name in names]}).query([n()])  # takes any memory that was freed
    assert (edges["dst"].to_pylist(), rows["a.id"].to_pylist()) == (names[1:], names)
    assert next(batches)["nodes"][0].as_py() == names[:2]
