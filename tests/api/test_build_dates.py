"""The dates that `build` invents, and those that it reads against the report's day."""

from datetime import date

import pytest

import c7reports as c7

CYCLE = [("2027-10-07", "2027-10-11"), ("2027-10-08", "2027-10-12"), ("2027-10-11", "2027-10-12")]
CYCLE += [("2027-10-15", "2027-10-18")]


@pytest.mark.parametrize("code", ["CE860", "CE890"])
@pytest.mark.parametrize(("traded", "due"), CYCLE)
def test_trades_are_due_after_one_day_from_11_october_2027(code, traded, due):
    report = c7.build(code, [{"trdDat": traded}], {"rptPrntEffDat": traded}, fill=True)
    assert {str(row["settlDatCtrct"]) for row in report.rows()} == {due}
    assert list(c7.validate(report, strict=True)) == []


@pytest.mark.parametrize("code", ["CE860", "CE890"])
@pytest.mark.parametrize(("traded", "due"), [CYCLE[0], *CYCLE[2:]])
def test_a_trade_date_is_invented_by_the_same_cycle(code, traded, due):
    report = c7.build(code, [{"settlDatCtrct": due}], {"rptPrntEffDat": due}, fill=True)
    assert {str(row["trdDat"]) for row in report.rows()} == {traded}


def test_a_trade_date_with_a_short_year_is_held_against_the_day_in_the_header():
    table = b"trdNum,trdDat\n1,21.09.24\n"
    with pytest.raises(c7.ReportError, match="write the year with four digits"):
        c7.build("CE860", table, {"rptPrntEffDat": "2021-09-29"}, fill=True)
    (row,) = c7.build("CE860", table.replace(b"21.09", b"20.09"), {"rptPrntEffDat": "2024-09-23"}, fill=True).rows()
    assert row["trdDat"] == date(2024, 9, 20)
