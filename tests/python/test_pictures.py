import io
import os
import runpy
from pathlib import Path
from xml.etree import ElementTree

import gfql
import pytest
from gfql import call, e_forward, n

ROOT = Path(__file__).resolve().parents[2]


def texts(svg):
    return {element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")}


def test_the_suffix_chooses_the_format(graph, tmp_path):
    marked = graph.mark([n({"id": "a"}), e_forward(), n()], "next")
    marked.draw(tmp_path / "out.svg")
    marked.draw(str(tmp_path / "out.PNG"))
    assert texts((tmp_path / "out.svg").read_bytes()) == {*"abcd", "next"}
    assert (tmp_path / "out.PNG").read_bytes().startswith(b"\x89PNG")
    marked.draw(buffer := io.BytesIO(), "png")
    assert buffer.getvalue() == (tmp_path / "out.PNG").read_bytes()


def test_a_failure_leaves_the_old_file(graph, tmp_path, monkeypatch):
    target = tmp_path / "out.svg"
    target.write_text("old")
    with pytest.raises(gfql.GFQLError, match="at most 5000 nodes"):
        gfql.Graph(nodes={"id": list(range(5001))}).draw(target)
    with pytest.raises(gfql.GFQLError, match="svg or png"):
        graph.draw(tmp_path / "out.pdf")
    with pytest.raises(gfql.GFQLError, match="timeout"):
        graph.draw(target, timeout=0)
    with pytest.raises(FileNotFoundError, match=r"out\.svg"):
        graph.draw(tmp_path / "absent" / "out.svg")

    def full(_):
        raise OSError("no space")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        graph.draw(target)
    assert (os.listdir(tmp_path), target.read_text()) == (["out.svg"], "old")


def test_a_notebook_draws_small_graphs(graph):
    assert "<svg" in graph._repr_html_()
    assert "<svg" not in gfql.Graph({"src": list(range(300)), "dst": [0] * 300})._repr_html_()
    miscolored = graph.query([call("encode_point_color", {"column": "age", "palette": ["no such"]})])
    assert "<table>" in miscolored._repr_html_()


def test_graphviz_leaves_no_file(script, tmp_path):
    code = f"""
        import os
        os.environ["TMPDIR"] = os.environ["HOME"] = {str(tmp_path)!r}
        os.chdir({str(tmp_path)!r})
        import gfql
        placed = gfql.Graph({{"src": [1], "dst": [2]}}).query([gfql.call("layout_graphviz")])
        print(placed.nodes["y"].to_pylist(), os.listdir())
    """
    assert script(code) == "[90.0, 18.0] []"


def test_the_manuals_picture_is_current(tmp_path):
    runpy.run_path(ROOT / "examples/picture.py")["main"](tmp_path / "out.svg")
    assert texts((tmp_path / "out.svg").read_bytes()) == texts((ROOT / "docs/images/payments.svg").read_bytes())
