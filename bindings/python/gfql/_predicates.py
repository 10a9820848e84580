"""Tests on one column, for use as values in a filter dictionary. Null fails all but the null checks and `na=`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any, Literal, ParamSpec

from ._wire import Wire, wire

_P = ParamSpec("_P")


def _also(alias: str, parameter: str) -> Callable[[Callable[_P, Wire]], Callable[_P, Wire]]:
    """Accepts the specification's name for a parameter that pygraphistry and the wire call something else."""

    def decorate(builder: Callable[_P, Wire]) -> Callable[_P, Wire]:
        @functools.wraps(builder)
        def build(*args: _P.args, **kwargs: _P.kwargs) -> Wire:
            if alias in kwargs and parameter not in kwargs:
                kwargs[parameter] = kwargs.pop(alias)
            return builder(*args, **kwargs)

        return build

    return decorate


@_also("value", "val")
def gt(val: Any) -> Wire:
    """Greater than `val`."""
    return wire("GT", val=val)


@_also("value", "val")
def lt(val: Any) -> Wire:
    """Less than `val`."""
    return wire("LT", val=val)


@_also("value", "val")
def ge(val: Any) -> Wire:
    """At least `val`."""
    return wire("GE", val=val)


@_also("value", "val")
def le(val: Any) -> Wire:
    """At most `val`."""
    return wire("LE", val=val)


@_also("value", "val")
def eq(val: Any) -> Wire:
    """Equal to `val`."""
    return wire("EQ", val=val)


@_also("value", "val")
def ne(val: Any) -> Wire:
    """Neither null nor equal to `val`."""
    return wire("NE", val=val)


def between(lower: Any, upper: Any, inclusive: bool = True) -> Wire:
    """From `lower` to `upper`."""
    return wire("Between", lower=lower, upper=upper, inclusive=inclusive)


def is_in(options: Iterable[Any]) -> Wire:
    """Equal to one of `options`."""
    return wire("IsIn", options=options)


def is_not_in(options: Iterable[Any]) -> Wire:
    """Neither null nor equal to any of `options`."""
    return wire("IsNotIn", options=options)


def contains_any(options: Iterable[Any]) -> Wire:
    """A list that has at least one of `options`."""
    return wire("ContainsAny", options=options)


def contains_all(options: Iterable[Any]) -> Wire:
    """A list that has every one of `options`."""
    return wire("ContainsAll", options=options)


def all_of(*predicates: Wire | list[Wire]) -> Wire:
    """Passes every one of `predicates`, which are given one by one or in a list."""
    listed = len(predicates) == 1 and isinstance(predicates[0], list)
    return wire("AllOf", predicates=predicates[0] if listed else predicates)


def duplicated(keep: Literal["first", "last", False] = "first") -> Wire:
    """A value that occurs more than once, apart from the occurrence that `keep` names."""
    return wire("Duplicated", keep=keep)


def contains(pat: str, case: bool = True, regex: bool = True, flags: int = 0, na: bool | None = None) -> Wire:
    """Text in which `pat` is found. `flags` are those of the `re` module; `na` is the answer for null."""
    return wire("Contains", pat=pat, case=case, flags=flags, na=na, regex=regex)


def match(pat: str, case: bool = True, flags: int = 0, na: bool | None = None) -> Wire:
    """Text that starts with a match of the regular expression `pat`."""
    return wire("Match", pat=pat, case=case, flags=flags, na=na)


def fullmatch(pat: str, case: bool = True, flags: int = 0, na: bool | None = None) -> Wire:
    """Text that is all one match of the regular expression `pat`."""
    return wire("Fullmatch", pat=pat, case=case, flags=flags, na=na)


@_also("prefix", "pat")
def startswith(pat: str | tuple[str, ...], case: bool = True, na: bool | None = None) -> Wire:
    """Text that starts with `pat`, or with one of several."""
    return wire("Startswith", pat=pat, case=case, na=na)


@_also("suffix", "pat")
def endswith(pat: str | tuple[str, ...], case: bool = True, na: bool | None = None) -> Wire:
    """Text that ends with `pat`, or with one of several."""
    return wire("Endswith", pat=pat, case=case, na=na)


def isalpha() -> Wire:
    """Text of letters only."""
    return wire("IsAlpha")


def isalnum() -> Wire:
    """Text of letters and numerals only."""
    return wire("IsAlnum")


def isdecimal() -> Wire:
    """Text of decimal digits only."""
    return wire("IsDecimal")


def isdigit() -> Wire:
    """Text of digits only, superscripts included."""
    return wire("IsDigit")


def isnumeric() -> Wire:
    """Text of numerals only, fractions included."""
    return wire("IsNumeric")


def islower() -> Wire:
    """Text whose cased letters are all lower case."""
    return wire("IsLower")


def isupper() -> Wire:
    """Text whose cased letters are all upper case."""
    return wire("IsUpper")


def istitle() -> Wire:
    """Text in which each word starts with its only capital."""
    return wire("IsTitle")


def isspace() -> Wire:
    """Text of white space only."""
    return wire("IsSpace")


def isnull() -> Wire:
    """Null or NaN."""
    return wire("IsNull")


def notnull() -> Wire:
    """Neither null nor NaN."""
    return wire("NotNull")


def isna() -> Wire:
    """Null or NaN."""
    return wire("IsNA")


def notna() -> Wire:
    """Neither null nor NaN."""
    return wire("NotNA")


def is_month_start() -> Wire:
    """The first day of a month."""
    return wire("IsMonthStart")


def is_month_end() -> Wire:
    """The last day of a month."""
    return wire("IsMonthEnd")


def is_quarter_start() -> Wire:
    """The first day of a quarter."""
    return wire("IsQuarterStart")


def is_quarter_end() -> Wire:
    """The last day of a quarter."""
    return wire("IsQuarterEnd")


def is_year_start() -> Wire:
    """The first of January."""
    return wire("IsYearStart")


def is_year_end() -> Wire:
    """The last of December."""
    return wire("IsYearEnd")


def is_leap_year() -> Wire:
    """A day in a leap year."""
    return wire("IsLeapYear")
