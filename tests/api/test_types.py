"""The types that a member's own code is checked against."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints, is_typeddict

from support import DAYS, ROOT

import c7reports as c7
from c7reports import types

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
report: c7.Report = c7.sample("CE860", seed=2)
print(report.rows()[0]["anything"], c7.read("a.xml").rows()[0]["anything"], c7.sample(code="CE860"))
print(c7.sample("CE860").filter(trdStat="LATE").rows()[0]["remAmt"])  # wrong
print(c7.sample("CE860", sede=2))  # wrong
print(c7.build("CE870", [], fill=True).rows()[0]["remQty"])  # wrong
print(c7.read("a.xml", report="CD850").rows()[0]["cashReff"])  # wrong
print(c7.Scenario("2026-06-08").report("CE860", 1).rows()[0]["remAmt"])  # wrong
print(c7.diff(c7.sample("CE860"), c7.sample("CE860")).added[0]["remAmt"])  # wrong
print(c7.diff("a.xml", "b.xml").added[0]["anything"])
print(changes.changed[0]["fields"]["remAmnt"]["neu"])  # wrong
print(c7.trades([report])[0]["open_amount"], c7.breaks("breaks.db")[0]["owner"])
print(c7.trades("days")[0]["open_amout"])  # wrong
morning: c7.Morning = c7.morning("days")
due: list[date | None] = [fail["buy_in_on"] for fail in morning.fails or ()]
print([line["nett"] for line in morning.funding or ()])  # wrong
print(morning.verdict["okay"])  # wrong
print(c7.match("days", "theirs").different[0]["feilds"])  # wrong
print(c7.reconcile("days").breaks[0]["trdNr"])  # wrong
print(c7.trace("days", 1).events[0]["lines"])  # wrong
print(c7.stats("days").groups[0]["fail_rate"])  # wrong
print(c7.stats("days", method="csdr").groups[0]["fail_rate"])
print(c7.penalties("days", "theirs").penalties[0]["shares"][0]["amout"])  # wrong
print(c7.load("days", "history/").loaded[0]["path"])  # wrong
"""


def test_mypy_checks_a_users_script_and_finds_its_slips(tmp_path):
    shutil.copytree(ROOT / "c7reports", tmp_path / "c7reports", ignore=shutil.ignore_patterns("renderers.py"))
    shutil.copytree(ROOT / "renderers", tmp_path / "c7reports" / "renderers")
    (tmp_path / "script.py").write_text(USERS_SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "script.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    wrong = [number for number, line in enumerate(USERS_SCRIPT.splitlines(), 1) if line.endswith("# wrong")]
    assert sorted({int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}) == wrong, said


def test_the_types_are_those_of_the_rows():
    for code in ("CB830", "CD850", "CE860", "CE870", "CE895"):
        hints = get_type_hints(getattr(types, f"{code[:4]}RowWithHeader"))
        for row in c7.iter_rows(DAYS, report=code, header=True):
            assert row.keys() == hints.keys()
            assert [tag for tag, value in row.items() if not isinstance(value, hints[tag])] == []


def misfits(value, hint, place):
    """Yield the places at which a value does not have its declared type."""
    origin, choices = get_origin(hint), get_args(hint)
    if is_typeddict(hint):
        hints = get_type_hints(hint)
        yield from (f"{place}.{key}" for key in (value.keys() - hints.keys()) | (hint.__required_keys__ - value.keys()))
        for key in value.keys() & hints.keys():
            yield from misfits(value[key], hints[key], f"{place}.{key}")
    elif origin in (Union, UnionType):
        if not (value is None and NoneType in choices):
            yield from min((list(misfits(value, each, place)) for each in choices), key=len)
    elif hint is not Any and not isinstance(value, origin or hint):
        yield place
    elif origin in (list, dict):
        for item in value.values() if origin is dict else value:
            yield from misfits(item, choices[-1], place)


def test_the_types_are_those_of_the_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    codes = "CB830,CD850,CE860,CE870,CE890,CE895"
    c7.write_samples("days", codes, days=8, trades=20, messages="theirs", release="5.5", rare_cases=True)
    first, _, third, *_, last = sorted(Path("days").glob("*CE860*"))
    whole = c7.read(last)
    changes = c7.diff(first, whole, all=True)
    c7.build("CE860", [whole.rows()[0] | {"settlCurrency": "CHF"}, *whole.rows()[1:-5]], whole.header).write(last)
    third.write_bytes(third.read_bytes()[:2000])
    results = [
        c7.morning("days", match="theirs", register="breaks.db", notices="{member}.txt"),
        c7.match("days", "theirs"),
        c7.reconcile("days"),
        c7.trace("days", whole.rows()[0]["trdNum"], match="theirs"),
        c7.stats("days"),
        c7.stats("days", method="csdr"),
        c7.load("days", "history/"),
        c7.penalties("days", "theirs"),
    ]
    stub = ast.parse((ROOT / "c7reports" / "api" / "results.pyi").read_text())
    declared = {each.name: each.body for each in stub.body if isinstance(each, ast.ClassDef)}
    assert declared.keys() == {type(each).__name__ for each in results}
    lists = [(c7.trades("days"), types.TradeRow), (c7.breaks("breaks.db") + c7.breaks("breaks.db", 1), types.BreakRow)]
    lists += [(changes.changed + changes.totals, types.Change)]
    wrong = {place for rows, hint in lists for place in misfits(rows, list[hint], hint.__name__)}
    for result in results:
        for each in declared[type(result).__name__]:
            hint = eval(ast.unparse(each.annotation), {"rows": types, "Match": c7.Match})
            wrong.update(misfits(getattr(result, each.target.id), hint, f"{type(result).__name__}.{each.target.id}"))
    assert wrong == set()
