"""The terms of a scenario's trade: what the caller gives is checked, and the rest is invented to fit."""

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import count
from typing import Any

from c7reports.catalog import REPORTS
from c7reports.catalog import fields as f
from c7reports.catalog.trades import DELIVERY_REFERENCES, OPEN_END, REPO_VENUE, SALE
from c7reports.errors import ArgumentError
from c7reports.model.conventions import has_value
from c7reports.model.fields import Field, Row
from c7reports.model.market import business_days, is_business_day, next_business_day
from c7reports.model.values import EXACT, BadValue, Number
from c7reports.testdata.simulation.rows import amount_of
from c7reports.testdata.simulation.script import ScriptedTrade
from c7reports.testdata.simulation.trades import (
    ACCOUNTS,
    MILLION,
    Release,
    Repo,
    Single,
    divided,
    rounded_cents,
    security_keys,
    trading_members,
)
from c7reports.wording import did_you_mean, quoted

_FIELDS = {tag: slot.field for report in REPORTS.values() for tag, slot in report.slots.items()}
_OF_THE_SECURITY = ("isin", "instTypCod", "instShtNam", "instLngNam")
_OF_THE_MEMBERS = ("membClgIdCod", "membClgIdNam", "membTrdngIdCod", "membTrdngIdNam", "acctTyp", "acctPos")
_KEYS = (*_OF_THE_SECURITY, *_OF_THE_MEMBERS, *ACCOUNTS["EUR"])
_OF_ANY_TRADE = (*_KEYS, *DELIVERY_REFERENCES, "trdNum", "ordrNum", "trdLoc", "settlDatCtrct", "corpActnRef")
_OF_A_SINGLE = ("trdTim", "trdTypTl", "totAmnt", "accrIntAmnt", "processingMethod", "linkRef")
_ARGUMENTS = {"totQty": "the quantity", "trdPrc": "price", "totAmnt": "amount", "trdDat": "on", "envText": "env"}
_DESCRIBED_BY = {"isin": _OF_THE_SECURITY, "membTrdngIdCod": ("membTrdngIdNam",), "membClgIdCod": ("membClgIdNam",)}
_UNIQUE = ("trdNum", "dlvId", "dlvRef", "csdRef")
_FIRST_NUMBER, _FIRST_SINGLE_NUMBER = 700_001, 800_001
_RATE = Field("rate", Number(9, 6, signed=True))
_MOST_DAYS_OF_A_TERM = 3660


def _value(field: Field, value: object, name: str) -> Any:
    try:
        if (coerced := field.coerce(value)) is None:
            raise BadValue("it is empty")
    except BadValue as error:
        raise ArgumentError(str(error), field=name) from error
    return coerced


def _scaled(number: Decimal, decimals: int) -> int:
    return int(number.scaleb(decimals, EXACT))


def _above_zero(field: Field, value: object, name: str) -> Decimal:
    number: Decimal = _value(field, value, name)
    if not number:
        raise ArgumentError("it has to be above 0", field=name)
    return number


def whole_quantity(value: object) -> int:
    quantity = _above_zero(f.totQty, value, "quantity")
    if quantity != int(quantity):
        raise ArgumentError(f"{quoted(value)} is not a whole number", field="quantity")
    return int(quantity)


def _cents(amount: Decimal, currency: str, name: str) -> int:
    cents = _scaled(amount, 2)
    if cents != rounded_cents(cents, 1, currency):
        raise ArgumentError(f"{amount} has decimals, which {currency} has not", field=name)
    return cents


