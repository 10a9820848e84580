"""Finding the key columns among a table's names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ._console import Failure

_ENDS = (
    *(("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "target"), ("source", "target")),
    *(("source", "destination"), ("source", "dest"), ("from", "to"), ("origin", "destination"), ("origin", "dest")),
    *(("sender", "receiver"), ("sender", "recipient"), ("parent", "child"), ("node1", "node2"), ("id1", "id2")),
    *(("start", "end"), ("head", "tail"), ("subject", "object"), ("u", "v"), ("s", "d"), ("s", "t")),
)
_IDS = ("id", "nodeid", "node", "vertex", "vertexid", "key", "name", "label")
# The pairs from here on have other uses, so they yield to any before them.
_WEAK = _ENDS.index(("start", "end"))
_ORDINARY_WORDS = {*_IDS[2:], *(name for pair in _ENDS[_WEAK:] for name in pair)}


def folded(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def find(names: Sequence[str], wanted: str) -> str | None:
    """The column of that name, or else the only one that is spelt nearly so."""
    if wanted in names:
        return wanted
    alike = [name for name in names if folded(name) == folded(wanted) != ""]
    return alike[0] if len(alike) == 1 else None


class Roles(NamedTuple):
    """The key columns of one file: each option, with the name that it was given or None."""

    given: dict[str, str | None]

    @property
    def of_edges(self) -> bool:
        return "--source" in self.given

    def unnamed(self, width: int) -> list[str]:
        """Names for the columns of a file without a header."""
        usual = ["src", "dst", "weight"] if self.of_edges else ["id"]
        return [*usual, *(f"column{place + 1}" for place in range(len(usual), width))][:width]

    def candidates(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        """The best ways to fill the roles from these names. More than one is a doubt."""
        given = [wanted and find(names, wanted) for wanted in self.given.values()]
        if any(wanted and not found for wanted, found in zip(self.given.values(), given)):
            return []
        if all(given):
            return [tuple(map(str, given))]
        if not self.of_edges:
            best = next((usual for usual in _IDS if usual in map(folded, names)), None)
            return [(name,) for name in names if folded(name) == best]
        # Exact names come before those with a suffix, such as source_id or FromNodeId.
        for pairs in (_ENDS[:_WEAK], _ENDS[_WEAK:]):
            for suffixes in (("",), ("id", "node", "nodeid", "name", "vertex", "account", "ip")):
                spelt = {(source + suffix, target + suffix) for source, target in pairs for suffix in suffixes}
                if found := _pairs(names, spelt, given):
                    return found
        return []

    def could_be_data(self, keys: Sequence[str]) -> bool:
        """Whether these usual names are also likely as values, as s and t are."""
        return not any(self.given.values()) and folded(keys[0]) in _ORDINARY_WORDS

    def keys(self, names: Sequence[str]) -> tuple[str, ...]:
        found = self.candidates(names)
        if not found and not self.of_edges and len(names) == 1 and not any(self.given.values()):
            found = [(names[0],)]
        if len(found) == 1 and len(set(found[0])) == len(self.given):
            return found[0]
        listed = ", ".join(map(repr, names[:30]))
        for option, wanted in self.given.items():
            if wanted and not find(names, wanted):
                raise Failure(f"there is no column {wanted!r} for {option}", f"Its columns are {listed}")
        if len(names) < len(self.given):
            remedy = "An edge needs a source and a destination. If its cells are parted, say by what with --delimiter"
            raise Failure(f"its only column is {listed}", remedy)
        if len(found) == 1:
            raise Failure(f"--source and --destination both name {found[0][0]!r}", f"Its columns are {listed}")
        what = "the ends of the edges" if self.of_edges else "the node ids"
        choices = (" ".join(f"{o} {name!r}" for o, name in zip(self.given, keys)) for keys in found or [tuple(names)])
        raise Failure(f"it is not clear which of {listed} hold {what}", f"Name them, as in {' or '.join(choices)}")


def _pairs(names: Sequence[str], spelt: set[tuple[str, str]], given: Sequence[str | None]) -> list[tuple[str, ...]]:
    folds = [(name, folded(name)) for name in names]
    sources, targets = (
        [(name, fold) for name, fold in folds if fold in usual and name not in given] for usual in map(set, zip(*spelt))
    )
    if given[0]:
        return [(given[0], target) for target, _ in targets]
    if given[1]:
        return [(source, given[1]) for source, _ in sources]
    return [(source, target) for source, a in sources for target, b in targets if (a, b) in spelt]
