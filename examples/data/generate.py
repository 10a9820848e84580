"""Writes accounts.csv and payments.csv: everyday payments, with one stolen sum passed through mules. All made up."""

import csv
import datetime
import random
from pathlib import Path


def write(name: str, header: str, rows: list[tuple[object, ...]]) -> None:
    with Path(__file__).with_name(name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def main() -> None:
    rng = random.Random(7)
    people = [f"P{i:02}" for i in range(1, 41)]
    shops = [f"S{i:02}" for i in range(1, 9)]
    offshore = ["X01", "X02", "X03"]
    kinds = {"person": people, "shop": shops, "offshore": offshore}
    write("accounts.csv", "id kind flagged", [(i, kind, i == "P07") for kind, ids in kinds.items() for i in ids])

    payments = [
        (payer, rng.choice([p for p in people + shops * 6 if p != payer]), rng.randint(4, 240), rng.randint(1, 28))
        for payer in rng.choices(people, k=150)
    ]
    payments += [(shop, rng.choice(people), rng.randint(1500, 3200), 27) for shop in shops]
    # Two trails lead from the flagged account to offshore ones; the other large payments are red herrings.
    payments += [("P07", "P19", 9400, 10), ("P19", "P33", 9100, 11), ("P33", "X02", 8900, 12)]
    payments += [("P07", "P24", 7200, 10), ("P24", "X01", 7000, 14)]
    payments += [("P07", "S03", 5600, 15), ("S05", "X03", 12000, 20), ("P19", "X03", 60, 21)]
    payments.sort(key=lambda payment: payment[3])
    write("payments.csv", "src dst amount day", [(*rest, datetime.date(2025, 3, day)) for *rest, day in payments])


if __name__ == "__main__":
    main()
