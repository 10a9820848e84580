"""Every Arrow type passes through unchanged, whole or gathered, however it is cut up."""

import datetime as dt
import uuid
from decimal import Decimal

import gfql
import pyarrow as pa
import pytest
from gfql import is_in, n

ROWS = 77
WORDS = ["", "é", None, "a string too long to be inline", "short"]
NUMBERS = [1, None, 0, 100, 7]
LISTS = [[1, None], None, [], [2, 3, 4], [5]]
DECIMALS = [Decimal("1.25"), None, Decimal("-99.01")]


def cycle(values, kind=None):
    return pa.array([values[i % len(values)] for i in range(ROWS)], kind)


def unions():
    codes = cycle([3, 9, 9], pa.int8())
    children, names = [cycle(NUMBERS), cycle(WORDS)], ["number", "word"]
    yield pa.UnionArray.from_sparse(codes, children, names, [3, 9])
    yield pa.UnionArray.from_dense(codes, pa.array(range(ROWS), pa.int32()), children, names, [3, 9])


def samples():
    integers = [getattr(pa, f"{sign}int{bits}")() for sign in ("", "u") for bits in (8, 16, 32, 64)]
    times = [pa.date32(), pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.timestamp("ns", "+05:30")]
    times += [pa.timestamp("s"), pa.timestamp("ms", "UTC"), pa.timestamp("us", "Europe/Paris")]
    times += [pa.duration(unit) for unit in ("s", "ms", "us")]
    texts = [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary(), pa.binary_view()]
    lists = [make(pa.int16()) for make in (pa.list_, pa.large_list, pa.list_view, pa.large_list_view)]
    decimals = [make(6, 2) for make in (pa.decimal32, pa.decimal64, pa.decimal128, pa.decimal256)]
    tagged = pa.field("tagged", pa.int16(), metadata={"unit": "m"})
    record = pa.struct([("word", pa.string_view()), ("list", pa.list_(tagged)), pa.field("flag", pa.bool_(), False)])

    yield from (cycle(NUMBERS, kind) for kind in [*integers, pa.float16(), pa.float32(), pa.float64(), *times])
    yield from (cycle(WORDS, kind) for kind in texts)
    yield from (cycle(LISTS, kind) for kind in lists)
    yield from (cycle(DECIMALS, kind) for kind in decimals)
    yield from unions()
    yield cycle([2**53 + 1, -(2**63)])
    yield cycle([True, None, False])
    yield pa.nulls(ROWS)
    yield cycle([dt.date(2020, 2, 29), None], pa.date64())
    yield cycle([1000, None], pa.time64("ns"))
    yield cycle([1000, None], pa.duration("ns"))
    yield cycle([pa.MonthDayNano([1, 2, 3]), None])
    yield cycle([b"abc", None], pa.binary(3))
    yield cycle([[1, 2], None, [None, 4]], pa.list_(pa.int8(), 2))
    yield cycle([{"word": w, "list": x, "flag": bool(w)} for w, x in zip(WORDS, LISTS)] + [None], record)
    yield cycle([{}, None], pa.struct([]))
    yield cycle([[("a", 1), ("b", None)], None, []], pa.map_(pa.string(), pa.int32(), keys_sorted=True))
    yield cycle(WORDS, pa.dictionary(pa.int32(), pa.string()))
    yield pa.DictionaryArray.from_arrays(cycle([2, None, 0], pa.uint8()), ["low", "unused", "high"], ordered=True)
    yield cycle([["x", None], ["y"]], pa.list_(pa.dictionary(pa.int8(), pa.string())))
    yield pa.RunEndEncodedArray.from_arrays(pa.array([2, 20, 21, ROWS], pa.int16()), ["a", None, "b", "c"])
    yield cycle([uuid.UUID(int=5).bytes, None], pa.uuid())
    yield cycle(['{"a": 1}', None], pa.json_())
    yield pa.DictionaryArray.from_arrays(cycle([1, 0], pa.int8()), pa.array(["1", "[]"], pa.json_()))


def whole(table):
    return table


def sliced(table):
    return table.slice(11, 60)


def chunked(table):
    return pa.concat_tables([table.slice(0, 0), table.slice(40), table.slice(5, 0), table.slice(3, 30)])


def empty(table):
    return table.slice(9, 0)


def without_chunks(table):
    return pa.Table.from_batches([], table.schema)


