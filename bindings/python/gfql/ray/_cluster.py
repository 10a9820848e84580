"""The driver's side: it steps the actors together, and starts again when one is lost."""

from __future__ import annotations

import copy
import dataclasses
import itertools
import threading
import time
import weakref
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import pyarrow as pa
import ray
from ray.exceptions import GetTimeoutError, RayError, RayTaskError

from .._cancel import CancelToken
from .._errors import GFQLError
from ._actor import OWN_ROWS, Reply, Request, Shard, decode
from ._sources import Rows

T = TypeVar("T")

_POLL_SECONDS = 0.1
_BLOCK_BYTES = 128 << 20


@dataclasses.dataclass
class Traffic:
    """What it took to make a graph: `rounds` of messages between shards, the bytes `exchanged` in them, the bytes
    `gathered` in the driver, and how many `restarts` there were after an actor was lost."""

    rounds: int = 0
    exchanged: int = 0
    gathered: int = 0
    restarts: int = 0


class Stage:
    """A graph on the shards, as the way to make it again: the input, or a query on another stage."""

    def __init__(self, number: int, parent: Stage | None, request: Request | None) -> None:
        self.number, self.parent, self.request = number, parent, request


class Job:
    """One call of the user's, with its limits and what it has cost so far."""

    def __init__(self, traffic: Traffic, timeout: float | None = None, cancel: CancelToken | None = None) -> None:
        self.traffic, self.cancel = traffic, cancel
        self.deadline = None if timeout is None else time.monotonic() + timeout
        self.warnings: list[dict[str, str]] = []

    def poll(self) -> None:
        if self.cancel is not None and self.cancel.cancelled:
            raise GFQLError("E501", "cancelled", "the query was cancelled")
        if self.deadline is not None and time.monotonic() > self.deadline:
            suggestion = "Raise timeout, or make the query more selective"
            raise GFQLError("E502", "timeout", "the query ran past its timeout", suggestion)

    def wait(self, references: list[Any]) -> list[Any]:
        while True:
            self.poll()
            try:
                return list(ray.get(references, timeout=_POLL_SECONDS))
            except GetTimeoutError:
                continue


def require_ray() -> None:
    """Most of Ray's functions would otherwise start a cluster of their own."""
    if not ray.is_initialized():
        raise GFQLError("E505", "ray-not-running", "gfql.ray needs a connection to Ray", "Call ray.init() first")


@dataclasses.dataclass(frozen=True)
class Settings:
    edges: Rows | None
    nodes: Rows | None
    keys: dict[str, Any]
    shards: int
    budget: int
    restarts: int
    start_timeout: float
    actor_options: Mapping[str, Any]


