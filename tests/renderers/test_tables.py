import csv
import io
import json
import re
import subprocess
import sys
import zipfile
from datetime import datetime
from decimal import Decimal

import openpyxl
import pyarrow.parquet
import pytest
from support import CE860, DATA, DAYS, EXAMPLES, HEADER, LATER, edit, pending, report, row

import c7reports as c7
from c7reports.renderers.tables import xlsx

FORMS = [
    ("csv", {}),
    ("csv", {"locale": "de_DE"}),
    ("csv", {"locale": "en_GB"}),
    ("jsonl", {}),
    ("xlsx", {}),
    ("parquet", {}),
]
FORMULAS = ["=1+1", "+49 69", "-A1", "@SUM(A1)", "'=quoted", '="7"', "<r>x</r>", "_x0041_", "#N/A", "http://a.b", "1-2"]
FORMULAS += ["_x0041_x0042_", "_x005F_x0041_", "<r>_x0041_</r>", "1E+13", "75.250.000", "DEC-21", "\xa0a\xa0b"]


def exported(source, form, **options):
    c7.render(source.to_xml() if isinstance(source, c7.Report) else source, out := io.BytesIO(), form, **options)
    return out.getvalue()


def records(data, **dialect):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline=""), **dialect))


@pytest.mark.parametrize(("form", "options"), FORMS)
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_table_builds_the_same_xml(path, form, options):
    assert c7.build(path.stem, exported(path, form, **options)).to_xml() == path.read_bytes()


@pytest.mark.parametrize(("form", "options"), FORMS)
def test_formulas_and_long_numbers_come_back_as_they_were(form, options):
    long = pending("9999999999999.999999", 1)
    built = c7.build("CE860", [row("CE860", long) | {"instLngNam": text} for text in FORMULAS], HEADER)
    assert c7.build("CE860", exported(built, form, **options)) == built


def test_formulas_are_text_in_csv_and_xlsx():
    built = c7.build("CB830", [row("CB830") | {"instLngNam": text} for text in FORMULAS], HEADER)
    assert not any(each["instLngNam"].startswith(tuple("=+-@")) for each in records(exported(built, "csv")))
    sheet = openpyxl.load_workbook(io.BytesIO(exported(built, "xlsx")))["Records"]
    column = next(cells for cells in sheet.columns if cells[0].value == "instLngNam")
    assert {(cell.data_type, cell.hyperlink) for cell in column} == {("s", None)}


def test_columns_are_the_header_and_then_the_tree():
    first = records(exported(CE860, "csv"))[0]
    assert list(first) == [*c7.read(CE860).header, *c7.REPORTS["CE860"].columns]
    assert (first["trdNum"], first["remQty"]) == ("00000000100049", "27520.000000")


def test_a_german_csv():
    data = exported(CE860, "csv", locale="de_DE")
    first = records(data, delimiter=";")[0]
    assert data.startswith(b"\xef\xbb\xbf")
    assert (first["remAmnt"], first["trdDat"], first["trdNum"]) == ("7503052,80", "28.09.2021", '="00000000100049"')


def test_xlsx_has_real_cells_and_a_sheet_of_totals():
    book = openpyxl.load_workbook(io.BytesIO(exported(report("CE860", pending("1234567890.123456", "12.50")), "xlsx")))
    sheet = book["Records"]
    cells = {name.value: cell for name, cell in zip(*sheet.rows, strict=True)}
    assert (cells["remAmnt"].value, cells["remAmnt"].number_format) == (12.5, "#,##0.00")
    assert (cells["trdDat"].value, cells["remQty"].value) == (datetime(2021, 9, 28), "1234567890.123456")
    assert (sheet.freeze_panes, sheet.auto_filter.ref, book.sheetnames) == ("A2", "A1:BG2", ["Records", "Totals"])
    assert [cell.value for cell in book["Totals"][2][-3:]] == ["totalRemAmntInfoList", 12.5, 12.5]


def test_rows_past_the_last_go_on_to_another_sheet(monkeypatch):
    monkeypatch.setattr(xlsx, "ROWS_PER_SHEET", 5)
    data = exported(CE860, "xlsx")
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert [book[name].max_row for name in ("Records", "Records 2", "Records 3")] == [6, 6, 2]
    assert c7.build("CE860", data).to_xml() == CE860.read_bytes()


def test_parquet_is_typed():
    table = pyarrow.parquet.read_table(io.BytesIO(exported(EXAMPLES[1], "parquet")))
    kinds = [str(table.schema.field(tag).type) for tag in ("cashAmntDebit", "cashValDat", "cashTranTim", "trdNum")]
    assert kinds == ["decimal128(15, 2)", "date32[day]", "string", "string"]
    assert table["cashAmntDebit"].to_pylist() == [Decimal("791900.84"), None]


