"""What the fields of messages become in rows and tables."""

import csv
import io
import json
import re
from datetime import date, time
from decimal import Decimal, localcontext

import openpyxl
import pyarrow.parquet
import pytest
from click.testing import CliRunner
from message_files import FILES, expected, filled, findings, line_with, messages_in, rows, text

import c7reports as c7
from c7reports.cli import command


def as_in_json(row, stated):
    """The examples spell a decimal with or without its trailing zeros."""
    own = {}
    for column, value in filled(row).items():
        is_equal_number = isinstance(value, Decimal) and Decimal(stated.get(column, "NaN")) == value
        own[column] = stated[column] if is_equal_number else str(value) if isinstance(value, date | time) else value
    return own


def rendered(source, to, **options):
    c7.render(source, out := io.BytesIO(), to, **options)
    return out.getvalue()


@pytest.mark.parametrize("name", FILES)
def test_each_example_gives_the_rows_of_its_json(name):
    stated = [filled(row) for row in expected(name)[0]]
    for row in stated:
        if "." in row.get("trade_time", ""):
            row["trade_time"] = str(time.fromisoformat(row["trade_time"]))
    assert [as_in_json(*pair) for pair in zip(rows(FILES[name]), stated, strict=True)] == stated


@pytest.mark.parametrize("name", [name for name in FILES if expected(name)[1]])
def test_header_and_trailer_are_rows_when_asked_for(name):
    header, trailer = rows(FILES[name], report="MT598")
    stated = {"message_type": "598"} | filled(expected(name)[1])
    assert as_in_json(filled(header) | filled(trailer), stated) == stated


def test_header_adds_the_files_header_to_each_row():
    assert {(row["file_date"], row["venue"]) for row in rows(FILES["contract-notes-xetra"], header=True)} == {
        (date(2021, 9, 29), "XETR")
    }


def test_values_are_typed_whatever_the_decimal_context():
    with localcontext(prec=2):
        (row,) = rows(FILES["mt547_part"])
        signs = [(each["currency"], each["amount"]) for each in rows(FILES["mt536_signs"])]
    assert (row["amount"], row["settled_date"], row["settled_time"]) == (
        Decimal("2215628.64"),
        date(2021, 9, 29),
        time(10, 15),
    )
    assert signs == [("NOK", Decimal("101250.5")), ("NOK", -12), ("EUR", Decimal("0.07")), ("EUR", Decimal("-3.25"))]


@pytest.mark.parametrize(
    ("old", "new", "values"),
    [
        ("ESTT//UNIT/9936,", "ESTT//UNIT/007,50", {"quantity": Decimal("7.5")}),
        ("ESTT//UNIT/9936,", "ESTT//FAMT/9936,\n:36B::ESTT//AMOR/5,", {"quantity": 9936, "quantity_type": "FAMT"}),
        (":16R:AMT", ":16R:AMT\n:19A::ACRU//EUR1,\n:16S:AMT\n:16R:AMT", {"amount": Decimal("2215628.64")}),
        ("98C::ESET//20210929101500", "98A::ESET//20210928", {"settled_date": date(2021, 9, 28), "settled_time": None}),
        ("98C::ESET//20210929101500", "98E::ESET//20210929101501,5/N0130", {"settled_time": time(10, 15, 1)}),
        ("98A::TRAD//20210927", "98B::TRAD//UKWN", {"trade_date": None}),
        ("SETR//TRAD", "SETR/COEX/CORP", {"transaction_type": "COEX/CORP"}),
        ("95P::DEAG//ABCBDEF0XXX", "95R::DEAG/DAKV/7001", {"delivering_agent": "DAKV/7001"}),
        ("95P::DEAG//ABCBDEF0XXX", "95Q::DEAG//A BANK\nFRANKFURT", {"delivering_agent": "A BANK\nFRANKFURT"}),
        ("RELA//R100003", "RELA//NONREF", {"related_ref": None, "related_ref_owner": "EUXCDEFFCCP"}),
        ("ISIN DE000X000013\n", "", {"isin": None, "instrument_name": "MUSTER 1 AG O.N."}),
        ("MUSTER 1 AG O.N.", "/DE/123456\nISIN X", {"isin": "DE000X000013", "instrument_name": "/DE/123456\nISIN X"}),
        ("23G:NEWM", "23G:RVSL", {"function": "RVSL"}),
        # A reference under our own agent is not the counterparty's, wherever it stands.
        (":16R:AMT", ":16R:SETPRTY\n:95P::SELL//ABCBDEF0XXX\n:20C::PROC//OURS\n:16S:SETPRTY\n:16R:AMT",
         {"counterparty_ref": "KP75250002100002"}),
    ],
)  # fmt: skip
def test_the_other_options_of_a_field(old, new, values):
    (row,) = rows(text("mt547_part", old, new))
    assert {column: row[column] for column in values} == values


