"""One line per record."""

import io

import pytest
from support import CE860, DATA, DAYS, EXAMPLES, edit, pending, report

import c7reports as c7


def listed(source, **options):
    c7.render(source, out := io.BytesIO(), "text", **{"view": "list"} | options)
    return out.getvalue().decode()


def test_a_list():
    whole = report("CE860", pending(1, 5), "trdNum=2 " + pending(1, 1200), "trdNum=3 " + pending(1, "1234567.80"))
    assert whole.filter(["remAmnt>5"]).to_text(columns="trdNum,remAmnt,trdDat", sort_by="-remAmnt").splitlines() == [
        "CE860 Pending Delivery Report, ABCFR, 2021-09-29",
        "2 of 3 records, where remAmnt is above 5, sorted by remAmnt descending",
        "",
        "TradeNumber   RemAmntTrd TrdDate",
        "----------- ------------ --------",
        "3           1,234,567.80 21-09-28",
        "2               1,200.00 21-09-28",
        "",
        "Do not add up RemAmntTrd: a trade's figure repeats for each of its deliveries.",
        "*** END OF LIST ***",
    ]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_default_has_a_line_for_each_record(path):
    lines = listed(path).splitlines()
    body = lines[next(number for number, line in enumerate(lines) if line.startswith("---")) + 1 :]
    rows = c7.read(path).rows()
    assert body.index("") == len(rows)
    assert all(row["trdNum"] in line for row, line in zip(rows, body, strict=False))
    assert max(map(len, lines)) <= 132


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [
        ("ce860", "remAmntDlvId", "a delivery's figure repeats"),
        ("ce860", "numbOfDaysLate", "a group's figure"),
        ("ce860", "remAmntTrdPerDlvId", None),
        ("ce870", "settlAmnt", "a running total"),
        ("ce870", "settlAmntTrdPerStlmnt", None),
        ("ce895", "totAmnt", "each trade twice"),
    ],
)
def test_a_figure_that_repeats_is_named(name, column, reason):
    text = listed(DATA / "examples" / f"{name}.xml", columns=[column])
    assert reason in text if reason else "Do not add up" not in text


def test_several_days_make_one_list_with_a_column_for_the_day():
    text = listed(DAYS, report="CE860")
    records = sum(path.read_bytes().count(b"<ce860Rec>") for path in DAYS.iterdir())
    assert text.startswith(
        f"CE860 Pending Delivery Report, ABCFR, 5 days from 2021-09-27 to 2021-10-01\n{records} records"
    )
    assert text.count("\n21-09-29 ") == 11
    assert "joins 5 reports" in text


def test_columns_that_do_not_fit_go_on_in_further_lines():
    example = c7.read(CE860)
    text = example.to_text(columns=c7.REPORTS["CE860"].columns, separators=False)
    assert max(map(len, text.splitlines())) <= 132
    assert all(f"{row[tag]}" in text for row in example.rows() for tag in ("remAmnt", "instLngNam", "totInstQtyDlvId"))


def test_a_value_that_no_line_holds_goes_on_in_the_next():
    xml = edit(report("CE860", ""), "</ce860Rec>", f"<memo>{'x' * 157}</memo></ce860Rec>")
    lines = listed(xml, columns="trdNum,memo,remAmnt").splitlines()
    assert lines[-7:-3] == ["4711", "    " + "x" * 128, "      " + "x" * 29, "    1,000.00"]


def test_a_time_keeps_its_hundredths():
    assert "10:00:00.25" in report("CB830", "trdUpdTim=10:00:00.25").to_text(view="list")


def test_pages_repeat_the_headings():
    pages = listed(CE860, page_length=10).split("\f")
    assert [page.count("\n") for page in pages] == [10, 10, 9]
    assert all("TradeNumber" in page for page in pages)


def test_a_report_without_a_list_of_its_own():
    xml, layout = (DATA / "shapes" / f"two-record-kinds.{suffix}" for suffix in ("xml", "xsd"))
    rows = c7.read(xml, layout=layout).rows()
    text = listed(xml, layout=layout)
    assert f"\n{len(rows)} records\n" in text
    assert all(row["record"] in text for row in rows)
