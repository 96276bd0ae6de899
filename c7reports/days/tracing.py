"""One trade's story, over all reports and days."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from c7reports.catalog import codes
from c7reports.days.index import ReportIndex
from c7reports.days.trade_figures import TRADE_TAGS, Key
from c7reports.errors import ReportError
from c7reports.model.definitions import Row, has_value
from c7reports.model.values import display
from c7reports.tree.rows import flatten
from c7reports.wording import plural, quoted

_NUMBERS = ("trdNum", "ordrNum", "dlvId", "dlvRef", "csdRef", "underlyingDlvRef", "cashRef", "linkRef", "netPosTrdId")
_WITHIN_A_DAY = ("CE89x", "CB83x", "CE87x", "CD85x", "CE86x")
_ACTIONS = {
    "BLOCK": "held",
    "RELEASE": "released",
    "PARTIAL RELEASE": "released in part",
    "BIBL": "blocked for a buy-in",
    "BIRL": "buy-in block lifted",
    "LINK": "linked",
    "UNLINK": "unlinked",
    "INS": "inserted",
    "DEL": "deleted",
}
_SETTLEMENTS = {
    "PARTIALLY SETTLED": "settled in part",
    "BUY-IN SETTLED": "bought in",
    "CASH SETTLED": "settled in cash",
}


@dataclass
class Story:
    """An event has "date", "report", "envText", the trade's keys, "event" and "detail"."""

    events: list[Row] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # broken files, whose events are missing


class _Words(dict[str, str]):
    """A row for `str.format_map`."""

    def __init__(self, row: Row) -> None:
        super().__init__({tag: display(value) for tag, value in row.items() if value is not None})
        self["side"] = {"B": "buy", "S": "sell"}.get(row.get("buySellInd", ""), "?")

    def __missing__(self, tag: str) -> str:
        return "?"


def _net_trade(row: Row) -> Key:
    """For a single trade, the one that it was netted into."""
    return (*_trade(row)[:-1], row.get("cashNetPosTrdId") or row.get("netPosTrdId"))


def _trade(row: Row) -> Key:
    return tuple(map(row.get, TRADE_TAGS))


def _event(family: str, row: Row) -> tuple[str, str]:
    delivery = ", delivery {dlvId}" if has_value(row.get("dlvId")) else ""
    if family == "CE89x" and row.get("recTypTrd") == "SGL":
        offset = ", offset by other trades" if row.get("surplusFlg") == "N" else ""
        into = "cashNetPosTrdId" if row.get("cashNetPosTrdId") else "netPosTrdId"
        return (
            "traded",
            f"{{side}} {{totQty}} {{isin}} for {{totAmnt}} {{settlCurrency}} on {{trdLoc}}, netted into "
            f"{{{into}}}{offset}",
        )
    if family == "CE89x":
        return "netted", "{side} {totQty} {isin} for {totAmnt} {settlCurrency}, due {settlDatCtrct}" + delivery
    if family == "CB83x":
        more = "".join(
            text
            for tag, text in (("qtyBlock", ", {qtyBlock} blocked"), ("linkRef", ", link {linkRef}"))
            if row.get(tag)
        )
        return _ACTIONS.get(row.get("actnTyp", ""), "changed"), "{actnTyp} at {trdUpdTim}, {remQty} remaining" + more
    if family == "CE87x":
        event = _SETTLEMENTS.get(row.get("settlStat", ""), "settled")
        return (
            event,
            "{settlQtyTrdPerStlmnt} for {settlAmntTrdPerStlmnt} {settlCurrency}, {settlQty} of {totQty} so far"
            + delivery,
        )
    if family == "CD85x":
        amount = (
            "{cashAmntDebit} {settlCurrency} debited"
            if row.get("cashAmntDebit")
            else "{cashAmntCredit} {settlCurrency} credited"
        )
        return "paid", amount + ", type {cashTranTyp} {cashTranDesc}, reference {cashRef}"
    status, days = row.get("trdStat"), row.get("numbOfDaysLate")
    why = f", {codes.TRADE_STATUSES[status]}" if status in ("BIBL", "IBL", "BLCK") else ""
    why += ", on hold" if row.get("releaseStat") == "H" else ""
    why += f", {plural(int(days), 'day')} late" if days else ""
    return (
        "late" if status == "LATE" else "pending",
        "{remQtyTrdPerDlvId} for {remAmntTrdPerDlvId} {settlCurrency} left, due {settlDatCtrct}" + why + delivery,
    )


