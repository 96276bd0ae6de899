"""What all families say of a trade: its members, security, accounts, market and dates."""

from datetime import date

from c7reports.catalog import codes
from c7reports.model.calendars import add_business_days, business_days
from c7reports.model.definitions import RecipientRole
from c7reports.testdata.fill.drafts import Draft, Drafts, Setting, first, grouped, put, share
from c7reports.testdata.simulation.reference_data import ACCOUNTS, MEMBER, SETTLEMENT_CYCLE, invented_isin

TRADE_KEYS = ("membClgIdCod", "isin", "trdDat")  # with trdNum
_ISIN = invented_isin("DE", 1)


def trades_in(rows: Drafts) -> list[Drafts]:
    return grouped(rows, ["trdNum"], TRADE_KEYS)


def _fill_accounts(row: Draft) -> None:
    put([row], settlCurrency="EUR")
    _, depository, account, house_account, bank, bic = ACCOUNTS.get(row["settlCurrency"], ACCOUNTS["EUR"])
    depository = "CBF" if row.has("csdRef") else row.get("dlvSettlLoc", depository)
    put([row], settlLoc=depository, settlAcct=row.get("dlvSettlAcct", account))
    put([row], dlvSettlLoc=row["settlLoc"], dlvSettlAcct=row["settlAcct"], clgHseSettlAcct=house_account)
    put([row], clgHseSettlLoc="CBF" if row.has("csdRef") else row["dlvSettlLoc"])
    put([row], cashSettlLoc=bank, bic=bic, cashSettlAcct=f"00500{account[-5:]}")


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


def market_of(trade: Drafts) -> str:
    """Eurex if the trade has anything that only Eurex has."""
    only_eurex = any(
        row.has("acctPos")
        or row.get("acctTyp", "PP") not in ("PP", "A1")
        or row.get("trdTypTl") in codes.EUREX_TRADE_TYPES
        for row in trade
    )
    return "XEUR" if only_eurex else "XETR"


def last_business_day(day: date) -> date:
    return next(business_days(day, -1), day)


def trade_date(due: date, setting: Setting) -> date:
    return min(add_business_days(due, -SETTLEMENT_CYCLE), last_business_day(setting.day))


def fill_trade(trade: Drafts, setting: Setting, day: date) -> None:
    """Its numbers, market and side, and `day` as its date."""
    put(trade, trdNum=first(trade, "trdNum") or setting.number(), ordrNum=setting.number(digits=20))
    put(trade, trdLoc=market_of(trade), trdDat=day, buySellInd="S")
