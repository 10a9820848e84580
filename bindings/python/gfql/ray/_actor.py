"""The actor that holds a shard. It hands Arrow tables to the library and takes others back."""

from __future__ import annotations

import json
from ctypes import addressof
from typing import Any, NamedTuple

import pyarrow as pa
import ray

from .. import _tables
from .._graph import Graph
from .._native import ArrowArrayStream, Owned, Text, call, library
from .._query import prepare
from ._sources import Rows

OWN_ROWS, NUMBERED_ROWS, REMAINDER_ROWS = range(3)

# A message of up to this many bytes, such as a count, rides with its round's reply. The rest go from actor to actor
# through the object store, and the driver sees only references.
_LARGEST_INLINE = 1024


class ShardHandle(Owned):
    destructor = "gfql_shard_free"


class TaskHandle(Owned):
    destructor = "gfql_task_free"


class Request(NamedTuple):
    """A query, with its parameters and options in JSON."""

    text: str
    params: bytes | None
    options: bytes

    def arguments(self) -> tuple[Any, ...]:
        return prepare(self.text)._handle, self.params, self.options


class Reply(NamedTuple):
    """What a step came to: a round's name and messages, or else the end of the task and its warnings."""

    round: str | None
    messages: list[Any]
    size: int
    warnings: list[dict[str, str]]


def encode(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue()


def decode(encoded: pa.Buffer) -> pa.Table:
    return pa.ipc.open_stream(encoded).read_all()


def _read(stream: ArrowArrayStream) -> pa.Table | None:
    return pa.RecordBatchReader._import_from_c(addressof(stream)).read_all() if stream.release else None


class Shard:
    """Keeps its part of the graph and of each live result, by number, and works on one task at a time."""

    def __init__(self, index: int, count: int) -> None:
        self._index, self._count = index, count
        self._shards: dict[int, ShardHandle] = {}
        self._task, self._making = TaskHandle(), 0
        self._held: pa.Table | None = None

    def forget(self, numbers: list[int]) -> None:
        """Drops some results, and whatever work was left unfinished."""
        self._task, self._held = TaskHandle(), None
        for number in numbers:
            self._shards.pop(number, None)

    def load(self, number: int, edges: Rows | None, nodes: Rows | None, keys: dict[str, Any]) -> Reply:
        self.forget(list(self._shards))
        self._making = number
        graph = Graph(edges and edges.read(), nodes=nodes and nodes.read(), **keys)
        call(library().gfql_shard_load, graph._handle, self._index, self._count, self._task)
        del graph
        return self.step([])

    def steps(self, number: int, request: Request) -> Any:
        text = Text()
        call(library().gfql_shard_steps, self._shards[number], *request.arguments(), None, text)
        return json.loads(text.read())

    def reduce(self, number: int, parent: int, request: Request) -> Reply:
        self._task, self._making = TaskHandle(), number
        call(library().gfql_shard_reduce, self._shards[parent], *request.arguments(), self._task)
        return self.step([])

    def step(self, inbox: list[Any]) -> Reply:
        self._receive(inbox)
        name = Text()
        call(library().gfql_task_step, self._task, None, name)
        if not name:
            return self._finish()
        messages, size = [], 0
        for to in range(self._count):
            stream = ArrowArrayStream()
            call(library().gfql_task_message, self._task, to, stream)
            message = None if (table := _read(stream)) is None else encode(table)
            size += len(message or b"")
            messages.append(message if message is None or len(message) <= _LARGEST_INLINE else ray.put(message))
        return Reply(name.read(), messages, size, [])

    def _receive(self, inbox: list[Any]) -> None:
        stored = iter(ray.get([message for message in inbox if isinstance(message, ray.ObjectRef)]))
        for sender, message in enumerate(inbox):
            if message is not None:
                table = decode(next(stored) if isinstance(message, ray.ObjectRef) else message)
                stream = _tables.Input(table, "a message")
                call(library().gfql_task_receive, self._task, sender, stream.address)

    def _finish(self) -> Reply:
        shard, notes = ShardHandle(), Text()
        call(library().gfql_task_result, self._task, shard, notes)
        self._shards[self._making], self._task = shard, TaskHandle()
        pa.default_memory_pool().release_unused()
        return Reply(None, [], 0, json.loads(notes.read()) if notes else [])

    def hold(self, number: int, table: int, portion: int) -> int:
        """Makes a table ready to be fetched, and returns its size in bytes."""
        stream = ArrowArrayStream()
        call(library().gfql_shard_export, self._shards[number], table, portion, None, stream)
        self._held = _read(stream)
        return 0 if self._held is None else int(self._held.nbytes)

    def fetch(self) -> pa.Buffer:
        held, self._held = self._held, None
        return encode(held)

    def block(self, number: int, blocks: int) -> pa.Table:
        """One of some equal parts of the table that is held."""
        assert self._held is not None
        start, stop = len(self._held) * number // blocks, len(self._held) * (number + 1) // blocks
        return self._held.slice(start, stop - start)
