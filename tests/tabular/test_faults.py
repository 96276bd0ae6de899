"""Tables that are easy to misread. The README beside them says what is right."""

import io
import tracemalloc
from datetime import date
from decimal import Decimal

import pytest
from message_files import BIC, FILES
from support import DATA, HEADER, report

import c7reports as c7

FAULTS = DATA / "faults"


def built(name, **options):
    return c7.build("CE870" if name == "huge-exponent.jsonl" else "CE860", FAULTS / name, HEADER, **options)


@pytest.mark.parametrize(
    ("name", "row", "column", "cause"),
    [
        ("header-last.csv", 1, None, "records stand above the header"),
        ("two-tables.csv", 4, None, "a second table"),
        ("second-sheet.xlsx", 1, None, "sheet Page 2.*looks like a record"),
        ("cut-off.csv", 3, None, "only 58 cells for 59 columns"),
        ("edited-export.csv", 2, "dlvRef", r"'#N/A'.*\n.*clgHseSettlAcct: '75.250.000'"),
        ("millions.csv", 2, "remAmnt", "only the row's own currency"),
        ("uncalculated-formula.xlsx", 2, "remAmntTrdPerDlvId", "never calculated"),
        ("merged-amount.xlsx", 3, "remAmnt", "merged"),
        ("year-first.csv", 2, "settlDatCtrct", "ambiguous"),
        ("float32.parquet", 1, "totAmnt", "32-bit float"),
        ("huge-exponent.jsonl", 1, "totAmnt", "exponent"),
    ],
)
def test_a_refusal_names_its_place(name, row, column, cause):
    with pytest.raises(c7.ReportError, match=cause) as caught:
        built(name)
    assert (name in caught.value.file, caught.value.row, caught.value.field) == (True, row, column)


@pytest.mark.parametrize(
    ("name", "locale", "column", "values"),
    [
        ("dates-from-1904.xlsx", None, "trdDat", [date(2021, 9, 24)] * 2),
        ("no-break-space.csv", None, "membClgIdNam", ["Example Clearing Bank AG"] * 2),
        ("year-first.csv", "ja_JP", "trdDat", [date(2021, 9, 28)]),
        ("uk.csv", "en_GB", "remQty", [1576] * 2),
        ("zero-format.xlsx", None, "settlAcct", ["07001000"] * 2),
        ("formula-noise.xlsx", None, "remAmnt", [Decimal("22.12"), Decimal("252427.92")]),
        ("low-quotes.csv", None, "membClgIdNam", ["Bank „Groß“ AG"] * 2),
    ],
)
def test_the_right_value_is_read(name, locale, column, values):
    report = built(name, locale=locale)
    assert [row[column] for row in report.rows()] == values
    assert report.to_xml().count(b"<ce860Grp>") == 1


def test_uk_is_not_taken_for_ukrainian():
    with pytest.raises(c7.ReportError, match="en_GB"):
        built("uk.csv", locale="UK")


def test_a_column_of_comments_is_left_out_with_a_note(caplog):
    assert len(built("comment-column.csv").rows()) == 2
    assert "the column 'Comment'" in caplog.text


def test_a_far_empty_cell_takes_no_memory():
    built("zero-format.xlsx")  # so that no import is measured
    tracemalloc.start()
    try:
        rows = built("far-empty-cell.xlsx").rows()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(rows) == 2
    assert peak < 5_000_000


@pytest.mark.parametrize("form", ["csv", "jsonl", "xlsx", "parquet"])
def test_a_name_like_a_number_comes_back(form):
    c7.render(path := FAULTS / "text-like-a-number.xml", out := io.BytesIO(), form)
    again = c7.build("CE860", out.getvalue())
    assert again.rows()[0]["instLngNam"] == "1E+13"
    assert again == c7.read(path)


@pytest.mark.parametrize("path", FILES.values(), ids=FILES)
def test_a_file_of_messages_is_called_that(path):
    for call in (lambda: c7.build("CE860", path, HEADER), lambda: c7.instruct(path, bic=BIC)):
        with pytest.raises(c7.ReportError, match="it holds SWIFT messages, and a table is needed") as caught:
            call()
        assert caught.value.file == str(path)


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_a_cell_may_quote_a_message(form):
    original = report("CE860", "instLngNam={1:F01")
    original.write(table := io.BytesIO(), form)
    assert c7.build("CE860", table.getvalue()) == original
