"""What one record says happened to its trade, in words."""

from collections.abc import Callable

from c7reports.catalog import codes
from c7reports.ledger.trade_figures import ACTIONS, PAYMENTS, PENDING, SETTLED, TRADE_TAGS, TRADED
from c7reports.model.conventions import has_value
from c7reports.model.definitions import Definition
from c7reports.model.fields import Row
from c7reports.model.values import display
from c7reports.wording import plural

Event = tuple[str, str]  # a word or two, and a template of the details


class _Words(dict[str, str]):
    """A row for `str.format_map`."""

    def __init__(self, row: Row) -> None:
        super().__init__({tag: display(value) for tag, value in row.items() if value is not None})
        self["side"] = {"B": "buy", "S": "sell"}.get(row.get("buySellInd", ""), "?")

    def __missing__(self, tag: str) -> str:
        return "?"


def _delivery(row: Row) -> str:
    return ", delivery {dlvId}" if has_value(row.get("dlvId")) else ""


def _traded(row: Row) -> Event:
    trade = "{side} {totQty} {isin} for {totAmnt} {settlCurrency}"
    if row.get("recTypTrd") != "SGL":
        return "netted", trade + ", due {settlDatCtrct}" + _delivery(row)
    into = "{cashNetPosTrdId}" if row.get("cashNetPosTrdId") else "{netPosTrdId}"
    offset = ", offset by other trades" if row.get("surplusFlg") == "N" else ""
    return "traded", trade + " on {trdLoc}, netted into " + into + offset


def _acted(row: Row) -> Event:
    detail = "{actnTyp} at {trdUpdTim}, {remQty} remaining"
    detail += ", {qtyBlock} blocked" if row.get("qtyBlock") else ""
    detail += ", link {linkRef}" if row.get("linkRef") else ""
    return codes.ACTION_EVENTS.get(row.get("actnTyp", ""), "changed"), detail


def _settled(row: Row) -> Event:
    detail = "{settlQtyTrdPerStlmnt} for {settlAmntTrdPerStlmnt} {settlCurrency}, {settlQty} of {totQty} so far"
    return codes.SETTLEMENT_EVENTS.get(row.get("settlStat", ""), "settled"), detail + _delivery(row)


def _paid(row: Row) -> Event:
    debit, credit = "{cashAmntDebit} {settlCurrency} debited", "{cashAmntCredit} {settlCurrency} credited"
    detail = ", type {cashTranTyp} {cashTranDesc}, reference {cashRef}"
    return "paid", (debit if row.get("cashAmntDebit") else credit) + detail


def _pending(row: Row) -> Event:
    status, days = row.get("trdStat"), row.get("numbOfDaysLate")
    detail = "{remQtyTrdPerDlvId} for {remAmntTrdPerDlvId} {settlCurrency} left, due {settlDatCtrct}"
    detail += f", {codes.TRADE_STATUSES[status]}" if status in ("BIBL", "IBL", "BLCK") else ""
    detail += ", on hold" if row.get("releaseStat") == "H" else ""
    detail += f", {plural(int(days), 'day')} late" if days else ""
    return "late" if status == "LATE" else "pending", detail + _delivery(row)


# In the order in which things happen within a day.
EVENTS: dict[str, Callable[[Row], Event]] = {
    TRADED: _traded,
    ACTIONS: _acted,
    SETTLED: _settled,
    PAYMENTS: _paid,
    PENDING: _pending,
}


def event_of(definition: Definition, row: Row) -> Event:
    """With its details filled in. A record of a kind that we have no words for is listed as it stands."""
    own_kind = row.get("record", f"{definition.root.name}Rec") == f"{definition.root.name}Rec"
    if definition.family in EVENTS and own_kind:
        event, detail = EVENTS[definition.family](row)
        return event, detail.format_map(_Words(row))
    tags = [each.tag for each in definition.summary_fields] or [tag for tag in row if tag not in TRADE_TAGS]
    return "listed", ", ".join(f"{tag} {display(row[tag])}" for tag in tags if row.get(tag) is not None)
