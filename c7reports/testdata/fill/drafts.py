"""Rows that are being filled, and what families fill alike: members, security, accounts, trades and deliveries."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from c7reports.catalog import codes
from c7reports.catalog.trades import LEG_TAGS, REPO_VENUE, is_in_offset_block, is_repo
from c7reports.model.conventions import NOT_APPLICABLE, has_value
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.fields import RECORD_KIND, Row
from c7reports.model.levels import Level
from c7reports.model.market import add_business_days, business_days
from c7reports.model.values import ZERO
from c7reports.testdata.simulation.trades import ACCOUNTS, MEMBER, RELEASES, invented_isin

_TRADE_KEYS = ("membClgIdCod", "isin", "trdDat")  # with trdNum
_ISIN = invented_isin("DE", 1)
_TRADE_TAGS = ("trdDat", "ordrNum", "trdLoc", "acctPos", "buySellInd", "totQty", "totAmnt")
_FIGURES = (  # of a delivery
    "totInstQtyDlvId",
    "totInstAmntDlvId",
    "remQtyDlvId",
    "remAmntDlvId",
    "settlQtyDlvIdPerStlmnt",
    "settlAmntDlvIdPerStlmnt",
)


class Draft(dict[str, Any]):
    """A row's values so far. A field that was given as empty is worked out too, but `given` wins in the end."""

    def __init__(self, given: Row, record: Level) -> None:
        super().__init__({tag: value for tag, value in given.items() if value is not None})
        self.given = {tag: value for tag, value in given.items() if tag != RECORD_KIND.tag}
        self.record = record

    def has(self, *tags: str) -> bool:
        """Tell whether any of the fields is known, and is not NA or zero."""
        return any(has_value(self.get(tag)) for tag in tags)


Drafts = list[Draft]


@dataclass
class Setting:
    """The facts that all rows of the report share."""

    definition: Definition
    header: Row
    day: date
    member: str
    taken: Collection[str]  # the texts that the rows give
    last_number: int = field(default=100_000, init=False)

    def number(self, prefix: str = "", digits: int = 14) -> str:
        """Return a new reference that no row has yet."""
        while True:
            self.last_number += 1
            if (text := f"{prefix}{self.last_number:0{digits}}") not in self.taken:
                return text

    def trade_date(self, due: date) -> date:
        """Return the last day on which a trade can have been made that is due by `due`, and in this report."""
        day_before = add_business_days(due, -1)
        traded = day_before if due_date(day_before) <= due else add_business_days(day_before, -1)
        return min(traded, last_business_day(self.day))

    def columns_down_to(self, tag: str, record: Level) -> list[str]:
        """Return the columns of the group that has the field, and of the groups around it."""
        depths = self.definition.depths[record]
        return [column for column, depth in depths.items() if 0 < depth <= depths.get(tag, 0)]


def first(rows: Iterable[Draft], tag: str, default: Any = None) -> Any:
    return next((row[tag] for row in rows if tag in row), default)


def put(rows: Iterable[Draft], **values: Any) -> None:
    """Give each row those of the values that it lacks."""
    for row in rows:
        for tag, value in values.items():
            row.setdefault(tag, value)


def agree(row: Draft, others: Sequence[Draft], tags: Iterable[str]) -> bool:
    return all(first(others, tag, row[tag]) == row[tag] for tag in tags if tag in row)


def grouped(rows: Drafts, by: Sequence[str], unless_different: Sequence[str] = ()) -> list[Drafts]:
    """Group rows by the first field of `by` that they have a value in. A row that has none stands alone."""
    groups: list[Drafts] = []
    by_value: dict[tuple[str, Any], list[Drafts]] = {}
    for row in rows:
        tag = next((tag for tag in by if row.has(tag)), None)
        candidates = by_value.setdefault((tag, row[tag]), []) if tag else []
        group = next((each for each in candidates if agree(row, each, unless_different)), None)
        if group is None:
            candidates.append(group := [])
            groups.append(group)
        group.append(row)
    return groups


def share(groups: Iterable[Drafts], tags: Collection[str]) -> bool:
    """Copy each field, even one given as empty, to the group's rows that lack it. Tell whether any got a value."""
    changed = False
    for group in (each for each in groups if len(each) > 1):
        for tag in tags:
            value = first(group, tag)
            lacking = [row for row in group if tag not in row and tag not in row.given]
            if value is not None:
                put(lacking, **{tag: value})
                changed = changed or bool(lacking)
            elif len(lacking) < len(group):
                for row in lacking:
                    row.given[tag] = None
    return changed


def connected(rows: Drafts, groups: Iterable[Drafts]) -> list[Drafts]:
    """Merge the groups that have a row in common."""
    joined = {id(row): [row] for row in rows}
    for group in groups:
        target = joined[id(group[0])]
        for row in group:
            if (other := joined[id(row)]) is not target:
                target += other
                joined |= {id(each): target for each in other}
    return list({id(group): group for group in joined.values()}.values())


def trades_in(rows: Drafts) -> list[Drafts]:
    """Group rows by trade. Each leg of a repo is one."""
    trades = []
    for numbered in grouped(rows, ["trdNum"], _TRADE_KEYS):
        trades += grouped(numbered, ["trdNum"], LEG_TAGS) if any(map(is_repo, numbered)) else [numbered]
    return trades


def fill_repos(rows: Drafts, setting: Setting) -> None:
    """Give the legs of each repo what they have in common."""
    for repo in grouped(rows, ["trdNum"], _TRADE_KEYS):
        if any(map(is_repo, repo)):
            share([repo], [*_TRADE_KEYS, "ordrNum"])
            days = [row[tag] for row in repo for tag in ("settlDatCtrct", "settlDatActual", "trdUpdDat") if tag in row]
            traded = last_business_day(min([setting.day, *days]))
            put(repo, trdLoc=REPO_VENUE, trdDat=traded, ordrNum=setting.number(digits=20))


