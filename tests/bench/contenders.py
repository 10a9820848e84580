"""libgfql and its peers, each behind the same few methods."""

import tempfile
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def rows_of(table):
    return [tuple(row.values()) for row in table.to_pylist()]


class Engine:
    """runs(query) gives {'cold': f, 'warm': f}; answer(query, f()) is what engines compare."""

    def __init__(self, nodes, edges):
        self.nodes, self.edges = nodes, edges


class Libgfql(Engine):
    def open(self):
        import gfql

        return gfql.Graph(self.edges, source="src", destination="dst", nodes=self.nodes, node="id")

    prepared = cached_property(open)

    def runs(self, q):
        def run(graph):
            result = graph.query(q.gfql)
            return result.rows if isinstance(q.gfql, str) else (result.nodes, result.edges)

        return {"cold": lambda: run(self.open()), "warm": lambda: run(self.prepared)}

    def answer(self, q, out):
        return rows_of(out) if isinstance(q.gfql, str) else tuple(map(len, out))


class Pygraphistry(Engine):
    def __init__(self, nodes, edges, engine):
        import polars as pl

        convert = pl.from_arrow if engine == "polars" else pa.Table.to_pandas
        super().__init__(convert(nodes), convert(edges))
        self.engine = engine

    def open(self):
        import graphistry

        return graphistry.edges(self.edges, "src", "dst").nodes(self.nodes, "id")

    @cached_property
    def prepared(self):
        return self.open().gfql_index_all(engine=self.engine)

    def runs(self, q):
        from graphistry.compute.chain import Chain

        text = isinstance(q.gfql, str)
        if q.igraph and q.name != "degrees":
            return {}  # it hands these to igraph, which is timed alone
        if (text and self.engine == "pandas") or q.name in ("triangles", "shortest path"):
            return {}  # these materialise every path: minutes, and gigabytes
        if self.engine == "pandas" and isinstance(self.nodes["id"].iloc[0], str):
            return {}  # never the fastest peer on string ids, and up to 40 s a query
        query = q.gfql if text else Chain.from_json(q.gfql)
        return {
            "cold": lambda: self.open().gfql(query, engine=self.engine),
            "warm": lambda: self.prepared.gfql(query, engine=self.engine),
        }

    def answer(self, q, out):
        return rows_of(pa.table(out._nodes)) if isinstance(q.gfql, str) else (len(out._nodes), len(out._edges))


class DuckDB(Engine):
    def open(self):
        import duckdb

        db = duckdb.connect()
        db.register("n", self.nodes)
        db.register("e", self.edges)
        return db

    @cached_property
    def views(self):
        return self.open()

    @cached_property
    def prepared(self):
        db = self.open()
        db.execute("CREATE TABLE n2 AS FROM n; CREATE TABLE e2 AS FROM e ORDER BY src")
        db.unregister("n")
        db.unregister("e")
        db.execute("ALTER TABLE n2 RENAME TO n; ALTER TABLE e2 RENAME TO e")
        return db

    def runs(self, q):
        def run(db):
            if isinstance(q.gfql, str):
                return db.execute(q.sql).fetchall()
            db.register("kept", edges := db.execute(q.sql).to_arrow_table())
            return db.execute(
                "FROM n WHERE id IN (SELECT src FROM kept UNION ALL SELECT dst FROM kept)"
            ).to_arrow_table(), edges

        return {"cold": lambda: run(self.views), "warm": lambda: run(self.prepared)} if q.sql else {}

    def answer(self, q, out):
        return out if isinstance(q.gfql, str) else tuple(map(len, out))


class Ladybug(Engine):
    @cached_property
    def prepared(self):
        import ladybug
        import pyarrow.parquet as pq

        self.database = ladybug.Database(":memory:")
        db = ladybug.Connection(self.database)
        key = "STRING" if pa.types.is_string(self.nodes["id"].type) else "INT64"
        db.execute(
            f"CREATE NODE TABLE N(id {key} PRIMARY KEY, name STRING, kind STRING, city STRING, age INT64, score DOUBLE)"
        )
        db.execute("CREATE REL TABLE E(FROM N TO N, rel STRING, amount DOUBLE)")
        with tempfile.TemporaryDirectory() as folder:
            for name, table in (("N", self.nodes), ("E", self.edges)):
                pq.write_table(table, f"{folder}/{name}.parquet")
                db.execute(f"COPY {name} FROM '{folder}/{name}.parquet'")
        return db

    def runs(self, q):
        if not isinstance(q.gfql, str):
            return {}
        return {"warm": lambda: self.prepared.execute(q.ladybug or q.gfql).get_all()}

    def answer(self, q, out):
        return [tuple(row) for row in out]


class Igraph(Engine):
    def open(self):
        import igraph

        ends = [pc.index_in(self.edges[c], self.nodes["id"].combine_chunks()).to_numpy() for c in ("src", "dst")]
        return igraph.Graph(len(self.nodes), np.column_stack(ends), directed=True)

    prepared = cached_property(open)

    def runs(self, q):
        return {"cold": lambda: q.igraph(self.open()), "warm": lambda: q.igraph(self.prepared)} if q.igraph else {}

    def answer(self, q, out):
        return len(self.nodes), len(self.edges)
