"""The filling of CE87x. A delivery's rows are one settlement, unless they differ in its fields or repeat a trade."""

from decimal import Decimal
from itertools import count

from c7reports.catalog.trades import is_repo, leg_columns
from c7reports.model.market import add_business_days
from c7reports.model.values import ZERO
from c7reports.testdata.fill.drafts import (
    Draft,
    Drafts,
    Setting,
    agree,
    decide_whether_real,
    fill_references,
    fill_sides,
    fill_trade,
    first,
    is_real,
    put,
    share,
    trades_and_deliveries,
)
from c7reports.testdata.fill.figures import (
    AMOUNT,
    QUANTITY,
    Part,
    Whole,
    amount_of,
    deduce,
    fill_parts,
    half,
    more_than,
    portion,
    side_of,
    total,
)

_PARTLY = "PARTIALLY SETTLED"
_BUY_INS, _REPO_BUY_INS = _CLOSED = "BUY-IN OR CASH SETTLED", "REPO BUY-IN OR REPO CASH SETTLED"
_WITHOUT_DELIVERY = ("BUY-IN SETTLED", "CASH SETTLED")
_CLOSING = ("SETTLED", *_WITHOUT_DELIVERY)
_DAYS_TO_A_BUY_IN = 7
_QUANTITY, _AMOUNT = "settlQtyTrdPerStlmnt", "settlAmntTrdPerStlmnt"
_SETTLEMENT_TAGS = (
    "occurrence",
    "settlDatActual",
    "corpActnRef",
    "settlQtyDlvIdPerStlmnt",
    "settlAmntDlvIdPerStlmnt",
    "settlStatDlvId",
)
_PRICE_PAIRS = [
    ("totQty", "totAmnt"),
    ("settlQty", "settlAmnt"),
    (_QUANTITY, _AMOUNT),
    ("totQtyTrdPerDlvId", "totAmntTrdPerDlvId"),
    ("totInstQtyDlvId", "totInstAmntDlvId"),
]


def _settlements(delivery: Drafts) -> list[Drafts]:
    settlements: list[Drafts] = []
    for row in delivery:
        for settlement in settlements:
            is_repeat = row.has("trdNum") and any(
                each.get("trdNum") == row["trdNum"] and agree(row, [each], leg_columns(row)) for each in settlement
            )
            if agree(row, settlement, _SETTLEMENT_TAGS) and ("occurrence" in row or not is_repeat):
                settlement.append(row)
                break
        else:
            settlements.append([row])
    share(settlements, _SETTLEMENT_TAGS)
    taken = {row.get("occurrence") for row in delivery}
    free = (number for number in count(1) if number not in taken)
    for settlement in settlements:
        put(settlement, occurrence=first(settlement, "occurrence") or next(free))
    return settlements


def _stays_open(trade: Drafts) -> bool:
    """Tell whether the given statuses say that some of the trade is left at the end of the day."""
    last = trade[-1]
    is_closed = any(row.get("settlStat") in _CLOSING for row in trade)
    return not is_closed and last.get("settlStat", last.get("settlStatDlvId")) == _PARTLY


def _fill_trade_quantities(trade: Drafts, instructed: Decimal) -> None:
    """Fill totQty, settlQty and settlStat. `instructed` is the trade's least size according to its deliveries."""
    today = total(trade, _QUANTITY)
    so_far = max([today, *(row["settlQty"] for row in trade if "settlQty" in row)])
    closing = [row for row in trade if row.get("settlStat") in _CLOSING]
    whole = first(closing, "settlQty", max(so_far, instructed))
    was_sent = not whole and any(row.has("dlvRef") for row in trade)
    put(trade, totQty=more_than(whole) if was_sent or (whole == so_far and _stays_open(trade)) else whole)
    whole = trade[0]["totQty"]
    running = max((whole if closing else so_far) - today, ZERO)
    for row in sorted(trade, key=lambda row: row.get("settlStat") in _CLOSING):
        running += row[_QUANTITY]
        put([row], settlQty=whole if row.get("settlStat") in _CLOSING else max(min(running, whole), row[_QUANTITY]))
        closed = "BUY-IN SETTLED" if row.get("infoList") in _CLOSED else "SETTLED"
        put([row], settlStat=_PARTLY if row["settlQty"] < whole else closed)


