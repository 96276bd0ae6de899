"""The type of each family's rows. Written by docs/generate.py.

A value is None where its field is empty or absent, and any field may be empty.
"""

from datetime import date, time
from decimal import Decimal
from typing import Literal, TypedDict


class Header(TypedDict):
    """The header of every report."""

    exchNam: str | None
    """The clearing house."""
    envText: str | None
    """The system that made the report. One of P, S."""
    rptCod: str | None
    """The report's code."""
    rptNam: str | None
    """The report's name."""
    rptFlexKey: str | None
    """A free key for the report's run."""
    membId: str | None
    """The id of the member who gets the report."""
    membLglNam: str | None
    """The name of the member who gets the report."""
    rptPrntEffDat: date | None
    """The business day that the report is about."""
    rptPrntEffTim: time | None
    """The time of day that the report is about."""
    rptPrntRunDat: date | None
    """The calendar day on which the report was made."""


class _Row(TypedDict):
    """What the rows of CB83x, CD85x, CE86x, CE87x, CE89x share."""

    membClgIdCod: str | None
    """The clearing member's id."""
    membTrdngIdCod: str | None
    """The trading member's id."""
    isin: str | None
    """The security's ISIN."""
    settlCurrency: str | None
    """The currency of the amounts."""
    trdNum: str | None
    """The trade's number: the market's for a single trade, C7 SCS's for a net trade."""
    ordrNum: str | None
    """The order's number: the market's for a single trade, C7 SCS's for a net trade."""


class _TradeRow(_Row):
    """What the rows of CB83x, CE86x, CE87x, CE89x share."""

    settlLoc: str | None
    """The depository of the securities account. One of CBF, CBL, CCO, SIS."""
    settlAcct: str | None
    """The securities account by which trades are netted."""
    trdLoc: str | None
    """The market of the trade. One of ECAG, XETR, XEUR, XFRA."""
    trdDat: date | None
    """The day of the trade."""
    buySellInd: str | None
    """The trade's side, as the member sees it. One of B, S."""


class _SizedRow(_TradeRow):
    """What the rows of CE86x, CE87x, CE89x share."""

    instTypCod: str | None
    """The kind of security. One of EQU, SUB, XTF, BON, FUN, ADR, GDR."""
    acctTyp: str | None
    """Whose business it is: the member's or its clients'."""
    dlvId: str | None
    """The delivery's number inside C7 SCS; NA where there is no delivery."""
    dlvRef: str | None
    """The delivery's reference as sent to the depository."""
    dlvSettlLoc: str | None
    """The depository of the member's account in the delivery. One of CBF, CBL, CCO, SIS."""
    dlvSettlAcct: str | None
    """The member's account in the delivery."""
    acctPos: str | None
    """The position account that came with a Eurex trade."""
    totQty: Decimal | None
    """The trade's full quantity."""
    totAmnt: Decimal | None
    """The trade's full amount, with any accrued interest."""


class _DeliveryRow(_SizedRow):
    """What the rows of CE86x, CE87x share."""

    membClgIdNam: str | None
    """The clearing member's name."""
    instShtNam: str | None
    """The security's ticker."""
    instLngNam: str | None
    """The security's name."""
    membTrdngIdNam: str | None
    """The trading member's name."""
    infoList: str | None
    """The kind of deliveries in the group. One of NET DELIVERY INFORMATION, GROSS DELIVERY INFORMATION, BUY-IN OR
    CASH SETTLED."""
    csdRef: str | None
    """Clearstream Frankfurt's own reference for the delivery."""
    underlyingDlvRef: str | None
    """The reference of the delivery that a corporate action replaced."""
    clgHseSettlLoc: str | None
    """The depository of Eurex Clearing's own account. One of CBF, CBL, CCO, SIS."""
    clgHseSettlAcct: str | None
    """Eurex Clearing's own account in the delivery."""
    buySellIndDlvId: str | None
    """The delivery's side, as the member sees it. One of B, S."""
    totInstQtyDlvId: Decimal | None
    """The delivery's quantity as instructed."""
    totInstAmntDlvId: Decimal | None
    """The delivery's amount as instructed."""
    corpActnRef: str | None
    """The depository's reference for the corporate action."""
    totQtyTrdPerDlvId: Decimal | None
    """The part of the trade's full quantity that this delivery carries."""
    totAmntTrdPerDlvId: Decimal | None
    """The part of the trade's full amount that this delivery carries."""


