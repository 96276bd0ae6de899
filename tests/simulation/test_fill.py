import decimal
import os
from datetime import date
from decimal import Decimal
from random import Random

import pytest
from lxml import etree
from support import DATA, fields, rules, run

import c7reports as c7
from c7reports.define import Field, Group, Records, Text, family
from c7reports.model.values import Date, Number, Time

DAY = date(2021, 9, 29)
HEADER = {"rptPrntEffDat": DAY}


def filled(code, *rows, header=HEADER, **options):
    return c7.build(code, [fields(row) if isinstance(row, str) else row for row in rows], header, fill=True, **options)


def problems(report, **options):
    return [f"{each.rule}: {each.message}" for each in c7.validate(report.to_xml(), strict=True, **options)]


def keeps(report, given):
    wanted = {tag: c7.REPORTS[report.code].field(tag).coerce(value) for tag, value in given.items()}
    return any(wanted.items() <= row.items() for row in report.rows())


def column(report, tag):
    return [row[tag] for row in report.rows()]


@pytest.mark.parametrize("code", c7.REPORTS)
def test_an_empty_row_is_enough(code):
    for header in (None, {"membId": "QRSFR", "rptPrntEffDat": "2022-04-16"}):
        report = filled(code, {}, {}, header=header)
        assert problems(report) == []
        assert len(report.rows()) == (4 if code.startswith("CE89") else 2)
    assert filled(code).rows() == []


def values_to_try(field):
    if field.values:
        return list(field.values)
    if isinstance(field.format, Number):
        return [0, 7, 250] if not field.format.scale else [0, "0.01", "9000000000000"]
    if isinstance(field.format, Date):
        return ["2021-09-15", DAY, "2021-10-15"]
    if isinstance(field.format, Time):
        return ["08:00:00"]
    special = {"isin": ["DE0005140008"], "bic": ["MARKDEFF"], "dlvId": ["7", "NA"], "trdNum": ["7", "NA"]}
    return special.get(field.tag, ["7"])


EUREX_TYPES = ["FORCED DELIVERY", "EXERCISE", "ASSIGNMENT", "ALLOCATION", "NOTIFICATION"]
FUTURE = {"trdDat": ["2021-10-15"]}
# The values that no valid report of DAY can hold.
IMPOSSIBLE = {
    "CB830": FUTURE,
    "CD850": {"cashValDat": ["2021-09-15", "2021-10-15"]},
    "CE860": FUTURE | {"infoList": ["BUY-IN OR CASH SETTLED"]},
    "CE870": FUTURE | {"settlDatActual": ["2021-09-15", "2021-10-15"]},
    "CE890": FUTURE
    | {"trdLoc": ["ECAG", "XETR", "XFRA"], "linkRef": ["7"], "trdTypTl": ["REGULAR", "OTC", "LIS", "XETRA-ENLIGHT"]},
    "CE895": FUTURE
    | {"trdLoc": ["XEUR"], "acctTyp": [f"A{n}" for n in range(2, 10)], "acctPos": ["7"], "trdTypTl": EUREX_TYPES},
}


@pytest.mark.parametrize("code", IMPOSSIBLE)
def test_every_field_alone(code):
    definition, refused = c7.REPORTS[code], {}
    for tag in (tag for tag in definition.columns if tag != "occurrence"):
        for value in values_to_try(definition.field(tag)):
            report = filled(code, {tag: value})
            assert keeps(report, {tag: value})
            if problems(report):
                refused.setdefault(tag, []).append(value)
    assert refused == IMPOSSIBLE[code]


@pytest.mark.parametrize("code", IMPOSSIBLE)
def test_a_value_given_as_none_stays_empty(code):
    columns = [tag for tag in c7.REPORTS[code].columns if tag != "occurrence"]
    for start in range(3):
        given = dict.fromkeys(columns[start::3])
        assert keeps(filled(code, given), given)


# What says which rows belong together.
TIES = {"trdNum", "dlvId", "occurrence", "netPosTrdId", "recTypTrd"}


@pytest.mark.parametrize("code", ["CB830", "CD850", "CE860", "CE870", "CE890", "CE895"])
def test_some_columns_of_a_sample(code):
    random = Random(code)
    sample = c7.sample(code, seed=5, trades=25, date=DAY, rare_cases=True)
    for share in (0, 0.15, 0.3, 0.6, 1):
        kept = [tag for tag in c7.REPORTS[code].columns if tag in TIES or random.random() < share]
        rows = [{tag: row[tag] for tag in kept} for row in sample.rows()]
        random.shuffle(rows)
        report = filled(code, *rows)
        assert problems(report) == [], kept
        assert sorted(str([row[tag] for tag in kept if tag != "occurrence"]) for row in report.rows()) == sorted(
            str([row[tag] for tag in kept if tag != "occurrence"]) for row in rows
        )


