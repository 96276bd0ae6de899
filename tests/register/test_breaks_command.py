import csv
import io
import json

import openpyxl
import pytest
from support import run_here

import c7reports as c7

NOTE, NAME = "=1+1 </script><b>bold</b> '); DROP TABLE breaks; --\n\x1b[2J{day} ü", "@Anna\r"


@pytest.fixture
def two_breaks(desk):
    desk.match(1, desk.books(1, lambda rows: rows[2:]))
    return desk.register


def test_breaks_are_listed_chosen_and_assigned(two_breaks):
    def ids(*arguments):
        status, out, _ = run_here("breaks", two_breaks, "--to", "jsonl", *arguments)
        assert status == 0
        return [json.loads(line)["id"] for line in out.splitlines()]

    assert ids(2, "--assign", "Bo") == [2]
    assert (ids(), ids("--where", "owner=Bo"), ids("--where", "age>0"), ids(2)) == ([1, 2], [2], [], [2, 2])
    assert c7.breaks(two_breaks, where={"owner": "Bo"}) == c7.breaks(two_breaks)[1:]
    assert c7.breaks(two_breaks, 2, assign="")[0]["owner"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([1, "--explain", "why"], "needs a name"),
        ([1, "--explain", " ", "--by", "Bo"], "is empty"),
        ([1, "--explain", "why", "--by", ""], "is empty"),
        ([1, "--explain", "x" * 10_001, "--by", "Bo"], "limit"),
        ([1, "--assign", "\udcff"], "no valid text"),
        (["--explain", "why", "--by", "Bo"], "give its id"),
        ([3, "--assign", "Bo"], "no break 3"),
        ([10**20], "no break"),
        (["1 OR 1"], "not the number"),
        (["--where", "stat=new"], "the nearest is state"),
        ([1, "--assign", "Bo", "-o", "out.pdf"], "format"),
    ],
)
def test_a_wrong_request_changes_nothing(two_breaks, arguments, cause):
    before = two_breaks.read_bytes()
    status, _, errors = run_here("breaks", two_breaks, *arguments, cwd=two_breaks.parent)
    assert (status, cause in errors, two_breaks.read_bytes()) == (2, True, before)


def test_a_cleared_break_is_not_explained(desk, two_breaks):
    desk.match(1, desk.books(1))
    with pytest.raises(c7.ReportError, match="is cleared"):
        desk.explain()


def test_notes_and_names_stay_text(desk, two_breaks):
    assert run_here("breaks", two_breaks, 1, "--explain", NOTE, "--assign", NAME, "--by", NAME)[0] == 0
    rows, history = c7.breaks(two_breaks), c7.breaks(two_breaks, 1)
    assert (rows[0]["note"], rows[0]["owner"], history[-1]["author"]) == (NOTE, NAME, NAME)
    for result in (rows, history, desk.match(1, desk.books(1, lambda rows: rows[2:]))):
        written = {form: io.BytesIO() for form in ("text", "html", "xlsx")}
        for form, out in written.items():
            result.write(out, form)
        assert b"DROP TABLE" in written["text"].getvalue()
        assert b"\x1b" not in written["text"].getvalue()
        assert b"<b>bold" not in written["html"].getvalue()
        cells = [cell for sheet in openpyxl.load_workbook(written["xlsx"]) for row in sheet.rows for cell in row]
        assert {cell.data_type for cell in cells if "1+1" in str(cell.value)} == {"s"}
    first = next(csv.DictReader(io.StringIO(run_here("breaks", two_breaks, "--to", "csv", "--locale", "en_GB")[1], "")))
    assert (first["note"][0], first["owner"][0]) == ("'", "'")


def test_the_settings_name_the_register(two_breaks):
    (settings := two_breaks.with_name("desk.toml")).write_text('register = "breaks.db"\n[breaks]\nby = "Anna"\n')
    assert run_here("breaks", "--config", settings, 2, "--explain", "why")[0] == 0
    assert [row["state"] for row in c7.breaks(config=settings)] == ["new", "explained"]
