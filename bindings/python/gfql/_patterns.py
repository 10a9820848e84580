"""Patterns: nested subjects, written in gram notation or as JSON."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from ._cancel import call_cancellable
from ._errors import GFQLError, wrong_type
from ._native import Text, c_text, library
from ._wire import dumps, plain

GRAM, JSON = range(2)
_OPTIONAL = ("labels", "properties", "elements", "anonymous")
ClassName = Literal["GNode", "GRelationship", "GAnnotation", "GWalk", "GOther"]


class Pattern:
    """An identity (empty if it has none), labels and properties, and the patterns that it is made of.

    A property that JSON lacks is a dict with a "type": "symbol", "tagged", "measurement" or "range".
    Within one top-level pattern, anonymous patterns with the same nonzero `anonymous` number are one.
    """

    # Not a dataclass, since importing that module would slow the import of this package.
    __slots__ = ("anonymous", "elements", "identity", "labels", "properties")

    def __init__(
        self,
        identity: str = "",
        labels: Iterable[str] = (),
        properties: Mapping[str, Any] | None = None,
        elements: Iterable[Pattern] = (),
        anonymous: int = 0,
    ) -> None:
        self.identity = identity
        self.labels = [labels] if isinstance(labels, str) else list(labels)
        self.properties = dict(properties or {})
        self.elements = list(elements)
        self.anonymous = anonymous

    def _parts(self) -> tuple[Any, ...]:
        return self.identity, set(self.labels), self.properties, self.elements

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self._parts() == other._parts()

    def __repr__(self) -> str:
        parts = (f", {name}={part!r}" for name in _OPTIONAL if (part := getattr(self, name)))
        return f"Pattern({self.identity!r}{''.join(parts)})"

    def to_json(self) -> dict[str, Any]:
        """The pattern as plain dicts and lists, in the form that other gram libraries exchange."""
        subject = {"identity": self.identity, "labels": self.labels, "properties": _property(self.properties)}
        described = {"subject": subject, "elements": [_described(element) for element in self.elements]}
        return {**described, "anonymous": self.anonymous} if self.anonymous else described


Patterns = str | Pattern | Mapping[str, Any] | Iterable[Pattern | Mapping[str, Any]]


def _property(value: Any) -> Any:
    """Spells times, NaN and the infinities as pattern JSON does."""
    if isinstance(value, dict):
        return {key: _property(member) for key, member in value.items()}
    if isinstance(value, (list, tuple)):
        return [_property(member) for member in value]
    if isinstance(value, (datetime.date, datetime.time, datetime.timedelta)) and (time := plain(value)):
        return {"type": "tagged", "tag": time["type"], "content": time["value"]}
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": dumps(value)}
    return value


def _described(pattern: Pattern | Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(pattern, (Pattern, Mapping)):
        raise wrong_type("a pattern", pattern, "Pass gram as one string, or else Pattern objects or their JSON")
    return pattern.to_json() if isinstance(pattern, Pattern) else pattern


def encode(patterns: Patterns) -> tuple[bytes, int]:
    """Returns patterns as text, and its notation."""
    if isinstance(patterns, str):
        return c_text(patterns, "the gram text"), GRAM
    try:
        if isinstance(patterns, Iterable) and not isinstance(patterns, (Mapping, bytes)):
            return dumps([_described(pattern) for pattern in patterns]).encode(), JSON
        return dumps(_described(patterns)).encode(), JSON
    except RecursionError:
        raise GFQLError("E504", "limit-exceeded", "a pattern is nested too deeply, or contains itself") from None


def decode(described: Mapping[str, Any]) -> Pattern:
    elements = list(map(decode, described["elements"]))
    return Pattern(**described["subject"], elements=elements, anonymous=described.get("anonymous", 0))


def decode_document(text: Text) -> list[Pattern]:
    return [decode(described) for described in json.loads(text.read())["patterns"]]


def _convert(patterns: Patterns, notation: int) -> Text:
    text = Text()
    call_cancellable(library().gfql_patterns_convert, (*encode(patterns), notation), None, (text,))
    return text


def parse_gram(text: str) -> list[Pattern]:
    """Reads the top-level patterns of gram text. For the record that may open it, see `PatternGraph.header`."""
    return decode_document(_convert(text, JSON))


def to_gram(patterns: Patterns) -> str:
    """Writes patterns in gram notation, one a line."""
    return _convert(patterns, GRAM).read()


def classify(patterns: Patterns) -> list[ClassName]:
    """Names the class of each top-level pattern, going by its shape."""
    text = Text()
    call_cancellable(library().gfql_classify, encode(patterns), None, (text,))
    names: list[ClassName] = json.loads(text.read())
    return names
