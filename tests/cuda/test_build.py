"""What can be proved of the kernels and the bindings with NVIDIA's own tools, and of the library with no driver."""

import ctypes.util
import os
import subprocess
from pathlib import Path

import codegen
import gfql
import pytest
from comparison import WORKLOADS, large_graph

HERE = Path(__file__).resolve().parent


def test_generated_files_match_their_sources():
    assert codegen.ptx() == codegen.PTX.read_text(), "run make ptx"
    assert codegen.forwarders() == codegen.FORWARDERS.read_text(), "run make ptx"


def test_the_ptx_is_what_the_back_end_says():
    ptx = codegen.PTX.read_text()
    assert ".version 8.0\n.target sm_70\n" in ptx
    assert "fma." not in ptx and ".ftz" not in ptx, "floats must round as they do on the CPU"


@pytest.mark.parametrize("architecture", ["sm_70", "sm_80", "sm_90", "sm_120"])
def test_the_ptx_assembles(architecture, tmp_path):
    ptxas = codegen.nvidia_file("nvidia-cuda-nvcc-cu12", "ptxas")
    strict = ["--warning-as-error", "--warn-on-spills"]
    subprocess.run([ptxas, f"-arch={architecture}", *strict, codegen.PTX, "-o", tmp_path / "cubin"], check=True)
    assert (tmp_path / "cubin").read_bytes().startswith(b"\x7fELF")


def test_our_declarations_are_nvidias():
    headers = codegen.nvidia_file("nvidia-cuda-runtime-cu12", r"cuda\.h").parent
    flags = ["-std=gnu11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", f"-isystem{headers}", f"-I{codegen.HERE}"]
    subprocess.run([os.environ.get("CC", "cc"), *flags, HERE / "declarations.c"], check=True)


def test_the_library_needs_nothing_of_nvidias():
    library = os.environ.get("GFQL_LIBRARY", HERE.parents[1] / "build/libgfql.so")
    symbols = subprocess.run(["nm", "-D", library], check=True, capture_output=True, text=True).stdout.split()
    assert "gfql_devices" in symbols
    assert [name for name in symbols if name.startswith(("nvml", "cu"))] == []


@pytest.mark.skipif(ctypes.util.find_library("cuda") is not None, reason="this machine has a driver")
def test_without_a_driver():
    assert gfql.devices() == []
    graph, query = large_graph(1 << 20, 1000), WORKLOADS["two steps"]
    assert "Device: cpu, because there is no NVIDIA driver" in graph.explain(query)
    for device in ("cuda", "cuda:0"):
        with pytest.raises(gfql.GFQLError, match="no NVIDIA driver") as raised:
            graph.query("[n()]", device=device)
        assert (raised.value.code, raised.value.reason) == ("E506", "device-unavailable")


@pytest.mark.parametrize("device", ["gpu", "CUDA", "cuda:", "cuda:-1", "cuda:+1", "cuda:0x", "cuda:99999999999"])
def test_a_misspelt_device(device):
    with pytest.raises(gfql.GFQLError, match="there is no device") as raised:
        large_graph(2, 2).query("[n()]", device=device)
    assert raised.value.reason == "invalid-argument"
