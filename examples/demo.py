"""Follows the money in a small payments graph; or, given an Arrow file of edges, looks around its busiest node."""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import gfql
from gfql import e_forward, e_undirected, gt, n
from pyarrow import csv, feather

DATA = Path(__file__).with_name("data")


def follow_the_money() -> None:
    payments, accounts = csv.read_csv(DATA / "payments.csv"), csv.read_csv(DATA / "accounts.csv")
    graph = gfql.Graph(payments, source="src", destination="dst", nodes=accounts, node="id")
    print(f"{len(accounts)} accounts, {len(payments)} payments.")
    print("Did money from a flagged account get offshore, in up to three payments of over 5,000?\n")
    print(graph.query([n({"flagged": True}), e_forward({"amount": gt(5000)}, hops=3), n({"kind": "offshore"})]))


def look_around(edges: dict[str, list[Any]]) -> None:
    graph = gfql.Graph(edges, source="src", destination="dst")
    [(busiest, degree)] = Counter(edges["src"] + edges["dst"]).most_common(1)
    print(f"{len(graph.nodes):,} nodes, {len(edges['src']):,} edges. The busiest is {busiest}, with {degree:,}.")
    for question, step in [
        ("within one step of it", e_undirected()),
        ("within two steps", e_undirected(hops=2)),
        ("that it reaches by following edges forward", e_forward(to_fixed_point=True)),
    ]:
        others = set(graph.query([n({"id": busiest}), step, n()]).nodes["id"].to_pylist()) - {busiest}
        print(f"  Nodes {question}: {len(others):,}")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        follow_the_money()
    else:
        look_around(feather.read_table(sys.argv[1]).to_pydict())
