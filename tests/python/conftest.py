import subprocess
import sys
import textwrap
from typing import NamedTuple

import gfql
import gfql._cli
import pyarrow as pa
import pytest


@pytest.fixture
def graph():
    """The diamond ab, ac, bd, cd."""
    nodes = pa.table({"id": list("abcd"), "age": [30, 20, 40, None]})
    return gfql.Graph(pa.table({"src": list("aabc"), "dst": list("bcdd"), "w": [1, 2, 3, 4]}), nodes=nodes)


@pytest.fixture
def script():
    """Runs code in a process of its own, and returns what it printed."""

    def run(code):
        done = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(code)], capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capfd):
    """Runs the command `gfql` in this process."""

    def run(*arguments):
        try:
            status = gfql._cli.run(arguments)
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return run
