"""`table`, and data frames in `build`, `match` and `instruct`."""

import io
from datetime import date, datetime, time
from decimal import Decimal, localcontext

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import CE860, EXAMPLES, HEADER, LATER, MESSAGES, edit, fields

import c7reports as c7

MESSAGE_FILES = sorted(path for path in MESSAGES.rglob("*.*") if path.suffix != ".json")
FRAMES = {
    "pyarrow": lambda table: table,
    "stream": lambda table: table.to_reader(2),
    "pandas": lambda table: table.to_pandas(),
    "pandas of arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_arrow,
    "duckdb": duckdb.from_arrow,
}
each_library = pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
MAPPING = {"against": "pending", "columns": {"trdNum": "Trade", "remQty": "Open", "remAmnt": "Amount"}}


def with_times(table, rows):
    """The table's rows, with text turned back into a time where `rows` have one."""
    return [
        {tag: time.fromisoformat(cell) if isinstance(row.get(tag), time) else cell for tag, cell in own.items()}
        for own, row in zip(table.to_pylist(), rows, strict=True)
    ]


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("path", [*EXAMPLES, *sorted(LATER.rglob("*.xml")), *MESSAGE_FILES], ids=lambda path: path.name)
def test_a_table_has_every_value_of_iter_rows(path, header):
    rows = list(c7.iter_rows(path, header=header))
    with localcontext(prec=3):
        table = c7.table(path, header=header)
    assert with_times(table, rows) == [dict.fromkeys(table.column_names) | row for row in rows]
    assert c7.table(io.BytesIO(path.read_bytes()), header=header) == table


@pytest.mark.parametrize("code", c7.REPORTS)
def test_the_types_are_those_of_parquet_also_without_rows(code):
    full, empty = c7.sample(code), c7.build(code, [], HEADER)
    full.write(out := io.BytesIO(), "parquet")
    assert c7.table(full.to_xml(), header=True) == pq.read_table(out)
    table = c7.table(empty.to_xml())
    assert (len(table), table.schema) == (0, c7.table(full.to_xml()).schema)
    assert table.column_names == list(full.rows()[0])


@pytest.mark.parametrize("header", [False, True])
def test_a_statement_without_rows_has_the_columns_of_one_with_rows(header):
    empty, full = (
        c7.table(MESSAGES / "depository" / f"mt536_{name}.fin", header=header) for name in ("empty", "settled")
    )
    assert (len(empty), empty.schema) == (0, full.schema)


def test_penalties_in_a_folder():
    table = c7.table(MESSAGES / "depository", report="PENA")
    assert pa.types.is_decimal(table["amount"].type)
    assert table["amount"].to_pylist() == [
        row["amount"] for row in c7.iter_rows(MESSAGES / "depository", report="PENA")
    ]
    assert len(table)


def test_an_unknown_field_of_the_last_record_is_kept(monkeypatch):
    monkeypatch.setattr("c7reports.renderers.tables.table._BATCH", 1)
    monkeypatch.setattr("c7reports.renderers.tables.arrow._BATCHES_IN_A_CHUNK", 2)
    before, end, after = CE860.read_bytes().rpartition(b"</ce860Rec>")
    table = c7.table(before + b"<newFee>1.5</newFee>" + end + after)
    assert table["newFee"].to_pylist() == [None] * (len(table) - 1) + ["1.5"]
    assert table.drop_columns("newFee") == c7.table(CE860)


@pytest.mark.parametrize("tag", ["newFee", "membId"])
def test_a_field_of_a_record_is_kept_although_a_header_has_its_name(tag):
    first = edit(CE860.read_bytes(), "</rptHdr>", "<newFee>1</newFee></rptHdr>")
    second = c7.build("CE860", c7.read(CE860).rows(), c7.read(CE860).header | {"rptPrntEffDat": "2021-09-30"}).to_xml()
    sources = [first, edit(second, "</ce860Rec>", f"<{tag}>2</{tag}></ce860Rec>")]
    table = c7.table(sources)
    assert table.shape[1] == c7.table(CE860).shape[1] + 1
    assert table.columns[-1].drop_null().to_pylist() == ["2"]


def test_a_number_with_too_many_digits_is_refused():
    first = f"<remAmnt>{c7.read(CE860).rows()[0]['remAmnt']}<"
    largest = "9" * 13 + ".99"
    assert c7.table(edit(CE860.read_bytes(), first, f"<remAmnt>{largest}<"))["remAmnt"][0].as_py() == Decimal(largest)
    with pytest.raises(c7.ReportError, match="too many digits"):
        c7.table(edit(CE860.read_bytes(), first, f"<remAmnt>{10**13}.00<"))


@each_library
@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"])
def test_there_and_back(code, frame):
    report = c7.sample(code)
    assert c7.build(code, frame(c7.table(report.to_xml())), report.header) == report
    assert c7.build(code, frame(c7.table(report.to_xml(), header=True))) == report


@each_library
def test_a_frame_without_rows_gives_a_report_without_records(frame):
    assert c7.build("CE860", frame(c7.table(CE860).slice(0, 0)), HEADER) == c7.build("CE860", [], HEADER)