def test_a_field_first_seen_in_the_last_record_is_a_column():
    head, _, tail = c7.sample("CE860", trades=1200).to_xml().rpartition(b"</ce860Rec>")
    rows = records(exported(head + b"<late>x</late></ce860Rec>" + tail, "csv"))
    assert [each["late"] for each in rows] == [""] * (len(rows) - 1) + ["x"]


def test_a_later_release_builds_only_with_its_layout():
    table = exported(LATER / "ce860.xml", "csv")
    with pytest.raises(c7.ReportError, match=r"extraRef: unknown column.*--layout"):
        c7.build("CE860", table)
    assert c7.build("CE860", table, layout=LATER / "ce860.xsd").to_xml() == (LATER / "ce860.xml").read_bytes()


@pytest.mark.parametrize("form", ["csv", "jsonl", "xlsx", "parquet"])
def test_no_data_gives_no_rows_and_needs_a_date(form, tmp_path):
    report("CE870").write(path := tmp_path / f"none.{form}")
    with pytest.raises(c7.ReportError, match="--date"):
        c7.build("CE870", path)
    assert c7.build("CE870", path, HEADER) == report("CE870")


def test_a_folder_goes_into_one_table_which_builds_no_report():
    table = exported(DAYS, "csv", report="CE860")
    assert len(records(table)) == sum(path.read_bytes().count(b"<ce860Rec>") for path in DAYS.iterdir())
    with pytest.raises(c7.ReportError, match="several reports"):
        c7.build("CE860", table)
    with pytest.raises(c7.ReportError, match="--report"):
        exported(DAYS, "csv")


def test_totals_in_place_of_records():
    totals = [json.loads(line) for line in exported(report("CE860", "buySellInd=B"), "jsonl", totals=True).splitlines()]
    assert [(each["stated"], each["computed"]) for each in totals] == [("-1000.00", "-1000.00")] * 5
    assert (totals[-1]["tag"], totals[-1]["settlCurrency"], totals[-1]["isin"]) == (
        "totalRemAmntSettlAcctCur",
        "EUR",
        None,
    )
    table = pyarrow.parquet.read_table(io.BytesIO(exported(report("CE870", ""), "parquet", totals=True)))
    assert table["stated"].to_pylist() == [100, *[1000] * 6]


def test_a_filter_keeps_the_header_and_computes_totals_anew():
    example = c7.read(CE860)
    late = example.filter(trdStat="LATE")
    assert (late.header, len(late.rows())) == (example.header, 3)
    assert late.totals()[-1]["stated"] == Decimal("2215628.64") - 2 * Decimal("41422.08")
    assert len(example.filter({"remQty": "1320", "dlvId": ["D100069", "D1"]}).rows()) == 1
    assert "NO DATA" in example.filter(trdStat="IBL").to_text()


def test_a_number_that_parquet_cannot_hold_is_refused():
    with pytest.raises(c7.ReportError, match="too many digits"):
        exported(edit(CE860.read_bytes(), "<remAmnt>", "<remAmnt>9999999"), "parquet")


@pytest.mark.parametrize(
    ("module", "form", "library"), [("xlsxwriter", "xlsx", "XlsxWriter"), ("pyarrow", "parquet", "pyarrow")]
)
def test_a_missing_extra_is_named(module, form, library, tmp_path):
    code = f"import sys; sys.modules['{module}'] = None; from c7reports.cli import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", code, "render", CE860, "-o", tmp_path / f"a.{form}"], capture_output=True, text=True
    )
    assert (result.returncode, f'pip install "{library}>=' in result.stderr) == (2, True)
    assert not any(tmp_path.iterdir())


def test_an_unknown_total_is_kept_while_its_group_is_whole(caplog):
    xml = edit(CE860.read_bytes(), "</totalRemAmntIsin>\n", "</totalRemAmntIsin>\n<totalNew>5</totalNew>\n", 2)
    assert c7.read(xml).filter(settlCurrency="EUR").to_xml() == xml
    assert c7.read(xml).filter(trdStat="PEND").to_xml().count(b"<totalNew>") == 1
    assert [each["stated"] for each in records(exported(xml, "csv", totals=True)) if each["tag"] == "totalNew"] == [
        "5"
    ] * 2
    exported(xml, "csv")
    assert "totalNew" in caplog.text


@pytest.mark.parametrize(("form", "options"), FORMS)
@pytest.mark.parametrize("xsd", sorted((DATA / "shapes").glob("*.xsd")), ids=lambda path: path.stem)
def test_every_shape_of_tree_builds_the_same_rows(xsd, form, options):
    original = c7.read(xml := xsd.with_suffix(".xml"), layout=xsd)
    again = c7.build(original.code, exported(xml, form, layout=xsd, **options), layout=xsd, **options)
    assert (again.header, again.rows()) == (original.header, original.rows())


