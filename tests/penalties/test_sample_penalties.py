"""The penalties of a sample agree with its reports."""

import pytest

import c7reports as c7


@pytest.mark.parametrize(
    ("seed", "first"), [(1, "2026-06-26"), (2, "2026-04-28"), (3, "2027-10-27"), (4, "2026-12-29")]
)
def test_they_raise_no_query_across_the_end_of_a_month(seed, first, tmp_path):
    days, messages = tmp_path / "days", tmp_path / "messages"
    options = {"seed": seed, "date": first, "days": 5, "trades": 25, "rare_cases": seed % 2 == 0}
    c7.write_samples(days, "CE860,CE870,CE895", release="5.5", messages=messages, **options)
    results = [c7.penalties(days, messages, month=first[:7]), c7.penalties(days, messages)]
    assert results[0].month < results[1].month
    assert sum(len(each.days) for each in results) == 5
    other_month = f"Penalties of {first[:7]} are on hand too; name a month with --month."
    assert [each.notes for each in results] == [[], [other_month]]
    for result in results:
        assert (result.queries, result.unchecked, result.monthly_compared) == ([], [], True)
        assert sum(each["amount"] != each["first_amount"] for each in result.penalties) == 1
        assert all(each["membTrdngIdCod"] for each in result.by_member)
    assert not c7.validate(messages / "penalties", report="PENA")
    assert not c7.match(days, messages).failed


def test_a_sample_without_trades_and_one_of_the_first_release(tmp_path):
    c7.write_samples(tmp_path / "days", "CE860", release="5.5", trades=0, messages=tmp_path / "new")
    result = c7.penalties(tmp_path / "days", tmp_path / "new")
    assert (result.penalties, result.monthly_compared, result.status) == ([], True, 0)
    c7.write_samples(tmp_path / "old", "CE860", trades=3, messages=tmp_path / "old")
    assert not (tmp_path / "old/penalties").exists()


def test_stores_and_a_trading_member_get_the_same_shares(tmp_path):
    days, messages = tmp_path / "days", tmp_path / "messages"
    c7.write_samples(days, "CE860,CE862", release="5.5", days=4, trades=60, messages=messages)
    whole, own = c7.penalties(days, messages), c7.penalties(days, messages, role="tm")
    assert [each for each in own.by_member if each["membTrdngIdCod"]] == whole.by_member[:1] != []
    assert (own.queries, own.status) == ([], 1)  # it cannot tell the deliveries of others
    c7.load(days, into=tmp_path / "history.duckdb")
    assert c7.penalties(tmp_path / "history.duckdb", messages) == whole
