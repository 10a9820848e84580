"""Tables from pandas, polars and DuckDB."""

import datetime as dt

import duckdb
import gfql
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from gfql import GFQLError, e_forward, gt, isna, n

ONE_HOP = [n({"id": 1}), e_forward(), n()]


def test_pandas_dtypes_come_back():
    nodes = pd.DataFrame(
        {
            "id": [1, 2, 3],
            "score": [0.5, np.nan, 2.0],
            "count": pd.array([1, None, 3], "Int64"),
            "flag": pd.array([True, None, False], "boolean"),
            "name": ["a", None, "c"],
            "size": pd.Categorical(["s", "l", None], ["s", "m", "l"], ordered=True),
            "at": pd.date_range("2024-03-30", periods=3, tz="Europe/Paris"),
            "wait": pd.to_timedelta([1, 2, None], "s"),
            "month": pd.period_range("2024-01", periods=3, freq="M"),
            "day": [dt.date(2024, 1, 1), None, dt.date(2024, 1, 3)],
        },
        index=[30, 10, 20],
    )
    graph = gfql.Graph(pd.DataFrame({"src": [1.0, None], "dst": [2, 3]}), nodes=nodes)
    frames = graph.query(ONE_HOP).to_pandas()
    pd.testing.assert_frame_equal(frames.nodes, nodes.head(2).reset_index(drop=True))
    assert (len(frames.edges), frames.rows) == (1, None)
    assert graph.query([n({"score": isna()})]).nodes["id"].to_pylist() == [2]


@pytest.mark.parametrize("cells", [pd.array([1], "Int64"), ["a"], pd.period_range("2024", periods=1, freq="M")])
def test_a_replaced_column_loses_its_pandas_dtype(cells):
    graph = gfql.Graph(nodes=pd.DataFrame({"id": [1], "old": cells, "kept": pd.array([1], "Int8")}))
    with pytest.warns(gfql.GFQLWarning):
        nodes = graph.query([n(name="old")]).nodes.to_pandas()
    assert nodes.dtypes.astype(str).to_dict() == {"id": "int64", "kept": "Int8", "old": "bool"}


def test_a_named_pandas_index_is_a_column():
    nodes = pd.DataFrame({"id": [5, 6], "x": [1, 2]})
    for frame in (nodes.set_index("id"), nodes.set_index("id", drop=False), nodes.set_index(["id", "x"])):
        assert gfql.Graph(nodes=frame).nodes.to_pydict() == {"id": [5, 6], "x": [1, 2]}


def test_pandas_columns_may_be_numbered():
    graph = gfql.Graph(pd.DataFrame([[1, 2], [2, 3]]), source=0, destination=1)
    assert graph.query(ONE_HOP).edges.to_pylist() == [{"0": 1, "1": 2}]
    assert list(graph.query([e_forward(name="hit")]).to_pandas().edges) == ["0", "1", "hit"]


@pytest.mark.skipif(pd.__version__ < "3", reason="earlier versions write in place")
def test_changing_a_pandas_frame_does_not_change_the_graph():
    edges = pd.DataFrame({"src": [1, 2], "dst": [2, 3]})
    graph = gfql.Graph(edges)
    edges.loc[0, "dst"] = 99
    assert graph.query(ONE_HOP).edges.to_pylist() == [{"src": 1, "dst": 2}]


def test_polars_dtypes_come_back():
    nodes = pl.DataFrame(
        {
            "id": [1, 2, 3],
            "name": ["a", None, "a string too long to be inline"],
            "kind": pl.Series(["x", "y", None], dtype=pl.Categorical),
            "size": pl.Series(["s", "l", "s"], dtype=pl.Enum(["s", "m", "l"])),
            "price": pl.Series([1, 2, None], dtype=pl.Decimal(9, 2)),
            "tags": [["a"], [], None],
            "pair": pl.Series([[1, 2], [3, 4], None], dtype=pl.Array(pl.Int8, 2)),
            "point": [{"x": 1}, None, {"x": None}],
            "nothing": [None] * 3,
        }
    )
    edges = pl.DataFrame({"src": [1], "dst": [3]})
    answer = gfql.Graph(edges, nodes=nodes).query(ONE_HOP).to_polars().nodes
    assert answer.schema == nodes.schema
    assert answer.rows() == nodes[[0, 2]].rows()
    assert len(gfql.Graph(edges.clear(), nodes=nodes.clear()).query(ONE_HOP).nodes) == 0


def test_both_tables_may_come_from_one_duckdb_connection():
    db = duckdb.connect()
    nodes = """SELECT i id, i::DECIMAL(9, 2) price, map(['k'], [i]) map, {'a': [i]} struct, i::HUGEINT huge,
        INTERVAL 1 DAY wait, 'b'::ENUM('a', 'b') enum, union_value(number := i) choice FROM range(5000) t(i)"""
    graph = gfql.Graph(db.sql("SELECT i src, i + 1 dst FROM range(4999) t(i)"), nodes=db.sql(nodes))
    assert len(graph.edges) == 4999
    answer, expected = graph.query([n({"price": gt(4990)}), e_forward(), n()]).nodes, pa.table(db.sql(nodes))
    assert answer.schema == expected.schema
    assert answer.to_pylist() == expected.slice(4991).to_pylist()


def test_other_kinds_of_table():
    table = pa.table({"src": [1, 2], "dst": [2, 3]})
    for edges in (table.to_batches()[0], table.to_reader(), table.to_pydict(), table.to_struct_array().chunk(0)):
        assert gfql.Graph(edges).edges == table


@pytest.mark.parametrize(
    ("nodes", "reason", "cause"),
    [
        (pd.DataFrame({"id": [1, 2], "mixed": [1, "a"]}), "unconvertible-table", "mixed"),
        (pd.DataFrame({"id": [1], "thing": [object()]}), "unconvertible-table", "thing"),
        (pd.DataFrame({"id": [1], "wave": [1j]}), "unconvertible-table", "wave"),
        (pd.DataFrame({"id": [1], "vast": [2**70]}), "unconvertible-table", "vast"),
        (pd.DataFrame([[1, 2]], columns=["id", "id"]), "unconvertible-table", "Duplicate"),
        (pl.DataFrame({"id": [1], "thing": [object()]}), "unconvertible-table", "thing"),
        (pl.DataFrame({"id": [1]}).lazy(), "parameter-type", "collect"),
        (pa.chunked_array([[1]]), "invalid-arrow", "single column"),
        (pa.table({"ids": [1]}), "column-not-found", "ids"),
        ("nodes.csv", "parameter-type", "str"),
        (None, "missing-table", "table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_a_table_is_named(nodes, reason, cause):
    with pytest.raises(GFQLError, match=cause) as raised:
        gfql.Graph(nodes=nodes)
    assert raised.value.reason == reason


def test_a_stream_that_fails_midway():
    batch = pa.record_batch({"id": [1]})

    def batches():
        yield batch
        raise OSError("the disk is gone")

    with pytest.raises(GFQLError, match="the disk is gone") as raised:
        gfql.Graph(nodes=pa.RecordBatchReader.from_batches(batch.schema, batches()))
    assert raised.value.reason == "stream-failed"
