"""Files as people save them give the clean file's answer, or a message that names the cause."""

import bz2
import gzip
import json
import unicodedata
from pathlib import Path

import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest

CLEAN = 'src,dst,amount,day\n007,Zoë,1200.5,2024-03-01\nZoë,"Lee, Al",-3,2024-03-25\n7,007,,\n'
ROWS = [
    {"src": "007", "dst": "Zoë", "amount": 1200.5, "day": "2024-03-01"},
    {"src": "Zoë", "dst": "Lee, Al", "amount": -3.0, "day": "2024-03-25"},
    {"src": "7", "dst": "007", "amount": None, "day": None},
]
QUERY = "MATCH (a)-[e]->(b) RETURN a.id AS src, b.id AS dst, e.amount AS amount, e.day + duration('P0D') AS day"
HEADER, BODY = CLEAN.split("\n", 1)
JSON_LINES = "".join(json.dumps(row) + "\n" for row in ROWS)


def parted(delimiter):
    return CLEAN.replace(",", delimiter).replace(f"Lee{delimiter}", "Lee,")


@pytest.fixture
def read(command, tmp_path, monkeypatch):
    """Saves files and queries them. The outcome has rows in place of its text."""
    monkeypatch.chdir(tmp_path)

    def run(edges, *options, query="[e()]", name="edges.csv", nodes=None):
        for option, path, content in ("--edges", name, edges), ("--nodes", "nodes.csv", nodes):
            if content is not None:
                Path(path).write_bytes(content.encode() if isinstance(content, str) else content)
                options += (option, path)
        outcome = command("query", query, "--format", "jsonl", *options)
        return outcome._replace(out=list(map(json.loads, outcome.out.splitlines())))

    return run


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": parted("\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "separate accents": CLEAN.replace("Zoë", unicodedata.normalize("NFD", "Zoë"), 1),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n").rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "semicolons": parted(";").replace("1200.5", "1.200,5"),
    "sep line": "sep=|\n" + parted("|"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("-3", "−3"),
    "exponent and n/a": CLEAN.replace("1200.5", "1.2005E+03").replace(",,", ",n/a,NULL"),
    "comments": f"# it's \"mine\n{HEADER}\n#first\n# a, b, c, d\n{BODY}",
    "commented header": f"# {HEADER}\n{BODY}",
    "blank rows": f"\n{HEADER}\n\n,,,\n{BODY},,,\n \n",
    "padding": parted(" , ").replace("\n", " \n"),
    "capitals": f"SRC ,Dst,AMOUNT,Day\n{BODY}",
    "other usual names": f"From Node,To Node,amount,day\n{BODY}",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "day first": CLEAN.replace("2024-03-01", "01.03.2024").replace("2024-03-25", "25.03.2024"),
    "month first": CLEAN.replace("2024-03-01", "3/1/2024").replace("2024-03-25", "3/25/2024"),
    "month names": CLEAN.replace("2024-03-01", "1 Mar 2024").replace("2024-03-25", "25 March 2024"),
    "JSON Lines": JSON_LINES.encode("utf-8-sig"),
    "JSON graph": json.dumps({"nodes": [], "links": ROWS}),
    "code fence": f"```csv\n{CLEAN}```\n",
    "JSON array": "// export\n" + json.dumps(ROWS, indent=2),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_answer(read, name):
    assert read(SAME[name], query=QUERY) == (0, ROWS, "")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (f"Payments, March\n,,,\n{CLEAN}", "1 line above the table"),
        (f"Payments,,,\nExported by,Ann,,\n{CLEAN}", "2 lines above the table"),
        (f"{HEADER}\n,,EUR,\n{BODY}", "units"),
        (f"{CLEAN}Total,,1197.5,\n", "totals"),
        (f"{CLEAN}{HEADER}\n", "1 repeat of the header"),
        (CLEAN.replace("1200.5", '"1200,5"'), "decimal comma"),
    ],
)
def test_the_same_answer_with_a_warning(read, content, warning):
    outcome = read(content, query=QUERY)
    assert outcome[:2] == (0, ROWS)
    assert warning in outcome.err


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        ("src,dst\na,Zoë\n".encode("cp1252"), "line 2 is not UTF-8", ["--encoding", "cp1252"], {"dst": "Zoë"}),
        ("src;dst;v\na;b;1.234\n", "'1.234'", ["--decimal", "comma"], {"v": 1234}),
        ('src,dst,v\na,b,"1,234"\n', "'1,234'", ["--decimal", "comma"], {"v": 1.234}),
        ("src,dst,v\na,b,01/02/2024\n", "day or month", ["--date-order", "mdy"], {"v": "2024-01-02"}),
        ("ann,bob\ncy,di\n", "names of columns or a row of data", ["--no-header"], {"src": "ann"}),
        ("s t\nt u\n", "names of columns or a row of data", ["--no-header"], {"src": "s"}),
        ("buyer,seller\n1,2\n", "not clear which", ["--source", "Buyer", "--destination", "seller"], {"buyer": 1}),
        ("src,dst,from,to\n1,2,3,4\n", "--source 'from'", ["--source", "from", "--destination", "to"], {"to": 4}),
    ],
)
def test_what_has_two_readings_needs_an_option(read, content, cause, options, expected):
    query = "[e(var='v')]"
    refused = read(content, query=query)
    assert (refused.status, refused.out) == (3, [])
    assert cause in refused.err and options[0] in refused.err
    assert read(content, *options, query=query).out[0].items() >= expected.items()


