"""Graphs on Ray, which are also the results of queries on them."""

from __future__ import annotations

import copy
import json
import numbers
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

import pyarrow as pa
import ray

from .. import _graph, _steps
from .._cancel import CancelToken, call_cancellable
from .._errors import invalid_value, wrong_type
from .._graph import Params, Strict
from .._native import EDGES, NODES, library
from .._query import AnyQuery, prepare
from .._wire import dumps
from ._actor import NUMBERED_ROWS, REMAINDER_ROWS, Request
from ._cluster import Cluster, Job, Settings, Stage, Traffic, require_ray
from ._sources import survey

_MOST_SHARDS = 4096


class Graph:
    """A graph whose rows are spread over Ray actors. It has `gfql.Graph`'s queries, and the same answers.

    A table is a Parquet file or folder, a list of them, or a Ray Dataset. `shards` is the number of actors: by
    default, one for each node of the cluster. `budget` is the most bytes that one call may bring to this process.
    A lost actor is replaced up to `restarts` times in a call, and Ray has `start_timeout` seconds to find it room.
    `actor_options` go to Ray, as in `{"num_cpus": 8, "memory": 32 << 30}`.
    """

    def __init__(
        self,
        edges: Any = None,
        source: str = "src",
        destination: str = "dst",
        nodes: Any = None,
        node: str = "id",
        edge: str | None = None,
        *,
        shards: int | None = None,
        budget: int = 1 << 30,
        restarts: int = 2,
        start_timeout: float = 300,
        actor_options: Mapping[str, Any] | None = None,
    ) -> None:
        require_ray()
        if shards is None:
            shards = sum(1 for machine in ray.nodes() if machine["Alive"] and machine["Resources"].get("CPU")) or 1
        limits = (
            int(_checked("shards", shards, 1, _MOST_SHARDS)),
            int(_checked("budget", budget, 1)),
            int(_checked("restarts", restarts, 0)),
            _checked("start_timeout", start_timeout, 0, whole=False),
        )
        if not isinstance(actor_options := actor_options or {}, Mapping):
            raise wrong_type("actor_options", actor_options, "Pass a dict")
        if refused := {"max_restarts", "max_task_retries", "max_concurrency", "name"} & set(actor_options):
            raise invalid_value(f"actor_options cannot set {min(refused)}", "The graph starts and replaces its actors")
        keys: dict[str, Any] = {"source": source, "destination": destination, "node": node, "edge": edge}
        edge_rows, node_rows = survey(edges, "the edge table"), survey(nodes, "the node table")
        # What is wrong with the columns shows before any actor starts.
        _graph.Graph(
            edge_rows and edge_rows.schema.empty_table(), nodes=node_rows and node_rows.schema.empty_table(), **keys
        )

        self._cluster = Cluster(Settings(edge_rows, node_rows, keys, *limits, actor_options))
        self._start(self._cluster.stage(), {}, None)
        try:
            self._cluster.run(Job(self.traffic), self._stage, lambda: None)
        except BaseException:
            self.close()
            raise

    def _start(self, stage: Stage, options: dict[str, Any], cancel: CancelToken | None) -> None:
        self._stage, self._options, self._cancel = stage, options, cancel
        self.traffic = Traffic()
        # What one engine has made of the query: with _whole the entire answer, and otherwise its rows or paths.
        self._finished: _graph.Graph | None = None
        self._whole = False
        self._tables: dict[int, pa.Table] = {}

    def close(self) -> None:
        """Stops the actors, which this graph shares with its results. They also stop when all those are dropped."""
        self._cluster.close()

    def __enter__(self) -> Graph:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def query(
        self,
        query: AnyQuery,
        params: Params | None = None,
        where: Iterable[Mapping[str, Any]] | None = None,
        output: str | None = None,
        strict: Strict | None = None,
        track_vars: bool = False,
        threads: int | None = None,
        device: str = "auto",
        timeout: float | None = None,
        memory_limit: int | None = None,
        *,
        optimize: bool = True,
        cancel: CancelToken | None = None,
    ) -> Graph:
        """As `gfql.Graph.query`. `threads` and `memory_limit` hold for each actor, and for what this process does."""
        chosen = (where, output, strict, track_vars, threads, device, timeout, memory_limit, optimize)
        options: dict[str, Any] = dict(zip(_graph._OPTIONS, chosen))
        result = copy.copy(self)
        if self._finished is not None and self._whole:
            result._start(self._stage, options, cancel)
            result._finished, result._whole = self._finished.query(query, params, **options, cancel=cancel), True
            return result
        started = time.monotonic()
        request = self._request(query, params, options, cancel)
        result._start(self._cluster.stage(self._stage, request), options, cancel)
        job = result._job(cancel)
        if job.deadline is not None:
            job.deadline -= time.monotonic() - started  # parsing counts too
        steps = self._cluster.steps(job, self._stage, request)
        self._cluster.run(job, result._stage, lambda: None)
        notes = job.warnings
        if steps["finishes"]:
            result._finished = result._finish(job, result._stage, self._tables_present(), request)
            result._whole = not steps["rows_only"]
            notes = notes + result._finished._warnings()
        _graph._warn(list({(note["reason"], note["message"]): note for note in notes}.values()))
        return result

    def _request(
        self, query: AnyQuery, params: Params | None, options: dict[str, Any], cancel: CancelToken | None
    ) -> Request:
        text = prepare(
            query, timeout=options.get("timeout"), memory_limit=options.get("memory_limit"), cancel=cancel
        ).text
        chosen = dumps({**options, "budget": self._cluster.settings.budget}).encode()
        return Request(text, None if params is None else dumps(params).encode(), chosen)

    def _job(self, cancel: CancelToken | None) -> Job:
        if cancel is not None and not isinstance(cancel, CancelToken):
            raise wrong_type("cancel", cancel, "Pass a gfql.CancelToken")
        # The library refuses a timeout that is no number of seconds.
        timeout = self._options.get("timeout")
        return Job(self.traffic, timeout if isinstance(timeout, (int, float)) and timeout >= 0 else None, cancel)

    def _later_job(self) -> Job:
        # A token that was cancelled after the query had its answer does not take the answer away.
        return self._job(None if self._cancel is None or self._cancel.cancelled else self._cancel)

    def _tables_present(self) -> list[int]:
        return [NODES] if self._cluster.settings.edges is None else [NODES, EDGES]

    def _finish(self, job: Job, stage: Stage, tables: list[int], request: Request | None) -> _graph.Graph:
        """Gathers tables, and runs the rest of a query on them or only puts them in order."""
        settings = self._cluster.settings
        budget = min(settings.budget, self._options.get("memory_limit") or settings.budget)
        found = self._cluster.gather(job, stage, tables, NUMBERED_ROWS if request is None else REMAINDER_ROWS, budget)
        gathered = _graph.Graph(found.get(EDGES), nodes=found.get(NODES), **settings.keys)
        finished = _graph.Graph.__new__(_graph.Graph)
        finished._start((None, None), self._cancel)
        inputs = (gathered._handle, *((None, None, None) if request is None else request.arguments()))
        call_cancellable(library().gfql_graph_finish, inputs, job.cancel, (finished._handle,))
        return finished

    def mark(
        self, gfql: _steps.Steps | Mapping[str, Any], name: str, scope: Literal["last", "all"] = "last", **options: Any
    ) -> Graph:
        """As `gfql.Graph.mark`."""
        return self.query(_graph.mark_step(gfql, name, scope, options), **options)

    def explain(self, query: AnyQuery, params: Params | None = None, **options: Any) -> str:
        """Shows what would run on the shards, and what in one engine. Takes `query`'s options."""
        if self._finished is not None and self._whole:
            return self._finished.explain(query, params, **options)
        job = Job(Traffic(), cancel=options.pop("cancel", None))
        steps = self._cluster.steps(job, self._stage, self._request(query, params, options, job.cancel))["steps"]
        return "".join(f"{step['on']:8}{line}\n" for step in steps for line in step["text"].splitlines())

    def validate(self, query: AnyQuery, params: Params | None = None, **options: Any) -> None:
        """Raises what the query would for these columns, or because it cannot be reduced, reading no row."""
        self.explain(query, params, **options)

    def _table(self, which: int) -> pa.Table | None:
        if self._finished is not None and self._whole:
            return self._finished._table(which)
        if which in self._tables_present() and which not in self._tables:
            self._tables[which] = self._finish(self._later_job(), self._stage, [which], None)._table(which)
        return self._tables.get(which)

    @property
    def nodes(self) -> pa.Table:
        """The node table, brought to this process in input order if it is within the budget."""
        return self._table(NODES)

    @property
    def edges(self) -> pa.Table | None:
        """The edge table likewise, or None if the graph was made without one."""
        return self._table(EDGES)

    @property
    def rows(self) -> pa.Table | None:
        """The rows of a row pipeline or of RETURN, else None."""
        return None if self._finished is None else self._finished.rows

    def collect(self) -> _graph.Graph:
        """The nodes and edges as a graph in this process, if together they are within the budget."""
        if self._finished is not None and self._whole:
            return self._finished
        return self._finish(self._later_job(), self._stage, self._tables_present(), None)

    def _dataset(self, which: int) -> ray.data.Dataset | None:
        import ray.data

        require_ray()
        if self._whole:
            return None if (table := self._table(which)) is None else ray.data.from_arrow(table)
        if which not in self._tables_present():
            return None
        return ray.data.from_arrow_refs(self._cluster.blocks(self._later_job(), self._stage, which))

    def nodes_dataset(self) -> ray.data.Dataset:
        """The node table as a Ray Dataset, of any size and in no particular order."""
        return self._dataset(NODES)

    def edges_dataset(self) -> ray.data.Dataset | None:
        """The edge table likewise, or None if the graph was made without one."""
        return self._dataset(EDGES)

    def _matched(self) -> _graph.Graph:
        """The result of the query in one engine, which alone can list matches."""
        parent, request = self._stage.parent, self._stage.request
        if self._finished is None and parent is not None and request is not None:
            request = request._replace(options=dumps({**json.loads(request.options), "paths": True}).encode())
            stage = self._cluster.stage(parent, request)
            self._finished = self._finish(self._later_job(), stage, self._tables_present(), request)
        # The input has no paths, and an empty graph says so in the same words.
        return self._finished or _graph.Graph(nodes={"id": []})

    def paths(self, columns: Iterable[str] | None = None, limit: int | None = None) -> pa.Table:
        """As `gfql.Graph.paths`. The nodes and edges on the matches must be within the budget."""
        return self._matched().paths(columns, limit)

    def iter_paths(self, columns: Iterable[str] | None = None, limit: int | None = None) -> Iterator[pa.RecordBatch]:
        """`paths` in batches, found as they are read."""
        return self._matched().iter_paths(columns, limit)

    def count_paths(self) -> int:
        """The number of rows that `paths` has, without listing them."""
        return self._matched().count_paths()

    def __repr__(self) -> str:
        return repr(self._finished) if self._whole else f"<gfql.ray.Graph on {len(self._cluster.actors)} shards>"


def _checked(name: str, number: Any, least: int, most: float = float("inf"), whole: bool = True) -> float:
    if isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise wrong_type(name, number, "Pass a number")
    if not least <= float(number) <= most or (whole and not float(number).is_integer()):
        wanted = f"from {least}" if most == float("inf") else f"from {least} to {most}"
        raise invalid_value(f"{name} cannot be {number}", f"Use a {'whole ' * whole}number {wanted}")
    return float(number)
