"""The command line's grammar."""

from __future__ import annotations

import argparse
import codecs
import json
import math
import os
import re
from collections.abc import Sequence
from typing import Any

from .. import __version__

TEXT_FORMATS = ("table", "csv", "tsv", "json", "jsonl")
PICTURE_FORMATS = ("svg", "png")
_FORMATS = (*TEXT_FORMATS, "parquet", "arrow", *PICTURE_FORMATS)
_SUFFIXES = {name: name for name in _FORMATS[1:]} | {"txt": "table", "ndjson": "jsonl", "feather": "arrow"}

_EXAMPLES = """examples:
  gfql query "MATCH (a)-->(b) RETURN b.id, count(*) AS paid ORDER BY paid DESC" --edges payments.csv
  gfql query "[n({'id': 'ann'}), e_forward(hops=2), n()]" --edges payments.csv -o nearby.svg

exit status:
  0 done   1 bad query   2 bad arguments   3 unreadable input   4 unwritable output
  5 over the time or memory limit   6 internal fault   130 interrupted   141 closed pipe"""


def parse(argv: Sequence[str]) -> argparse.Namespace:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser("gfql", description="Queries graphs in files.", epilog=_EXAMPLES, **style)
    parser.add_argument("--version", action="version", version=f"gfql {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, **more: Any) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.", **style, **more)

    query = command("query", "run a query", epilog=_EXAMPLES)
    _add_query(query)
    output = _add_output(query, _FORMATS)
    output.add_argument("--table", choices=("nodes", "edges", "rows", "paths"), help="which table to give")
    output.add_argument("--columns", metavar="VAR.COLUMN", action="append", help="a column of the paths; may repeat")
    output.add_argument("--limit", metavar="N", type=_count, help="the most rows of each table")

    explain = command("explain", "show a query's plan")
    _add_query(explain)
    explain.add_argument("--analyze", action="store_true", help="run it, and show each operator's rows and time")

    classify = command("classify", "name the class of each pattern in a gram file")
    classify.add_argument("file", metavar="FILE", help="gram text, or - for standard input")
    _add_encoding(classify)
    _add_output(classify, _FORMATS[: -len(PICTURE_FORMATS)])

    _add_output(command("devices", "list the devices that --device can name"), TEXT_FORMATS)

    options = parser.parse_args(argv)
    _settle(commands.choices[options.command], options)
    return options


def _add_query(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("query", metavar="QUERY", help="Cypher, GFQL's text form or wire JSON; @FILE reads it")
    graph = parser.add_argument_group("the graph")
    graph.add_argument("--edges", metavar="FILE", help="the edge table, or a gram file; - is standard input")
    graph.add_argument("--nodes", metavar="FILE", help="the node table")
    graph.add_argument("--source", metavar="C", help="the column of the node that each edge leaves")
    graph.add_argument("--destination", metavar="C", help="the column of the node that each edge reaches")
    graph.add_argument("--node", metavar="C", help="the column of node ids")
    graph.add_argument("--edge", metavar="C", help="the column of edge ids, for paths")

    text = parser.add_argument_group("text files that can be read in more than one way")
    _add_encoding(text)
    text.add_argument("--delimiter", metavar="D", type=_delimiter, help="one character, or tab or space")
    text.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row has names")
    text.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    text.add_argument("--date-order", choices=("dmy", "mdy"), help="how to read 01/02/2024")
    text.add_argument("--text", metavar="C", action="append", default=[], help="a column to keep as text; may repeat")

    running = parser.add_argument_group("running")
    running.add_argument(
        "--param", metavar="NAME=VALUE", type=_param, action="append", default=[], help="$NAME, as JSON or else text"
    )
    running.add_argument("--binding", metavar="NAME", help="the binding of a let to give")
    running.add_argument(
        "--strict", nargs="?", const="strict", choices=("strict", "warn", "quiet"), help="what a missing column is"
    )
    running.add_argument("--timeout", metavar="SECONDS", type=_seconds, help="the longest that the query may run")
    running.add_argument("--memory-limit", metavar="SIZE", type=_size, help="the query's memory, such as 512M or 2G")
    running.add_argument("--threads", metavar="N", type=_count, help="the most threads to use")
    running.add_argument("--device", default="auto", help="auto, cpu, cuda or cuda:N")


def _add_encoding(parser: Any) -> None:
    parser.add_argument("--encoding", metavar="NAME", type=_encoding, help="of text that is not Unicode: cp1252, ...")


def _add_output(parser: argparse.ArgumentParser, formats: Sequence[str]) -> Any:
    output = parser.add_argument_group("output")
    output.add_argument("--format", choices=formats, help="by default the suffix of -o, or else table")
    output.add_argument("-o", "--output", metavar="FILE", help="replace this file, in place of printing")
    parser.set_defaults(formats=formats)
    return output


def _settle(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Checks the options against one another, and chooses the format."""
    if "edges" in options:
        if options.edges is None and options.nodes is None:
            parser.error("give the graph: --edges FILE, --nodes FILE or both")
        if [options.edges, options.nodes, options.query.removeprefix("@")].count("-") > 1:
            parser.error("only one of the query, the edges and the nodes can come from standard input")
        if options.edges is None and (options.source or options.destination or options.edge):
            parser.error("--source, --destination and --edge need --edges")
    if "format" not in options:
        return
    if options.output == "-":
        options.output = None
    if options.format is None:
        suffix = "txt" if options.output is None else os.path.splitext(options.output)[1][1:].lower()
        options.format = _SUFFIXES.get(suffix)
        if options.format not in options.formats:
            parser.error(f"the name {options.output!r} gives no format: add --format {'|'.join(options.formats)}")
    if options.command == "query":
        if options.columns and options.table != "paths":
            parser.error("--columns needs --table paths")
        if options.format in PICTURE_FORMATS and (options.table or options.limit is not None):
            parser.error("a picture shows the whole result, so it takes neither --table nor --limit")


def _param(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    try:
        return name.removeprefix("$"), value if value in ("NaN", "Infinity") else json.loads(value)
    except (ValueError, RecursionError):
        return name.removeprefix("$"), value


def _count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return seconds


def _size(text: str) -> int:
    parts = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]+)?) ?(?:([kmgt])i?)?b?", text.lower())
    size = int(float(parts[1]) * 1024 ** " kmgt".index(parts[2] or " ")) if parts else 0
    if not size:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 512M or 2G")
    return size


def _delimiter(text: str) -> str:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one ASCII character, tab or space")
    return delimiter


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"there is no encoding {name!r}") from None
    return codecs.lookup(name).name