class Cluster:
    """The actors of one graph and its results. Calls take turns."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.actors: list[Any] = [None] * settings.shards
        self._turn = threading.Lock()
        self._numbers = itertools.count()
        # The stages that every actor has, and those that are no longer wanted.
        self._made: set[int] = set()
        self._unwanted: list[int] = []
        self._closed = False

    def stage(self, parent: Stage | None = None, request: Request | None = None) -> Stage:
        stage = Stage(next(self._numbers), parent, request)
        weakref.finalize(stage, self._unwanted.append, stage.number)
        return stage

    def close(self) -> None:
        self._closed = True
        for actor in self.actors:
            if actor is not None and ray.is_initialized():
                ray.kill(actor)

    def run(self, job: Job, stage: Stage, work: Callable[[], T]) -> T:
        """Makes a stage if need be, and does some work on it. If an actor is lost, it does both again."""
        while not self._turn.acquire(timeout=_POLL_SECONDS):
            job.poll()
        lost: RayError | None = None
        try:
            for restarts_left in range(self.settings.restarts, -1, -1):
                if self._closed:
                    raise GFQLError("E505", "graph-closed", "the graph's actors were stopped by close()")
                require_ray()
                try:
                    self._make(job, stage)
                    return work()
                except RayError as error:
                    if isinstance(error, RayTaskError) and not isinstance(error.cause, RayError):
                        raise copy.copy(error.cause) from None  # the original would form a cycle with its wrapper
                    # Loading is a shuffle, so every actor has to read its slice again for the sake of one.
                    self._made.clear()
                    job.traffic.restarts += restarts_left > 0
                    lost = error
            message = f"a shard was lost, and {self.settings.restarts} restarts did not mend it: {lost}"
            raise GFQLError("E506", "shard-lost", message, "If actors run out of memory, use more shards") from lost
        finally:
            lost = None  # its traceback holds this frame
            try:
                self._tidy()
            finally:
                self._turn.release()

    def _tidy(self) -> None:
        unwanted = [self._unwanted.pop() for _ in range(len(self._unwanted))]
        self._made.difference_update(unwanted)
        for actor in self.actors:
            if actor is not None and not self._closed and ray.is_initialized():
                actor.forget.remote(unwanted)

    def _make(self, job: Job, stage: Stage) -> None:
        missing, earlier = [], stage
        while earlier.number not in self._made:
            missing.append(earlier)
            if earlier.parent is None:
                break
            earlier = earlier.parent
        for each in reversed(missing):
            if each.parent is None:
                started = self._load(job, each.number)
            else:
                started = [actor.reduce.remote(each.number, each.parent.number, each.request) for actor in self.actors]
            notes = [note for reply in self._exchange(job, started) for note in reply.warnings]
            job.warnings = notes if each is stage else job.warnings
            self._made.add(each.number)

    def _load(self, job: Job, number: int) -> list[Any]:
        self._revive(job)
        edges, nodes, count = self.settings.edges, self.settings.nodes, len(self.actors)
        return [
            actor.load.remote(
                number, edges and edges.part(i, count), nodes and nodes.part(i, count), self.settings.keys
            )
            for i, actor in enumerate(self.actors)
        ]

    def _revive(self, job: Job) -> None:
        """Starts an actor wherever there is no living one, and waits until Ray has found room for them all."""
        started = []
        for index, actor in enumerate(self.actors):
            if actor is None or not self._answers(job, actor.forget.remote([])):
                if actor is not None:
                    ray.kill(actor)
                options = {"num_cpus": 0, "scheduling_strategy": "SPREAD", **self.settings.actor_options}
                actor = ray.remote(Shard).options(**options, max_restarts=0).remote(index, len(self.actors))
                self.actors[index] = actor
                started.append(actor.forget.remote([]))
        if not self._arrive(job, started):
            message = f"Ray did not start {len(started)} actors within {self.settings.start_timeout:g} seconds"
            raise GFQLError(
                "E506", "no-room", message, "Add nodes, ask for less in actor_options or raise start_timeout"
            )
        job.wait(started)

    def _arrive(self, job: Job, references: list[Any]) -> bool:
        deadline = time.monotonic() + self.settings.start_timeout
        while references and time.monotonic() < deadline:
            job.poll()
            _, references = ray.wait(references, num_returns=len(references), timeout=_POLL_SECONDS)
        return not references

    def _answers(self, job: Job, reference: Any) -> bool:
        try:
            return self._arrive(job, [reference]) and bool(job.wait([reference]))
        except RayError:
            return False

    def _exchange(self, job: Job, started: list[Any]) -> list[Reply]:
        """Carries each round's messages to the next, and returns the last replies."""
        replies: list[Reply] = job.wait(started)
        while (names := {reply.round for reply in replies}) != {None}:
            if len(names) > 1:
                message = f"the shards have come to different rounds: {sorted(map(str, names))}"
                raise GFQLError("E505", "out-of-step", message, "Install the same gfql on every node")
            job.traffic.rounds += 1
            job.traffic.exchanged += sum(reply.size for reply in replies)
            inboxes = zip(*(reply.messages for reply in replies))
            replies = job.wait([actor.step.remote(list(inbox)) for actor, inbox in zip(self.actors, inboxes)])
        return replies

    def steps(self, job: Job, stage: Stage, request: Request) -> Any:
        return self.run(job, stage, lambda: job.wait([self.actors[0].steps.remote(stage.number, request)])[0])

    def gather(self, job: Job, stage: Stage, tables: list[int], portion: int, budget: int) -> dict[int, pa.Table]:
        """Brings some tables of a stage to the driver, unless together they are over the budget."""

        def fetch() -> dict[int, pa.Table]:
            gathered, size = {}, 0
            for table in tables:
                size += sum(job.wait([actor.hold.remote(stage.number, table, portion) for actor in self.actors]))
                if size > budget:
                    message = f"the driver would have to hold {size:,} bytes or more, and its budget is {budget:,}"
                    suggestion = "Make the query more selective, raise budget, or take the result as Ray Datasets"
                    raise GFQLError("E503", "over-budget", message, suggestion)
                pieces = job.wait([actor.fetch.remote() for actor in self.actors])
                gathered[table] = pa.concat_tables(map(decode, pieces))
            job.traffic.gathered += size
            return gathered

        return self.run(job, stage, fetch)

    def blocks(self, job: Job, stage: Stage, table: int) -> list[Any]:
        """Puts a table of a stage in the object store, and returns references to its blocks."""

        def store() -> list[Any]:
            made = []
            sizes = job.wait([actor.hold.remote(stage.number, table, OWN_ROWS) for actor in self.actors])
            for actor, size in zip(self.actors, sizes):
                count = size // _BLOCK_BYTES + 1
                made += [actor.block.remote(number, count) for number in range(count)]
            # Actors run calls in order, so once they answer, the blocks are in the object store and outlive them.
            job.wait([actor.forget.remote([]) for actor in self.actors])
            return made

        return self.run(job, stage, store)
