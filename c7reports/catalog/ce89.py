"""CE89x: today's trades and their net positions. Eurex has no text form of it, so that layout is ours."""

from typing import Any

from c7reports.catalog import fields as f
from c7reports.catalog.common import CLEARING_MEMBER, HEADER, SETTLEMENT_INSTITUTION, TRADE_KEY, TRADING_MEMBER
from c7reports.catalog.trades import cash_flow, numbered_leg_of
from c7reports.model.declarations import Edition, Group, Records, family, optional
from c7reports.model.fields import Row
from c7reports.model.levels import Ascending, ascending
from c7reports.model.views import Columns, KeyLine, ListView, PageView, RowSums, TextView

EUREX, EUREX_NAME = ("XEUR",), "Net Clearing Report - XEUR"
CASH_MARKETS, CASH_MARKETS_NAME = ("XETR", "XFRA", "ECAG"), "Net Clearing Report - XETR and XFRA"


def part_of_trade(row: Row) -> tuple[object, ...] | None:
    """Return the key under which repeated records of one part of a trade count once, or None without a trade number."""
    leg = numbered_leg_of(row)
    tags = ("netPosTrdId", "recTypTrd", "trdLoc", "buySellInd", "surplusFlg", "totQty", "totAmnt")
    return leg and (leg, *map(row.get, tags))


def is_single(row: Row) -> bool:
    return row.get("recTypTrd") == "SGL"


def net_first(rows: list[Row]) -> tuple[Any, ...]:
    """Return a sort key: net trades with a quantity, then cash-only net trades, then single trades."""
    single = is_single(rows[0])
    return single, not single and not any(row.get("totQty") for row in rows)


def by_link(rows: list[Row]) -> tuple[Any, ...]:
    return ascending(rows[0], "linkRef", "cashNetPosTrdId")


def by_market(rows: list[Row]) -> tuple[Any, ...]:
    return ascending(rows[0], "trdLoc")


CE89 = family(
    "CE89x",
    {
        "CE890": Edition(EUREX_NAME, CLEARING_MEMBER, EUREX),
        "CE891": Edition(EUREX_NAME, SETTLEMENT_INSTITUTION, EUREX),
        "CE892": Edition(EUREX_NAME, TRADING_MEMBER, EUREX),
        "CE895": Edition(CASH_MARKETS_NAME, CLEARING_MEMBER, CASH_MARKETS),
        "CE896": Edition(CASH_MARKETS_NAME, SETTLEMENT_INSTITUTION, CASH_MARKETS),
        "CE897": Edition(CASH_MARKETS_NAME, TRADING_MEMBER, CASH_MARKETS),
    },
    tree=[
        HEADER,
        Group([f.membClgIdCod]),
        Group([f.settlLoc, f.settlAcct]),
        Group([f.settlCurrency]),
        Group([f.isin, f.instTypCod]),
        Group([f.membTrdngIdCod]),
        Group([f.acctTyp]),
        Group([f.trdDat]),
        Group([f.netPosTrdId, f.settlDatCtrct, optional(f.acctPos)]),
        Group(
            [f.recTypTrd, optional(f.linkRef), optional(f.cashNetPosTrdId)],
            order=[net_first, by_link],
        ),
        Group([f.trdLoc], order=[net_first, by_market]),
        Records(
            [
                f.trdNum,
                f.surplusFlg,
                optional(f.ordrNum),
                optional(f.dlvSettlLoc),
                optional(f.dlvSettlAcct),
                optional(f.dlvId),
                optional(f.dlvRef),
                optional(f.releaseStat),
                optional(f.processingMethod),
                f.buySellInd,
                f.totQty,
                f.trdPrc,
                f.totAmnt,
                optional(f.accrIntAmnt),
                f.trdTim,
                optional(f.trdTypTl),
            ],
            order=[net_first, Ascending(f.trdNum, among=is_single)],
        ),
    ],
    text=TextView(
        key_lines=[
            KeyLine("Clearing Member:", f.membClgIdCod),
            KeyLine(
                "Settlement Location:",
                f.settlLoc,
                "Settlement Account:",
                f.settlAcct,
                "Settlement Currency:",
                f.settlCurrency,
            ),
            KeyLine("Instrument:", f.isin, "Type:", f.instTypCod),
            KeyLine("Trading Member:", f.membTrdngIdCod, "Account Type:", f.acctTyp, "Trade Date:", f.trdDat),
            KeyLine(
                "Net Position:",
                f.netPosTrdId,
                "Contractual Settlement Date:",
                f.settlDatCtrct,
                "Position Account:",
                f.acctPos,
            ),
        ],
        columns=[
            Columns(
                [f.recTypTrd, f.buySellInd, f.trdNum, f.trdLoc, f.trdTim, f.totQty, f.trdPrc, f.totAmnt, f.surplusFlg]
            ),
            Columns(
                [f.ordrNum, f.trdTypTl, f.processingMethod, f.releaseStat, f.accrIntAmnt, f.linkRef, f.cashNetPosTrdId]
            ),
            Columns([f.dlvId, f.dlvRef, f.dlvSettlLoc, f.dlvSettlAcct]),
        ],
    ),
    page=PageView(
        first_columns=[
            f.trdNum,
            f.recTypTrd,
            f.membTrdngIdCod,
            f.acctTyp,
            f.isin,
            f.trdLoc,
            f.buySellInd,
            f.totQty,
            f.trdPrc,
            f.totAmnt,
            f.settlCurrency,
            f.settlDatCtrct,
        ],
        # The net trades are made of the single trades. A single trade may come in parts, and a net trade may repeat.
        sums=RowSums(
            ("Sales", "Purchases", "Net"),
            lambda row: cash_flow(row, f.totAmnt),
            once_per=part_of_trade,
            kind_of=lambda row: "single trades" if is_single(row) else "net trades",
        ),
    ),
    list=ListView(
        columns=[
            f.membTrdngIdCod,
            f.isin,
            f.recTypTrd,
            f.trdNum,
            f.buySellInd,
            f.settlDatCtrct,
            f.totQty,
            f.trdPrc,
            f.totAmnt,
            f.settlCurrency,
        ],
        repeating=dict.fromkeys(
            [f.totQty, f.totAmnt], "the report has each trade twice, as a single trade (SGL) and within a net trade"
        ),
    ),
    summary_fields=[f.recTypTrd, f.buySellInd, f.totQty, f.totAmnt, f.settlCurrency],
    match_key=[*TRADE_KEY, f.netPosTrdId, f.recTypTrd, f.trdLoc, f.buySellInd, f.surplusFlg, f.dlvId],
)
