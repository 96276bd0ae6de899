"""The filling of CD85x. Each row is one payment."""

from datetime import time

from c7reports.catalog.codes import CASH_TYPES
from c7reports.model.conventions import NOT_APPLICABLE
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, fill_keys, put, share, trades_in
from c7reports.testdata.fill.figures import AMOUNT

_RECEIVED_FOR_A_TRADE, _PAID_FOR_A_TRADE = "472", "474"
_DIVIDEND_RECEIVED, _DIVIDEND_PAID = "456", "458"
_PAID = ("450", "454", "458", "474", "491", "493", "495")
_DESCRIPTION_SIZE = 50


def _is_paid(row: Draft) -> bool:
    if row.has("cashAmntDebit", "cashAmntCredit"):
        return row.has("cashAmntDebit")
    unused = {"cashAmntDebit", "cashAmntCredit"}.intersection(row.given)  # given as empty or zero
    return "cashAmntCredit" in unused if len(unused) == 1 else row.get("cashTranTyp") in _PAID


def fill(rows: Drafts, setting: Setting) -> Drafts:
    share(trades_in(rows), ["membClgIdCod", "settlCurrency", "membTrdngIdCod", "acctTyp", "isin", "ordrNum"])
    fill_keys(rows, setting)
    for row in rows:
        is_paid = _is_paid(row)
        if row.get("trdNum") == NOT_APPLICABLE:
            put([row], cashTranTyp=_DIVIDEND_PAID if is_paid else _DIVIDEND_RECEIVED)
        put([row], cashTranTyp=_PAID_FOR_A_TRADE if is_paid else _RECEIVED_FOR_A_TRADE)
        is_for_a_trade = row["cashTranTyp"] in (_PAID_FOR_A_TRADE, _RECEIVED_FOR_A_TRADE) or row.has("ordrNum")
        put([row], trdNum=setting.number() if is_for_a_trade else NOT_APPLICABLE)
        put([row], ordrNum=setting.number(digits=20) if row.has("trdNum") else None)
        put([row], cashAmntDebit=AMOUNT if is_paid else None, cashAmntCredit=None if is_paid else AMOUNT)
        put([row], cashValDat=setting.day, cashTranDat=setting.day, cashTranTim=time(10), cashSettlRun="DTP1")
        description = CASH_TYPES.get(row["cashTranTyp"], "payment").upper()[:_DESCRIPTION_SIZE]
        put([row], cashTranDesc=description, cashRef=setting.number("C", 9))
    return rows
