"""The rows of each family for a simulated day. A row may hold more than its report has fields for."""

from collections.abc import Callable, Iterable, Iterator, Sized
from datetime import time
from decimal import Decimal
from typing import NamedTuple

from c7reports.catalog.trades import OFFSET_BLOCK, REPO_VENUE, age
from c7reports.model.fields import Row
from c7reports.testdata.simulation.trades import Day, Delivery, NetTrade, Part, Single

BATCH = "batch"  # a key of every row, though no report has such a field: see `NetTrade.batch`


def quantity_of(pieces: int) -> Decimal:
    return Decimal(f"{pieces}.000000")


def amount_of(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")


def price_of(millionths: int) -> Decimal:
    return Decimal(f"{millionths}e-6")


def trade_row(trade: NetTrade) -> Row:
    listed = f"{'GROSS' if trade.method == 'G' else 'NET'} DELIVERY INFORMATION"
    return trade.keys | {
        BATCH: trade.batch,
        "trdNum": trade.number,
        "ordrNum": trade.order,
        "trdLoc": trade.market,
        "trdDat": trade.day,
        "settlDatCtrct": trade.due,
        "buySellInd": trade.side,
        "totQty": quantity_of(trade.quantity),
        "totAmnt": amount_of(trade.amount),
        "infoList": f"REPO {listed}" if trade.market == REPO_VENUE else listed,
    }


def _single_row(single: Single) -> Row:
    return {
        "trdNum": single.number,
        "ordrNum": single.order,
        "trdLoc": single.market,
        "trdTypTl": single.kind,
        "buySellInd": single.side,
    }


def references(delivery: Delivery) -> Row:
    """Return the delivery's id and references. A cash-only one never goes to the depository, so it has only an id."""
    trade = delivery.parts[0].trade
    sent = delivery.id and trade.quantity and not delivery.is_offset and delivery.id[1:]
    frankfurt = trade.keys["dlvSettlLoc"] == "CBF"
    invented = {
        "dlvId": delivery.id,
        "dlvRef": f"R{sent}" if sent else None,
        "csdRef": f"K{sent}" if sent and frankfurt else None,
    }
    return invented | delivery.given_references if delivery.id and delivery.given_references else invented


def _part_row(delivery: Delivery, part: Part) -> Row:
    real = delivery.id is not None
    replaced = {"underlyingDlvRef": delivery.replaces and f"R{delivery.replaces[1:]}"}
    row = trade_row(part.trade) | replaced | references(delivery)
    if delivery.is_offset:
        row["infoList"] = OFFSET_BLOCK
    return row | {
        "dlvId": row["dlvId"] or "NA",
        "corpActnRef": part.trade.corporate_action,
        "buySellIndDlvId": delivery.side if real else "B",
        "totInstQtyDlvId": quantity_of(real * delivery.net(each.quantity for each in delivery.parts)),
        "totInstAmntDlvId": amount_of(real * delivery.net(each.amount for each in delivery.parts)),
        "totQtyTrdPerDlvId": quantity_of(part.quantity),
        "totAmntTrdPerDlvId": amount_of(part.amount),
    }


def _traded(day: Day, index: int) -> Iterator[Row]:
    trade = day.traded[index]
    cash_only = trade.amount and not trade.quantity
    position = trade_row(trade) | {
        "netPosTrdId": trade.number,
        "linkRef": trade.link,
        "cashNetPosTrdId": trade.number if cash_only else None,
    }
    per = 100 if trade.keys["instTypCod"] == "BON" else 1
    yield (
        position
        | (references(trade.first_delivery) if trade.first_delivery else {})
        | {
            "recTypTrd": "GRS" if trade.method == "G" else "NET",
            "surplusFlg": "Y",
            "releaseStat": "R",
            "processingMethod": trade.method,
            "trdPrc": price_of(trade.quantity and trade.amount * per * 10_000 // trade.quantity),
            "trdTim": time(22, 5),
        }
    )
    for single in trade.singles:
        yield position | {
            **_single_row(single),
            "recTypTrd": "SGL",
            "surplusFlg": "Y" if single.surplus else "N",
            "dlvSettlLoc": None,
            "dlvSettlAcct": None,
            "totQty": quantity_of(single.quantity),
            "trdPrc": price_of(single.price),
            "totAmnt": amount_of(single.amount),
            "accrIntAmnt": single.interest and amount_of(single.interest),
            "trdTim": single.time,
        }


def _pending(day: Day, index: int) -> Iterator[Row]:
    delivery = day.pending[index]
    real, days_late = delivery.id is not None, age(delivery.due, day.date)
    status = delivery.release_status.value
    held = quantity_of(delivery.on_hold) if delivery.on_hold else None
    for part in delivery.parts:
        trade = part.trade
        yield _part_row(delivery, part) | {
            "numbOfDaysLate": days_late if real else None,
            "remQtyDlvId": quantity_of(real * delivery.quantity_left),
            "remAmntDlvId": amount_of(real * delivery.net(each.amount_left for each in delivery.parts)),
            "releaseStatDlvId": status if real else None,
            "qtyHoldDlvId": held,
            "corpActnInd": "Y" if trade.corporate_action else "N",
            "remQty": quantity_of(trade.quantity - trade.settled_quantity),
            "remAmnt": amount_of(trade.amount - trade.settled_amount),
            "remQtyTrdPerDlvId": quantity_of(part.quantity_left),
            "remAmntTrdPerDlvId": amount_of(part.amount_left),
            "trdStat": "BIBL" if delivery.blocked else "PEND" if days_late is None else "LATE",
            "releaseStat": status,
            "qtyHold": held,
        }


def _settled(day: Day, index: int) -> Iterator[Row]:
    delivery, shares, last = day.settlements[index]
    real = delivery.id is not None
    is_repo = delivery.parts[0].trade.market == REPO_VENUE
    undelivered = "REPO BUY-IN OR REPO CASH SETTLED" if is_repo else "BUY-IN OR CASH SETTLED"
    for share in shares:
        yield (
            _part_row(delivery, share.part)
            | ({"infoList": undelivered} if delivery.blocked else {})
            | {
                "settlDatActual": day.date,
                "settlQtyDlvIdPerStlmnt": quantity_of(real * delivery.net(each.quantity for each in shares)),
                "settlAmntDlvIdPerStlmnt": amount_of(real * delivery.net(each.amount for each in shares)),
                "settlStatDlvId": None if not real else "FULLY SETTLED" if last else "PARTIALLY SETTLED",
                "occurrence": index + 1 if real else 1,
                "settlQty": quantity_of(share.quantity_so_far),
                "settlAmnt": amount_of(share.amount_so_far),
                "settlQtyTrdPerStlmnt": quantity_of(share.quantity),
                "settlAmntTrdPerStlmnt": amount_of(share.amount),
                "settlStat": share.status,
            }
        )


def _actions(day: Day, index: int) -> Iterator[Row]:
    trade, single, action = day.actions[index]
    row = (
        trade_row(trade)
        | action
        | {
            "trdUpdDat": day.date,
            "remQty": quantity_of(action["left"][0]),
            "remAmnt": amount_of(action["left"][1]),
            "qtyBlock": None if action.get("blocked") is None else quantity_of(action["blocked"]),
            "performedBy": "EUREX" if action["actnTyp"] in ("BIBL", "BIRL", "DEL") else "STL-INS-DAT",
        }
    )
    if single:
        row |= _single_row(single)
    yield row


def _payments(day: Day, index: int) -> Iterator[Row]:
    trade, payment = day.payments[index]
    cents = payment["cents"]
    yield (
        trade_row(trade)
        | payment
        | ({"trdNum": "NA", "ordrNum": None} if payment["manual"] else {})
        | {
            "cashValDat": day.date,
            "cashTranDat": day.date,
            "cashSettlRun": "DTP2" if payment["manual"] else "DTP1",
            "cashAmntDebit": amount_of(-cents) if cents < 0 else None,
            "cashAmntCredit": amount_of(cents) if cents >= 0 else None,
        }
    )


class FamilyRows(NamedTuple):
    """The source of a family's rows: a list of the day, such as its payments. An item's rows share account and ISIN."""

    things: Callable[[Day], Sized]
    rows_of_one: Callable[[Day, int], Iterator[Row]]

    def __call__(self, day: Day, indexes: Iterable[int] | None = None) -> Iterator[Row]:
        for index in range(len(self.things(day))) if indexes is None else indexes:
            yield from self.rows_of_one(day, index)


ROWS_OF = {
    "CB83x": FamilyRows(lambda day: day.actions, _actions),
    "CD85x": FamilyRows(lambda day: day.payments, _payments),
    "CE86x": FamilyRows(lambda day: day.pending, _pending),
    "CE87x": FamilyRows(lambda day: day.settlements, _settled),
    "CE89x": FamilyRows(lambda day: day.traded, _traded),
}