@pytest.mark.parametrize("cut", [whole, sliced, chunked, empty, without_chunks])
@pytest.mark.parametrize("column", list(samples()), ids=lambda column: str(column.type))
def test_a_column_passes_through(column, cut):
    fields = [pa.field("id", pa.int64(), False), pa.field("cells", column.type, metadata={"about": "\0é"})]
    table = cut(pa.table([pa.array(range(ROWS)), column], schema=pa.schema(fields, {"table": "yes"})))
    graph = gfql.Graph(nodes=table)
    for kept in (range(ROWS), range(1, ROWS, 3), [50], []):
        expected = [row for row in table.to_pylist() if row["id"] in kept]
        # The second answer arrives without its schema.
        for _ in range(2):
            answer = graph.query([n({"id": is_in(kept)})]).nodes
            answer.validate(full=True)
            assert answer.schema.equals(table.schema, check_metadata=True)
            assert answer.to_pylist() == expected


def test_chunks_may_have_different_dictionaries():
    chunks = [pa.array(words).dictionary_encode() for words in (["a", None, "b"], ["b", "c", None], ["c"])]
    graph = gfql.Graph(nodes=pa.table({"id": range(7), "word": pa.chunked_array(chunks)}))
    assert graph.query([n({"id": is_in([0, 1, 3, 4, 6])})]).nodes["word"].to_pylist() == ["a", None, "b", "c", "c"]


def test_a_sliced_struct_array_is_a_table():
    rows = pa.array([{"id": i, "word": str(i)} for i in range(20)]).slice(9, 3)
    assert gfql.Graph(nodes=pa.chunked_array([rows])).nodes.to_pylist() == rows.to_pylist()


def test_schemas_that_differ_only_slightly_are_told_apart():
    fields = [pa.field("x", pa.timestamp("s", zone)) for zone in (None, "UTC", "+05:30")]
    fields += [fields[0].with_name("y"), fields[0].with_nullable(False), fields[0].with_metadata({"a": "b"})]
    for field in fields:
        schema = pa.schema([("id", pa.int64()), field])
        table = pa.table([[1], pa.array([0], field.type)], schema=schema)
        assert gfql.Graph(nodes=table).nodes.schema.equals(schema, check_metadata=True)


def test_a_large_result_is_gathered_again_into_reused_memory():
    table = pa.table({"id": range(400_000), "word": [str(i) for i in range(400_000)]})
    graph = gfql.Graph(nodes=table)
    held = graph.query([n({"id": gfql.ge(7)})]).nodes
    for first in (1, 100_000, 2, 390_000):
        assert graph.query([n({"id": gfql.ge(first)})]).nodes == table.slice(first)
    assert held == table.slice(7)


def test_mark_copies_no_column():
    table = pa.table({"id": range(1000), "word": [str(i) for i in range(1000)]})
    marked = gfql.Graph(nodes=table).mark([n({"id": 3})], "three").nodes
    for name in table.column_names:
        assert marked[name].chunk(0).buffers()[-1].address == table[name].chunk(0).buffers()[-1].address
    assert marked["three"].to_pylist() == [i == 3 for i in range(1000)]


def test_inputs_are_released_with_the_last_result():
    before = pa.total_allocated_bytes()
    nodes = gfql.Graph(nodes=pa.table({"id": range(1000)})).query([n()]).nodes
    assert pa.total_allocated_bytes() > before
    assert nodes["id"].to_pylist() == list(range(1000))
    del nodes
    assert pa.total_allocated_bytes() <= before


@pytest.mark.parametrize("width", [32, 64, 128, 256])
def test_decimals_of_every_width_can_be_compared(width):
    if not hasattr(pa, f"decimal{width}"):
        pytest.skip("this pyarrow lacks the type")
    prices = pa.array([Decimal("1.50"), Decimal("2.25"), None], getattr(pa, f"decimal{width}")(5, 2))
    graph = gfql.Graph(None, nodes=pa.table({"id": [1, 2, 3], "p": prices}))
    assert graph.query("[n({'p': gt(2)})]").nodes["id"].to_pylist() == [2]
    assert graph.query("MATCH (n) WHERE n.p = 1.5 RETURN n.id").rows["n.id"].to_pylist() == [1]


def test_a_subnormal_half_float_id_links():
    ids = pa.array([2.0**-20, 1.0], pa.float32()).cast(pa.float16())
    graph = gfql.Graph(pa.table({"src": [2.0**-20], "dst": [1.0]}), nodes=pa.table({"id": ids}))
    assert len(graph.query("[e_forward()]").edges) == 1
