"""Draws the payments graph, with the trail of the stolen money marked: picture.py OUTPUT.svg or .png."""

import sys
from pathlib import Path

import gfql
from gfql import call, e_forward, gt, n
from pyarrow import csv

DATA = Path(__file__).with_name("data")


def main(output: str) -> None:
    graph = gfql.Graph(csv.read_csv(DATA / "payments.csv"), nodes=csv.read_csv(DATA / "accounts.csv"))
    trail = [n({"flagged": True}), e_forward({"amount": gt(5000)}, hops=3), n({"kind": "offshore"})]
    marked = graph.mark(trail, "on the trail", scope="all").mark(
        trail[:2], "over 5,000 from a flagged account", scope="all"
    )
    style = [
        call("layout_igraph", {"layout": "kk"}),
        call("encode_point_color", {"column": "kind"}),
        call("name", {"name": "Follow the money"}),
        call("description", {"description": "From a flagged account to offshore ones, in up to three large payments"}),
    ]
    marked.query(style).draw(output)


if __name__ == "__main__":
    main(sys.argv[1])