@pytest.mark.parametrize(
    ("code", "rows", "expected"),
    [
        ("CE860", ["remQty=100 trdStat=LATE"], "settlDatCtrct=2021-09-28 trdDat=2021-09-24 numbOfDaysLate=1"),
        ("CE860", ["numbOfDaysLate=3"], "settlDatCtrct=2021-09-24 trdStat=LATE"),
        ("CE860", ["trdStat=BIBL"], "dlvId=NA buySellIndDlvId=B buySellInd=S remQtyDlvId=0"),
        ("CE860", ["trdStat=PART totQty=80 totAmnt=400"], "remQty=40 remAmnt=200 totInstQtyDlvId=80"),
        ("CE860", ["releaseStat=H remQty=30"], "qtyHold=30 qtyHoldDlvId=30 releaseStatDlvId=H"),
        ("CE860", ["qtyHold=10 remQty=30"], "releaseStat=P releaseStatDlvId=P"),
        ("CE860", ["totQty=0 remAmnt=5"], "totAmnt=5 remAmntDlvId=5 dlvRef="),
        ("CE860", ["totQty=0 totAmnt=0"], "dlvId=NA"),
        ("CE860", ["remQty=100 remQtyTrdPerDlvId=40"], "dlvId=NA"),
        (
            "CE860",
            ["dlvId=D remQty=30 buySellInd=S", "dlvId=D remQty=70 buySellInd=B"],
            "remQtyDlvId=40 buySellIndDlvId=B",
        ),
        ("CE860", ["dlvId=D remQtyDlvId=50 isin=DE0005140008", "dlvId=D remQty=20"], "remQty=30 isin=DE0005140008"),
        ("CE860", ["trdNum=1 remQty=90 remAmnt=100", "trdNum=1", "trdNum=1"], "remQtyDlvId=30 remAmntDlvId=33.34"),
        ("CE860", ["dlvId=D trdStat=LATE", "dlvId=D trdStat=PEND"], "settlDatCtrct=2021-09-29"),
        ("CE870", ["settlStat='PARTIALLY SETTLED' totQty=50"], "settlQty=25 settlStatDlvId='PARTIALLY SETTLED'"),
        ("CE870", ["settlStat='CASH SETTLED'"], "dlvId=NA infoList='BUY-IN OR CASH SETTLED'"),
        ("CE870", ["trdNum=1 dlvId=D settlQtyTrdPerStlmnt=5"] * 2, "settlQty=10 settlStat=SETTLED totInstQtyDlvId=10"),
        ("CE870", ["trdNum=1 totQty=9 totAmnt=100"] * 3, "settlAmntTrdPerStlmnt=33.34 totAmntTrdPerDlvId=33.34"),
        ("CE870", ["trdNum=1 totQty=8", "trdNum=1 settlStat='PARTIALLY SETTLED'"], "settlQty=6"),
        ("CE895", ["recTypTrd=SGL totQty=1", "recTypTrd=NET", "recTypTrd=SGL totQty=2", "recTypTrd=NET"], "totQty=2"),
        ("CE895", ["trdNum=1 cashNetPosTrdId=3"], "netPosTrdId=1"),
        ("CE895", ["totQty=7 trdPrc=3"], "recTypTrd=SGL totQty=7 totAmnt=21"),
        (
            "CE895",
            ["recTypTrd=SGL buySellInd=B totQty=9", "recTypTrd=SGL buySellInd=S totQty=4"],
            "recTypTrd=NET totQty=5",
        ),
        (
            "CE895",
            ["recTypTrd=SGL buySellInd=B totQty=9 totAmnt=90", "recTypTrd=SGL buySellInd=S totQty=10 totAmnt=50"],
            "recTypTrd=NET buySellInd=B totQty=0 totAmnt=40",
        ),
        ("CD850", ["cashTranTyp=454"], "trdNum=NA cashAmntDebit=1000 cashAmntCredit="),
        ("CB830", ["actnTyp='PARTIAL RELEASE' remQty=8"], "releaseStat=P qtyBlock=4"),
    ],
)
def test_the_rest_fits_what_is_given(code, rows, expected):
    with decimal.localcontext(prec=2):
        report = filled(code, *rows)
    assert problems(report) == []
    assert all(keeps(report, fields(row)) for row in [*rows, expected])


