"""Lists, parts and encodings from the command line."""

import io
import sys

import openpyxl
import pyarrow.parquet
import pytest
from support import CE860, report, run

import c7reports as c7

SIX = ["membTrdngIdCod", "isin", "trdNum", "settlDatCtrct", "remAmnt", "settlCurrency"]
EXAMPLE = c7.read(CE860)


def test_late_sales_for_a_german_excel(tmp_path):
    where = ["--where", "trdStat=LATE", "--where", "buySellInd=S", "--where", "remAmnt>100000"]
    options = ["--sort-by", "-remAmnt", "--columns", ",".join(SIX), "--locale", "de_DE"]
    assert run("render", CE860, *where, *options, "-o", tmp_path / "late.csv") == (0, "", "")
    assert (tmp_path / "late.csv").read_text("utf-8-sig").splitlines() == [
        ";".join(SIX),
        'KLMFR;DE000X000013;"=""00000000100000""";29.09.2021;2215628,64;EUR',
    ]


def test_typed_tables_have_the_chosen_columns(tmp_path):
    amounts = sorted((row["remAmnt"] for row in EXAMPLE.rows()), reverse=True)
    for name in ("a.xlsx", "a.parquet"):
        EXAMPLE.write(tmp_path / name, columns=["remAmnt", "membId"], sort_by=["-remAmnt"])
    assert pyarrow.parquet.read_table(tmp_path / "a.parquet").to_pydict() == {
        "remAmnt": amounts,
        "membId": ["ABCFR"] * 11,
    }
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert list(book["Records"].values) == [("remAmnt", "membId"), *((float(each), "ABCFR") for each in amounts)]
    assert book.sheetnames == ["Records"]


def test_a_valid_report_for_each_member(tmp_path):
    assert run("render", CE860, "--split-by", "membTrdngIdCod", "--to", "xml", "-o", tmp_path)[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["KLMFR-CE862-20210929.xml", "XYZFR-CE862-20210929.xml"]
    assert c7.validate(tmp_path, strict=True) == []


def test_a_members_part_in_an_earlier_print_layout(tmp_path):
    c7.render(CE860, tmp_path, split_by="membTrdngIdCod", view="CE260")
    text = (tmp_path / "XYZFR-CE862-20210929.txt").read_text("utf-8")
    assert ("CE262" in text, "KLMFR" in text) == (True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit to set")
def test_more_parts_than_files_may_be_open(tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    xml = report("CD850", *(f"cashRef=C{number}" for number in range(100))).to_xml()
    assert run("render", "-", "--split-by", "cashRef", "-o", tmp_path, stdin=xml, preexec_fn=limit)[0] == 0
    assert len(list(tmp_path.glob("C*-CD850-20210929.txt"))) == 100


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        ("a.xml", {"columns": "isin"}, "xml has a fixed layout; --columns is for tables"),
        ("a.txt", {"sort_by": "isin", "view": "CE260"}, "the view CE260 has a fixed layout; --sort-by"),
        ("a.csv", {"view": "list"}, "csv has no option view"),
        ("a.txt", {"view": "lsit"}, "the nearest is list"),
        ("a.txt", {"view": "CE270"}, "not of CE860"),
        ("a.csv", {"encoding": "cp1252"}, "csv has no option encoding"),
        ("a.txt", {"encoding": "base64"}, "is not an encoding"),
        ("a.txt", {"newline": "cr"}, "newline is lf or crlf"),
        ("a.csv", {"split_by": "isin"}, "needs a folder"),
        ("out", {"split_by": "isin,trdNum"}, "takes one tag"),
        ("out", {"split_by": "membTrdngIdCode"}, "the nearest is membTrdngIdCod"),
        ("out", {"split_by": "isin", "where": "trdStatus=LATE"}, "the nearest is trdStat"),
    ],
)
def test_a_mistake_is_refused_and_nothing_written(target, options, cause, tmp_path):
    with pytest.raises(c7.ReportError, match=cause):
        c7.render(CE860, tmp_path / target, **options)
    assert list(tmp_path.iterdir()) == []


def test_parts_need_a_folder():
    status, _, message = run("render", CE860, "--split-by", "isin")
    assert (status, "name a folder" in message) == (2, True)


@pytest.mark.parametrize("encoding", ["cp1252", "cp037", "utf-16"])
@pytest.mark.parametrize("view", [None, "list", "CE260"])
def test_text_for_other_systems(encoding, view):
    named = report("CE860", "dlvId=Müller")
    named.write(out := io.BytesIO(), "text", view=view, encoding=encoding, newline="crlf")
    assert out.getvalue() == named.to_text(view=view).replace("\n", "\r\n").encode(encoding)


def test_a_character_that_the_encoding_lacks(tmp_path):
    named = report("CE860", "instLngNam=ŠKODA")
    number, line = next(each for each in enumerate(named.to_text().splitlines(), 1) if "Š" in each[1])
    status, _, message = run("render", "-", "--encoding", "cp037", "-o", "a.txt", stdin=named.to_xml(), cwd=tmp_path)
    assert status == 2
    assert f"a.txt:{number}: column {line.index('Š') + 1}: cp037 has no 'Š' (U+0160)" in message
    assert list(tmp_path.iterdir()) == []
