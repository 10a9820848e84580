"""Reads the scenarios of a feature file, and expands their outlines."""

import re
from dataclasses import dataclass, field


@dataclass
class Step:
    text: str
    doc: str = None
    table: list = field(default_factory=list)

    def filled(self, values):
        """This step with an example row's values in place of <name>."""

        def fill(text):
            return re.sub(r"<(\w+)>", lambda m: values.get(m[1], m[0]), text)

        table = [[fill(cell) for cell in row] for row in self.table]
        return Step(fill(self.text), self.doc and fill(self.doc), table)


@dataclass
class Scenario:
    number: str
    tags: list
    steps: list
    examples: list = field(default_factory=list)  # header row, then value rows


def table_cells(line):
    """Split a table row, undoing Gherkin's escapes for bar, backslash and newline."""
    undo = {"|": "|", "\\": "\\", "n": "\n"}
    raw = re.findall(r"((?:\\.|[^|\\])*)\|", line[1:])
    return [re.sub(r"\\(.)", lambda m: undo.get(m[1], m[0]), c.strip(" \t")) for c in raw]


def read_feature(path):
    """The scenarios of one feature file, each starting with the Background steps."""
    scenarios, background, tags = [], [], []
    steps = table = None
    lines = iter(path.read_text(encoding="utf-8").split("\n"))
    for raw in lines:
        line = raw.strip()
        if not line or line.startswith(("#", "Feature:")):
            continue
        if line.startswith("@"):
            tags += line.split()
        elif line.startswith("Background:"):
            steps = background
        elif m := re.match(r"Scenario(?: Outline)?: *\[(\d+)\]", line):
            steps = list(background)
            scenarios.append(Scenario(m[1], tags, steps))
            tags = []
        elif line.startswith("Examples:") and not scenarios[-1].examples:
            table = scenarios[-1].examples
        elif m := re.match(r"(?:Given|When|Then|And|But) +(.*)", line):
            steps.append(Step(m[1]))
            table = steps[-1].table
        elif line == '"""':
            width = raw.index('"')
            indent = re.compile(rf"^\s{{0,{width}}}")
            body = []
            while (text := next(lines)).strip() != '"""':
                body.append(indent.sub("", text))
            steps[-1].doc = "\n".join(body)
        elif line.startswith("|"):
            table.append(table_cells(line))
        else:
            raise ValueError(f"{path.name}: unexpected line: {line}")
    return scenarios


def expand(feature, scenario):
    """Yield (case id, steps) for a scenario or each of its example rows."""
    base = f"tck-{feature}-{scenario.number}"
    if not scenario.examples:
        yield base, scenario.steps
        return
    header, *rows = scenario.examples
    for k, row in enumerate(rows, 1):
        case_id, values = f"{base}-{k}", dict(zip(header, row))
        yield case_id, [step.filled(values) for step in scenario.steps]
