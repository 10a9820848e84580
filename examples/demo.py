"""Follows the money in a small payments graph; or, given an edge list, looks around its busiest node."""

import gzip
import sys
from collections import Counter
from pathlib import Path

import gfql
from gfql import e_forward, e_undirected, gt, n
from pyarrow import csv

DATA = Path(__file__).with_name("data")


def follow_the_money() -> None:
    payments, accounts = csv.read_csv(DATA / "payments.csv"), csv.read_csv(DATA / "accounts.csv")
    graph = gfql.Graph(payments, source="src", destination="dst", nodes=accounts, node="id")
    print(f"{len(accounts)} accounts, {len(payments)} payments.")
    print("Did money from a flagged account get offshore, in up to three payments of over 5,000?\n")
    print(graph.query([n({"flagged": True}), e_forward({"amount": gt(5000)}, hops=3), n({"kind": "offshore"})]))


def read_edges(path: Path) -> dict[str, list[str]]:
    """Takes the first two fields of each line. A .csv file has commas and a header; any other, white space."""
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode("utf-8-sig")
    is_csv = ".csv" in path.suffixes
    lines = [line.split("," if is_csv else None) for line in text.splitlines() if line.strip() and line[0] not in "#%"]
    pairs = lines[is_csv:]
    if not pairs or min(map(len, pairs)) < 2:
        raise ValueError("each line needs a source and a destination")
    return {"src": [pair[0].strip() for pair in pairs], "dst": [pair[1].strip() for pair in pairs]}


def look_around(edges: dict[str, list[str]]) -> None:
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
        try:
            look_around(read_edges(Path(sys.argv[1])))
        except (OSError, ValueError) as error:
            sys.exit(f"cannot read {sys.argv[1]}: {error}")
