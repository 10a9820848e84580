"""Where the rows of a table come from. The driver sees only sizes, and each actor reads its own slice."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.dataset
import ray

from .._errors import GFQLError, wrong_type


class RowGroup(NamedTuple):
    file: Any
    number: int
    rows: int
    stamp: tuple[int, int]

    def batches(self, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
        if _stamp(self.file) != self.stamp:
            message = f"{self.file.path} has changed since the graph was made from it"
            raise GFQLError("E305", "source-changed", message, "Make the graph again")
        yield from self.file.subset(row_group_ids=[self.number]).to_batches(schema=schema, batch_readahead=1)


def _stamp(file: Any) -> tuple[int, int]:
    info = file.filesystem.get_file_info(file.path)
    return info.size, info.mtime_ns


class Block(NamedTuple):
    reference: Any
    rows: int

    def batches(self, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
        block = ray.get(self.reference)
        absent = [field for field in schema if field.name not in block.schema.names]
        for field in absent:
            block = block.append_column(field.name, pa.nulls(self.rows, field.type))
        yield from block.select(schema.names).cast(schema).to_batches()


class Rows(NamedTuple):
    """Consecutive rows of a table: `length` of them, after the first `skip` of its pieces."""

    what: str
    schema: pa.Schema
    pieces: list[RowGroup] | list[Block]
    skip: int
    length: int

    def part(self, number: int, parts: int) -> Rows:
        """One of some slices of equal length, of a whole table."""
        start, stop = self.length * number // parts, self.length * (number + 1) // parts
        pieces: list[Any] = []
        at, skip = 0, 0
        for piece in self.pieces:
            if at + piece.rows <= start:
                skip -= piece.rows
            elif at < stop:
                pieces.append(piece)
            at += piece.rows
        return Rows(self.what, self.schema, pieces, start + skip, stop - start)

    def read(self) -> pa.Table:
        kept, skip, left = [], self.skip, self.length
        try:
            for batch in (batch for piece in self.pieces for batch in piece.batches(self.schema)):
                if skip < len(batch):
                    kept.append(batch.slice(skip, left))
                    left -= len(kept[-1])
                if not left:
                    break
                skip = max(skip - len(batch), 0)
        except (OSError, pa.ArrowException, ray.exceptions.RayError) as error:
            raise _unreadable(self.what, error) from None
        return pa.Table.from_batches(kept, self.schema)


def _unreadable(what: str, cause: object) -> GFQLError:
    return GFQLError("E305", "unreadable-source", f"{what} cannot be read: {cause}", "Every Ray node must reach it")


def survey(table: Any, what: str) -> Rows | None:
    """Finds the schema and the pieces of a table."""
    if table is None:
        return None
    paths = table if isinstance(table, (list, tuple)) else [table]
    try:
        # ray.data is imported only on demand, as every actor would pay for it in time and memory.
        if "ray.data" in sys.modules and isinstance(table, ray.data.Dataset):
            schemas, pieces = _survey_dataset(table)
        elif all(isinstance(path, (str, os.PathLike)) for path in paths):
            schemas, pieces = _survey_parquet([os.fspath(path) for path in paths])
        else:
            raise wrong_type(what, table, "Pass a Parquet file or folder, a list of them, or a Ray Dataset")
        if not schemas:
            raise _unreadable(what, "it has no file or block, and so no columns")
        same = all(schema.equals(schemas[0]) for schema in schemas)
        schema = schemas[0] if same else pa.unify_schemas(schemas, promote_options="permissive")
    except (OSError, pa.ArrowException) as error:
        cause = f"there is no {error}" if isinstance(error, FileNotFoundError) else error
        raise _unreadable(what, cause) from None
    return Rows(what, schema, pieces, 0, sum(piece.rows for piece in pieces))


def _survey_parquet(paths: list[str]) -> tuple[list[pa.Schema], list[Any]]:
    schemas, pieces = [], []
    for path in paths:
        # Actors have their own working directories.
        place = path if "://" in path else os.path.abspath(path)
        dataset = pyarrow.dataset.dataset(place, format="parquet", partitioning="hive")
        for file in dataset.get_fragments():
            own, stamp = file.physical_schema, _stamp(file)
            partitions = [field for field in dataset.partitioning.schema if field.name not in own.names]
            schemas.append(pa.schema([*own, *partitions], own.metadata))
            pieces += [RowGroup(file, group.id, group.num_rows, stamp) for group in file.row_groups]
    return schemas, pieces


def _survey_dataset(dataset: ray.data.Dataset) -> tuple[list[pa.Schema], list[Any]]:
    """Its blocks stay in the object store, which may spill them, for an actor that has to start again."""
    ordered = ray.data.Dataset.copy(dataset, _deep_copy=True)
    ordered.context.execution_options.preserve_order = True
    references = ordered.materialize().to_arrow_refs()
    measure = ray.remote(_measure)
    measures = ray.get([measure.remote(reference) for reference in references])
    schemas = [schema for schema, rows in measures if rows] or [schema for schema, _ in measures if schema.names]
    return schemas, [Block(reference, rows) for reference, (_, rows) in zip(references, measures) if rows]


def _measure(block: pa.Table) -> tuple[pa.Schema, int]:
    return block.schema, len(block)
