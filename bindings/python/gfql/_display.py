"""The first rows of a graph's tables, for a terminal and for a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow as pa

_ROWS, _COLUMNS, _WIDTH = 10, 12, 32


def printable(text: str) -> str:
    """Control characters in data must not drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _cell(value: Any) -> str:
    text = "null" if value is None else str(value)
    shown = printable(text[: _WIDTH + 1])
    return shown if len(shown) <= _WIDTH else shown[: _WIDTH - 1] + "…"


def _value(scalar: pa.Scalar) -> Any:
    try:
        return scalar.as_py()
    except (ValueError, OverflowError):  # a time that Python's own types cannot hold
        return f"<{scalar.type}>"


def _grid(table: pa.Table) -> list[list[str]]:
    """The header and the first rows, with an ellipsis for what is left out."""
    head = table.slice(0, _ROWS)
    named = list(zip(head.column_names, head.columns))[:_COLUMNS]
    columns = [[_cell(name), *(_cell(_value(scalar)) for scalar in column)] for name, column in named]
    if table.num_columns > _COLUMNS:
        columns.append(["…"] * (1 + len(head)))
    if len(table) > _ROWS:
        columns = [[*column, "…"] for column in columns]
    return [list(row) for row in zip(*columns)]


def _title(name: str, table: pa.Table) -> str:
    return f"{len(table):,} {name.removesuffix('s') if len(table) == 1 else name}"


def text(tables: Mapping[str, pa.Table]) -> str:
    lines = []
    for name, table in tables.items():
        grid = _grid(table)
        widths = [max(map(len, column)) for column in zip(*grid)]
        lines.append(_title(name, table))
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
    return "\n".join(lines)


def markup(tables: Mapping[str, pa.Table]) -> str:
    from html import escape

    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    parts = []
    for name, table in tables.items():
        header, *body = _grid(table) or [[]]
        parts.append(
            f'<table><caption style="text-align:left">{_title(name, table)}</caption>'
            f"<thead>{row('th', header)}</thead><tbody>{''.join(row('td', cells) for cells in body)}</tbody></table>"
        )
    return "\n".join(parts)
