"""The morning's figures, from the pending trades. Currencies are never added, nor are quantities of different ISINs."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from c7reports.catalog import trades
from c7reports.ledger.trades import is_stuck
from c7reports.model.briefings import Subtotal
from c7reports.model.fields import Row
from c7reports.model.values import NO_AMOUNT

OVERDUE = "overdue"
IN_BUY_IN, NEAR_BUY_IN = "in buy-in", "near a buy-in"
_NO_QUANTITY = Decimal("0.000000")


def _grouped(rows: Iterable[Row], *tags: str) -> list[tuple[Row, list[Row]]]:
    """In order of the values, as text."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[tag] for tag in tags), []).append(row)
    ordered = sorted(groups, key=lambda values: [str(value) for value in values])
    return [(dict(zip(tags, values, strict=True)), groups[values]) for values in ordered]


def _sales(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row["buySellInd"] == trades.SALE]


def _purchases(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row["buySellInd"] == trades.PURCHASE]


def _amount(rows: Iterable[Row]) -> Decimal:
    return sum((row["remAmnt"] for row in rows), NO_AMOUNT)


def oldest_and_largest_first(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (-1 if row["age"] is None else row["age"], row["remAmnt"] or 0), reverse=True)


def _by_side(rows: list[Row]) -> Row:
    sales, purchases = _sales(rows), _purchases(rows)
    return {
        "sales": len(sales),
        "sales_amount": _amount(sales),
        "purchases": len(purchases),
        "purchases_amount": _amount(purchases),
    }


def fails_by_currency(fails: list[Row]) -> list[Row]:
    return [
        keys | _by_side(rows) | {"largest": max(row["remAmnt"] for row in rows)}
        for keys, rows in _grouped(fails, "settlCurrency")
    ]


def fails_by_age(fails: list[Row]) -> list[Row]:
    groups = [keys | _by_side(rows) for keys, rows in _grouped(fails, "lateness", "settlCurrency")]
    return sorted(groups, key=lambda group: trades.LATE_BANDS.index(group["lateness"]))


def buy_ins(pending: list[Row], next_day: date, buy_in_days: int) -> list[Row]:
    blocked = [trade | {"stage": IN_BUY_IN} for trade in pending if trade["trdStat"] == trades.BUY_IN]
    failing = (trade for trade in _sales(pending) if trade["age"] is not None and trade["trdStat"] != trades.BUY_IN)
    near = [trade for trade in failing if (trades.age(trade["settlDatCtrct"], next_day) or 0) >= buy_in_days]
    return blocked + [trade | {"stage": NEAR_BUY_IN} for trade in near]


def _cash_of(rows: list[Row]) -> Row:
    figures: Row = {}
    for suffix, some in (("", rows), ("_held", list(filter(is_stuck, rows)))):
        receive, pay = _amount(_sales(some)), _amount(_purchases(some))
        figures |= {f"receive{suffix}": receive, f"pay{suffix}": pay, f"net{suffix}": receive - pay}
    return figures


def cash(pending: list[Row]) -> list[Row]:
    entries = [
        keys | _cash_of(rows) | {"accounts": [key | _cash_of(own) for key, own in _grouped(rows, "settlAcct")]}
        for keys, rows in _grouped(pending, "settlCurrency", "due")
    ]
    return sorted(entries, key=lambda entry: (entry["settlCurrency"], entry["due"] != OVERDUE))


def securities(pending: list[Row], next_day: date) -> list[Row]:
    due = (trade for trade in pending if trade["settlDatCtrct"] <= next_day and trade["remQty"])
    return [
        keys
        | {
            "instLngNam": rows[0]["instLngNam"],
            "deliver": sum((row["remQty"] for row in _sales(rows)), _NO_QUANTITY),
            "receive": sum((row["remQty"] for row in _purchases(rows)), _NO_QUANTITY),
        }
        for keys, rows in _grouped(due, "account", "isin")
    ]


def trading_members(pending: list[Row]) -> list[Row]:
    return [
        keys
        | {
            "pending": len(rows),
            "fails": sum(row["age"] is not None for row in rows),
            "holds": sum(map(trades.is_held, rows)),
        }
        for keys, rows in _grouped(pending, "membTrdngIdCod")
    ]


def moved(by_currency: Mapping[str | None, Subtotal]) -> list[Row]:
    return [
        {"settlCurrency": currency, "records": total.count}
        | dict(zip(("received", "paid", "net"), total.amounts, strict=True))
        for currency, total in sorted(by_currency.items(), key=lambda item: item[0] or "")
    ]
