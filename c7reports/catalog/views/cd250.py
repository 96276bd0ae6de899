"""CD250 Settled Cash Transactions, from CD85x."""

from c7reports.catalog import fields as f
from c7reports.catalog.cd85 import CREDITS, DEBITS
from c7reports.model.print_views import Item, PrintView, Section

CD250 = PrintView(
    code="CD250",
    title="SETTLED CASH TRANSACTIONS",
    codes={"CD850": "CD250", "CD851": "CD251"},
    pages=[
        Section([f.membClgIdCod, f.settlCurrency], "TOTAL FOR CLEARING MEMBER:"),
        Section([f.cashSettlLoc], "TOTAL FOR BANK ACCOUNT LOCATION:"),
        Section([f.cashSettlAcct], "TOTAL FOR BANK ACCOUNT:"),
        Section([f.cashValDat, f.cashSettlRun, f.dlvSettlAcct, f.dlvSettlLoc], "TOTAL FOR SETTLEMENT ACCOUNT:"),
        Section([f.membTrdngIdCod], "TOTAL FOR EXCHANGE MEMBER:"),
        Section([f.acctTyp], "TOTAL FOR TRADING ACCOUNT:"),
        Section([f.cashTranTyp], "TOTAL FOR TRANSACTION TYPE:"),
    ],
    header={
        5: [Item("CLEARING MEMBER  :", f.membClgIdCod, 18), Item("EXCHANGE MEMBER   :", f.membTrdngIdCod)],
        6: [
            Item("CASH STL ACCOUNT :", f.cashSettlAcct, 18),
            Item("CASH STL LOCATION :", f.cashSettlLoc),
            Item("", f.bic, 14),
            Item("CURRENCY     :", f.settlCurrency),
        ],
        7: [
            Item("VALUE DATE       :", f.cashValDat, 18),
            Item("SETTLEMENT RUN    :", f.cashSettlRun, 18),
            Item("ACCOUNT TYPE :", f.acctTyp),
        ],
        8: [
            Item("SETTLEMENT ACCT. :", f.dlvSettlAcct, 18),
            Item("SETTLEMENT LOC.   :", f.dlvSettlLoc),
            Item("TRANSACTION TYPE:", f.cashTranTyp),
            Item("", f.cashTranDesc, 48),
        ],
    },
    columns=[
        Item("TRAN|DATE", f.cashTranDat),
        Item("TRAN|TIME", f.cashTranTim),
        Item("REF", f.cashRef),
        Item("ISIN", f.isin, if_empty="N/A"),
        Item("TRADE|ID", f.trdNum),
        Item("EXTERNAL|ORDER NO", f.ordrNum),
        Item("TYPE", f.cashTranTyp),
        Item("DEBIT", f.cashAmntDebit, 20, decimals=2, if_empty="0.00"),
        Item("CREDIT", f.cashAmntCredit, 20, decimals=2, if_empty="0.00"),
    ],
    totals=[DEBITS, CREDITS],
    remarks=["Debits and credits are added up apart, and never netted."],
)
