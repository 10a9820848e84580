"""The command: its options, output and exit status. test_cli_inputs.py has the files that it reads."""

import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys

import gfql
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest

STEP = "[n({'id': 'a'}), e_forward(), n()]"
COMMAND = [sys.executable, "-m", "gfql"]
ENDLESS = "MATCH (a)-[*]-(b) WHERE a.id * b.id < 0 OR a.id < b.id RETURN max(a.id + b.id) AS m, count(*)"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "e.csv").write_text("src,dst,w\na,b,1\na,c,-2.5\nb,d,3\nc,d,\n")
    (tmp_path / "n.csv").write_text("id,age\na,30\nb,20\nc,40\nd,\n")
    (tmp_path / "dense.txt").write_text("".join(f"{a} {b}\n" for a in range(30) for b in range(a)))


@pytest.fixture
def ask(command):
    return lambda query, *options: command("query", query, "--edges", "e.csv", "--nodes", "n.csv", *options)


def test_a_table_for_people(ask):
    assert ask("MATCH (p)-[e]->({id: 'd'}) RETURN p, e.w") == (
        0,
        "p.id  p.age   e.w\n----  -----  ----\nb        20   3.0\nc        40  null\n(2 rows)\n",
        "",
    )
    assert ask(STEP, "--limit", "1").out.endswith(
        "(1 of 3 nodes)\n\nsrc  dst    w\n---  ---  ---\na    b    1.0\n(1 of 2 edges)\n"
    )


def test_which_table(ask):
    assert ask(STEP, "--format", "csv").out == "src,dst,w\na,b,1.0\na,c,-2.5\n"
    assert ask(STEP, "--format", "tsv", "--table", "nodes").out == "id\tage\na\t30\nb\t20\nc\t40\n"
    assert ask("[n({'id': 'd'})]", "--format", "csv").out == "id,age\nd,\n"
    assert json.loads(ask("[n({'id': 'd'})]", "--format", "json").out) == {
        "nodes": [{"id": "d", "age": None}],
        "edges": [],
    }
    assert ask("let({'x': n({'id': 'a'}), 'y': n()})", "--binding", "x", "--format", "csv").out == "id,age\na,30\n"


def test_paths(ask):
    query = "[n({'id': 'a'}), e_forward(), n(var='via'), e_forward(), n()]"
    paths = json.loads(ask(query, "--table", "paths", "--columns", "via.age", "--format", "json").out)
    assert [(path["nodes"], path["via.age"]) for path in paths] == [(list("abd"), 20), (list("acd"), 40)]
    assert ask(query, "--table", "paths", "--limit", "1").out.endswith("(1 of 2 paths)\n")


def test_params_and_every_kind_of_value(ask, tmp_path):
    (tmp_path / "q.cypher").write_text(
        "MATCH (p {id: $who}) RETURN p, $code AS code, $list AS list, [1, 'x', p.age] AS mixed, 0.0 / 0 AS nan,"
        " date('2024-02-29') AS day, datetime('2024-02-29T01:02:03.000000004Z') AS at, duration('P1DT2S') AS span"
    )
    params = ["--param", "who=b", "--param", "code=007", "--param", "list=[1, 2]"]
    assert json.loads(ask("@q.cypher", *params, "--format", "jsonl").out) == {
        "p": {"id": "b", "age": 20},
        "code": "007",
        "list": [1, 2],
        "mixed": [1, "x", 20],
        "nan": "NaN",
        "day": "2024-02-29",
        "at": "2024-02-29T01:02:03.000000004Z",
        "span": "P0M1DT2S",
    }


