"""Random Cypher. Each piece is built together with a function that evaluates it by brute force.

A row maps variables to a node's or an edge's id, to an integer, or to None.
"""

import operator
import re
from typing import Any, NamedTuple

COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt}


class Piece(NamedTuple):
    text: str
    run: Any


class TooManyRowsError(Exception):
    """Brute force would take too long."""


def dialects(ours, ladybug):
    return f"«{ours}¦{ladybug}»"


def strict(function, *values):
    return None if None in values else function(*values)


def both(a, b):
    return False if a is False or b is False else strict(operator.and_, a, b)


def negated(a):
    return strict(operator.not_, a)


JOINTS = {
    "AND": both,
    "OR": lambda a, b: negated(both(negated(a), negated(b))),
    "AND NOT": lambda a, b: both(a, negated(b)),
    "XOR": lambda a, b: strict(operator.xor, a, b),
}


class Query:
    """A query on some nodes and edges, which are lists of dicts in the order of their ids.

    `text` is ours. `ladybug` says the same in its dialect, or is None if that cannot.
    """

    def __init__(self, rng, nodes, edges):
        self.rng, self.node_rows, self.edge_rows = rng, nodes, edges
        self.nodes, self.edges, self.numbers = [], [], []  # the variables in scope
        self.names, self.steps_left, self.portable = 0, 20_000, True
        self.clauses = [self.match()]
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
            kind = rng.choice([self.match, self.optional, self.with_, self.with_, self.unwind, self.shortest])
            self.clauses.append(kind())
        self.clauses.append(self.projection("RETURN"))
        self.ordered = "ORDER BY" in self.clauses[-1].text
        text = " ".join(clause.text for clause in self.clauses)
        self.text, ladybug = (re.sub("«(.*?)¦(.*?)»", side, text) for side in (r"\1", r"\2"))
        self.ladybug = ladybug if self.portable else None

    def answer(self):
        rows = [{}]
        for clause in self.clauses:
            rows = clause.run(rows)
        return [tuple(row.values()) for row in rows]

    def chance(self, share):
        return self.rng.random() < share

    def fresh(self, prefix, scope):
        self.names += 1
        scope.append(f"{prefix}{self.names}")
        return scope[-1]

    def variable(self):
        def cell(name, table, column):
            return Piece(f"{name}.{column}", lambda row: strict(lambda at: table[at][column], row[name]))

        choices = [cell(name, self.node_rows, column) for name in self.nodes for column in ("id", "v")]
        choices += [cell(name, self.edge_rows, "w") for name in self.edges]
        return self.rng.choice(choices + 2 * [Piece(name, operator.itemgetter(name)) for name in self.numbers])

    def number(self):
        (a, first), (b, second) = plain = self.variable(), self.variable()
        computed = [
            Piece(f"({a} + {b})", lambda row: strict(operator.add, first(row), second(row))),
            Piece(f"({a} % 2)", lambda row: strict(operator.mod, first(row), 2)),
            Piece(f"coalesce({a}, 7)", lambda row: 7 if first(row) is None else first(row)),
            Piece(f"CASE WHEN {a} > 1 THEN {b} ELSE 0 END", lambda row: second(row) if (first(row) or 0) > 1 else 0),
        ]
        return self.rng.choice(plain if self.chance(0.8) else computed)

    def condition(self, depth=2):
        if depth and self.chance(0.2):
            (a, first), (b, second) = self.condition(depth - 1), self.condition(depth - 1)
            word, joint = self.rng.choice(list(JOINTS.items()))
            return Piece(f"(({a}) {word} ({b}))", lambda row: joint(first(row), second(row)))
        if depth and self.chance(0.25):
            return self.subquery(depth - 1)
        (a, first), (b, second), constant = self.number(), self.number(), self.rng.randrange(4)
        sign, compare = self.rng.choice(list(COMPARISONS.items()))
        choices = [
            Piece(f"{a} {sign} {constant}", lambda row: strict(compare, first(row), constant)),
            Piece(f"{a} {sign} {b}", lambda row: strict(compare, first(row), second(row))),
            Piece(f"{a} IN [{constant}, 2]", lambda row: strict((constant, 2).__contains__, first(row))),
            Piece(f"{a} IS NULL", lambda row: first(row) is None),
            Piece(f"{a} IS NOT NULL", lambda row: first(row) is not None),
        ]
        return self.rng.choices(choices, [4, 4, 1, 1, 1])[0]

    def subquery(self, depth):
        outer = self.nodes[:], self.edges[:]
        text, matches = self.match(depth)
        self.nodes, self.edges = outer
        choices = [
            Piece(f"EXISTS {{ {text} }}", lambda row: bool(matches([row]))),
            Piece(f"NOT EXISTS {{ {text} }}", lambda row: not matches([row])),
            Piece(f"COUNT {{ {text} }} > 1", lambda row: len(matches([row])) > 1),
        ]
        return self.rng.choice(choices)

    def node(self, known):
        return self.rng.choice(self.nodes) if self.nodes and self.chance(known) else self.fresh("n", self.nodes)

    def link(self, start, inside, end, hops=(1, 1), name=None, weight=None):
        """Its function yields each way to extend a row, with the edges that are then used."""
        left, right = self.rng.choice([("-", "->"), ("-", "->"), ("<-", "-"), ("-", "-")])
        # Ladybug takes a loop both ways round.
        self.portable &= left != right or all(edge["src"] != edge["dst"] for edge in self.edge_rows)

        def walk(row, at, used, length):
            self.steps_left -= 1
            if self.steps_left < 0:
                raise TooManyRowsError
            if length >= hops[0] and row.get(end, at) == at:
                yield {**row, end: at, **({name: used[-1]} if name else {})}, used
            for edge in self.edge_rows if length < hops[1] else ():
                leaves = (edge["src"] == at and left == "-") or (edge["dst"] == at and right == "-")
                if leaves and edge["id"] not in used and weight in (None, edge["w"]):
                    yield from walk(row, edge["src"] + edge["dst"] - at, (*used, edge["id"]), length + 1)

        def extend(row, used):
            for at in range(len(self.node_rows)):
                if row.get(start, at) == at:
                    yield from walk({**row, start: at}, at, used, 0)

        return Piece(f"{left}[{inside}]{right}({end})", extend)

    def match(self, depth=2):
        count, at = self.rng.randint(1, 2 if self.nodes else 3), self.node(0.9)
        text, links, edges = f"MATCH ({at})", [], []
        for _ in range(count):
            if links and self.chance(0.25):
                at = self.node(0.95)
                text += f", ({at})"
            start, at = at, self.node(0.25)
            if self.chance(0.2):
                least = self.rng.randint(0, 2)
                most = self.rng.randint(max(least, 1), 3)
                links.append(self.link(start, f"*{dialects('', ' TRAIL ')}{least}..{most}", at, (least, most)))
                # Ladybug's trails may share edges with the rest of the pattern.
                self.portable &= count == 1
            else:
                edges.append(self.fresh("e", self.edges))
                weight = self.rng.randrange(3) if self.chance(0.15) else None
                inside = edges[-1] + ("" if weight is None else f" {{w: {weight}}}")
                links.append(self.link(start, inside, at, name=edges[-1], weight=weight))
            text += links[-1].text
        where = self.condition(depth) if self.chance(0.5) else Piece("", lambda _: True)
        # Ladybug matches walks, so it is told that the edges differ.
        tests = [f"id({a}) <> id({b})" for i, a in enumerate(edges) for b in edges[:i]]
        if where.text:
            text += f" WHERE {dialects('', ' AND '.join([*tests, '']))}{where.text}"
        elif tests:
            text += dialects("", " WHERE " + " AND ".join(tests))

        def run(rows):
            partial = [(row, ()) for row in rows]
            for link in links:
                partial = [longer for row, used in partial for longer in link.run(row, used)]
            return [row for row, _ in partial if where.run(row)]

        return Piece(text, run)

    def optional(self):
        text, matches = self.match()
        nulls = dict.fromkeys(self.nodes + self.edges)
        return Piece(f"OPTIONAL {text}", lambda rows: [m for row in rows for m in matches([row]) or [nulls | row]])

    def shortest(self):
        start, end, path = self.node(1), self.fresh("n", self.nodes), self.fresh("p", [])
        function, keyword, kept = self.rng.choice([("shortestPath", "", 1), ("allShortestPaths", "ALL", None)])
        link = self.link(start, f"*{dialects('', f' {keyword} SHORTEST ')}1..4", end, (1, 4))
        self.numbers.append(f"length({path})")

        def paths(row):
            ways = {}
            for longer, used in link.run(row, ()):
                ways.setdefault((longer[start], longer[end]), []).append((len(used), longer))
            for (a, b), found in ways.items():
                least = min(length for length, _ in found)
                if a != b:
                    yield from [way | {f"length({path})": least} for length, way in found if length == least][:kept]

        pattern = f"{dialects(function + '(', '')}({start}){link.text}{dialects(')', '')}"
        text = f"MATCH {path} = {pattern} WHERE {start}.id <> {end}.id"
        return Piece(text, lambda rows: [way for row in rows for way in paths(row)])

    def unwind(self):
        (text, number), name = self.number(), self.fresh("x", self.numbers)
        return Piece(
            f"UNWIND [{text}, 1, 1] AS {name}",
            lambda rows: [row | {name: item} for row in rows for item in (number(row), 1, 1)],
        )

    def with_(self):
        text, project = projection = self.projection("WITH")
        if self.chance(0.6):
            return projection
        where = self.condition()
        return Piece(f"{text} WHERE {where.text}", lambda rows: list(filter(where.run, project(rows))))

    def aggregate(self):
        if self.chance(0.3):
            return Piece("count(*)", len)
        a, argument = self.number()
        choices = [("count({})", len), ("count(DISTINCT {})", lambda values: len(set(values)))]
        if self.nodes and self.chance(0.3):
            a = self.rng.choice(self.nodes)
            argument = operator.itemgetter(a)
        else:
            choices += [
                ("min({})", lambda values: min(values, default=None)),
                ("max({})", lambda values: max(values, default=None)),
                (dialects("sum({0})", "CAST(coalesce(sum({0}), 0) AS INT64)"), sum),  # its sum of nothing is null
            ]
        text, function = self.rng.choice(choices)
        return Piece(text.format(a), lambda rows: function([v for v in map(argument, rows) if v is not None]))

    def projection(self, keyword):
        nodes = self.rng.sample(self.nodes, min(len(self.nodes), self.rng.randint(1, 2))) if keyword == "WITH" else []
        aggregates = [self.aggregate() for _ in range(self.rng.choice([0, 0, 1, 2]))]
        numbers = [self.number() for _ in range(self.rng.randint(not aggregates, 2))]
        distinct = not aggregates and self.chance(0.4)
        self.nodes, self.edges, self.numbers = nodes[:], [], []
        items = [f"{item.text} AS {self.fresh('x', self.numbers)}" for item in numbers + aggregates]
        text, names = f"{keyword} {'DISTINCT ' * distinct}{', '.join(nodes + items)}", nodes + self.numbers

        def run(rows):
            groups = {(): []} if aggregates and not nodes and not numbers else {}
            for row in rows:
                groups.setdefault((*(row[node] for node in nodes), *(n.run(row) for n in numbers)), []).append(row)
            return [
                dict(zip(names, (*key, *(aggregate.run(group) for aggregate in aggregates))))
                for key, group in groups.items()
                for _ in range(1 if aggregates or distinct else len(group))
            ]

        return self.ordering(Piece(text, run)) if self.chance(0.35) else Piece(text, run)

    def ordering(self, projection):
        """Every column is a key, so that rows which tie are equal and a limit has one answer."""
        keys = [(name, self.chance(0.5)) for name in self.nodes + self.numbers]
        self.rng.shuffle(keys)
        skip, limit = self.rng.choice([0, 0, 1]), self.rng.choice([1, 3, 10, 1000])
        spelled = ", ".join(name + ".id" * (name in self.nodes) + " DESC" * descending for name, descending in keys)

        def run(rows):
            rows = projection.run(rows)
            for name, descending in reversed(keys):
                rows.sort(key=lambda row, name=name: (row[name] is None, row[name]), reverse=descending)
            return rows[skip : skip + limit]

        return Piece(f"{projection.text} ORDER BY {spelled}{' SKIP 1' * skip} LIMIT {limit}", run)
