"""Writes the files that come from the definitions and the docstrings. Run it with `make generated`."""

import json
import textwrap
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import reference_pages

from c7reports.api.catalogs import CatalogRecipe
from c7reports.catalog import REPORTS
from c7reports.checks.message_rules import MESSAGES
from c7reports.model.conventions import code_in_name_pattern
from c7reports.model.fields import OCCURRENCE, Field
from c7reports.model.rules import Rule
from c7reports.model.values import Date, Number, Time
from c7reports.renderers.results.explanations import messages_of, reports_of, sum_of, text_layout, tree

ROOT = Path(__file__).parent.parent
CATALOG = CatalogRecipe(with_rules=True)()
NOTICE = reference_pages.NOTICE
RULES_INTRO = """
`c7reports explain RULE` prints one of these. A rule is an **error** where the manual says so outright, and a
**warning** where it strongly implies it. Sections are those of the C7 SCS Release 1.0 XML Reports Reference Manual.

- A check is skipped where a value that it reads is empty, already has a finding, or is a later release's code.
- One wrong value gives one finding. Errors are looked for before warnings, each in the order below, and no later rule
  uses a value that already has a finding. `--ignore` only hides findings, so it never brings new ones to light.
- A rule against the header fires once for each different value.
- Rules on a trade's figures are skipped for a trade that a corporate action touched.
- A sum of amounts may be off by 0.01 per record in `delivery-sum`, `trade-parts-sum` and `net-sum`. Totals are exact.
- A rule that compares several records sees those of one ISIN group. If parts of a trade, position or delivery stand
  in two such groups, neither part is reported as incomplete.

The rules from `malformed-message` on are for [SWIFT messages](messages.md#checking), and the points above do not apply
to them. They are errors where a message cannot be used or breaks its format, and warnings where real senders stray.
"""


def _families(codes: list[str]) -> str:
    return " ".join(dict.fromkeys(REPORTS[code].family for code in codes))


def reports_page() -> Iterator[str]:
    yield from (NOTICE, "# Reports and fields", "")
    yield "A code ending in 0 or 5 goes to a clearing member, 1 or 6 to a settlement institution, and 2 or 7 to a"
    yield "trading member. The codes of a family share one tree, in which `?` marks an optional field."
    for family, group in groupby(REPORTS.values(), key=lambda definition: definition.family):
        definitions = list(group)
        yield from ("", f"## {family}", "")
        for name, same in groupby(definitions, key=lambda definition: definition.name):
            yield f"- {', '.join(each.code for each in same)}: {name}"
        yield from ("", "```text", *tree(definitions[0]), "```", "", "```text", *text_layout(definitions[0]), "```")
        if key := ", ".join(f"`{each.tag}`" for each in definitions[0].match_key):
            yield from ("", f"`diff` pairs records by {key}.")
    yield from ("", "## Fields", "", "| tag | format | in | meaning |", "|---|---|---|---|")
    for tag, field in sorted(CATALOG.fields.items(), key=lambda item: item[0].lower()):
        codes = [code for code, definition in REPORTS.items() if tag in definition.slots]
        total = sum_of(REPORTS[codes[0]].slots[tag])
        values = "".join(f"<br>`{value}` {meaning}" for value, meaning in field.values.items())
        where = "all" if len(codes) == len(REPORTS) else _families(codes)
        yield f"| `{tag}` | {field.format} | {where} | {field.meaning}{total and f' It is {total}.'}{values} |"


def _row(rule: Rule) -> str:
    where = _families([each.code for each in reports_of(rule, CATALOG)]) if rule.reports else "all"
    if messages := messages_of(rule):
        where = "messages" if len(messages) == len(MESSAGES) else " ".join(messages)
    return f"| `{rule.id}` | {rule.level} | {where} | {rule.meaning} | {rule.manual} |"


def rules_page() -> Iterator[str]:
    yield from (
        NOTICE,
        "# Rules",
        RULES_INTRO,
        "| rule | level | reports | fires when | manual |",
        "|---|---|---|---|---|",
    )
    yield from map(_row, CATALOG.rules)