def _amount(quantity: Decimal, trade: Drafts) -> Decimal:
    """Return the quantity's worth at the trade's price. A cash-only trade has one amount throughout."""
    tags = [amount for _, amount in _PRICE_PAIRS]
    if not trade[0]["totQty"]:
        known = [tag for tag in tags[:-1] if any(tag in row for row in trade)]
        return Decimal(first(trade, known[0])) if known else trade[0].get("totInstAmntDlvId") or AMOUNT
    priced = next((row for row in trade if any(tag in row for tag in tags)), trade[0])
    return amount_of(quantity, priced, _PRICE_PAIRS)


class _SettledFigures:
    """The filler of the figures: quantities before amounts, and in both what settled today before the totals."""

    def __init__(self, trades: list[Drafts], deliveries: list[Drafts]) -> None:
        self.trades, self.deliveries = trades, deliveries
        self.trade_of = {id(row): trade for trade in trades for row in trade}
        self.delivery_of = {id(row): delivery for delivery in deliveries for row in delivery}
        self.settlements = {id(each): _settlements(each) for each in filter(is_real, deliveries)}

    def _wholes(self, tag: str) -> list[Whole]:
        sides = (_QUANTITY, "totQty", _AMOUNT)
        return [
            Whole(each, first(each, tag), side_of(self.delivery_of[id(each[0])], *sides))
            for settlements in self.settlements.values()
            for each in settlements
        ]

    def _parts(self, trade: Drafts) -> list[Drafts]:
        """Group the trade's rows by delivery."""
        parts: dict[int, Drafts] = {}
        for row in trade:
            parts.setdefault(id(self.delivery_of[id(row)]), []).append(row)
        return list(parts.values())

    def _instructed(self, part: Drafts) -> Decimal:
        is_alone = len(part) == len(self.delivery_of[id(part[0])])
        return Decimal(first(part, "totQtyTrdPerDlvId", first(part, "totInstQtyDlvId", ZERO) if is_alone else ZERO))

    def _likely_quantity(self, row: Draft) -> Decimal:
        """Return as much as the given totals leave room for, or half of that if the trade is only partly settled."""
        trade, delivery = self.trade_of[id(row)], self.delivery_of[id(row)]
        in_this_delivery = [each for each in trade if any(each is other for other in delivery)]
        limits = []
        for tag, rows in (("totQty", trade), ("totQtyTrdPerDlvId", in_this_delivery), ("totInstQtyDlvId", delivery)):
            if tag in row and (tag != "totInstQtyDlvId" or is_real(delivery)):
                unknown = sum(_QUANTITY not in each for each in rows)
                limits.append(portion(max(row[tag] - total(rows, _QUANTITY), ZERO), 1, unknown, 6))
        if "settlQty" in row:
            before = [each["settlQty"] for each in trade if each.get("settlQty", row["settlQty"]) < row["settlQty"]]
            return Decimal(min([row["settlQty"] - max(before, default=ZERO), *limits]))
        if not limits:
            return QUANTITY
        is_last = all(_QUANTITY in each for each in trade if each is not row)
        return half(min(limits)) if is_last and _stays_open(trade) else min(limits)

    def _likely_amount(self, row: Draft) -> Decimal:
        return _amount(row[_QUANTITY], self.trade_of[id(row)])

    def fill_quantities(self) -> None:
        wholes = self._wholes("settlQtyDlvIdPerStlmnt") + [Whole(each, None) for each in self.trades]
        fill_parts(wholes, Part(_QUANTITY, 6, self._likely_quantity, at_most=["settlQty", "totQty"]))
        for trade in self.trades:
            parts = self._parts(trade)
            sizes = [max(self._instructed(part), total(part, _QUANTITY)) for part in parts]
            _fill_trade_quantities(trade, sum(sizes, ZERO))
            if not self._instructed(parts[-1]):
                sizes[-1] += max(trade[0]["totQty"] - sum(sizes), ZERO)
            for part, size in zip(parts, sizes, strict=True):
                put(part, totQtyTrdPerDlvId=first(part, "totQtyTrdPerDlvId", min(size, trade[0]["totQty"])))

    def fill_amounts(self) -> None:
        wholes = self._wholes("settlAmntDlvIdPerStlmnt")
        deduce(wholes, _AMOUNT)
        for trade in self.trades:
            is_all_today = total(trade, _QUANTITY) == trade[0]["totQty"]
            wholes.append(Whole(trade, first(trade, "totAmnt") if is_all_today else None))
        fill_parts(wholes, Part(_AMOUNT, 2, self._likely_amount))
        for trade in self.trades:
            if total(trade, _QUANTITY) == trade[0]["totQty"]:
                put(trade, totAmnt=total(trade, _AMOUNT))
            put(trade, totAmnt=_amount(trade[0]["totQty"], trade))
            for row in trade:
                is_first = row["settlQty"] == row[_QUANTITY]
                put([row], settlAmnt=row[_AMOUNT] if is_first else _amount(row["settlQty"], trade))
            for part in self._parts(trade):
                size = part[0]["totQtyTrdPerDlvId"]
                amount = total(part, _AMOUNT) if total(part, _QUANTITY) == size else _amount(size, trade)
                put(part, totAmntTrdPerDlvId=first(part, "totAmntTrdPerDlvId", amount))

    def add_up(self, delivery: Drafts) -> None:
        side, settlements = side_of(delivery, _QUANTITY, _AMOUNT), self.settlements[id(delivery)]
        trades = list({id(self.trade_of[id(row)]): row for row in delivery}.values())
        put(delivery, buySellIndDlvId=side)
        for measure in ("Qty", "Amnt"):
            tag = f"settl{measure}DlvIdPerStlmnt"
            for each in settlements:
                put(each, **{tag: abs(total(each, f"settl{measure}TrdPerStlmnt", side))})
            instructed = abs(total(trades, f"tot{measure}TrdPerDlvId", side))
            today = total((each[0] for each in settlements), tag)
            put(delivery, **{f"totInst{measure}DlvId": max(instructed, today)})
        left = delivery[0]["totInstQtyDlvId"]
        for each in settlements:
            left -= each[0]["settlQtyDlvIdPerStlmnt"]
            is_done = left <= 0 or all(row["settlStat"] != _PARTLY for row in each)
            put(each, settlStatDlvId="FULLY SETTLED" if is_done else _PARTLY)


def fill(rows: Drafts, setting: Setting) -> Drafts:
    trades, deliveries = trades_and_deliveries(rows, setting)
    for delivery in deliveries:
        row = delivery[0]
        decide_whether_real(delivery, row.get("infoList") in _CLOSED or row.get("settlStat") in _WITHOUT_DELIVERY)
        if not is_real(delivery) and row.get("settlStat") in _WITHOUT_DELIVERY:
            put(delivery, infoList=_REPO_BUY_INS if is_repo(row) else _BUY_INS)
    fill_sides(trades, deliveries)
    settled = _SettledFigures(trades, deliveries)
    settled.fill_quantities()
    settled.fill_amounts()
    put(rows, settlDatActual=setting.day)
    for trade in trades:
        day = min(row["settlDatActual"] for row in trade)
        is_buy_in = any(row["settlStat"] in _WITHOUT_DELIVERY for row in trade)
        fill_trade(trade, setting, setting.trade_date(add_business_days(day, -_DAYS_TO_A_BUY_IN if is_buy_in else 0)))
    for delivery in deliveries:
        fill_references(delivery, setting)
        if is_real(delivery):
            settled.add_up(delivery)
    return rows
