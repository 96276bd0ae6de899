"""A delivery settles in two equal parts on one day. Each part counts, in every command."""

import re
from decimal import Decimal

import pytest

import c7reports as c7

CE870 = "00RPTCE870ABCFR20260610.XML"


@pytest.fixture(params=["the status", "nothing", "a later field"])
def days(request, tmp_path):
    """A sale of 100 at 12.50. The parameter says what tells the groups of its two settlements apart."""
    week = c7.Scenario("2026-06-08", days=3)
    week.sell(100, price="12.50").settle(50, on=2).settle(50, on=2)
    week.write(tmp_path / "days", "CE860,CE870,CE895", messages=tmp_path / "theirs")
    other = {"the status": r"\g<0>", "nothing": "", "a later field": r"<stage>\1</stage>"}[request.param]
    path = tmp_path / "days" / CE870
    path.write_text(re.sub("<settlStatDlvId>(.*)</settlStatDlvId>", other, path.read_text()))
    return tmp_path / "days"


def test_the_fail_rate_counts_both(days, tmp_path):
    c7.load(days, store := tmp_path / "history.duckdb")
    for source in (days, store):
        (group,) = c7.stats(source, method="csdr").groups
        assert (group["settled"], group["settled_value"]) == (1, Decimal("1250.00"))


def test_match_misses_a_part_that_the_depository_lacks(days, tmp_path):
    statement = tmp_path / "theirs" / "statements" / "MT536-20260610.fin"
    assert not c7.match(days, statement).failed
    statement.write_bytes(re.sub(rb":16R:TRAN\r\n.*?:16S:TRAN\r\n", b"", statement.read_bytes(), count=1, flags=re.S))
    assert c7.match(days, statement).failed