class CB83Row(_TradeRow):
    """A record of a CB83x, with the keys of the groups around it."""

    membClgIdNam: str | None
    """The clearing member's name."""
    membTrdngIdNam: str | None
    """The trading member's name."""
    instShtNam: str | None
    """The security's ticker."""
    instLngNam: str | None
    """The security's name."""
    trdTypTl: str | None
    """How a single trade came about. One of FORCED DELIVERY, EXERCISE, ASSIGNMENT, ALLOCATION, NOTIFICATION,
    REGULAR, OTC, LIS, XETRA-ENLIGHT."""
    trdUpdDat: date | None
    """The calendar day of the action."""
    trdUpdTim: time | None
    """The time of the action."""
    remQty: Decimal | None
    """The whole trade's quantity still to settle."""
    remAmnt: Decimal | None
    """The whole trade's amount still to settle."""
    actnTyp: str | None
    """What was done to the trade. One of BIBL, BIRL, INS, DEL, BLOCK, RELEASE, PARTIAL RELEASE, LINK, UNLINK."""
    releaseStat: str | None
    """Whether the net trade is free to settle. One of H, P, R."""
    qtyBlock: Decimal | None
    """The quantity blocked after the action, by a hold or for a buy-in."""
    linkRef: str | None
    """Shared by single trades that are tied together, and by their net trades."""
    performedBy: str | None
    """Who caused the action. One of STL-INS-DAT, EUREX."""


class CB83RowWithHeader(Header, CB83Row):
    """As `header=True` gives it."""


CB83Code = Literal["CB830", "CB831"]


class CD85Row(_Row):
    """A record of a CD85x, with the keys of the groups around it."""

    membClgIdNam: str | None
    """The clearing member's name."""
    cashSettlLoc: str | None
    """The bank where the cash settles."""
    bic: str | None
    """The BIC of the bank where the cash settles."""
    cashSettlAcct: str | None
    """The account on which the cash settles."""
    cashValDat: date | None
    """The payment's value date."""
    cashSettlRun: str | None
    """The payment run of the day. One of NTP, DTP1, DTP2, DTP3, DTP4, DTP5, DTP6, ADD1, MISC."""
    dlvSettlLoc: str | None
    """The depository of the member's account in the delivery. One of CBF, CBL, CCO, SIS."""
    dlvSettlAcct: str | None
    """The member's account in the delivery."""
    membTrdngIdNam: str | None
    """The trading member's name."""
    acctTyp: str | None
    """Whose business it is: the member's or its clients'."""
    cashTranTyp: str | None
    """The kind of payment."""
    cashTranDesc: str | None
    """The kind of payment, in words."""
    cashTranDat: date | None
    """The day on which the payment was set up."""
    cashTranTim: time | None
    """The time at which the payment was set up."""
    cashRef: str | None
    """The payment's reference."""
    cashAmntDebit: Decimal | None
    """Cash that the member paid."""
    cashAmntCredit: Decimal | None
    """Cash that the member received."""
    acctPos: str | None
    """The position account that came with a Eurex trade."""


class CD85RowWithHeader(Header, CD85Row):
    """As `header=True` gives it."""


CD85Code = Literal["CD850", "CD851"]


