"""What the library raises and warns."""

from __future__ import annotations

from typing import Any


class Position(int):
    """A place in a query: its offset in characters, which also knows its line and column (both from 1)."""

    line: int
    column: int

    def __new__(cls, offset: int, line: int = 1, column: int = 1) -> Position:
        position = super().__new__(cls, offset)
        position.line, position.column = line, column
        return position

    def __bool__(self) -> bool:
        return True  # the first character is a place too

    @property
    def offset(self) -> int:
        return int(self)


class GFQLError(Exception):
    """A fault in a query, a table or a call.

    `code` is the specification's number, which several faults share; branch on `reason`, which is unique
    and stable. `position` is None if the fault has no place in the query.
    """

    def __init__(
        self,
        code: str,
        reason: str,
        message: str,
        suggestion: str = "",
        position: Position | None = None,
        excerpt: str = "",
    ) -> None:
        super().__init__(code, reason, message, suggestion, position, excerpt)
        self.code = code
        self.reason = reason
        self.message = message
        self.suggestion = suggestion
        self.position = position
        self.excerpt = excerpt

    def __str__(self) -> str:
        head = f"{self.code} {self.reason}: {self.message}"
        if self.position is not None:
            head += f" (line {self.position.line}, column {self.position.column})"
        return "\n".join(part for part in (head, self.excerpt, self.suggestion) if part)


class GFQLWarning(UserWarning):
    """Something to know about a query that did get its answer. `reason` is stable."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


def wrong_type(what: str, value: Any, suggestion: str = "") -> GFQLError:
    return GFQLError("E201", "parameter-type", f"{what} cannot be of type {type(value).__name__}", suggestion)


def invalid_value(message: str, suggestion: str = "") -> GFQLError:
    return GFQLError("E201", "invalid-value", message, suggestion)
