"""Builds the stand-in drivers, and runs each test that asks for `driver` in a process that finds them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.append(str(ROOT / "cuda"))
sys.dont_write_bytecode = True  # make would take a new file in that folder for a changed source


@pytest.fixture(scope="session")
def standins(tmp_path_factory):
    import codegen

    folder = tmp_path_factory.mktemp("standin")
    headers = codegen.nvidia_file("nvidia-cuda-runtime-cu12", r"cuda\.h").parent, codegen.nvml_folder()
    flags = ["-std=c++17", "-O1", "-Wall", "-Wextra", "-Werror", "-Wno-unknown-pragmas", "-ffp-contract=off"]
    flags += ["-shared", "-fPIC", "-fvisibility=hidden", f"-I{ROOT}/cuda/kernels", *(f"-isystem{h}" for h in headers)]
    for name, needs in (("libcuda", []), ("libnvidia-ml", [folder / "libcuda.so.1"])):
        output = ["-o", folder / f"{name}.so.1", f"-Wl,-soname,{name}.so.1"]
        subprocess.run(
            [os.environ.get("CXX", "c++"), *flags, HERE / f"standin/{name}.cpp", *needs, *output], check=True
        )
    return folder


@pytest.fixture
def driver(standins):
    """The folder of the stand-ins. In the test's own process, the argument is a `harness.Driver` instead."""
    return standins


def pytest_pyfunc_call(pyfuncitem):
    # The library finds a driver once, and never trusts a GPU again after a fault, so each test needs a process.
    if "driver" not in pyfuncitem.funcargs:
        return None
    arguments = getattr(pyfuncitem, "callspec", None) and pyfuncitem.callspec.params
    call = [pyfuncitem.path.stem, pyfuncitem.originalname, repr(arguments or {})]
    environment = {name: value for name, value in os.environ.items() if name != "CUDA_VISIBLE_DEVICES"}
    environment["LD_LIBRARY_PATH"] = str(pyfuncitem.funcargs["driver"])
    status = subprocess.run([sys.executable, HERE / "harness.py", *call], env=environment, timeout=600).returncode
    assert status == 0, "the test's process failed: see what it printed"
    return True