def pre_commit_hook() -> Iterator[str]:
    pattern = code_in_name_pattern("|".join(REPORTS))
    yield "# Written by docs/generate.py."
    yield "- id: c7reports-validate"
    yield "  name: Validate C7 SCS reports"
    yield "  entry: c7reports validate"
    yield "  language: python"
    yield rf"  files: (?i){pattern}[^/]*\.xml(\.zip|\.gz)?$"
    yield "  require_serial: true"


TYPES_START = '''"""The type of each family's rows. Written by docs/generate.py.

A value is None where its field is empty or absent, and any field may be empty.
"""

from datetime import date, time
from decimal import Decimal
from typing import Literal, TypedDict'''
# The bases of the row types, each for some of the families of the one before.
SHARED = {
    "_Row": ["CB83x", "CD85x", "CE86x", "CE87x", "CE89x"],
    "_TradeRow": ["CB83x", "CE86x", "CE87x", "CE89x"],
    "_SizedRow": ["CE86x", "CE87x", "CE89x"],
    "_DeliveryRow": ["CE86x", "CE87x"],
}
PYTHON_TYPES = {Number: "Decimal", Date: "date", Time: "time"}


def _typed_dict(name: str, meaning: str, fields: dict[str, Field], base: str = "TypedDict") -> Iterator[str]:
    yield from ("", "", f"class {name}({base}):", f'    """{meaning}"""', "")
    for column, field in fields.items():
        if column.isidentifier():
            kind = "int" if field is OCCURRENCE else f"{PYTHON_TYPES.get(type(field.format), 'str')} | None"
            codes = f" One of {', '.join(field.values)}." if 1 < len(field.values) < 10 else ""
            yield f"    {column}: {kind}"
            yield from textwrap.wrap(
                f'"""{field.meaning}{codes}"""', 116, initial_indent="    ", subsequent_indent="    "
            )


def types_module() -> Iterator[str]:
    yield TYPES_START
    first, *_ = REPORTS.values()
    yield from _typed_dict("Header", "The header of every report.", {tag: first.field(tag) for tag in first.header})
    columns = {each.family: {column: each.field(column) for column in each.columns} for each in REPORTS.values()}
    base_of, inherited = dict.fromkeys(columns, "TypedDict"), {family: set[str]() for family in columns}
    for name, families in SHARED.items():
        shared = {tag: field for tag, field in columns[families[0]].items() if tag not in inherited[families[0]]}
        shared = {tag: field for tag, field in shared.items() if all(tag in columns[each] for each in families)}
        yield from _typed_dict(name, f"What the rows of {', '.join(families)} share.", shared, base_of[families[0]])
        for family in families:
            base_of[family], inherited[family] = name, inherited[family] | shared.keys()
    for family, group in groupby(REPORTS.values(), key=lambda definition: definition.family):
        definition, *others = group
        name, meaning = family.removesuffix("x"), f"A record of a {family}, with the keys of the groups around it."
        fields = {tag: field for tag, field in columns[family].items() if tag not in inherited[family]}
        yield from _typed_dict(f"{name}Row", meaning, fields, base_of[family])
        yield from ("", "", f"class {name}RowWithHeader(Header, {name}Row):", '    """As `header=True` gives it."""')
        yield from ("", "", f"{name}Code = Literal{json.dumps([each.code for each in (definition, *others)])}")


FILES = {
    "c7reports/catalog/row_types.py": types_module,
    "docs/reports.md": reports_page,
    "docs/rules.md": rules_page,
    "docs/reference/commands.md": reference_pages.commands_page,
    "docs/reference/library.md": reference_pages.library_page,
    "docs/reference/define.md": reference_pages.define_page,
    "docs/reference/types.md": reference_pages.types_page,
    ".pre-commit-hooks.yaml": pre_commit_hook,
}


def text_of(name: str) -> str:
    return "\n".join([*FILES[name](), ""])


if __name__ == "__main__":
    for name in FILES:
        (ROOT / name).write_text(text_of(name), "utf-8", newline="\n")