@pytest.mark.parametrize(
    ("code", "rows", "rule"),
    [
        ("CE860", ["remQty=200 totQty=100"], "remaining-exceeds-total"),
        ("CE860", ["trdStat=LATE settlDatCtrct=2021-10-05"], "trade-status"),
        ("CE860", ["releaseStat=R qtyHold=5"], "hold-status"),
        ("CE860", ["remQtyDlvId=5 remQtyTrdPerDlvId=4"], "delivery-sum"),
        ("CE860", ["dlvId=NA remQtyDlvId=5"], "na-delivery-defaults"),
        ("CE860", ["isin=DE0005140009"], "isin-check"),
        ("CE870", ["settlStat=SETTLED settlQty=5 totQty=9"], "settled-status"),
        ("CE895", ["recTypTrd=NET totQty=5 totAmnt=5", "recTypTrd=SGL totQty=4"], "net-sum"),
        ("CD850", ["cashAmntDebit=1 cashAmntCredit=2"], "cash-both-sides"),
        ("CB830", ["actnTyp=DEL performedBy=STL-INS-DAT"], "action-initiator"),
    ],
)
def test_a_rule_broken_on_purpose_stays_broken(code, rows, rule):
    report = filled(code, *rows)
    assert set(rules(report.to_xml())) == {rule}
    assert all(keeps(report, fields(row)) for row in rows)


@pytest.mark.parametrize(
    "rows",
    [
        [
            "buySellInd=B trdPrc=12.345",
            "recTypTrd=SGL trdPrc=12.345",
            "buySellInd=S trdPrc=0.001",
            "recTypTrd=SGL buySellInd=B totQty=40",
        ],
        ["totQty=40", "recTypTrd=SGL totQty=100"],
        ["recTypTrd=NET buySellInd=S", "recTypTrd=SGL buySellInd=B"],
        ["buySellInd=S totQty=50 totAmnt=5", "recTypTrd=SGL buySellInd=S totQty=40 totAmnt=400"],
    ],
)
def test_a_position_gets_the_single_trades_that_it_needs_to_add_up(rows):
    report = filled("CE895", *rows)
    assert problems(report) == [] and all(keeps(report, fields(row)) for row in rows)


def test_positions_add_up_whatever_figures_their_rows_give():
    random = Random(1)
    choices = {"buySellInd": "BS", "totQty": [0, 1, 40, "0.5"], "trdPrc": [0, "0.001", 12], "totAmnt": [0, "0.01", 500]}
    for _ in range(100):
        rows = [
            {tag: random.choice(values) for tag, values in choices.items() if random.random() < 0.5} | kind
            for kind in random.choices([{}, {"recTypTrd": "SGL"}], k=random.randint(2, 4))
        ]
        report = filled("CE895", *rows)
        assert problems(report) == [] and all(keeps(report, row) for row in rows), rows


@pytest.mark.parametrize("row", [{"remQtty": 1}, {"remQty": 1.5}, {"trdStat": "LAET"}, {"totalRemAmntIsin": 1}])
def test_bad_input_is_refused_with_its_place(row):
    with pytest.raises(c7.ReportError) as caught:
        filled("CE860", {"trdStat": "PEND"}, row)
    assert (caught.value.row, caught.value.field) == (2, *row)


def test_rows_keep_their_order_where_the_manual_allows_it():
    report = filled("CE860", "settlCurrency=USD", "settlCurrency=CHF remQty=3", "settlCurrency=CHF trdStat=LATE")
    assert column(report, "settlCurrency") == ["USD", "CHF", "CHF"]
    assert column(report, "trdStat") == ["PEND", "LATE", "PEND"]


def test_the_header_fits_the_rows():
    header = filled("CE872", "membTrdngIdCod=QRSFR settlDatActual=2024-03-04", header=None).header
    assert (header["membId"], header["rptPrntEffDat"]) == ("QRSFR", date(2024, 3, 4))
    assert filled("CE860", {}, header=None).header["rptPrntEffDat"] == date(2021, 9, 27)


def test_a_table_gives_the_same_bytes_in_any_process(tmp_path):
    (table := tmp_path / "rows.csv").write_text("remQty,trdStat\n100,LATE\n7,\n,BIBL\n")
    expected = filled("CE860", "remQty=100 trdStat=LATE", "remQty=7", "trdStat=BIBL", header=None).to_xml().decode()
    for hashing in "12":
        assert run("build", "CE860", table, "--fill", env=os.environ | {"PYTHONHASHSEED": hashing})[:2] == (0, expected)


@pytest.mark.parametrize("schema", sorted((DATA / "shapes").glob("*.xsd")), ids=lambda path: path.stem)
def test_a_layouts_mandatory_parts_are_invented(schema):
    report = filled("CE860" if "ce860" in schema.stem else "ZZ100", {}, {}, layout=schema)
    assert problems(report, layout=schema) == []
    etree.XMLSchema(file=str(schema)).assertValid(etree.fromstring(report.to_xml()))


def test_a_members_own_family():
    keys, fee = Field("book", Text(4)), Field("fee", Number(9, 2))
    own = family("ZZ10x", {"ZZ100": "Fees"}, [Group([Field("sender", Text(5))]), Group([keys]), Records([fee])])
    report = filled("ZZ100", {"fee": 5}, {}, header=None, layout=own)
    assert column(report, "fee")[0] == Decimal(5)
    assert None not in [*column(report, "fee"), *column(report, "book"), report.header["sender"]]
    assert len(set(column(report, "book"))) == 1
