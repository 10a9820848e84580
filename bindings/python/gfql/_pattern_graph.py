"""Classified patterns, reconciled by identity."""

from __future__ import annotations

import ctypes
import itertools
import json
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, get_args

from . import _tables
from ._cancel import CancelToken, call_cancellable
from ._errors import invalid_value, wrong_type
from ._graph import Graph, _warn
from ._native import ArrowArrayStream, Classifier, Owned, Text, c_text, call, library
from ._patterns import ClassName, Pattern, Patterns, decode, encode
from ._wire import dumps

if TYPE_CHECKING:
    import pyarrow as pa

Policy = Literal["last_write_wins", "first_write_wins", "strict", "merge"]
CollectionName = Literal["nodes", "relationships", "annotations", "walks", "other", "conflicts"]
Classify = Callable[[Pattern, ClassName], ClassName | tuple[Literal["GOther"], Any]]
Entry = TypeVar("Entry")

# Both are in the order of the header's constants.
_CLASSES, _COLLECTIONS = get_args(ClassName), get_args(CollectionName)


class Tagged(NamedTuple):
    """A pattern of class GOther, after the tag that its classifier gave it, or None."""

    tag: Any
    pattern: Pattern


class _Handle(Owned):
    destructor = "gfql_pattern_graph_free"


