"""Run with `pytest` and `mypy --strict .` where c7reports is installed."""

from decimal import Decimal
from pathlib import Path

from importer import Books

import c7reports as c7


def test_a_week_with_a_hold_two_parts_and_a_buy_in(tmp_path: Path) -> None:
    week = c7.Scenario("2026-06-08", days=5)
    sale = week.sell(100, price="12.50", on=0)
    sale.hold(on=1).release(on=2).settle(40, on=2).settle(on=4)
    failing = week.sell(10, price="80.00", on=0).buy_in(on=4)
    purchase = week.buy(7, price="3.00", on=1, membTrdngIdCod="KLMFR").settle(5, on=3)
    week.write(tmp_path)

    books = Books()
    for day in week.dates[:3]:
        books.import_day(tmp_path, day)
    assert books.cash == Decimal("500.00")
    assert books.open_quantities == {sale.number: 60, failing.number: 10, purchase.number: 7}

    for day in week.dates[3:]:
        books.import_day(tmp_path, day)
    assert books.cash == Decimal("1250.00") - Decimal("15.00")
    assert books.open_quantities == {purchase.number: 2}
