"""Parses the Cypher that sets up a scenario, and the values that it can write."""

import datetime
import re
from dataclasses import dataclass


class LeftOut(Exception):
    """A scenario that cannot become a case."""

    def __init__(self, reason, detail=""):
        super().__init__(reason)
        self.reason, self.detail = reason, detail


@dataclass(eq=False)
class Node:
    id: int
    labels: list
    props: dict


@dataclass(eq=False)
class Edge:
    src: Node
    dst: Node
    type: str
    props: dict


@dataclass
class Temporal:
    type: str
    text: str


def date_text(m):
    return datetime.date(m["year"], m.get("month", 1), m.get("day", 1)).isoformat()


def time_text(m):
    clock = datetime.time(m.get("hour", 0), m.get("minute", 0), m.get("second", 0))
    nanos = m.get("nanosecond", 0)
    return clock.isoformat() + (f".{nanos:09d}" if nanos else "")


def local_temporal(name, m):
    if not set(m) <= {"year", "month", "day", "hour", "minute", "second", "nanosecond"}:
        raise ValueError(f"unsupported fields in {name}({m})")
    if name == "date":
        return Temporal("date32", date_text(m))
    if name == "localtime":
        return Temporal("time64[ns]", time_text(m))
    text = f"{date_text(m)}T{time_text(m)}"
    if not "1677-09-21T00:12:44" <= text <= "2262-04-11T23:47:16":
        raise LeftOut("outside the range of timestamp[ns]", text)
    return Temporal("timestamp[ns]", text)


def call(name, args):
    if name in ("date", "localtime", "localdatetime"):
        return local_temporal(name, *args)
    if name in ("time", "datetime"):
        raise LeftOut("zoned time as property", f"{name}()")
    if name == "duration":
        raise LeftOut("duration as property")
    if name == "size":
        return len(*args)
    if name == "range":
        start, stop, step = [*args, 1][:3]
        return list(range(start, stop + (1 if step > 0 else -1), step))
    raise ValueError(f"unsupported function {name}()")


TOKEN = re.compile(
    r"""\s+ | //[^\n]* | (
        '(?:\\.|[^'\\])*' | "(?:\\.|[^"\\])*" | `[^`]*`
      | \d+(?:\.\d+)?(?:[eE][-+]?\d+)? | \w+ | \S)""",
    re.X,
)
CONSTANTS = {"true": True, "false": False, "null": None}
ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", "'": "'", '"': '"'}
GROUP = object()  # key under which a row holds the rows that collect() runs over


def tokenize(text):
    return [m[1] for m in TOKEN.finditer(text) if m[1]]


@dataclass
class Element:
    """A node or a relationship in a pattern."""

    var: str
    names: list  # labels, or the relationship type
    props: object  # function from a row to a dict
    forward: bool = True


class Parser:
    """Parses the Cypher that set-ups use. An expression becomes a function of a row."""

    def __init__(self, text):
        self.tokens, self.pos = tokenize(text), 0

    def peek(self):
        return self.tokens[self.pos] if self.pos < len(self.tokens) else ""

    def take(self):
        self.pos += 1
        return self.tokens[self.pos - 1]

    def accept(self, word):
        found = self.peek().upper() == word
        self.pos += found
        return found

    def expect(self, word):
        if not self.accept(word):
            raise ValueError(f"expected {word!r}, found {self.peek()!r}")

    def name(self):
        if not re.match(r"[^\W\d]|`", self.peek()):
            raise ValueError(f"expected a name, found {self.peek()!r}")
        return self.take().strip("`")

    def commas(self, item, close=None):
        if close and self.accept(close):
            return []
        items = [item()]
        while self.accept(","):
            items.append(item())
        if close:
            self.expect(close)
        return items

    def expression(self):
        if self.accept("NOT"):
            inner = self.expression()
            return lambda row: not inner(row)
        left = self.operand()
        while self.peek() in ("+", "-"):
            left = self.arithmetic(left, self.take(), self.operand())
        return left

    @staticmethod
    def arithmetic(a, op, b):
        return lambda row: a(row) + b(row) if op == "+" else a(row) - b(row)

    def operand(self):
        if self.accept("-"):
            inner = self.operand()
            return lambda row: -inner(row)
        value = self.atom()
        while self.peek() in (".", ":", "["):
            value = self.postfix(value)
        return value

    def postfix(self, base):
        op = self.take()
        if op == "[":
            index = self.expression()
            self.expect("]")
            return lambda row: base(row)[index(row)]
        name = self.name()
        if op == ".":
            return lambda row: base(row).props.get(name)
        return lambda row: name in base(row).labels

    def atom(self):
        token = self.peek()
        if token == "{":
            return self.map()
        if self.accept("["):
            items = self.commas(self.expression, "]")
            return lambda row: [item(row) for item in items]
        if token[0] in "'\"":
            value = re.sub(r"\\(.)", lambda m: ESCAPES[m[1]], token[1:-1])
        elif token[0].isdigit():
            value = int(token) if token.isdigit() else float(token)
        elif token.lower() in CONSTANTS:
            value = CONSTANTS[token.lower()]
        else:
            return self.variable_or_call()
        self.take()
        return lambda row: value

    def variable_or_call(self):
        name = self.name()
        if not self.accept("("):
            return lambda row: row[name]
        args = self.commas(self.expression, ")")
        if name.lower() == "collect":
            return lambda row: [v for v in map(args[0], row[GROUP]) if v is not None]
        return lambda row: call(name.lower(), [arg(row) for arg in args])

    def map(self):
        def entry():
            key = self.name()
            self.expect(":")
            return key, self.expression()

        self.expect("{")
        entries = self.commas(entry, "}")
        return lambda row: {key: value(row) for key, value in entries}

    def element(self, opening, closing):
        self.expect(opening)
        var = None if self.peek() in (":", "{", closing) else self.name()
        names = []
        while self.accept(":"):
            names.append(self.name())
        props = self.map() if self.peek() == "{" else lambda row: {}
        self.expect(closing)
        return Element(var, names, props)

    def pattern(self):
        """A directed fixed-length path: (first node, [(relationship, node), ...])."""
        first, hops = self.element("(", ")"), []
        while self.peek() in ("-", "<"):
            backward = self.accept("<")
            self.expect("-")
            rel = self.element("[", "]")
            self.expect("-")
            if not backward:
                self.expect(">")
            rel.forward = not backward
            hops.append((rel, self.element("(", ")")))
        return first, hops

    def projection(self):
        """One WITH item: (name, expression, whether it aggregates)."""
        start = self.pos
        value = self.expression()
        words = self.tokens[start : self.pos]
        name = self.name() if self.accept("AS") else "".join(words)
        return name, value, "collect" in words