def _fill_accounts(row: Draft) -> None:
    put([row], settlCurrency="EUR")
    usual = ACCOUNTS.get(row["settlCurrency"], ACCOUNTS["EUR"])
    depository = "CBF" if row.has("csdRef") else row.get("dlvSettlLoc", usual["settlLoc"])
    put([row], settlLoc=depository, settlAcct=row.get("dlvSettlAcct", usual["settlAcct"]))
    put([row], dlvSettlLoc=row["settlLoc"], dlvSettlAcct=row["settlAcct"])
    put([row], clgHseSettlLoc="CBF" if row.has("csdRef") else row["dlvSettlLoc"])
    put([row], **usual)


def fill_keys(rows: Drafts, setting: Setting) -> None:
    is_trading_member = setting.definition.recipient_role is RecipientRole.TRADING_MEMBER
    for row in rows:
        put([row], membClgIdCod=MEMBER if is_trading_member else setting.member, isin=_ISIN, acctTyp="PP")
        put([row], membTrdngIdCod=setting.member if is_trading_member else row["membClgIdCod"])
        _fill_accounts(row)
    share(grouped(rows, ["membClgIdCod"]), ["membClgIdNam"])
    share(grouped(rows, ["membTrdngIdCod"]), ["membTrdngIdNam"])
    for security in grouped(rows, ["isin"]):
        share([security], ["instShtNam", "instLngNam", "instTypCod"])
        put(security, instTypCod="BON" if any(row.has("accrIntAmnt") for row in security) else "EQU")
    put(rows, instTypCod="EQU")


def _market_of(trade: Drafts) -> str:
    """Return XEUR if the trade has anything that only Eurex trades have, or else XETR."""
    only_eurex = any(
        row.has("acctPos")
        or row.get("acctTyp", "PP") not in ("PP", "A1")
        or row.get("trdTypTl") in codes.EUREX_TRADE_TYPES
        for row in trade
    )
    return "XEUR" if only_eurex else "XETR"


def due_date(traded: date) -> date:
    """Return the day on which a trade is due, by the market's cycle on its trade date."""
    return RELEASES["5.5"].due(traded)


def last_business_day(day: date) -> date:
    return next(business_days(day, -1), day)


def fill_trade(trade: Drafts, setting: Setting, day: date) -> None:
    """Fill the trade's numbers, market and side, and `day` as its trade date."""
    put(trade, trdNum=first(trade, "trdNum") or setting.number(), ordrNum=setting.number(digits=20))
    put(trade, trdLoc=_market_of(trade), trdDat=day, buySellInd="S")


def trades_and_deliveries(
    rows: Drafts, setting: Setting, more_trade_tags: Sequence[str] = ()
) -> tuple[list[Drafts], list[Drafts]]:
    """Group the rows by trade and by delivery, share the given values within each group, and fill the keys."""
    trades = trades_in(rows)
    deliveries = grouped(rows, ["dlvId", "dlvRef"], ["membClgIdCod", "isin"])
    if rows:
        trade_tags = [*setting.columns_down_to("membTrdngIdCod", rows[0].record), *_TRADE_TAGS, *more_trade_tags]
        delivery_tags = setting.columns_down_to("dlvId", rows[0].record)
        while share(trades, trade_tags) or share(deliveries, delivery_tags):
            pass
    fill_keys(rows, setting)
    return trades, deliveries


def is_real(delivery: Drafts) -> bool:
    return delivery[0].get("dlvId") != NOT_APPLICABLE


def decide_whether_real(delivery: Drafts, likely_none: bool) -> None:
    """Set dlvId to NA if no field implies a delivery, and `likely_none`, a zero or the side suggests there is none."""
    if any(row.has("dlvId", "dlvRef", "csdRef", *_FIGURES) or row.get("buySellIndDlvId") == "S" for row in delivery):
        return
    row = delivery[0]
    has_zero = any(tag in row for tag in _FIGURES)
    is_sale_on_side_b = row.get("buySellIndDlvId") == "B" and row.get("buySellInd") == "S"
    if likely_none or has_zero or is_sale_on_side_b or is_in_offset_block(row):
        put(delivery, dlvId=NOT_APPLICABLE)


def fill_sides(trades: list[Drafts], deliveries: list[Drafts]) -> None:
    """Give each trade its delivery's side. A delivery with both sides gets its own once its figures are known."""
    for delivery in filter(is_real, deliveries):
        if side := first(delivery, "buySellIndDlvId") or first(delivery, "buySellInd"):
            put(delivery, buySellInd=side)
    for trade in trades:
        put(trade, buySellInd=first(trade, "buySellInd", "S"))


def fill_references(delivery: Drafts, setting: Setting) -> None:
    """Fill dlvId, dlvRef and infoList. A trade of zeros has no delivery, and a cash-only one has no dlvRef."""
    decide_whether_real(delivery, likely_none=not any(row["totQty"] or row["totAmnt"] for row in delivery))
    usual = "REPO NET DELIVERY INFORMATION" if is_repo(delivery[0]) else "NET DELIVERY INFORMATION"
    put(delivery, infoList=first(delivery, "infoList", usual))
    if not is_real(delivery):
        put(delivery, buySellIndDlvId="B", **dict.fromkeys(_FIGURES, ZERO))
        return
    put(delivery, dlvId=setting.number("D", 9))
    if any(row["totQty"] for row in delivery):
        put(delivery, dlvRef=setting.number("R", 9))