class _Search:
    def __init__(self, index: ReportIndex) -> None:
        self.index = index
        self.unread = dict.fromkeys(str(error) for _, error in index.broken)

    def rows(
        self, wanted: Callable[[str, Row], object], family: str | None = None
    ) -> Iterator[tuple[date, str, str, list[Row]]]:
        """The wanted rows of each report, with its day, code and environment."""
        for recipient, days in sorted(self.index.reports.items()):
            for day, reports in days.items():
                for code, copies in reports.items():
                    for copy in copies if family in (None, self.index.definitions[code].family) else ():
                        try:
                            for document in self.index.documents(copy):
                                yield (
                                    day,
                                    code,
                                    recipient.env,
                                    [row for row in flatten(document) if wanted(recipient.env, row)],
                                )
                        except ReportError as error:
                            self.unread[str(error)] = None


def trace(index: ReportIndex, number: str) -> Story:
    bare = number.strip().lstrip("0").upper()
    if not has_value(bare):
        raise ReportError(f"{quoted(number)} is not the number of a trade, order, delivery or payment")

    def named(env: str, row: Row) -> bool:
        return any(value and value.lstrip("0").upper() == bare for value in map(row.get, _NUMBERS))

    search = _Search(index)
    hits = [(env, row) for _, _, env, rows in search.rows(named) for row in rows]
    if not hits:
        unread = f"; not read: {'; '.join(search.unread)}" if search.unread else ""
        raise ReportError(f"no trade, order, delivery or payment has the number {quoted(number)}{unread}")
    trades = {(env, *_trade(row)) for env, row in hits if has_value(row.get("trdNum"))}

    def chosen(env: str, row: Row) -> bool:
        # A payment has no trade date.
        member, isin, day, trade = _trade(row)
        return (env, member, isin, day, trade) in trades or (env, member, isin, None, trade) in (
            trades if day else undated
        )

    def in_story(env: str, row: Row) -> bool:
        made_it = row.get("recTypTrd") == "SGL" and (env, *_net_trade(row)) in asked
        return chosen(env, row) or made_it or named(env, row)

    undated: set[Key] = set()
    asked = set(trades)
    for _, _, env, rows in list(search.rows(chosen, "CE89x")):
        asked |= {(env, *_trade(row)) for row in rows}
        trades |= {(env, *_net_trade(row)) for row in rows if row.get("recTypTrd") == "SGL"}
    undated = {(env, member, isin, None, trade) for env, member, isin, _, trade in trades}
    return Story(_told(index, search.rows(in_story)), list(search.unread))


def _told(index: ReportIndex, reports: Iterator[tuple[date, str, str, list[Row]]]) -> list[Row]:
    """An event that several roles or copies of a report have is told once."""
    told: Counter[Any] = Counter()
    events = []
    for day, code, env, rows in reports:
        family, here = index.definitions[code].family, Counter[Any]()
        for row in rows:
            event, detail = _event(family, row)
            keys = dict(zip(TRADE_TAGS, _trade(row), strict=True))
            entry = {"date": day, "envText": env, **keys, "event": event, "detail": detail.format_map(_Words(row))}
            here[key := tuple(entry.values())] += 1
            if here[key] > told[key]:
                told[key] += 1
                events.append(((env, day, _WITHIN_A_DAY.index(family), event == "netted"), {"report": code, **entry}))
    return [entry for _, entry in sorted(events, key=lambda each: each[0])]
