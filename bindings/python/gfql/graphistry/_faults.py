"""The engine's errors as pygraphistry's, and what is left for pygraphistry to run."""

from __future__ import annotations

from graphistry.compute.exceptions import (
    ErrorCode,
    GFQLCallExecutionError,
    GFQLSchemaError,
    GFQLSyntaxError,
    GFQLTypeError,
)

from .._errors import GFQLError


class Declined(Exception):
    """Says why this engine cannot be sure of giving the right answer."""


# A query that fails for one of these reasons may be sound.
BEYOND_US = frozenset(
    {"unsupported", "remote-graph", "refused-parameter", "unknown-algorithm", "unknown-procedure", "forked"}
)


class _BadArgument(GFQLTypeError, ValueError):  # type: ignore[misc]
    """pygraphistry raises the one class from a chain, and the other from hop."""


_BY_REASON = {
    "invalid-value": (_BadArgument, ErrorCode.E201),
    "invalid-hops": (_BadArgument, ErrorCode.E103),
    "unknown-call": (GFQLTypeError, ErrorCode.E303),
    "unknown-parameter": (GFQLTypeError, ErrorCode.E303),
    "missing-parameter": (GFQLTypeError, ErrorCode.E105),
    "arithmetic": (GFQLTypeError, ErrorCode.E203),
    "invalid-regex": (GFQLTypeError, ErrorCode.E203),
    "mark-pattern": (GFQLTypeError, ErrorCode.E302),
    "mark-ending": (GFQLSyntaxError, ErrorCode.E303),
    "function-argument": (GFQLCallExecutionError, ErrorCode.E306),
}


def translated(error: GFQLError) -> Exception:
    """The two projects number their errors alike, and pygraphistry's class goes by the hundred."""
    code = getattr(ErrorCode, error.code, ErrorCode.E306)
    by_hundred = {"1": GFQLSyntaxError, "2": GFQLTypeError, "3": GFQLSchemaError}
    kind = GFQLCallExecutionError if code == ErrorCode.E306 else by_hundred[error.code[1]]
    kind, code = _BY_REASON.get(error.reason, (kind, code))
    fault: Exception = kind(code, error.message, suggestion=error.suggestion or None, reason=error.reason)
    return fault
