"""The types that a member's own code is checked against."""

import shutil
import subprocess
import sys

from support import DAYS, ROOT

import c7reports as c7

USERS_SCRIPT = """
from datetime import date
from decimal import Decimal

import c7reports as c7
from c7reports.define import rule
from c7reports.types import CE86Row, Diff, Problems, Reconciliation, SchemaDiff, Trace

@rule("big-fail", "warning", reports="CE86x")
def big_fail(row: CE86Row) -> str | None:
    return "late" if row["trdStat"] == "LATE" else None

for row in c7.iter_rows("a.xml", report="CE860"):
    amount: Decimal | None = row["remAmnt"]
    print(row["remAmt"])  # wrong
    text: str = row["remQty"]  # wrong
    print(row["rptPrntEffDat"])  # wrong
for settled in c7.iter_rows("days", report="CE870", day="latest", header=True):
    day: date | None = settled["rptPrntEffDat"]
    number: int = settled["occurrence"]
print(next(c7.iter_rows("a.xml"))["anything"])
c7.build("CE860", c7.iter_rows("a.xml", report="CE860"), {"rptPrntEffDat": "2021-09-29"})
changes: Diff = c7.diff("a.xml", c7.read("b.xml"))
print(changes.changed[0]["fields"], changes.added, changes.to_html())
schemas: SchemaDiff = c7.diff_schemas("CE860", "ce860.xsd")
problems: Problems = c7.validate([c7.sample("CE860"), c7.sample("CE870")], rules=[big_fail])
days: tuple[Reconciliation, Trace] = c7.reconcile("days"), c7.trace("days", 1)
print(schemas.changes, problems.failed, days[0].brakes)  # wrong
"""


def test_mypy_checks_a_users_script_and_finds_its_slips(tmp_path):
    shutil.copytree(ROOT / "c7reports", tmp_path / "c7reports", ignore=shutil.ignore_patterns("renderers.py"))
    shutil.copytree(ROOT / "renderers", tmp_path / "c7reports" / "renderers")
    (tmp_path / "script.py").write_text(USERS_SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "script.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    wrong = [number for number, line in enumerate(USERS_SCRIPT.splitlines(), 1) if line.endswith("# wrong")]
    assert [int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line] == wrong, said


def test_the_types_are_those_of_the_rows():
    from typing import get_type_hints

    from c7reports import types

    for code in ("CB830", "CD850", "CE860", "CE870", "CE895"):
        hints = get_type_hints(getattr(types, f"{code[:4]}RowWithHeader"))
        for row in c7.iter_rows(DAYS, report=code, header=True):
            assert row.keys() == hints.keys()
            assert [tag for tag, value in row.items() if not isinstance(value, hints[tag])] == []
