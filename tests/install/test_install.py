"""Each way to install, used from outside the checkout. `make test-install` builds the wheel first."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CLEAN = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "GFQL_LIBRARY", "MAKEFLAGS")}


def run(*command, cwd, **variables):
    done = subprocess.run(command, cwd=cwd, env=CLEAN | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    return folder


@pytest.fixture(scope="module")
def python(outside):
    run(sys.executable, "-m", "venv", "environment", cwd=outside)
    return outside / "environment/bin/python"


@pytest.mark.parametrize("route", ["wheel", "folder", "git"])
def test_pip(route, python, outside):
    if route == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    source = {
        "wheel": max(ROOT.glob("dist/gfql-*-py3-none-manylinux_2_*.whl"), key=os.path.getmtime),
        "folder": ROOT / "bindings/python",
        "git": f"git+{ROOT.as_uri()}#subdirectory=bindings/python",
    }[route]
    run(python, "-m", "pip", "uninstall", "--yes", "gfql", cwd=outside)
    run(python, "-m", "pip", "install", source, cwd=outside)
    assert "X02" in run(python, "demo.py", cwd=outside)
    payers = ["MATCH (a)-->() RETURN count(*) AS n", "--edges", "data/payments.csv", "--format", "csv"]
    assert run(python.with_name("gfql"), "query", *payers, cwd=outside) == "n\n166\n"
    [package] = outside.glob("environment/lib/python*/site-packages/gfql")
    assert (package / "libgfql.so").exists()
    assert (package / "py.typed").exists()


def test_extras(python, outside):
    wheel = max(ROOT.glob("dist/gfql-*.whl"), key=os.path.getmtime)
    run(python, "-m", "pip", "install", f"{wheel}[cli,graphistry]", "-c", ROOT / "requirements/pins.txt", cwd=outside)
    job = """
import gfql.graphistry, graphistry, pandas, rich
gfql.graphistry.install()
g = graphistry.edges(pandas.read_csv("data/payments.csv"), "src", "dst")
print(g.gfql("MATCH (a)-->() RETURN count(*) AS n", engine="libgfql")._nodes["n"][0])
"""
    assert run(python, "-c", job, cwd=outside) == "166\n"


def test_pkg_config(outside):
    prefix = outside / "prefix"
    run("make", "install", f"PREFIX={prefix}", cwd=ROOT)
    flags = run("pkg-config", "--cflags", "--libs", "gfql", cwd=outside, PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    run("cc", "c/reach.c", *flags.split(), "-o", "reach", cwd=outside)
    assert "[libgfql.so.1]" in run("readelf", "--dynamic", "reach", cwd=outside)
    assert "of the 166 edges" in run("./reach", "data/payments.csv", cwd=outside, LD_LIBRARY_PATH=f"{prefix}/lib")
    run("make", "uninstall", f"PREFIX={prefix}", cwd=ROOT)
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []


def test_cmake_in_a_staged_tree(outside):
    run("make", "install", "PREFIX=/opt/gfql", f"DESTDIR={outside}/stage", cwd=ROOT)
    assert "prefix=/opt/gfql\n" in (outside / "stage/opt/gfql/lib/pkgconfig/gfql.pc").read_text()
    run("cmake", "-S", "c", "-B", "cmake", f"-DCMAKE_PREFIX_PATH={outside}/stage/opt/gfql", cwd=outside)
    run("cmake", "--build", "cmake", cwd=outside)
    assert "of the 166 edges" in run("cmake/reach", "data/payments.csv", cwd=outside)
