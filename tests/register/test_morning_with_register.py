import json
import re
import shutil

import openpyxl
from support import run_here

import c7reports as c7

SETTINGS = """
sources = "reports"
register = "state/breaks.db"

[morning]
match = ["theirs/{day}.fin", "{day}.csv"]
map = "books.toml"
output = ["out/{day}.html", "out/{day}.xlsx"]
notices = "out/{day}/{member}.txt"
"""


def test_ten_days_at_a_desk(desk):
    folder, (first, second, third, fourth, *_) = desk.folder, desk.its_days
    desk.register = folder / "state" / "breaks.db"
    (folder / "desk.toml").write_text(SETTINGS)
    (folder / "books.toml").write_text('against = "pending"\n[columns]\ntrdNum = "trdNum"\nremAmnt = "remAmnt"\n')
    shutil.copytree(desk.reports, folder / "reports")
    (folder / "theirs").mkdir()
    wrong = {first: {"remAmnt": 1}, second: {"remAmnt": 1}, third: {"remAmnt": 2}}
    seen = {}
    for number, day in enumerate(desk.days):
        shutil.copy(desk.statement(number), folder / "theirs" / f"{day}.fin")
        if number != fourth:
            desk.books(number, name=f"{day}.csv", **wrong.get(number, {}))
        status, out, _ = run_here("morning", "--config", "desk.toml", "--day", day, "--format", "json", cwd=folder)
        verdict = json.loads(out)["verdict"]
        if number >= first:
            assert verdict["ok"] == (status == 0)
            seen[number] = status, desk.states(), verdict["match"], bool(verdict["register"])
        if number == first:
            assert (
                run_here("breaks", "--config", "desk.toml", 1, "--explain", "late", "--by", "Anna", cwd=folder)[0] == 0
            )
    assert seen == dict.fromkeys(range(fourth + 1, 10), (0, ["cleared"], None, False)) | {
        first: (1, ["new"], "1 different", False),
        second: (0, ["explained"], None, False),
        third: (1, ["open"], "1 different", False),
        fourth: (1, ["open"], None, True),
    }
    assert fourth < 9
    sheet = openpyxl.load_workbook(folder / "out" / f"{desk.days[second]}.xlsx")["Register of breaks"]
    assert {1, "explained", "late"} <= {cell.value for row in sheet.rows for cell in row}
    assert not any(b"Register" in path.read_bytes() for path in (folder / "out").rglob("*.txt"))


def test_a_break_in_the_reports_is_explained_but_a_missing_report_is_not(desk):
    reports = shutil.copytree(desk.reports, desk.folder / "reports")
    (path,) = reports.rglob("*CE860*20210929*")
    good = path.read_text("utf-8")
    path.write_text(re.sub(r"(?<=<settlAcct>)\w+", "9999", good, count=1), "utf-8")

    def morning(day="2021-09-29"):
        return c7.morning(reports, day=day, register=desk.register)

    found = morning()
    count = len(found.verdict["breaks"])
    assert count
    assert (found.status, found.verdict["breaks"][0]["break_id"]) == (1, 1)
    assert "no. 1, new: " in str(found)
    assert f"the register still has {count} unexplained" in morning("2021-10-04").headline()
    for number in range(1, count + 1):
        desk.explain(number)
    assert (morning().status, morning().headline()) == (0, "The night was good.")
    path.unlink()
    assert (morning().status, desk.states()) == (1, ["explained"] * count)
    path.write_text(good, "utf-8")
    assert (morning().status, desk.states()) == (0, ["cleared"] * count)
