"""What several print layouts share."""

from collections.abc import Sequence

from c7reports.catalog import fields as f
from c7reports.catalog.common import net_gross_buy_in
from c7reports.catalog.trades import PURCHASE, SALE, leg_number
from c7reports.model.conventions import has_value
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Sum
from c7reports.model.print_views import Computed, Footer, Item, Section, Sign
from c7reports.model.values import Number, Text

GROSS = "GROSS DELIVERY INFORMATION"
INSTRUMENT = [Item("INSTRUMENT:", f.instShtNam), Item("", f.instLngNam), Item("", f.isin)]
TRADE_ORDER = [f.trdLoc, f.trdDat, f.trdNum, f.ordrNum]
DELIVERY_REMARKS = [
    "A row is a net position trade, where the old report had single trades.",
    "Contract type and origin type have no source, so their totals equal the exchange member's.",
    "A net delivery gets the lines with its quantity, amount and counter CSD. Any other gets DELIVERY ID alone.",
    "DELIV QTY and DELIV SETTLEM AMT are the whole delivery's, also where it stands on several pages. "
    "Under N/A, where there is no delivery, they are the sums of the rows.",
]


def quantity(label: str, source: Field, side: Field, width: int, decimals: int = 3) -> Item:
    """Return an item for a quantity. A sale has a minus, since securities leave."""
    return Item(label, source, width, decimals=decimals, sign=Sign(side, plus=PURCHASE, minus=SALE))


def amount(label: str, source: Field, side: Field, width: int, decimals: int = 2) -> Item:
    """Return an item for an amount. A purchase has a minus, since cash leaves."""
    return Item(label, source, width, decimals=decimals, sign=Sign(side, plus=SALE, minus=PURCHASE))


def _trade_type(row: Row) -> str | None:
    if row.get("trdLoc") == "XEUR" or row.get("trdTypTl") == "OTC":
        return "O"
    return "X" if has_value(row.get("trdTypTl")) else None


TRADE_TYPE = Computed(
    "tradeType",
    Text(1),
    "O if trdLoc is XEUR or trdTypTl is OTC, X for another trdTypTl, else blank",
    reads=[f.trdLoc],
    compute=_trade_type,
)


LEG = Computed("leg", Text(1), "legNo, where a later release has it", compute=leg_number)


def _head(field: Field) -> Computed:
    def compute(row: Row) -> object:
        is_same = (row.get("dlvSettlLoc"), row.get("dlvSettlAcct")) == (row.get("settlLoc"), row.get("settlAcct"))
        return None if is_same else row.get(field.tag)

    meaning = f"{field.tag}, if the delivery's account is another than the settlement account"
    return Computed(f"head {field.tag}", field.format, meaning, reads=[field], compute=compute)


HEAD_ACCOUNT, HEAD_LOCATION = _head(f.dlvSettlAcct), _head(f.dlvSettlLoc)
INFORMATION = Computed(
    "information",
    f.infoList.format,
    f"infoList; {GROSS} becomes DELIVERIES MARKED FOR GROSS PROCESSING",
    reads=[f.infoList],
    compute=lambda row: (
        "DELIVERIES MARKED FOR GROSS PROCESSING" if row.get("infoList") == GROSS else row.get("infoList")
    ),
)
INFORMATION_RANK = Computed(
    "informationRank", Number(1, 0), "net before gross before buy-in", compute=lambda row: net_gross_buy_in([row])[0]
)


def delivery_pages(origin_type: str = "ORIGIN TYPE") -> list[Section]:
    def total(per: str) -> str:
        return f"TOTAL AMOUNT PER {per:<18} :"

    return [
        Section([f.settlLoc, f.settlAcct], total("SETTLEMENT ACCT"), per=f.settlCurrency),
        Section([f.membClgIdCod, f.settlCurrency], total("CLEARING MEMBER")),
        Section([f.isin], total("ISIN")),
        Section([f.acctTyp], total("ACCOUNT")),
        Section([f.membTrdngIdCod], total("EXCHANGE MEMBER")),
        Section([], total("CONTRACT TYPE")),
        Section([], total(origin_type)),
        Section([INFORMATION_RANK, f.infoList], total("INFORMATION LISTED")),
    ]


def has_delivery(row: Row) -> bool:
    return has_value(row.get("dlvId"))


def _is_net(row: Row) -> bool:
    return "NET DELIVERY" in (row.get("infoList") or "")


def delivery_footers(of_delivery: Sequence[Field], of_trade: Sequence[Field]) -> list[Footer]:
    """Return the lines below a delivery. Each argument is a quantity field and an amount field."""
    net_id = Item("TOTAL QTY/AMT OF NET DELIVERY ID:", f.dlvId)
    quantities = Sum(of_trade[0], signed_by=f.buySellInd, plus=PURCHASE, minus=SALE)
    amounts = Sum(of_trade[1], signed_by=f.buySellInd)
    return [
        Footer(
            [
                net_id,
                quantity("DELIV QTY:", of_delivery[0], f.buySellIndDlvId, 25),
                amount("DELIV SETTLEM AMT:", of_delivery[1], f.buySellIndDlvId, 21),
            ],
            when=lambda row: _is_net(row) and has_delivery(row),
            apart=True,
        ),
        Footer(
            [
                net_id,
                Item("DELIV QTY:", quantities, 25, decimals=3),
                Item("DELIV SETTLEM AMT:", amounts, 21, decimals=2),
            ],
            when=lambda row: _is_net(row) and not has_delivery(row),
            apart=True,
        ),
        Footer([Item("COUNTER CSD:", f.clgHseSettlLoc, 37), Item("CSD ACCT:", f.clgHseSettlAcct)], when=_is_net),
        Footer([Item("DELIVERY ID:", f.dlvId)], when=lambda row: not _is_net(row)),
    ]
