"""The TCK's notation for values, read into a form that is equal only when the values are the same.

Each value becomes a tuple that starts with its kind, so 1, 1.0, true and '1' all differ.
"""

import math
import re

TOKEN = re.compile(r"""\s*('(?:\\.|[^'\\])*'|`[^`]*`|-?(?:\d*\.)?\d+(?:[eE][-+]?\d+)?|-?\w+|\S)""", re.S)
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", "\\": "\\", "'": "'", '"': '"'}
WORDS = {"null": None, "true": True, "false": False, "NaN": math.nan, "Inf": math.inf, "-Inf": -math.inf}


def scalar(value):
    if isinstance(value, float) and math.isnan(value):
        return ("float", "NaN")
    return (type(value).__name__, value)


def listing(items):
    return ("list", tuple(items))


def mapping(entries):
    return ("map", tuple(sorted(entries.items())))


def node(labels, properties):
    return ("node", tuple(sorted(labels)), mapping(properties))


def edge(edge_type, properties):
    return ("edge", edge_type, mapping(properties))


def path(first, hops):
    """Each hop is (edge, whether it points forward, node)."""
    return ("path", first, tuple(hops))


def unordered(value):
    """The value with each of its lists sorted, for scenarios that ignore their order."""
    if not isinstance(value, tuple):
        return value
    parts = tuple(map(unordered, value))
    if len(parts) == 2 and parts[0] == "list" and isinstance(value[1], tuple):
        return listing(sorted(parts[1], key=repr))
    return parts


def parse(text):
    reader = Reader(text)
    value = reader.value()
    reader.expect("")
    return value


class Reader:
    def __init__(self, text):
        self.tokens = ["", "", *reversed(TOKEN.findall(text))]

    def accept(self, token):
        found = self.tokens[-1] == token
        if found:
            self.tokens.pop()
        return found

    def expect(self, token):
        if not self.accept(token):
            raise ValueError(f"expected {token!r} in a literal, found {self.tokens[-1]!r}")

    def name(self):
        return self.tokens.pop().strip("`")

    def commas(self, item, closer):
        items = []
        while not self.accept(closer):
            if items:
                self.expect(",")
            items.append(item())
        return items

    def value(self):
        token = self.tokens[-1]
        if token == "(":
            return self.node()
        if token == "[" and self.tokens[-2] == ":":
            return self.edge()
        if token == "{":
            return mapping(self.properties())
        if self.accept("<"):
            return self.path()
        if self.accept("["):
            return listing(self.commas(self.value, "]"))
        self.tokens.pop()
        if token.startswith("'"):
            return scalar(re.sub(r"\\(.)", lambda m: ESCAPES.get(m[1], m[0]), token[1:-1]))
        if token in WORDS:
            return scalar(WORDS[token])
        return scalar(int(token) if re.fullmatch(r"-?\d+", token) else float(token))

    def properties(self):
        def entry():
            key = self.name()
            self.expect(":")
            return key, self.value()

        return dict(self.commas(entry, "}")) if self.accept("{") else {}

    def element(self, opener, closer):
        self.expect(opener)
        names = []
        while self.accept(":"):
            names.append(self.name())
        properties = self.properties()
        self.expect(closer)
        return names, properties

    def node(self):
        return node(*self.element("(", ")"))

    def edge(self):
        (edge_type,), properties = self.element("[", "]")
        return edge(edge_type, properties)

    def path(self):
        first, hops = self.node(), []
        while not self.accept(">"):
            forward = not self.accept("<")
            self.expect("-")
            step = self.edge()
            self.expect("-")
            if forward:
                self.expect(">")
            hops.append((step, forward, self.node()))
        return path(first, hops)
