"""Runs the set-up of a scenario, and turns the graph that it makes into tables."""

import math

from setup_parser import GROUP, Edge, LeftOut, Node, Parser, Temporal

LABEL_PREFIX = "label__"


class Graph:
    """A property graph built by running set-up statements, one whole clause at a time."""

    def __init__(self):
        self.nodes, self.edges = [], []

    def run(self, text):
        parser, rows = Parser(text), [{}]
        clauses = {
            "CREATE": self.create,
            "MATCH": self.match,
            "WHERE": self.where,
            "UNWIND": self.unwind,
            "WITH": self.project,
            "DELETE": self.delete,
            ";": lambda parser, rows: [{}],
        }
        while parser.peek():
            rows = clauses[parser.take().upper()](parser, rows)

    def create(self, parser, rows):
        patterns = parser.commas(parser.pattern)
        for row in rows:
            for first, hops in patterns:
                left = self.create_node(first, row)
                for rel, node in hops:
                    right = self.create_node(node, row)
                    ends = (left, right) if rel.forward else (right, left)
                    (rel_type,) = rel.names
                    self.edges.append(Edge(*ends, rel_type, self.properties(rel, row)))
                    if rel.var:
                        row[rel.var] = self.edges[-1]
                    left = right
        return rows

    def create_node(self, element, row):
        if element.var in row:
            return row[element.var]
        self.nodes.append(Node(len(self.nodes), element.names, self.properties(element, row)))
        if element.var:
            row[element.var] = self.nodes[-1]
        return self.nodes[-1]

    @staticmethod
    def properties(element, row):
        return {k: v for k, v in element.props(row).items() if v is not None}

    def match(self, parser, rows):
        first, hops = parser.pattern()
        return [found for row in rows for node in self.nodes for found in self.walk(node, first, hops, row, [])]

    def walk(self, node, element, hops, row, used):
        row = self.bind(element, node, node.labels, row)
        if row is None:
            return
        if not hops:
            yield row
            return
        (rel, target), *rest = hops
        for edge in self.edges:
            near, far = (edge.src, edge.dst) if rel.forward else (edge.dst, edge.src)
            if near is node and edge not in used:
                bound = self.bind(rel, edge, [edge.type], row)
                if bound is not None:
                    yield from self.walk(far, target, rest, bound, [*used, edge])

    @staticmethod
    def bind(element, entity, names, row):
        """A copy of the row with the element bound to the entity, or None on a mismatch."""
        if (
            row.get(element.var, entity) is not entity
            or not set(element.names) <= set(names)
            or any(entity.props.get(k) != v for k, v in element.props(row).items())
        ):
            return None
        return {**row, element.var: entity} if element.var else dict(row)

    @staticmethod
    def where(parser, rows):
        return list(filter(parser.expression(), rows))

    @staticmethod
    def unwind(parser, rows):
        values = parser.expression()
        parser.expect("AS")
        name = parser.name()
        return [{**row, name: value} for row in rows for value in values(row)]

    @staticmethod
    def project(parser, rows):
        if parser.accept("*"):
            return rows
        items = parser.commas(parser.projection)
        keys = [value for _, value, aggregates in items if not aggregates]
        if len(keys) < len(items):
            groups = {}
            for row in rows:
                groups.setdefault(tuple(key(row) for key in keys), []).append(row)
            rows = [{**group[0], GROUP: group} for group in groups.values()]
        return [{name: value(row) for name, value, _ in items} for row in rows]

    def delete(self, parser, rows):
        """Relationships only."""
        edge = parser.expression()
        for row in rows:
            self.edges.remove(edge(row))
        return rows


SCALAR_TYPES = {bool: "bool", int: "int64", float: "float64", str: "string", list: "list"}


def column_type(key, values):
    """The one type that holds all the values."""
    values = [v for v in values if v is not None]
    types = {v.type if isinstance(v, Temporal) else SCALAR_TYPES[type(v)] for v in values}
    if len(types) > 1:
        raise LeftOut("mixed types", f"{key}: {', '.join(sorted(types))}")
    if types == {"list"}:
        return f"list<{column_type(key + '[]', [item for v in values for item in v])}>"
    return types.pop() if types else "null"


def cell(value):
    if isinstance(value, list):
        return [cell(item) for item in value]
    if isinstance(value, Temporal):
        return value.text
    if isinstance(value, float) and math.isnan(value):
        return "nan"
    return value


def table(kind, entities, columns, leading):
    """The structural columns, whose cells leading(entity) gives, then one per property."""
    keys = list(dict.fromkeys(key for e in entities for key in e.props))
    for key in keys:
        if key.startswith(LABEL_PREFIX) or key in dict(columns):
            raise LeftOut(f"{kind} property called {key}")
    typed = [[k, column_type(f"{kind} {k}", [e.props.get(k) for e in entities])] for k in keys]
    rows = [leading(e) + [cell(e.props.get(key)) for key in keys] for e in entities]
    return {"columns": columns + typed, "rows": rows}


def graph_tables(graph):
    labels = list(dict.fromkeys(label for node in graph.nodes for label in node.labels))
    nodes = table(
        "node",
        graph.nodes,
        [["_id", "int64"]] + [[LABEL_PREFIX + label, "bool"] for label in labels],
        lambda node: [node.id] + [label in node.labels for label in labels],
    )
    edges = table(
        "edge",
        graph.edges,
        [["_src", "int64"], ["_dst", "int64"], ["type", "string"]],
        lambda edge: [edge.src.id, edge.dst.id, edge.type],
    )
    names = {"node": "_id", "source": "_src", "destination": "_dst", "edge": None}
    return {"nodes": nodes, "edges": edges, **names}