def test_output_files(ask, tmp_path):
    edges = [{"src": "a", "dst": "b", "w": 1.0}, {"src": "a", "dst": "c", "w": -2.5}]
    for name in ("out.parquet", "out.arrow", "out.JSONL", "out.svg", "out.png"):
        assert ask(STEP, "-o", name) == (0, "", "")
    assert pyarrow.parquet.read_table("out.parquet").to_pylist() == edges
    assert pyarrow.feather.read_table("out.arrow").to_pylist() == edges
    assert list(map(json.loads, (tmp_path / "out.JSONL").read_text().splitlines())) == edges
    assert "<svg" in (tmp_path / "out.svg").read_text()
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_failure_leaves_the_old_file(command, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    before = sorted(os.listdir())
    paths = ["[n(), e(hops=9), n()]", "--edges", "dense.txt", "--table", "paths", "--timeout", "0.3"]
    assert command("query", *paths, "-o", "out.csv").status == 5
    assert ((tmp_path / "out.csv").read_text(), sorted(os.listdir())) == ("old", before)


def test_formulas_stay_text(command):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-5", "-2+3", 'a,"b"\nc', "a;=1", "", None]
    pyarrow.parquet.write_table(pa.table({"id": range(-12, 0), "=head": texts}), "n.parquet")
    written = command("query", "[n()]", "--nodes", "n.parquet", "--format", "csv").out
    ids, cells = zip(*csv.reader(io.StringIO(written)))
    assert ids[1:] == tuple(map(str, range(-12, 0)))
    assert cells == ("'=head", *("'" + text for text in texts[:6]), "-5", "'-2+3", *texts[8:11], "")
    assert '"a;=1"' in written


def on_terminal(*arguments):
    """Starts the command with a terminal for its output, and returns it with a reader of that."""
    ours, its = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = subprocess.Popen([*COMMAND, *arguments], stdout=its, stderr=its, env=environment)
    os.close(its)

    def read(until=None):
        shown = b""
        try:
            while until is None or until not in shown:
                shown += os.read(ours, 4096)
        except OSError:  # it has ended
            os.close(ours)
        return shown.decode(errors="replace")

    return process, read


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_control_characters_do_not_reach_a_terminal(format):
    pyarrow.parquet.write_table(pa.table({"id": ["é\x1b[2J\x9b\u202e"], "\x07": [1]}), "n.parquet")
    process, read = on_terminal("query", "[n()]", "--nodes", "n.parquet", "--format", format)
    shown = read()
    assert process.wait() == 0
    assert "é\\" in shown
    assert not any(raw in shown for raw in ("\x1b[2J", "\x9b", "\u202e", "\x07"))


def test_progress_and_ctrl_c():
    process, read = on_terminal("query", ENDLESS, "--edges", "dense.txt", "--timeout", "100")
    assert "Running the query" in read(until=b"Running the query")
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in read()
    assert process.wait() == 130


def test_a_closed_pipe_is_quiet():
    arguments = ["query", "[n(), e(hops=9), n()]", "--edges", "-", "--table", "paths", "--format", "csv"]
    with (
        open("dense.txt") as edges,
        subprocess.Popen(
            [*COMMAND, *arguments], stdin=edges, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as process,
    ):
        assert process.stdout.readline() == b"nodes,edges\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["MATCH (a RETURN a"], 1, "line 1"),
        (["[n({'aeg': 1})]"], 1, "age"),
        (["MATCH (a) RETURN a.height", "--strict"], 1, "height"),
        (["MATCH (a) RETURN a.height"], 0, "warning: "),
        ([STEP, "--memory-limit", "lots"], 2, "512M"),
        ([STEP, "--param", "who"], 2, "NAME=VALUE"),
        ([STEP, "--device", "abacus"], 2, "abacus"),
        ([STEP, "-o", "out.xlsx"], 2, "--format"),
        ([STEP, "--table", "rows"], 2, "RETURN"),
        (["RETURN 1", "-o", "out.svg"], 2, "GRAPH"),
        ([STEP, "--nodes", "absent\x1b.csv"], 3, r"absent\x1b.csv: No such file"),
        ([STEP, "--source", "payer"], 3, "'src', 'dst', 'w'"),
        ([STEP, "-o", "absent/out.csv"], 4, "absent/out.csv"),
        (["UNWIND range(1, 9000000) AS i RETURN collect(i)", "--memory-limit", "1M"], 5, "memory"),
    ],
)
def test_exit_status(ask, arguments, status, cause):
    outcome = ask(*arguments)
    assert outcome.status == status
    assert cause in outcome.err


def test_explain_classify_and_devices(command, tmp_path):
    assert "edge #0 forward" in command("explain", STEP, "--edges", "e.csv").out
    (tmp_path / "p.gram").write_text("(a)\n(a)-[r]->(b)\n")
    classes = json.loads(command("classify", "p.gram", "--format", "json").out)
    assert [(row["class"], row["identity"]) for row in classes] == [("GNode", "a"), ("GRelationship", "r")]
    (tmp_path / "p.gram").write_text("(a")
    assert command("classify", "p.gram").status == 3
    listed = json.loads(command("devices", "--format", "json").out)
    assert [row["device"] for row in listed] == ["cpu", *(device.device for device in gfql.devices())]


def test_help_imports_nothing_heavy(script):
    code = """
        import sys, gfql._cli
        try:
            gfql._cli.run(["--version"])
        except SystemExit:
            print({"pyarrow", "rich"} & set(sys.modules))
    """
    assert script(code) == f"gfql {gfql.__version__}\nset()"