class PatternGraph:
    """Patterns sorted into `nodes`, `relationships`, `annotations`, `walks`, `other` and `conflicts`.

    Each is a live, read-only mapping in order of first insertion. Its keys are identities, and for an anonymous
    pattern its `anonymous` number. The constructor takes the options of `merge`.
    """

    __slots__ = ("_fetched", "_handle", "_numbers", "_tags", "_warned")

    def __init__(self, patterns: Patterns = (), **options: Any) -> None:
        self._handle = _Handle()
        self._tags: dict[int, Any] = {}
        self._numbers = itertools.count(1)
        self._warned = 0
        self._fetched: dict[str, dict[str | int, Any]] = {}
        call(library().gfql_pattern_graph_new, self._handle)
        self.merge(patterns, **options)

    def merge(
        self,
        patterns: Patterns,
        *,
        policy: Policy = "last_write_wins",
        elements: Literal["union", "append", "replace"] | None = None,
        labels: Literal["union", "intersect", "replace"] | None = None,
        properties: Literal["shallow", "deep", "replace"] | None = None,
        references: bool = True,
        classifier: Classify | None = None,
        timeout: float | None = None,
        memory_limit: int | None = None,
        cancel: CancelToken | None = None,
    ) -> None:
        """Adds patterns, or on an error none. `elements`, `labels` and `properties` are for the policy "merge".

        `classifier(pattern, shape)` returns a class name, or `("GOther", tag)`; `shape` is the standard answer.
        Unless `references` is False, a bare identity only mentions what is defined elsewhere.
        """
        strategies = {"elements": elements, "labels": labels, "properties": properties}
        limits = {"timeout": timeout, "memory_limit": memory_limit}
        options = dumps({"policy": policy, "references": references, **strategies, **limits}).encode()
        raised: list[BaseException] = []
        callback = Classifier() if classifier is None else self._callback(classifier, raised)
        inputs = (self._handle, *encode(patterns), options, callback, None)
        try:
            call_cancellable(library().gfql_pattern_graph_merge, inputs, cancel, (), repeatable=classifier is None)
        finally:
            self._fetched = {}
            if raised:
                raise raised.pop() from None
        warned, notes = self._warned, self._summary()["warnings"]
        self._warned = len(notes)
        _warn(notes[warned:])

    def _callback(self, classifier: Classify, raised: list[BaseException]) -> Any:
        if not callable(classifier):
            raise wrong_type("classifier", classifier, "Pass a function of a pattern and the class of its shape")
        tag_name = ctypes.c_char_p()  # keeps the latest name until the library has copied it

        def decide(_: object, pattern: bytes, pointer: Any) -> int:
            try:
                verdict = pointer.contents
                answer = classifier(decode(json.loads(pattern)), _CLASSES[verdict.graph_class])
                if isinstance(answer, tuple) and len(answer) == 2 and answer[0] == "GOther":
                    verdict.graph_class, verdict.tag = _CLASSES.index("GOther"), next(self._numbers)
                    self._tags[verdict.tag] = answer[1]
                    if answer[1] is not None:
                        tag_name.value = str(answer[1]).encode(errors="replace")
                        verdict.tag_name = tag_name
                elif answer in _CLASSES:
                    verdict.graph_class = _CLASSES.index(answer)
                else:
                    suggestion = f"Return one of {', '.join(_CLASSES)}, or ('GOther', tag)"
                    raise invalid_value(f"the classifier returned {answer!r}", suggestion)
            except BaseException as error:  # no exception can cross the library, so merge raises it afterwards
                raised.append(error)
                return 1
            return 0

        return Classifier(decide)

    def _summary(self) -> Any:
        text = Text()
        call(library().gfql_pattern_graph_summary, self._handle, text)
        return json.loads(text.read())

    def _entries(self, name: CollectionName, identity: str | None) -> dict[str | int, Any]:
        text, wanted = Text(), None if identity is None else c_text(identity, "the identity")
        inputs = (self._handle, _COLLECTIONS.index(name), wanted)
        call_cancellable(library().gfql_pattern_graph_get, inputs, None, (text,))
        entries: dict[str | int, Any] = {}
        for entry in json.loads(text.read()):
            pattern = decode(entry["pattern"])
            key = pattern.identity or pattern.anonymous
            if name == "conflicts":
                entries.setdefault(key, []).append(pattern)
            else:
                entries[key] = Tagged(self._tags.get(entry["tag"]), pattern) if name == "other" else pattern
        return entries

    @property
    def nodes(self) -> Mapping[str | int, Pattern]:
        """The nodes, those at the ends of relationships included."""
        return _Collection(self, "nodes")

    @property
    def relationships(self) -> Mapping[str | int, Pattern]:
        """The relationships, those of walks included."""
        return _Collection(self, "relationships")

    @property
    def annotations(self) -> Mapping[str | int, Pattern]:
        """The patterns of one element."""
        return _Collection(self, "annotations")

    @property
    def walks(self) -> Mapping[str | int, Pattern]:
        """The patterns of relationships that chain end to end."""
        return _Collection(self, "walks")

    @property
    def other(self) -> Mapping[str | int, Tagged]:
        """Every other pattern, with its tag."""
        return _Collection(self, "other")

    @property
    def conflicts(self) -> Mapping[str | int, list[Pattern]]:
        """The patterns that could not be reconciled with the one in the graph."""
        return _Collection(self, "conflicts")

    @property
    def header(self) -> dict[str, Any]:
        """The records that opened the merged texts, as one."""
        header: dict[str, Any] = self._summary()["header"]
        return header

    def table(self, name: CollectionName) -> pa.Table:
        """One of the six collections as a table, with a row for each pattern."""
        import pyarrow as pa

        if name not in _COLLECTIONS:
            raise invalid_value(f"a pattern graph has no table {name!r}", f"Use one of {', '.join(_COLLECTIONS)}")
        stream, inputs = ArrowArrayStream(), (self._handle, _COLLECTIONS.index(name))
        call_cancellable(library().gfql_pattern_graph_export, inputs, None, (stream,))
        schema = _tables.schema_of(stream)
        return pa.Table.from_batches(list(_tables.batches_of(stream, schema, None)), schema)

    def to_graph(self) -> Graph:
        """The nodes and relationships as they are now, ready for queries."""
        graph = Graph.__new__(Graph)
        graph._start((None, None), None)
        call_cancellable(library().gfql_graph_from_patterns, (self._handle,), None, (graph._handle,))
        graph._raise_warnings()
        return graph

    def __repr__(self) -> str:
        counts = (f"{name}={count}" for name, count in zip(_COLLECTIONS, self._summary()["counts"]))
        return f"<PatternGraph {' '.join(counts)}>"


class _Collection(Mapping[str | int, Entry]):
    """A lookup by identity fetches one entry. Anything else fetches them all, once for each merge."""

    def __init__(self, graph: PatternGraph, name: CollectionName) -> None:
        self._graph, self._name = graph, name

    def _all(self) -> dict[str | int, Entry]:
        fetched = self._graph._fetched
        if self._name not in fetched:
            fetched[self._name] = self._graph._entries(self._name, None)
        return fetched[self._name]

    def __getitem__(self, key: str | int) -> Entry:
        if isinstance(key, str) and "\0" not in key and self._name not in self._graph._fetched:
            entry: Entry = self._graph._entries(self._name, key)[key]
            return entry
        return self._all()[key]

    def __iter__(self) -> Iterator[str | int]:
        return iter(self._all())

    def __len__(self) -> int:
        if self._name == "conflicts":  # the library counts their patterns, not their keys
            return len(self._all())
        return int(self._graph._summary()["counts"][_COLLECTIONS.index(self._name)])

    def __repr__(self) -> str:
        return repr(self._all())
