"""Draws the payments graph, with the trail of the stolen money marked: picture.py OUTPUT.svg or .png."""

import sys
from pathlib import Path

import gfql
from gfql import call, e_forward, gt, n
from pyarrow import csv

DATA = Path(__file__).with_name("data")


def main(output: str) -> None:
    graph = gfql.Graph(csv.read_csv(DATA / "payments.csv"), nodes=csv.read_csv(DATA / "accounts.csv"))
    large = {"amount": gt(5000)}
    trail = [
        n({"flagged": True}),
        e_forward(large, hops=2),
        e_forward(large, destination_node_match={"kind": "offshore"}),
    ]
    # A mark goes on nodes or on edges, as the last step is one or the other.
    marked = graph.mark([*trail, n()], "on the trail", scope="all").mark(trail, "stolen money", scope="all")
    style = [
        call("layout_igraph", {"layout": "kk"}),
        call("encode_point_color", {"column": "kind"}),
        call("name", {"name": "Follow the money"}),
        call("description", {"description": "From a flagged account to offshore ones, in up to three large payments"}),
    ]
    marked.query(style).draw(output)


if __name__ == "__main__":
    main(sys.argv[1])