def test_a_doubtful_column_that_is_not_asked_for_stays_text(read):
    outcome = read("src,dst,when\na,b,01/02/2024\n")
    assert outcome.out[0]["when"] == "01/02/2024"
    assert "--date-order" in outcome.err


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("e.csv", "", "empty"),
        ("e.csv", "src,dst\n1,2\n\n1,2,3\n", "line 4 has 3 cells"),
        ("e.txt", "1 2 5\n1 3 5\n4 5\n", "line 3 has 2 cells"),
        ("e.txt", "1 2 0,5\n1 3 1,5\n", "--delimiter"),
        ("e.csv", 'src,dst\n1,"2\n3,4\n', "quote on line 2"),
        ("e.csv", 'src,dst\n1,5" x\n1,"2\n3,4\n', "quote on line 3"),
        ("e.csv", 'src,dst\n1,"2\n3,"four"\n', "quote on line 2"),
        ("e.csv", "src\n1\n", "only column"),
        ("e.csv", "src,dst,w,w\n1,2,3,4\n", "2 columns are called 'w'"),
        ("e.csv", b"PK\x03\x04", "spreadsheet"),
        ("e.csv.gz", gzip.compress(CLEAN.encode())[:-9], "cut short"),
        ("e.parquet", "PAR1", "cut short"),
        ("e.jsonl", '{"src": 1, "dst": 2}\n{"src": 1,\n', "line 3"),
        ("e.gram", "(a)-->", "line 1"),
    ],
)
def test_a_broken_file_is_named_with_its_fault(read, name, content, cause):
    outcome = read(content, name=name)
    assert (outcome.status, outcome.out) == (3, [])
    assert outcome.err.startswith(f"gfql: {name}: ") and cause in outcome.err


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("0 1\n0 2\n", {"src": 0, "dst": 1}),
        ("% sym\n  0   1\t2.5 \n1 2 3\n", {"src": 0, "dst": 1, "weight": 2.5}),
        ("# Nodes: 2\n# FromNodeId\tToNodeId\n0\t1\n", {"FromNodeId": 0, "ToNodeId": 1}),
        ("ann bob\ncy di\n", {"src": "ann", "dst": "bob"}),
        ("a u\nu v\n", {"src": "a", "dst": "u"}),
        ("s,d\nc,d\n", {"s": "c", "d": "d"}),
        ("ann,bob\nbob,cy\n", {"src": "ann", "dst": "bob"}),
        ("a;b;1,5\nb;c;2,5\n", {"src": "a", "dst": "b", "weight": 1.5}),
        ("source target\n#go #rust\n", {"source": "#go", "target": "#rust"}),
        ('src,dst,note\nNA,null,"one\n# two"\n', {"src": "NA", "dst": "null", "note": "one\n# two"}),
        ("src,dst\n1.0,2\n", {"src": 1, "dst": 2}),
        ("src,dst\n0x10,1e3\n", {"src": "0x10", "dst": "1e3"}),
        ("src,dst,zip,tel\n1,2,01234,+4712345678\n", {"src": 1, "dst": 2, "zip": "01234", "tel": "+4712345678"}),
        (f"src,dst,big,ok\n1,2,{10**20},TRUE\n", {"src": 1, "dst": 2, "big": str(10**20), "ok": True}),
        ('{"src": "2024-01-01", "dst": 5}\n', {"src": "2024-01-01", "dst": "5"}),
    ],
)
def test_layouts_and_types(read, content, first):
    outcome = read(content, name="edges")
    assert (outcome.out[0], outcome.err) == (first, "")


def test_a_cell_that_spoils_a_column_of_numbers_is_named(read):
    assert "'#DIV/0!' is not a number" in read("src,dst,w\n1,2,5\n1,3,6\n1,4,#DIV/0!\n").err
    assert read("src,dst,w\n1,2,5\n", "--text", "w", "--text", "src").out == [{"src": "1", "dst": "2", "w": "5"}]


def test_ids_link_across_files(read):
    query = "MATCH (:agent)-->(b) RETURN b.id AS id, b.name AS name"
    nodes = "ID,Name,TYPE\n007,Bond,agent\n7,Seven,agent\n12,Twelve,other\n"
    assert read("src,dst\n7,12\n", nodes=nodes, query=query) == (0, [{"id": "12", "name": "Twelve"}], "")
    assert "such as '007'" in read("src,dst\n007,12\n", nodes="id\n7\n12\n").err
    assert read(None, nodes="name\nAnn Lee\nBob Ray\n", query="[n()]").out == [{"name": "Ann Lee"}, {"name": "Bob Ray"}]


@pytest.mark.parametrize("ids", [[1, 2], ["1", "2"]])
@pytest.mark.parametrize("write", [pyarrow.parquet.write_table, pyarrow.feather.write_feather])
def test_parquet_and_arrow(read, write, ids):
    write(pa.table({"source": ids[:1], "target": ids[1:]}), "saved")
    assert read(None, "--edges", "saved", nodes="id\n1\n2\n").out == [{"source": ids[0], "target": ids[1]}]


@pytest.mark.parametrize("name", ["people.gram", "people"])
def test_gram(read, name):
    gram = "// two people\n(a:Person {age: 30})-[:KNOWS]->(b:Person {age: 20})\n"
    assert read(gram, name=name, query="MATCH (:Person)-[:KNOWS]->(b) RETURN b.age").out == [{"b.age": 20}]
