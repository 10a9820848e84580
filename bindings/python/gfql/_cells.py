"""What the fields of a result's rows say about their cells: returned nodes and edges, and JSON."""

from __future__ import annotations

import json
from typing import Any

import pyarrow as pa

_KIND = "gfql.kind"


def flattened(table: pa.Table) -> pa.Table:
    """Spreads each node or edge column `a` into the columns `a.id`, `a.name`, ..., but for those that the table has."""
    fields, columns = [], []
    for field, column in zip(table.schema, table.columns):
        if (field.metadata or {}).get(_KIND.encode()) in (b"node", b"edge"):
            for member, values in zip(field.type, column.flatten()):
                if (name := f"{field.name}.{member.name}") not in table.column_names:
                    fields.append(member.with_name(name).with_nullable(True))
                    columns.append(values)
        else:
            fields.append(field)
            columns.append(column)
    return pa.Table.from_arrays(columns, schema=pa.schema(fields))


def is_json(field: pa.Field) -> bool:
    """Older pyarrow leaves the extension's name in the metadata."""
    noted = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()
    return str(getattr(field.type, "extension_name", noted)) == "arrow.json"


def holds_entities_as_json(field: pa.Field, values: pa.ChunkedArray) -> bool:
    return is_json(field) and any(text and f'"{_KIND}"' in text for text in values.to_pylist())


def parse_json(text: str | None) -> Any:
    """Reads a cell of a JSON column. Nodes, edges and paths become plain dicts."""
    return None if text is None else _decode(text)


def _untagged(members: dict[str, Any]) -> Any:
    return float(members["value"]) if members.pop(_KIND, None) == "float" else members


_decode = json.JSONDecoder(object_hook=_untagged).decode


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind))