@each_library
def test_other_types_give_the_same_values(frame):
    table = pa.table(
        {
            "trdNum": [4711],
            "ordrNum": [12.0],  # as pandas has integers beside a gap
            "buySellInd": pa.array(["S"]).dictionary_encode(),
            "isin": pa.array(["DE0005140008"], pa.large_string()),
            "settlCurrency": pa.array(["CHF"], pa.string_view()),
            "trdDat": pa.array([datetime(2021, 9, 28)], pa.timestamp("ns")),
            "remQty": [7],
            "remAmnt": ["12.50"],
            "dlvId": pa.nulls(1),
            "totAmnt": [float("nan")],
        }
    )
    (row,) = c7.build("CE860", frame(table), HEADER, fill=True).rows()
    expected = ["4711", "12", "S", "DE0005140008", "CHF", date(2021, 9, 28), Decimal(7), Decimal("12.50")]
    assert [row[tag] for tag in table.column_names[:8]] == expected


def test_the_categoricals_of_polars_and_pandas():
    rows = {"trdNum": ["1", "2"], "buySellInd": ["S", "B"]}
    expected = c7.build("CE860", pa.table(rows), HEADER, fill=True)
    for frame in (pl.DataFrame(rows).cast(pl.Categorical), pd.DataFrame(rows, dtype="category").set_index("trdNum")):
        assert c7.build("CE860", frame, HEADER, fill=True) == expected


@each_library
@pytest.mark.parametrize("floats", [pa.array([1.5]), pa.array([2], pa.float32()), pa.array([1.5]).dictionary_encode()])
def test_floats_are_refused(frame, floats):
    with pytest.raises(c7.ReportError, match=r"^<frame>: remAmnt: the column holds floats.*decimals or text"):
        c7.build("CE860", frame(pa.table({"trdNum": ["1"], "remAmnt": floats})), HEADER, fill=True)


@pytest.mark.parametrize("thing", [pa.chunked_array([[1]]), pd.DataFrame({"remAmnt": [Decimal(1), 1.5]})])
def test_what_is_no_table_is_refused(thing):
    with pytest.raises(c7.ReportError, match="<frame>: it cannot be read as a table"):
        c7.build("CE860", thing, HEADER)


@pytest.fixture
def pending():
    rows = [{"trdNum": number, "remQty": 5, "remAmnt": "10.10"} for number in ("1", "2")]
    return c7.build("CE860", rows, HEADER, fill=True).to_xml()


def books(*amounts):
    return pa.table({"Trade": [1, 2], "Open": [5, 5], "Amount": amounts, "Weight": [0.5, 0.25]})


@each_library
def test_match(frame, pending, tmp_path):
    right, wrong = Decimal("10.10"), Decimal("10.50")
    (tmp_path / "desk.toml").write_text('member = "ABCFR"')
    assert c7.match(pending, frame(books(right, right)), map=MAPPING).status == 0
    assert c7.match(pending, frame(books(right, right)), map=MAPPING, config=tmp_path / "desk.toml").status == 0
    assert c7.match(pending, [frame(books(right, wrong))], map=MAPPING).status == 1
    with pytest.raises(c7.ReportError, match="Amount: the column holds floats"):
        c7.match(pending, frame(books(10.1, 10.1)), map=MAPPING)
    with pytest.raises(c7.ReportError, match="<frame>: a table needs --map"):
        c7.match(pending, frame(books(right, right)))


@each_library
def test_instruct(frame, tmp_path):
    trade = "trdNum=9000067 trdDat=2021-09-29 trdLoc=XETR isin=DE000X000013 settlAcct=43210000 instTypCod=EQU"
    rows = [fields(trade) | {"action": "hold", "quantity": 1320, "settlDatCtrct": date(2021, 10, 1)}]
    (tmp_path / "desk.toml").write_text('env = "P"')
    options = {"bic": "ABCDDEFFXXX", "date": "2021-09-29", "config": tmp_path / "desk.toml"}
    assert c7.instruct(frame(pa.Table.from_pylist(rows)), tmp_path / "out", **options) == c7.instruct(rows, **options)
    with pytest.raises(c7.ReportError, match="quantity: the column holds floats"):
        c7.instruct(frame(pa.Table.from_pylist([rows[0] | {"quantity": 1320.0}])), **options)


def test_a_field_that_pandas_holds_as_a_range_is_not_lost(tmp_path):
    frame = pd.DataFrame({"trdStat": ["LATE", "LATE"]}, index=pd.RangeIndex(100, 400, 150, name="remQty"))
    frame.to_parquet(path := tmp_path / "rows.parquet")
    for source, error in ((frame, c7.ArgumentError), (path, c7.BrokenFileError)):
        with pytest.raises(error, match=r"remQty: .* use reset_index"):
            c7.build("CE860", source, HEADER, fill=True)
    assert [row["remQty"] for row in c7.build("CE860", frame.reset_index(), HEADER, fill=True).rows()] == [100, 250]
