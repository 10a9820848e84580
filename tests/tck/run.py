"""Run scenarios of the openCypher TCK, as convert.py writes them, through the `gfql` package.

Usage: python run.py FILE.jsonl...

A scenario passes only with the same columns in the same order, the same values of the same kinds,
and the same order of rows where it asks for one; or with an error of the kind that it names.
Prints each failure, then "N passed, N failed", and exits 1 if any failed.
"""

import json
import sys
import warnings
from collections import Counter

import cells
import gfql
import literals
import pyarrow as pa

# The reasons that stand for each of the TCK's kinds of error. No reason stands for two.
ERROR_KINDS = {
    "SyntaxError": {
        "ambiguous-grouping",
        "argument-count",
        "duplicate-name",
        "misplaced-aggregate",
        "not-constant",
        "static-type",
        "syntax",
        "union-columns",
        "unknown-function",
        "unknown-variable",
        "variable-conflict",
    },
    "TypeError": {"type-mismatch"},
    "ArgumentError": {"function-argument"},
    "ArithmeticError": {"arithmetic"},
    "ParameterMissing": {"missing-parameter"},
    "ProcedureError": {"unknown-procedure"},
}
TIMEOUT_SECONDS = 20


def arrow_type(name):
    return pa.list_(arrow_type(name[5:-1])) if name.startswith("list<") else pa.type_for_alias(name)


def arrow_column(values, kind):
    if pa.types.is_list(kind):
        items = arrow_column([item for value in values for item in value or []], kind.value_type)
        offsets = [0]
        for value in values:
            offsets.append(offsets[-1] + len(value or []))
        return pa.ListArray.from_arrays(offsets, items, mask=pa.array([value is None for value in values], pa.bool_()))
    if pa.types.is_time(kind):
        return arrow_column([value and f"1970-01-01T{value}" for value in values], pa.timestamp("ns")).cast(kind)
    if pa.types.is_temporal(kind):
        return pa.array(values, pa.string()).cast(kind)
    if pa.types.is_floating(kind):
        values = [float(value) if isinstance(value, str) else value for value in values]
    return pa.array(values, kind)


def arrow_table(table):
    columns = enumerate(table["columns"])
    return pa.table(
        {name: arrow_column([row[i] for row in table["rows"]], arrow_type(kind)) for i, (name, kind) in columns}
    )


def difference(table, expect):
    """Says how a result differs from what is expected, or returns None."""
    if table.column_names != expect["columns"]:
        return f"the columns {table.column_names}, expected {expect['columns']}"
    got, want = cells.rows(table), [tuple(map(literals.parse, row)) for row in expect["literals"]]
    if not expect["lists_ordered"]:
        got, want = (list(map(literals.unordered, side)) for side in (got, want))
    same = got == want if expect["ordered"] else Counter(got) == Counter(want)
    return None if same else f"the rows {got}, expected {want}"


def failure(case):
    """Says why a scenario fails, or returns None."""
    tables, expect = case["graph"], case["expect"]
    keys = {key: tables[key] for key in ("source", "destination", "node")}
    graph = gfql.Graph(arrow_table(tables["edges"]), nodes=arrow_table(tables["nodes"]), **keys)
    try:
        table = graph.query(case["query"], params=case.get("params"), timeout=TIMEOUT_SECONDS).rows
    except gfql.GFQLError as error:
        if "error" in expect and error.reason in ERROR_KINDS.get(expect["error"]["kind"], ()):
            return None
        return f"the error {error.reason} ({error.message}), expected {expect.get('error', 'rows')}"
    if "error" in expect:
        return f"an answer, expected {expect['error']}"
    return "no rows" if table is None else difference(table, expect)


def main(paths):
    warnings.simplefilter("ignore")
    passed = failed = 0
    for path in paths:
        with open(path, encoding="utf-8") as lines:
            for case in map(json.loads, lines):
                if why := failure(case):
                    failed += 1
                    print(f"FAIL {case['id']} {' '.join(case['query'].split())[:400]}\n     got {why[:800]}")
                else:
                    passed += 1
    print(f"{passed} passed, {failed} failed")
    return failed > 0 or passed == 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
