"""Python values as wire JSON."""

from __future__ import annotations

import datetime
import json
import numbers
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import GFQLError, invalid_value, wrong_type


class Wire(dict[str, Any]):
    """What every builder returns: a dict that is the wire JSON of a step, a predicate or a condition."""

    __slots__ = ()

    def to_json(self) -> dict[str, Any]:
        """Returns a copy made of plain dicts and lists."""
        copy: dict[str, Any] = json.loads(dumps(self))
        return copy


_PLAIN = frozenset({str, int, float, bool, type(None), Wire})


def wire(kind: str, /, **fields: Any) -> Wire:
    built = Wire(type=kind)
    for name, value in fields.items():
        built[name] = value if type(value) in _PLAIN else plain(value)
    return built


def given(**fields: Any) -> dict[str, Any]:
    """Returns the fields that are not None."""
    return {name: value for name, value in fields.items() if value is not None}


def plain(value: Any) -> Any:
    """Returns a snapshot of a value that the json module can write unaided."""
    try:
        return _plain(value)
    except RecursionError:
        raise _too_deep() from None


def _plain(value: Any) -> Any:
    if type(value) in _PLAIN or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, (list, tuple)):
        return [member if type(member) in _PLAIN else _plain(member) for member in value]
    return _plain(_simpler(value))


def _simpler(value: Any) -> Any:
    """Takes a value that JSON lacks one step towards it."""
    pandas, numpy, decimal = (sys.modules.get(name) for name in ("pandas", "numpy", "decimal"))
    if pandas is not None and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, (datetime.date, datetime.time, datetime.timedelta)):
        return _temporal(value)
    if numpy is not None and isinstance(value, (numpy.generic, numpy.ndarray)):
        return _from_numpy(numpy, value)
    if decimal is not None and isinstance(value, decimal.Decimal):
        whole = value.is_finite() and value.adjusted() < 20 and value == value.to_integral_value()
        return int(value) if whole else float("nan" if value.is_nan() else value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    # Of pygraphistry's query objects, only its same-path conditions lack a to_json.
    same_path = sys.modules.get("graphistry.compute.gfql.same_path_types")
    if same_path is not None and isinstance(value, same_path.WhereComparison):
        return same_path.where_to_json([value])[0]
    # Arrow scalars and arrays, pandas and polars series, then pygraphistry's own query objects.
    for method in ("as_py", "to_pylist", "to_list", "tolist", "to_json"):
        if hasattr(value, method) and not hasattr(value, "columns") and not isinstance(value, type):
            return getattr(value, method)()
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray)) and not hasattr(value, "columns"):
        return list(value)
    hint = f"Call it: {value.__name__}()" if callable(value) and hasattr(value, "__name__") else ""
    raise wrong_type("a value in a query", value, hint or "Use numbers, text, dates, times, lists and dicts")


def _from_numpy(numpy: Any, value: Any) -> Any:
    kind = value.dtype.kind
    if isinstance(value, numpy.ndarray):
        return value[()] if value.ndim == 0 else list(value) if kind in "mM" else value.tolist()
    if kind in "mM" and numpy.isnat(value):
        return None
    # item() would turn nanoseconds into a bare integer.
    if kind == "M" and numpy.datetime_data(value.dtype)[0] in ("ns", "ps", "fs", "as"):
        return {"type": "datetime", "value": str(value.astype("datetime64[ns]")), "timezone": "UTC"}
    if kind == "m":
        return _duration(int(value.astype("timedelta64[ns]").astype("int64")))
    return float(value) if kind == "f" else value.item()


def _temporal(value: datetime.date | datetime.time | datetime.timedelta) -> dict[str, str]:
    if isinstance(value, datetime.timedelta):
        microseconds = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return _duration(microseconds * 1000 + getattr(value, "nanoseconds", 0))
    if isinstance(value, datetime.datetime):
        return {"type": "datetime", "value": value.isoformat(), "timezone": _zone(value)}
    return {"type": "date" if isinstance(value, datetime.date) else "time", "value": value.isoformat()}


def _zone(value: datetime.datetime) -> str:
    # zoneinfo and pytz know their names; any other zone is described by its offset.
    name = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None)
    return str(name or datetime.timezone(value.utcoffset() or datetime.timedelta()))


def _duration(nanoseconds: int) -> dict[str, str]:
    seconds, fraction = divmod(abs(nanoseconds), 10**9)
    return {"type": "duration", "value": f"PT{'-' * (nanoseconds < 0)}{seconds}.{fraction:09}S"}


def _too_deep() -> GFQLError:
    return GFQLError("E504", "limit-exceeded", "a value in a query is nested too deeply, or contains itself")


_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=_simpler).encode


def dumps(value: Any) -> str:
    try:
        return _encode(value)
    except RecursionError:
        raise _too_deep() from None
    except (TypeError, ValueError) as error:
        raise invalid_value(f"a value in a query cannot be written as JSON: {error}") from error
