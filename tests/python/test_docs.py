"""Runs the code samples of the README and the manual.

A page's ```python blocks run in order, in one namespace, in a scratch folder that has examples/. A ```text block
straight after one is exactly what it prints. A ```c or ```go block with a main is built and run in the same way.
In a ```console block, each `$ command` is run by the shell, and the lines after it are exactly what it prints.
A page that says <!-- samples: NAME --> needs something special, and runs only when SAMPLES=NAME.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))] if page.exists()]
SAMPLE = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def selected(page):
    special = re.search(r"<!-- samples: (\w+) -->", page.read_text())
    return (special and special[1]) == os.environ.get("SAMPLES")


def run_c(code):
    Path("sample.c").write_text(code)
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", f"-L{ROOT}/build", f"-Wl,-rpath,{ROOT}/build"]
    subprocess.run(["cc", "sample.c", *flags, "-lgfql", "-o", "sample"], check=True)
    subprocess.run(["./sample"], check=True)


def run_go(code):
    source = Path("sample.go").resolve()
    source.write_text(code)
    subprocess.run(["go", "run", "-trimpath", source], cwd=ROOT, check=True)


def run_console(session):
    commands = COMMAND.findall(session)
    assert commands, session
    for command, printed in commands:
        script = f'gfql() {{ {shlex.quote(sys.executable)} -m gfql "$@"; }}\n{command}'
        done = subprocess.run(["sh", "-c", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        assert done.stdout == printed, command


@pytest.mark.parametrize("page", list(filter(selected, PAGES)), ids=lambda page: page.name)
def test_samples(page, tmp_path, monkeypatch, capfd):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(), {"__name__": "__main__"}
    for sample in SAMPLE.finditer(text):
        language, code, printed = sample.groups()
        line = text.count("\n", 0, sample.start(2))
        if language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), namespace)
        elif language == "console":
            run_console(code)
        elif language in ("c", "go") and re.search(r"^(int|func) main\(", code, re.MULTILINE):
            (run_c if language == "c" else run_go)(code)
        else:
            continue
        output = capfd.readouterr().out
        assert printed is None or output == printed, f"{page.name}, line {line}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