@pytest.mark.parametrize(("number", "theirs"), [("545", "DELIVERER"), ("547", "KP75250002100002")])
def test_of_two_agents_references_the_other_sides_counts(number, theirs):
    own = text("mt547_part", "O547", f"O{number}", "07001000\n:16S:SETPRTY", "1\n:20C::PROC//DELIVERER\n:16S:SETPRTY")
    assert rows(own)[0]["counterparty_ref"] == theirs


@pytest.mark.parametrize("number", ["500", ",5", "1.000,00", "-5,", "123456789012345,", "1,2,3", "٣,", ""])
def test_a_bad_number_is_refused_with_its_line(number):
    own = text("mt547_part", "ESTT//UNIT/9936,", f"ESTT//UNIT/{number}")
    with pytest.raises(c7.ReportError, match=r"MT547: .*36B::ESTT") as error:
        rows(own)
    assert error.value.line == line_with(own, ":36B::ESTT")


def test_what_is_unknown_is_kept():
    more = ":22F::WHAT//NEW1\n:16R:XTRA\n:70E::NOTE//A\nB\n:16S:XTRA\n:16S:TRADDET"
    (row,) = rows(text("mt547_part", ":16S:TRADDET", more))
    assert (row["TRADDET/22F::WHAT"], row["XTRA/70E::NOTE"]) == ("NEW1", "A\nB")


def test_a_table_has_a_column_for_what_only_a_later_row_has():
    own = text("mt536_signs", ":22F::SETR//CLAI", ":22F::SETR//CLAI\n:22F::WHAT//NEW1")
    table = csv.DictReader(io.StringIO(rendered(own.encode(), "csv").decode("utf-8-sig")))
    assert [row["TRANSDET/22F::WHAT"] for row in table] == ["", "", "NEW1", ""]


def test_of_a_repeated_field_the_last_counts_and_the_other_is_kept():
    (row,) = rows(text("mt548_failing", ":36B::SETT", ":36B::SETT//UNIT/19872,\n:36B::SETT"))
    assert (row["quantity"], row["earlier_quantity"]) == (9936, "19872")


def test_several_statuses_lose_nothing():
    status = ":16R:STAT\n:25D::{}\n:16R:REAS\n:24B::{}\n:16S:REAS\n:16S:STAT\n:16S:GENL"
    other = text("mt548_failing", ":16S:GENL", status.format("MTCH//NMAT", "NMAT//CMIS"))
    again = text("mt548_failing", ":16S:GENL", status.format("SETT//PEND", "PEND//FUTU"))
    (row,) = rows(other)
    assert (row["settlement_status"], row["matching_status"]) == ("PENF", "NMAT")
    assert (row["reasons"], findings(other)) == ("PENF//LACK NMAT//CMIS", [])
    (row,) = rows(again)
    assert (row["earlier_settlement_status"], row["settlement_status"]) == ("PENF", "PEND")
    assert (row["reasons"], findings(again)) == ("PENF//LACK PEND//FUTU", [("repeated-message-field", "warning")])


