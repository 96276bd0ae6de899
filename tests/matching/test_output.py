"""A match as text, JSON, workbook and page, alone and in the morning."""

import decimal
import io
import json
from decimal import Decimal

import openpyxl
import pytest
from plain_xml import words_of_page
from sides import REFERENCES, classes, match, match_books, mt537
from support import CE860, DATA, LATER, ROOT, fields, report, run

import c7reports as c7

BOOKS, MAPPING = ROOT / "examples" / "books.csv", ROOT / "examples" / "books.toml"
TEXT = BOOKS.read_text("utf-8")


@pytest.fixture(scope="module")
def result(invented):
    """Besides the planted amount, one trade is lacking, one is twice, one is strange and one has a wrong number."""
    lines = TEXT.replace("100404;", "100440;").replace("Schäfer", "=1+1 <b>").splitlines()
    lines[3:4] = [lines[4], "7;01.10.2021;DEZZ00000015;Kauf;1;2,00;EUR;</script>"]
    return c7.match(invented / "week", "\n".join(lines).encode(), map=MAPPING)


def test_the_text_says_what_differs_and_whose_trade_it_is(week):
    lines = str(c7.match(week, BOOKS, map=MAPPING)).splitlines()
    assert lines[0] == "The reports do not agree with the books: 1 different."
    for said in (
        "100371",
        "trading member ABCFR",
        "246,538.60 in the report, 246,583.60 in the books",
        "row 9",
        "Weiß",
    ):
        assert said in lines[3]


def test_the_verdict_names_only_those_that_disagree(invented):
    result = c7.match(invented / "week", [BOOKS, invented / "messages"], map=MAPPING, day="latest")
    assert str(result).startswith("The reports do not agree with the books: 1 different.\n")


def test_the_text_has_the_reference_that_the_depository_knows():
    reports = report("CE860", REFERENCES, REFERENCES + "dlvId=D2 trdNum=2 csdRef=K2 dlvRef=R2")
    different, lacking = str(match(reports, mt537("amount=EUR1,"))).splitlines()[3:5]
    assert ("delivery D1" in different, "their K1" in different, "reference K2" in lacking) == (True, True, True)


def test_the_text_stays_short():
    books = [fields(f"trdNum={number} settlCurrency=EUR") for number in range(4711, 4811)]
    text = str(match_books(report("CE860", *(f"trdNum={number}" for number in range(4711, 4786))), books[:99]))
    assert (text.count("only in the books"), "and 14 more" in text, len(text.splitlines()) < 25) == (10, True, True)


def test_json(result):
    data = json.loads(result.to_json())
    (different,) = data["different"]
    assert different["key"] == {"trdNum": "00000000100371", "trdDat": "2021-09-30", "isin": "DEZZ00000015"}
    assert different["fields"] == {"remAmnt": {"report": "246538.60", "other": "246583.60"}}
    numbers = [[row["trdNum"] for row in data[name]] for name in ("only_report", "only_other", "duplicates")]
    assert numbers == [["00000000100282"], ["7"], ["100333"]]
    assert (data["matched"], data["probable"][0]["other"]["trdNum"], data["unchecked"]) == (13, "100440", [])


def test_the_workbook(result):
    result.write(out := io.BytesIO(), "xlsx")
    book = openpyxl.load_workbook(out)
    assert book.sheetnames == ["Summary", "To work through", "Not checked", "Set aside", "Matched", "Totals"]
    headings, *lines = book["To work through"].values
    found = [dict(zip(headings, line, strict=True)) for line in lines]
    assert [(each["Finding"], each["Trade or delivery"]) for each in found] == [
        ("different", "00000000100371"),
        ("only in the report", "00000000100282"),
        ("only in the other", "7"),
        ("duplicate", "100333"),
        ("probable pair", "00000000100404"),
    ]
    assert (Decimal(str(found[0]["Amount"])), book["Matched"].max_row) == (Decimal("246538.60"), 14)
    assert found[3]["Their other columns"] == "Sachbearbeiter: =1+1 <b>"
    assert not [cell for sheet in book for line in sheet for cell in line if cell.data_type == "f"]


def test_the_page_keeps_users_text_as_text(result):
    page = result.to_html()
    assert {"00000000100371", "246,583.60", "</script>", "<b>"} <= set(words_of_page(page))
    assert ("=1+1 <b>" in page, ": </script>" in page) == (False, False)


