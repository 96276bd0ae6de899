"""Every field of the reports, in the order of section 6 of the manual."""

from typing import Any

from c7reports.catalog import codes
from c7reports.model.fields import Field, FieldRole, Identifies
from c7reports.model.values import AMOUNT, DATE, QUANTITY, SIGNED_AMOUNT, TIME, Number, Text


def _decoded(tag: str, meaning: str, table: dict[str, tuple[str, str]], **more: Any) -> Field:
    values = {value: explained for value, (_, explained) in table.items()}
    decodes = {value: printed for value, (printed, _) in table.items()}
    return Field(tag, Text(20), meaning, values, decodes, **more)


accrIntAmnt = Field(
    "accrIntAmnt",
    AMOUNT,
    "Interest accrued on a single trade in a bond.",
    heading="AccruedInterest",
    title="Accrued interest",
)
acctPos = Field(
    "acctPos",
    Text(35),
    "The position account that came with a Eurex trade.",
    heading="PositionAccount",
    identifies=Identifies.ACCOUNT,
    title="Position account",
)
acctTyp = Field(
    "acctTyp", Text(2), "Whose business it is: the member's or its clients'.", codes.ACCOUNT_TYPES, title="Account type"
)
actnTyp = _decoded(
    "actnTyp", "What was done to the trade.", codes.ACTIONS, heading="Tran", title="Action", labels=codes.ACTION_EVENTS
)
bic = Field(
    "bic", Text(11), "The BIC of the bank where the cash settles.", identifies=Identifies.BANK, title="Bank's BIC"
)
buySellInd = Field(
    "buySellInd",
    Text(1),
    "The trade's side, as the member sees it.",
    codes.SIDES,
    closed=True,
    heading="B/S",
    title="Side",
    labels=codes.SIDE_LABELS,
)
buySellIndDlvId = Field(
    "buySellIndDlvId",
    Text(1),
    "The delivery's side, as the member sees it.",
    codes.SIDES,
    closed=True,
    heading="B/S",
    title="Delivery's side",
    labels=codes.SIDE_LABELS,
)
cashAmntCredit = Field("cashAmntCredit", AMOUNT, "Cash that the member received.", heading="Credit", title="Received")
cashAmntDebit = Field("cashAmntDebit", AMOUNT, "Cash that the member paid.", heading="Debit", title="Paid")
cashNetPosTrdId = Field(
    "cashNetPosTrdId",
    Text(14),
    "The number of the cash-only net trade that the record is or belongs to.",
    heading="CashNetPosition",
    identifies=Identifies.REFERENCE,
    title="Cash-only trade",
)
cashRef = Field(
    "cashRef",
    Text(18),
    "The payment's reference.",
    heading="CashReference",
    role=FieldRole.PAYMENT,
    identifies=Identifies.REFERENCE,
    title="Payment reference",
)
cashSettlAcct = Field(
    "cashSettlAcct",
    Text(35),
    "The account on which the cash settles.",
    identifies=Identifies.ACCOUNT,
    title="Cash account",
)
cashSettlLoc = Field(
    "cashSettlLoc", Text(3), "The bank where the cash settles.", codes.CASH_LOCATIONS, title="Cash location"
)
cashSettlRun = Field("cashSettlRun", Text(5), "The payment run of the day.", codes.CASH_RUNS, title="Payment run")
cashTranDat = Field(
    "cashTranDat", DATE, "The day on which the payment was set up.", heading="TrnDate", title="Set up on"
)
cashTranDesc = Field(
    "cashTranDesc", Text(50), "The kind of payment, in words.", identifies=Identifies.FREE_TEXT, title="Description"
)
cashTranTim = Field(
    "cashTranTim", TIME, "The time at which the payment was set up.", heading="TrnTime", title="Set up at"
)
cashTranTyp = Field(
    "cashTranTyp", Text(3), "The kind of payment.", codes.CASH_TYPES, heading="Type", title="Kind of payment"
)
cashValDat = Field("cashValDat", DATE, "The payment's value date.", title="Value date")
clgHseSettlAcct = Field(
    "clgHseSettlAcct",
    Text(35),
    "Eurex Clearing's own account in the delivery.",
    heading="CtrCSDAcct",
    identifies=Identifies.ACCOUNT,
    title="Eurex's account",
)
clgHseSettlLoc = Field(
    "clgHseSettlLoc",
    Text(3),
    "The depository of Eurex Clearing's own account.",
    codes.DEPOSITORIES,
    heading="CtrCSD",
    later_values=codes.LATER_DEPOSITORIES,
    title="Eurex's depository",
)
corpActnInd = Field(
    "corpActnInd",
    Text(1),
    "How a corporate action touched the trade.",
    codes.CORPORATE_ACTIONS,
    heading="CA",
    title="Corporate action",
)
corpActnRef = Field(
    "corpActnRef",
    Text(16),
    "The depository's reference for the corporate action.",
    heading="CAReference",
    identifies=Identifies.REFERENCE,
    title="Corporate action's reference",
)
csdRef = Field(
    "csdRef",
    Text(16),
    "Clearstream Frankfurt's own reference for the delivery.",
    identifies=Identifies.REFERENCE,
    title="Depository's reference",
)
dlvId = Field(
    "dlvId",
    Text(16),
    "The delivery's number inside C7 SCS; NA where there is no delivery.",
    heading="DeliveryID",
    role=FieldRole.DELIVERY,
    identifies=Identifies.REFERENCE,
    title="Delivery",
)
dlvRef = Field(
    "dlvRef",
    Text(16),
    "The delivery's reference as sent to the depository.",
    heading="DeliveryRef",
    identifies=Identifies.REFERENCE,
    title="Delivery's reference",
)
dlvSettlAcct = Field(
    "dlvSettlAcct",
    Text(35),
    "The member's account in the delivery.",
    heading="DlvStlAcct",
    identifies=Identifies.ACCOUNT,
    title="Delivery's account",
)
dlvSettlLoc = Field(
    "dlvSettlLoc",
    Text(3),
    "The depository of the member's account in the delivery.",
    codes.DEPOSITORIES,
    heading="DlvStlLoc",
    later_values=codes.LATER_DEPOSITORIES,
    title="Delivery's depository",
)
envText = Field(
    "envText",
    Text(1),
    "The system that made the report.",
    codes.ENVIRONMENTS,
    closed=True,
    role=FieldRole.ENVIRONMENT,
    title="Environment",
)
exchNam = Field(
    "exchNam", Text(5), "The clearing house.", {"EUREX": "Eurex Clearing"}, role=FieldRole.SENDER, title="From"
)
infoList = Field(
    "infoList",
    Text(50),
    "The kind of deliveries in the group.",
    codes.INFORMATION,
    later_values=codes.LATER_INFORMATION,
    title="Kind of delivery",
)
instLngNam = Field("instLngNam", Text(30), "The security's name.", identifies=Identifies.NAME, title="Security")
instShtNam = Field("instShtNam", Text(5), "The security's ticker.", identifies=Identifies.NAME, title="Ticker")
instTypCod = Field("instTypCod", Text(3), "The kind of security.", codes.INSTRUMENT_TYPES, title="Kind of security")
isin = Field(
    "isin",
    Text(12),
    "The security's ISIN.",
    heading="ISIN",
    role=FieldRole.INSTRUMENT,
    identifies=Identifies.SECURITY,
    title="ISIN",
)
linkRef = Field(
    "linkRef",
    Text(16),
    "Shared by single trades that are tied together, and by their net trades.",
    heading="LinkReference",
    identifies=Identifies.REFERENCE,
    title="Link",
)
membClgIdCod = Field(
    "membClgIdCod",
    Text(5),
    "The clearing member's id.",
    role=FieldRole.CLEARING_MEMBER,
    identifies=Identifies.MEMBER,
    title="Clearing member",
)
membClgIdNam = Field(
    "membClgIdNam", Text(40), "The clearing member's name.", identifies=Identifies.NAME, title="Clearing member's name"
)
membId = Field(
    "membId",
    Text(5),
    "The id of the member who gets the report.",
    role=FieldRole.RECIPIENT,
    identifies=Identifies.MEMBER,
    title="Member",
)
membLglNam = Field(
    "membLglNam",
    Text(40),
    "The name of the member who gets the report.",
    role=FieldRole.RECIPIENT_NAME,
    identifies=Identifies.NAME,
    title="Name",
)
membTrdngIdCod = Field(
    "membTrdngIdCod",
    Text(5),
    "The trading member's id.",
    role=FieldRole.TRADING_MEMBER,
    identifies=Identifies.MEMBER,
    title="Trading member",
)
membTrdngIdNam = Field(
    "membTrdngIdNam",
    Text(40),
    "The trading member's name.",
    role=FieldRole.TRADING_MEMBER_NAME,
    identifies=Identifies.NAME,
    title="Trading member's name",
)
netPosTrdId = Field(
    "netPosTrdId",
    Text(14),
    "The net position's number, shared by its single trades and net trades.",
    role=FieldRole.POSITION,
    identifies=Identifies.REFERENCE,
    title="Net position",
)
numbOfDaysLate = Field(
    "numbOfDaysLate",
    Number(3, 0),
    "Business days since the delivery was due.",
    heading="DaysLate",
    volatile=True,
    title="Days late by Eurex's count",
)
ordrNum = Field(
    "ordrNum",
    Text(20),
    "The order's number: the market's for a single trade, C7 SCS's for a net trade.",
    heading="OrderNumber",
    identifies=Identifies.REFERENCE,
    title="Order",
)
performedBy = Field(
    "performedBy",
    Text(11),
    "Who caused the action.",
    codes.INITIATORS,
    heading="PerformedBy",
    title="By",
    labels=codes.INITIATOR_LABELS,
    identifies=Identifies.FREE_TEXT,  # any other value may be a user's login
)
processingMethod = Field(
    "processingMethod",
    Text(1),
    "How the net trade was formed.",
    codes.METHODS,
    heading="Method",
    title="Netting method",
)
qtyBlock = Field(
    "qtyBlock",
    QUANTITY,
    "The quantity blocked after the action, by a hold or for a buy-in.",
    heading="BlockedQuantity",
    title="Blocked quantity",
)
qtyHold = Field("qtyHold", QUANTITY, "The trade's quantity on hold.", title="Quantity on hold")
qtyHoldDlvId = Field(
    "qtyHoldDlvId",
    QUANTITY,
    "The delivery's quantity on hold.",
    heading="HoldQtyDlv",
    title="Delivery's quantity on hold",
)
recTypTrd = Field(
    "recTypTrd",
    Text(3),
    "Whether the records are single trades or net trades.",
    codes.RECORD_TYPES,
    heading="RecTyp",
    title="Kind of trade",
    labels=codes.RECORD_TYPE_LABELS,
)
releaseStat = Field(
    "releaseStat",
    Text(1),
    "Whether the net trade is free to settle.",
    codes.RELEASE_STATUSES,
    heading="RelSts",
    title="Hold",
    labels=codes.RELEASE_LABELS,
)
releaseStatDlvId = Field(
    "releaseStatDlvId",
    Text(1),
    "Whether the delivery is free to settle.",
    codes.RELEASE_STATUSES,
    heading="RelStsDlv",
    title="Delivery's hold",
    labels=codes.RELEASE_LABELS,
)
remAmnt = Field(
    "remAmnt", AMOUNT, "The whole trade's amount still to settle.", heading="RemAmntTrd", title="Open amount"
)
remAmntDlvId = Field(
    "remAmntDlvId",
    AMOUNT,
    "The whole delivery's amount still to settle.",
    heading="RemAmntDlv",
    title="Delivery's open amount",
)
remAmntTrdPerDlvId = Field(
    "remAmntTrdPerDlvId",
    AMOUNT,
    "The amount still to settle of this trade in this delivery.",
    heading="RemAmntTrdPerDlv",
    title="Open amount in this delivery",
)
remQty = Field(
    "remQty", QUANTITY, "The whole trade's quantity still to settle.", heading="RemQtyTrd", title="Open quantity"
)
remQtyDlvId = Field(
    "remQtyDlvId",
    QUANTITY,
    "The whole delivery's quantity still to settle.",
    heading="RemQtyDlv",
    title="Delivery's open quantity",
)
remQtyTrdPerDlvId = Field(
    "remQtyTrdPerDlvId",
    QUANTITY,
    "The quantity still to settle of this trade in this delivery.",
    heading="RemQtyTrdPerDlv",
    title="Open quantity in this delivery",
)
rptCod = Field("rptCod", Text(5), "The report's code.", role=FieldRole.REPORT_CODE, title="Report")
rptFlexKey = Field(
    "rptFlexKey",
    Text(14),
    "A free key for the report's run.",
    role=FieldRole.RUN_KEY,
    identifies=Identifies.REFERENCE,
    volatile=True,
    title="Run key",
)
rptNam = Field("rptNam", Text(50), "The report's name.", role=FieldRole.REPORT_NAME, title="Report's name")
rptPrntEffDat = Field(
    "rptPrntEffDat",
    DATE,
    "The business day that the report is about.",
    role=FieldRole.BUSINESS_DAY,
    volatile=True,
    title="Business day",
)
rptPrntEffTim = Field(
    "rptPrntEffTim",
    TIME,
    "The time of day that the report is about.",
    role=FieldRole.TIME_OF_DAY,
    volatile=True,
    title="As of",
)
rptPrntRunDat = Field(
    "rptPrntRunDat",
    DATE,
    "The calendar day on which the report was made.",
    role=FieldRole.RUN_DATE,
    volatile=True,
    title="Made on",
)
settlAcct = Field(
    "settlAcct",
    Text(35),
    "The securities account by which trades are netted.",
    role=FieldRole.ACCOUNT,
    identifies=Identifies.ACCOUNT,
    title="Account",
)
settlAmnt = Field(
    "settlAmnt", AMOUNT, "The trade's amount settled so far, this settlement included.", title="Amount settled so far"
)
settlAmntDlvIdPerStlmnt = Field(
    "settlAmntDlvIdPerStlmnt",
    AMOUNT,
    "The whole delivery's amount in this settlement.",
    heading="StlAmntDlvPerStlmnt",
    title="Delivery's settled amount",
)
settlAmntTrdPerStlmnt = Field(
    "settlAmntTrdPerStlmnt",
    AMOUNT,
    "This trade's amount in this settlement.",
    heading="StlAmntTrdPerStlmnt",
    title="Settled amount",
)
settlCurrency = Field(
    "settlCurrency",
    Text(3),
    "The currency of the amounts.",
    codes.CURRENCIES,
    role=FieldRole.CURRENCY,
    later_values=codes.LATER_CURRENCIES,
    title="Currency",
)
settlDatActual = Field("settlDatActual", DATE, "The day on which it settled.", heading="ActStlDate", title="Settled on")
settlDatCtrct = Field("settlDatCtrct", DATE, "The day on which it is due to settle.", title="Due")
settlLoc = Field(
    "settlLoc",
    Text(3),
    "The depository of the securities account.",
    codes.DEPOSITORIES,
    later_values=codes.LATER_DEPOSITORIES,
    title="Depository",
)
settlQty = Field(
    "settlQty",
    QUANTITY,
    "The trade's quantity settled so far, this settlement included.",
    title="Quantity settled so far",
)
settlQtyDlvIdPerStlmnt = Field(
    "settlQtyDlvIdPerStlmnt",
    QUANTITY,
    "The whole delivery's quantity in this settlement.",
    heading="StlQtyDlvPerStlmnt",
    title="Delivery's settled quantity",
)
settlQtyTrdPerStlmnt = Field(
    "settlQtyTrdPerStlmnt",
    QUANTITY,
    "This trade's quantity in this settlement.",
    heading="StlQtyTrdPerStlmnt",
    title="Settled quantity",
)
settlStat = Field(
    "settlStat",
    Text(20),
    "How far the trade has settled.",
    codes.SETTLEMENT_STATUSES,
    heading="StlStsTrd",
    title="Status",
    labels=codes.SETTLEMENT_EVENTS,
)
settlStatDlvId = Field(
    "settlStatDlvId",
    Text(20),
    "How far the delivery has settled.",
    codes.DELIVERY_STATUSES,
    heading="StlStsDlv",
    title="Delivery's status",
)
surplusFlg = Field(
    "surplusFlg",
    Text(1),
    "Whether this part of a trade was left over after netting.",
    codes.SURPLUS,
    closed=True,
    heading="Surplus",
    title="Left after netting",
    labels=codes.YES_OR_NO,
)
totalCredAmntPerAcctTyp = Field("totalCredAmntPerAcctTyp", AMOUNT, "Cash received, per account type.")
totalCredAmntPerCashSettlAcct = Field("totalCredAmntPerCashSettlAcct", AMOUNT, "Cash received, per cash account.")
totalCredAmntPerCashSettlLoc = Field("totalCredAmntPerCashSettlLoc", AMOUNT, "Cash received, per cash location.")
totalCredAmntPerCashTranTyp = Field("totalCredAmntPerCashTranTyp", AMOUNT, "Cash received, per kind of payment.")
totalCredAmntPerDlvSettlAcct = Field("totalCredAmntPerDlvSettlAcct", AMOUNT, "Cash received, per securities account.")
totalCredAmntPerMembClgIdCodCur = Field("totalCredAmntPerMembClgIdCodCur", AMOUNT, "Cash received, per currency.")
totalCredAmntPerMembTrdngIdCod = Field("totalCredAmntPerMembTrdngIdCod", AMOUNT, "Cash received, per trading member.")
totalDebAmntPerAcctTyp = Field("totalDebAmntPerAcctTyp", AMOUNT, "Cash paid, per account type.")
totalDebAmntPerCashSettlAcct = Field("totalDebAmntPerCashSettlAcct", AMOUNT, "Cash paid, per cash account.")
totalDebAmntPerCashSettlLoc = Field("totalDebAmntPerCashSettlLoc", AMOUNT, "Cash paid, per cash location.")
totalDebAmntPerCashTranTyp = Field("totalDebAmntPerCashTranTyp", AMOUNT, "Cash paid, per kind of payment.")
totalDebAmntPerDlvSettlAcct = Field("totalDebAmntPerDlvSettlAcct", AMOUNT, "Cash paid, per securities account.")
totalDebAmntPerMembClgIdCodCur = Field("totalDebAmntPerMembClgIdCodCur", AMOUNT, "Cash paid, per currency.")
totalDebAmntPerMembTrdngIdCod = Field("totalDebAmntPerMembTrdngIdCod", AMOUNT, "Cash paid, per trading member.")
totalRemAmntAcctTyp = Field(
    "totalRemAmntAcctTyp", SIGNED_AMOUNT, "Sales less purchases still to settle, per account type."
)
totalRemAmntInfoList = Field(
    "totalRemAmntInfoList", SIGNED_AMOUNT, "Sales less purchases still to settle, per kind of deliveries."
)
totalRemAmntIsin = Field("totalRemAmntIsin", SIGNED_AMOUNT, "Sales less purchases still to settle, per ISIN.")
totalRemAmntMembTrdngId = Field(
    "totalRemAmntMembTrdngId", SIGNED_AMOUNT, "Sales less purchases still to settle, per trading member."
)
totalRemAmntSettlAcctCur = Field(
    "totalRemAmntSettlAcctCur", SIGNED_AMOUNT, "Sales less purchases still to settle, per account and currency."
)
totalSettlAmntAcctTypRptTdy = Field(
    "totalSettlAmntAcctTypRptTdy", SIGNED_AMOUNT, "Sales less purchases settled today, per account type."
)
totalSettlAmntDlvIdRptTdy = Field("totalSettlAmntDlvIdRptTdy", AMOUNT, "The delivery's amount settled today.")
totalSettlAmntInfoListRptTdy = Field(
    "totalSettlAmntInfoListRptTdy", SIGNED_AMOUNT, "Sales less purchases settled today, per kind of deliveries."
)
totalSettlAmntIsinRptTdy = Field(
    "totalSettlAmntIsinRptTdy", SIGNED_AMOUNT, "Sales less purchases settled today, per ISIN."
)
totalSettlAmntMembTrdngIdRptTdy = Field(
    "totalSettlAmntMembTrdngIdRptTdy", SIGNED_AMOUNT, "Sales less purchases settled today, per trading member."
)
totalSettlAmntSettlAcctCurRptTdy = Field(
    "totalSettlAmntSettlAcctCurRptTdy", SIGNED_AMOUNT, "Sales less purchases settled today, per account and currency."
)
totalSettlQtyDlvIdRptTdy = Field("totalSettlQtyDlvIdRptTdy", QUANTITY, "The delivery's quantity settled today.")
totAmnt = Field(
    "totAmnt", AMOUNT, "The trade's full amount, with any accrued interest.", heading="Amount", title="Full amount"
)
totAmntTrdPerDlvId = Field(
    "totAmntTrdPerDlvId",
    AMOUNT,
    "The part of the trade's full amount that this delivery carries.",
    title="Full amount in this delivery",
)
totInstAmntDlvId = Field(
    "totInstAmntDlvId", AMOUNT, "The delivery's amount as instructed.", title="Delivery's instructed amount"
)
totInstQtyDlvId = Field(
    "totInstQtyDlvId", QUANTITY, "The delivery's quantity as instructed.", title="Delivery's instructed quantity"
)
totQty = Field("totQty", QUANTITY, "The trade's full quantity.", heading="Quantity", title="Full quantity")
totQtyTrdPerDlvId = Field(
    "totQtyTrdPerDlvId",
    QUANTITY,
    "The part of the trade's full quantity that this delivery carries.",
    title="Full quantity in this delivery",
)
trdDat = Field(
    "trdDat", DATE, "The day of the trade.", heading="TrdDate", role=FieldRole.TRADE_DATE, title="Trade date"
)
trdLoc = Field(
    "trdLoc",
    Text(4),
    "The market of the trade.",
    codes.TRADING_LOCATIONS,
    heading="TrdLoc",
    later_values=codes.LATER_TRADING_LOCATIONS,
    title="Market",
)
trdNum = Field(
    "trdNum",
    Text(14),
    "The trade's number: the market's for a single trade, C7 SCS's for a net trade.",
    heading="TradeNumber",
    role=FieldRole.TRADE_NUMBER,
    identifies=Identifies.REFERENCE,
    title="Trade",
)
trdPrc = Field("trdPrc", QUANTITY, "The price; for a net trade, the average.", heading="Price", title="Price")
trdStat = Field(
    "trdStat",
    Text(4),
    "Where the pending trade stands.",
    codes.TRADE_STATUSES,
    heading="TrdSts",
    title="Status",
    labels=codes.TRADE_STATUS_LABELS,
)
trdTim = Field("trdTim", TIME, "The time of a single trade, or of the netting.", heading="TrdTime", title="Trade time")
trdTypTl = _decoded(
    "trdTypTl",
    "How a single trade came about.",
    codes.EUREX_TRADE_TYPES | codes.CASH_MARKET_TRADE_TYPES,
    aliases=("trdTypTI",),
    heading="TrdTyp",
    later_values=codes.LATER_TRADE_TYPES,
    title="Trade type",
)
trdUpdDat = Field("trdUpdDat", DATE, "The calendar day of the action.", heading="MaintDate", title="Action's day")
trdUpdTim = Field("trdUpdTim", TIME, "The time of the action.", heading="MaintTime", title="Action's time")
underlyingDlvRef = Field(
    "underlyingDlvRef",
    Text(16),
    "The reference of the delivery that a corporate action replaced.",
    identifies=Identifies.REFERENCE,
    title="Replaced delivery",
)