def _checked_tags(given: Mapping[str, object], allowed: Sequence[str], release: Release) -> Row:
    tags = {}
    for tag, value in given.items():
        if tag not in _FIELDS:
            raise ArgumentError(f"there is no such tag{did_you_mean(tag, allowed)}", field=tag)
        if tag in _ARGUMENTS and tag not in allowed:
            raise ArgumentError(f"give this as {_ARGUMENTS[tag]}", field=tag)
        if tag not in allowed:
            raise ArgumentError("this follows from the scenario, the kind of trade and its steps", field=tag)
        if value is None:
            continue
        tags[tag] = _value(_FIELDS[tag], value, tag)
        if tags[tag] in _FIELDS[tag].later_values and not release.is_later:
            raise ArgumentError(f"Release 1.0 has no {tags[tag]}", field=tag)
        if tag in (*_UNIQUE, "isin") and not has_value(tags[tag]):
            raise ArgumentError(f"{tags[tag]} means that there is none, which follows from the steps", field=tag)
    return tags


class Terms:
    """Makes a scenario's next trade, so that it fits the earlier ones."""

    def __init__(self, member: str, release: Release, earlier: Sequence[ScriptedTrade], last_day: date) -> None:
        self.member, self.release, self.earlier, self.last_day = member, release, earlier, last_day

    def trade(
        self, side: str, quantity: object, price: object, day: date, given: Mapping[str, object]
    ) -> ScriptedTrade:
        tags = _checked_tags(given, (*_OF_ANY_TRADE, *_OF_A_SINGLE), self.release)
        market = tags.get("trdLoc", "XETR")
        if market == REPO_VENUE:
            raise ArgumentError(f"{REPO_VENUE} is the market for repos, which repo() makes", field="trdLoc")
        keys = self._keys(tags, "EQU")
        tags = {"processingMethod": "N"} | self._completed(tags, day, self.release.due(day))
        pieces, millionths = whole_quantity(quantity), _scaled(_above_zero(f.trdPrc, price, "price"), 6)
        currency, per = keys["settlCurrency"], 100 if keys["instTypCod"] == "BON" else 1
        interest = _cents(tags["accrIntAmnt"], currency, "accrIntAmnt") if "accrIntAmnt" in tags else None
        value = amount_of(divided(pieces * millionths * 100, per * MILLION))
        amount = _cents(value, currency, "quantity times price") + (interest or 0)
        if "totAmnt" in tags:
            amount = _cents(tags["totAmnt"], currency, "totAmnt")
        _value(f.totAmnt, amount_of(amount), "totAmnt")
        if amount <= (interest or 0):
            raise ArgumentError("the trade is worth nothing", field="totAmnt" if "totAmnt" in tags else "price")
        usual_kind = "REGULAR" if market != "XEUR" else "ASSIGNMENT" if side == SALE else "EXERCISE"
        kind, at = tags.get("trdTypTl", usual_kind), tags.get("trdTim", time(10))
        number = self._free_number(_FIRST_SINGLE_NUMBER, tags["trdNum"])
        single = Single(f"{number:014}", f"{number:020}", market, kind, at, side, pieces, millionths, amount, interest)
        return ScriptedTrade(tags, keys, single)

    def repo(
        self, nominal: object, amount: object, rate: object, day: date, term: object, given: Mapping[str, object]
    ) -> ScriptedTrade:
        if not self.release.is_later:
            raise ArgumentError("Release 1.0 has no repos")
        tags = _checked_tags(given, (*_OF_ANY_TRADE, "buySellInd"), self.release)
        if tags.get("trdLoc", REPO_VENUE) != REPO_VENUE:
            raise ArgumentError(f"the market for repos is {REPO_VENUE}", field="trdLoc")
        keys = self._keys(tags, "BON")
        tags = {"buySellInd": SALE} | self._completed(tags, day, next_business_day(day))
        start, end, currency = tags["settlDatCtrct"], None, keys["settlCurrency"]
        if term is not None:
            if type(term) is not int or not 1 <= term <= _MOST_DAYS_OF_A_TERM:
                cause = f"{quoted(term)} is not a number of days from 1 to {_MOST_DAYS_OF_A_TERM}, or None for open"
                raise ArgumentError(cause, field="term")
            end = next(business_days(start + timedelta(term)))
            if end >= OPEN_END:
                raise ArgumentError(f"the repo has to end before {OPEN_END}", field="term")
        cents = _cents(_above_zero(f.totAmnt, amount, "amount"), currency, "amount")
        millionths = _scaled(_value(_RATE, rate, "rate"), 6)
        repo = Repo(tags["trdNum"], tags["ordrNum"], whole_quantity(nominal), cents, millionths, start, end, currency)
        _above_zero(
            f.totAmnt, amount_of(repo.amount_on(end or next_business_day(self.last_day))), "the term leg's amount"
        )
        return ScriptedTrade(tags, keys, repo)

    def _taken_numbers(self) -> set[str]:
        return {number.lstrip("0") for each in self.earlier for number in (each.tags["trdNum"], each.terms.number)}

    def _free_number(self, first: int, also_taken: str = "") -> int:
        taken = self._taken_numbers() | {also_taken.lstrip("0")}
        return next(number for number in count(first + len(self.earlier)) if str(number) not in taken)

    def _completed(self, tags: Row, day: date, usual_due: date) -> Row:
        """Add the trade's numbers and dates. Refuse a number or a reference that another trade has."""
        if "trdNum" in tags and tags["trdNum"].lstrip("0") in self._taken_numbers():
            raise ArgumentError(f"another trade has the number {tags['trdNum']}", field="trdNum")
        for tag in _UNIQUE:
            if tag in tags and any(each.tags.get(tag) == tags[tag] for each in self.earlier):
                raise ArgumentError(f"another trade has {tags[tag]}, and each has a delivery of its own", field=tag)
        due = tags.get("settlDatCtrct", usual_due)
        if not (day <= due < OPEN_END and is_business_day(due)):
            raise ArgumentError(
                f"{due} is not a business day from {day} on, and before {OPEN_END}", field="settlDatCtrct"
            )
        number = self._free_number(_FIRST_NUMBER)
        return {"trdNum": f"{number:014}", "ordrNum": f"{number:020}", "trdDat": day, "settlDatCtrct": due} | tags

    def _keys(self, tags: Row, usual_type: str) -> Row:
        kind, currency = tags.get("instTypCod", usual_type), tags.get("settlCurrency", "EUR")
        number = list(f.instTypCod.values).index(kind) + 1
        name = "FICTIONAL BOND" if kind == "BON" else "EXAMPLE MOTORS"
        keys = security_keys(self.member, number, "DE", currency if currency in ACCOUNTS else "EUR", kind, name)
        member = tags.get("membTrdngIdCod", self.member)
        member_name = trading_members(self.member, self.release).get(member, f"Example Member {member}")
        keys |= {
            "membTrdngIdCod": member,
            "membTrdngIdNam": member_name,
            "acctTyp": "PP" if member == self.member else "A1",
        }
        if "settlLoc" in tags:
            keys |= dict.fromkeys(["dlvSettlLoc", "clgHseSettlLoc"], tags["settlLoc"])
        if "settlAcct" in tags:
            keys["dlvSettlAcct"] = tags["settlAcct"]
        keys |= {tag: tags[tag] for tag in _KEYS if tag in tags}
        if tags.get("trdLoc") == "XEUR":
            keys.setdefault("acctPos", "P1" if keys["acctTyp"] == "PP" else keys["acctTyp"])
        return keys | self._as_described_earlier(keys, tags)

    def _as_described_earlier(self, keys: Row, tags: Row) -> Row:
        """Return the names and the type that earlier trades gave to the same security and members."""
        known: Row = {}
        for key, described in _DESCRIBED_BY.items():
            if same := next((each.keys for each in self.earlier if each.keys[key] == keys[key]), None):
                known |= {tag: same[tag] for tag in described}
                for tag in described:
                    if tags.get(tag, same[tag]) != same[tag]:
                        raise ArgumentError(
                            f"an earlier trade with {key} {keys[key]} has {quoted(same[tag])}", field=tag
                        )
        return known
