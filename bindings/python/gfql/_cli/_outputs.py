"""Writing tables to standard output, or to a file atomically."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO, NamedTuple

import pyarrow as pa

from .._cells import flattened
from .._files import replacing
from . import _render
from ._arguments import TEXT_FORMATS
from ._console import Exit, Failure, counted, progress

_BATCH = 1 << 14
TERMINAL_ROWS = 40
_TERMINAL_CELL = 60


class Rows(NamedTuple):
    """A table that may be found as it is read. `total` counts the rows that a limit left out too."""

    schema: pa.Schema
    batches: Iterable[pa.RecordBatch]
    total: int | None = None

    @staticmethod
    def of(table: pa.Table, limit: int | None = None) -> Rows:
        return Rows(table.schema, table.slice(0, limit).to_batches(_BATCH), len(table))


def on_terminal(options: argparse.Namespace) -> bool:
    return getattr(options, "output", None) is None and sys.stdout.isatty()


def check(options: argparse.Namespace) -> None:
    if options.format not in (*TEXT_FORMATS, "svg") and on_terminal(options):
        raise Failure(f"{options.format} is not for a terminal", "Add -o FILE, or a pipe", Exit.USAGE)


@contextlib.contextmanager
def opened(path: str | None) -> Iterator[BinaryIO]:
    try:
        if path is None:
            progress.stop()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            progress.stage(f"Writing {path}")
            with replacing(path) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = f"cannot write {path or 'the output'}: {error.strerror or error}"
        raise Failure(cause, status=Exit.OUTPUT) from None


def write(tables: Mapping[str, Rows], options: argparse.Namespace) -> None:
    """Only the formats table and json can hold more than one table."""
    terminal = on_terminal(options)
    with opened(options.output) as file:
        if options.format not in TEXT_FORMATS:
            [rows] = tables.values()
            _write_binary(rows, options.format, file)
            return
        pieces = _text(tables, options.format, terminal)
        while text := "".join(itertools.islice(pieces, 1 if options.format in ("csv", "tsv") else 1024)):
            file.write((_render.for_terminal(text, options.format.startswith("json")) if terminal else text).encode())


def _text(tables: Mapping[str, Rows], format: str, terminal: bool) -> Iterator[str]:
    for place, (name, rows) in enumerate(tables.items()):
        if format == "table":
            table = flattened(pa.Table.from_batches(rows.batches, rows.schema))
            total = len(table) if rows.total is None else rows.total
            if place:
                yield "\n"
            yield from _render.aligned(table, _TERMINAL_CELL if terminal else None)
            part = f"{len(table):,} of " if len(table) < total else ""
            yield f"({part}{counted(total, name.removesuffix('s'))})\n"
        elif format == "json":
            yield "[" if len(tables) == 1 else (",\n" if place else "{") + f'"{name}": ['
            comma = ""
            for record in _render.records(rows.schema, rows.batches):
                yield f"{comma}\n  {record}"
                comma = ","
            yield "\n]" if comma else "]"
        elif format == "jsonl":
            yield from (record + "\n" for record in _render.records(rows.schema, rows.batches))
        else:
            flat = (part for batch in rows.batches for part in flattened(pa.table(batch)).to_batches())
            schema = flattened(pa.Table.from_batches([], rows.schema)).schema
            yield from _render.delimited(schema, flat, "," if format == "csv" else "\t")
    if format == "json":
        yield "\n" if len(tables) == 1 else "}\n"


def _write_binary(rows: Rows, format: str, file: BinaryIO) -> None:
    table = pa.Table.from_batches(rows.batches, rows.schema)
    try:
        if format == "parquet":
            import pyarrow.parquet

            pyarrow.parquet.write_table(table, file)
        else:
            with pa.ipc.new_file(file, table.schema, options=pa.ipc.IpcWriteOptions(unify_dictionaries=True)) as writer:
                writer.write_table(table)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid) as error:
        raise Failure(f"{format} cannot hold this table: {error}", "Choose another format", Exit.OUTPUT) from None