def test_a_row_of_the_wrong_kind_is_refused_by_its_number_in_the_sheet():
    xsd = DATA / "shapes" / "two-record-kinds.xsd"
    table = exported(xsd.with_suffix(".xml"), "csv", layout=xsd)
    with pytest.raises(c7.ReportError, match="row 3: mthId: a zz100Rec has no such field"):
        c7.build("ZZ100", table.replace(b"zz100Mth", b"zz100Rec"), layout=xsd)


@pytest.mark.parametrize(("form", "options"), FORMS)
@pytest.mark.parametrize(
    ("xsd_type", "text"),
    [
        ("date", "2024-03-04+01:00"),
        ("date", "2024-03-04"),
        ("time", "10:00:00Z"),
        ("time", "10:00:00.123"),
        ("time", "10:00:00"),
        ("decimal", "-1.500"),
        ("string", "100.0"),
    ],
)
def test_a_type_of_a_members_schema_comes_back(xsd_type, text, form, options, tmp_path):
    schema = (DATA / "shapes" / "two-record-kinds.xsd").read_text("utf-8")
    schema, count = re.subn(r'name="mthId" type="[^"]*"', f'name="mthId" type="xs:{xsd_type}"', schema)
    assert count == 1
    (xsd := tmp_path / "zz100.xsd").write_text(schema, "utf-8")
    xml = edit((DATA / "shapes" / "two-record-kinds.xml").read_bytes(), "<mthId>03", f"<mthId>{text}")
    again = c7.build("ZZ100", exported(xml, form, layout=xsd, **options), layout=xsd, **options)
    assert again.rows() == c7.read(xml, layout=xsd).rows()


def test_a_regional_csv_protects_what_excel_would_interpret():
    at_risk = ["DEC-21", "MAR1", "1-Jan", "SEPT2", "1. Mrz", "Okt 21", "3 März 2021", "TRUE", "falsch", "5%", "1 PM"]
    safe = ["MARS 1", "MAY", "A1", "7001", "DECKER 21"]
    built = c7.build("CB830", [row("CB830") | {"instLngNam": text} for text in at_risk + safe], HEADER)
    cells = [each["instLngNam"] for each in records(exported(built, "csv", locale="en_GB"))]
    assert cells == [f'="{text}"' for text in at_risk] + safe
    assert [each["instLngNam"] for each in records(exported(built, "csv"))] == at_risk + safe


def test_a_sheet_that_grows_too_big_goes_on_in_another(monkeypatch):
    def sizes(data):
        return [each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist() if "sheets/sh" in each.filename]

    assert max(sizes(exported(CE860, "xlsx"))) > 30_000
    monkeypatch.setattr(xlsx, "BYTES_PER_SHEET", 10_000)
    data = exported(CE860, "xlsx")
    assert max(sizes(data)) < 20_000
    assert c7.build("CE860", data).to_xml() == CE860.read_bytes()


def test_an_empty_json_lines_file_builds_no_data_with_a_note(tmp_path, caplog):
    (path := tmp_path / "none.jsonl").touch()
    assert "NO DATA" in c7.build("CE860", path, HEADER).to_text()
    assert "none.jsonl: the table has no records" in caplog.text


def test_our_export_has_no_column_to_leave_out():
    table = b"".join(line + b",Comment\n" for line in exported(CE860, "csv").splitlines())
    with pytest.raises(c7.ReportError, match="Comment: unknown column"):
        c7.build("CE860", table)


def test_a_no_break_space_typed_into_our_export_splits_no_group(caplog):
    original = report("CE860", "membClgIdNam='A Bank'", "membClgIdNam='A Bank' trdNum=2")
    assert c7.build("CE860", edit(exported(original, "csv"), "A Bank", "A\xa0Bank")) == original
    assert "were read as 'A Bank'" in caplog.text


def test_a_member_s_name_is_not_taken_for_an_id(caplog):
    name = "Müller\xa0& Söhne"
    original = c7.build("CE860", [row("CE860") | {"membTrdngIdNam": name}], HEADER | {"membLglNam": name})
    assert c7.build("CE860", exported(original, "csv")) == original
    assert caplog.messages == []


def test_parquet_has_times_as_text_with_their_hundredths():
    source = report("CB830", "trdUpdTim=10:00:00.25")
    data = exported(source.to_xml(), "parquet")
    assert pyarrow.parquet.read_table(io.BytesIO(data))["trdUpdTim"].to_pylist() == ["10:00:00.25"]
    assert c7.build("CB830", data) == source