class CE86Row(_DeliveryRow):
    """A record of a CE86x, with the keys of the groups around it."""

    settlDatCtrct: date | None
    """The day on which it is due to settle."""
    numbOfDaysLate: Decimal | None
    """Business days since the delivery was due."""
    remQtyDlvId: Decimal | None
    """The whole delivery's quantity still to settle."""
    remAmntDlvId: Decimal | None
    """The whole delivery's amount still to settle."""
    releaseStatDlvId: str | None
    """Whether the delivery is free to settle. One of H, P, R."""
    qtyHoldDlvId: Decimal | None
    """The delivery's quantity on hold."""
    corpActnInd: str | None
    """How a corporate action touched the trade. One of Y, I, C, N."""
    remQty: Decimal | None
    """The whole trade's quantity still to settle."""
    remAmnt: Decimal | None
    """The whole trade's amount still to settle."""
    remQtyTrdPerDlvId: Decimal | None
    """The quantity still to settle of this trade in this delivery."""
    remAmntTrdPerDlvId: Decimal | None
    """The amount still to settle of this trade in this delivery."""
    trdStat: str | None
    """Where the pending trade stands. One of BIBL, IBL, BLCK, LATE, PART, PEND."""
    releaseStat: str | None
    """Whether the net trade is free to settle. One of H, P, R."""
    qtyHold: Decimal | None
    """The trade's quantity on hold."""


class CE86RowWithHeader(Header, CE86Row):
    """As `header=True` gives it."""


CE86Code = Literal["CE860", "CE861", "CE862"]


class CE87Row(_DeliveryRow):
    """A record of a CE87x, with the keys of the groups around it."""

    settlDatActual: date | None
    """The day on which it settled."""
    settlQtyDlvIdPerStlmnt: Decimal | None
    """The whole delivery's quantity in this settlement."""
    settlAmntDlvIdPerStlmnt: Decimal | None
    """The whole delivery's amount in this settlement."""
    settlStatDlvId: str | None
    """How far the delivery has settled. One of FULLY SETTLED, PARTIALLY SETTLED."""
    settlQty: Decimal | None
    """The trade's quantity settled so far, this settlement included."""
    settlAmnt: Decimal | None
    """The trade's amount settled so far, this settlement included."""
    settlQtyTrdPerStlmnt: Decimal | None
    """This trade's quantity in this settlement."""
    settlAmntTrdPerStlmnt: Decimal | None
    """This trade's amount in this settlement."""
    settlStat: str | None
    """How far the trade has settled. One of PARTIALLY SETTLED, SETTLED, BUY-IN SETTLED, CASH SETTLED."""
    occurrence: int
    """Tells apart groups whose keys are equal all the way up: 1, 2, 3."""


class CE87RowWithHeader(Header, CE87Row):
    """As `header=True` gives it."""


CE87Code = Literal["CE870", "CE871", "CE872"]


class CE89Row(_SizedRow):
    """A record of a CE89x, with the keys of the groups around it."""

    netPosTrdId: str | None
    """The net position's number, shared by its single trades and net trades."""
    settlDatCtrct: date | None
    """The day on which it is due to settle."""
    recTypTrd: str | None
    """Whether the records are single trades or net trades. One of SGL, NET, GRS."""
    linkRef: str | None
    """Shared by single trades that are tied together, and by their net trades."""
    cashNetPosTrdId: str | None
    """The number of the cash-only net trade that the record is or belongs to."""
    surplusFlg: str | None
    """Whether this part of a trade was left over after netting. One of Y, N."""
    releaseStat: str | None
    """Whether the net trade is free to settle. One of H, P, R."""
    processingMethod: str | None
    """How the net trade was formed. One of N, A, G."""
    trdPrc: Decimal | None
    """The price; for a net trade, the average."""
    accrIntAmnt: Decimal | None
    """Interest accrued on a single trade in a bond."""
    trdTim: time | None
    """The time of a single trade, or of the netting."""
    trdTypTl: str | None
    """How a single trade came about. One of FORCED DELIVERY, EXERCISE, ASSIGNMENT, ALLOCATION, NOTIFICATION,
    REGULAR, OTC, LIS, XETRA-ENLIGHT."""


class CE89RowWithHeader(Header, CE89Row):
    """As `header=True` gives it."""


CE89Code = Literal["CE890", "CE891", "CE892", "CE895", "CE896", "CE897"]