def test_a_terminal_gets_no_escape_codes(week):
    text = str(c7.match(week, TEXT.replace("Weiß", "\x1b[31mW").encode(), map=MAPPING))
    assert ("[31mW" in text, "\x1b" in text) == (True, False)


def test_the_callers_decimal_context_does_not_matter(invented):
    def outputs():
        found = c7.match(invented / "week", [BOOKS, invented / "messages"], map=MAPPING, day="latest")
        return str(found), found.to_json(), found.to_html()

    usual = outputs()
    with decimal.localcontext(decimal.Context(prec=2, traps=[decimal.Inexact, decimal.FloatOperation])):
        assert outputs() == usual


def test_statuses(invented, tmp_path):
    week, notes = invented / "week", invented / "messages" / "notes"
    status, out, _ = run("match", week, notes, "--format", "json", "-o", tmp_path / "notes.html")
    assert (status, json.loads(out)["matched"]) == (0, 45)
    assert "The reports agree with the contract notes." in (tmp_path / "notes.html").read_text("utf-8")
    status, out, _ = run("match", week, notes / "XETR-20211001.txt")
    assert (status, out.startswith("Not everything was checked against the contract notes: ")) == (1, True)


@pytest.mark.parametrize(
    ("other", "mapping", "said"),
    [
        (CE860, None, "holds reports and no messages"),
        (DATA / "messages" / "ccp" / "mt518-bond.txt", None, "match takes contract notes"),
        (b"Dear Sirs\n", None, "neither SWIFT messages nor a table"),
        ([BOOKS, BOOKS], MAPPING, "at most one table"),
        (mt537("").encode(), MAPPING, "no table is named"),
        (DATA / "nowhere", None, "nowhere"),
    ],
    ids=range(6),
)
def test_what_is_no_counterpart_is_refused(other, mapping, said):
    with pytest.raises(c7.ReportError, match=said):
        c7.match(CE860, other, map=mapping)


def test_two_members_are_not_mixed():
    reports = [report("CE860", "", header=f"membId={member}").to_xml() for member in ("ABCFR", "DEFFR")]
    with pytest.raises(c7.ReportError, match="DEFFR"):
        c7.match(reports, mt537("").encode())
    assert c7.match(reports, mt537("").encode(), member="DEFFR").membId == "DEFFR"


def test_a_later_releases_field_can_be_mapped_with_its_layout():
    (xml,), (schema,) = LATER.glob("*.xml"), LATER.glob("*.xsd")
    trades = {row["trdNum"]: row for row in c7.iter_rows(xml, layout=schema)}
    (tag,) = set(next(iter(trades.values()))) - set(c7.REPORTS["CE860"].columns)
    table = "\n".join(["number,new", *(f"{number},{row[tag] or ''}" for number, row in trades.items())]).encode()
    mapping = {"against": "pending", "columns": {"trdNum": "number", tag: "new"}}
    assert classes(c7.match(xml, table, map=mapping, layout=schema)) == {"matched": len(trades)}
    with pytest.raises(c7.ReportError, match="no such tag"):
        c7.match(xml, table, map=mapping)


def test_the_morning_takes_the_match_into_its_verdict_and_its_page(invented):
    agreeing = c7.morning(invented / "week", match=invented / "messages")
    assert (agreeing.verdict["ok"], agreeing.match.failed) == (True, False)
    assert {str(day) for each in agreeing.match.counterparts for day in each["days"]} == {"2021-10-01"}
    result = c7.morning(invented / "week", match=BOOKS, map=MAPPING)
    data = json.loads(result.to_json())
    assert (data["verdict"]["ok"], data["verdict"]["match"], data["match"]["matched"]) == (False, "1 different", 15)
    assert ("1 different" in str(result).splitlines()[0], "246,583.60" in words_of_page(result.to_html())) == (
        True,
        True,
    )


def test_a_broken_counterpart_does_not_cost_the_morning(invented, tmp_path):
    (path := tmp_path / "cut.fin").write_text(mt537("")[:-40])
    status, out, _ = run("morning", invented / "week", "--match", path, "--format", "json")
    verdict = json.loads(out)["verdict"]
    assert (status, "not matched" in verdict["unchecked"][-1]["reason"]) == (1, True)
    with pytest.raises(c7.ReportError, match="cut off"):
        c7.match(invented / "week", path)