def test_what_follows_the_trades_number_in_an_instruction_is_kept():
    (row,) = rows(re.sub("(:20C::PREV//[0-9]{7})", r"\1/PART 2", messages_in(text("mt541-swift"))[0]))
    assert (len(row["trade_number"]), row["PREV/20C::PREV"]) == (7, row["trade_number"] + "/PART 2")


def test_labels_are_read_in_any_layout():
    own = text("mt536-pending", "/CLGM ABCFR/EXCH XYZFR", "/EXCH XYZFR\n/CLGM ABCFR", "/TEXT \n", "/TEXT A/D B/OT X\n")
    assert rows(own)[0] == rows(FILES["mt536-pending"])[0] | {"free_text": "A/D B/OT X"}


def test_every_table_format_has_the_ten_pending_rows():
    source, amounts = FILES["mt537_pending"], [Decimal(row["amount"]) for row in expected("mt537_pending")[0]]
    names, *cells = openpyxl.load_workbook(io.BytesIO(rendered(source, "xlsx")))["Records"].values
    tables = [
        [dict(zip(names, each, strict=True)) for each in cells],
        list(csv.DictReader(io.StringIO(rendered(source, "csv").decode("utf-8-sig")))),
        [json.loads(line) for line in rendered(source, "jsonl").splitlines()],
        pyarrow.parquet.read_table(pyarrow.BufferReader(rendered(source, "parquet"))).to_pylist(),
    ]
    assert len(amounts) == 10
    for table in tables:
        assert [Decimal(str(row["amount"])) for row in table] == amounts
        assert {row["account"] for row in table} == {"07001000"}


def test_fifteen_digits_survive_every_table():
    own = text(
        "mt547_part",
        "ESTT//UNIT/9936,",
        "ESTT//UNIT/0,1234567890123",
        "ESTT//EUR2215628,64",
        "ESTT//NJPY99999999999999,",
    )
    figures = [Decimal("0.1234567890123"), Decimal(-99999999999999)]
    (in_parquet,) = pyarrow.parquet.read_table(pyarrow.BufferReader(rendered(own.encode(), "parquet"))).to_pylist()
    in_excel = dict(
        zip(*openpyxl.load_workbook(io.BytesIO(rendered(own.encode(), "xlsx")))["Records"].values, strict=True)
    )
    for row in (in_parquet, in_excel, json.loads(rendered(own.encode(), "jsonl"))):
        assert [Decimal(str(row[column])) for column in ("quantity", "amount")] == figures


def test_a_list_can_be_filtered_and_sorted():
    options = {"where": ["settlement_status=PENF"], "columns": "reasons,amount", "sort_by": "-amount"}
    lines = [line.split() for line in rendered(FILES["mt537_pending"], "text", **options).decode().splitlines()]
    assert [line for line in lines if line and "//" in line[0]] == [
        ["PENF//LACK", "2,215,628.64"],
        ["PENF//CLAC", "41,422.08"],
        ["PENF//CLAC", "41,422.08"],
    ]


def test_a_page_holds_one_kind_of_row():
    assert b"Statements and confirmations" in rendered([FILES["mt537_pending"], FILES["mt547_part"]], "html")
    assert b"Instructions" in rendered([FILES["mt543-swift"], FILES["mt541-swift"]], "html")
    with pytest.raises(c7.ReportError, match="one kind of row"):
        rendered([FILES["mt537_pending"], FILES["mt518-bond"]], "html")


@pytest.mark.parametrize("to", ["xml", "mt536"])
def test_messages_are_not_written_as_reports(to):
    with pytest.raises(c7.ReportError, match="written as a table, a list or a page"):
        rendered(FILES["mt537_pending"], to)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        (
            "MT536",
            ["MT536 of the depository", "MT536 of the clearing house", ":19A::PSTA//[N]3!a15d", "MORE|LAST|ONLY"],
        ),
        ("released_quantity", ["not on hold"]),
        ("PENF", ["failing"]),
        ("missing-page", ["(error)"]),
    ],
)
def test_explain(name, said):
    output = CliRunner().invoke(command, ["explain", name]).output
    assert [each for each in said if each not in output] == []
