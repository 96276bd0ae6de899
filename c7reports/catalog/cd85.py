"""CD85x: cash that moved today outside a delivery."""

from c7reports.catalog import fields as f
from c7reports.catalog.common import CLEARING_MEMBER, HEADER, SETTLEMENT_INSTITUTION
from c7reports.catalog.trades import payment
from c7reports.model.declarations import Edition, Group, Records, Total, family, optional
from c7reports.model.fields import Field
from c7reports.model.levels import Ascending, Slot, Sum
from c7reports.model.views import Columns, KeyLine, ListView, PageView, RowSums, TextView

DEBITS = Sum(f.cashAmntDebit, empty_is_zero=True)
CREDITS = Sum(f.cashAmntCredit, empty_is_zero=True)


def cash(per: str, debit: Field, credit: Field) -> list[Slot]:
    label = f"Total Cash Amount per {per}"
    return [Total(debit, DEBITS, label, optional=False), Total(credit, CREDITS, label, optional=False)]


CD85 = family(
    "CD85x",
    {
        "CD850": Edition("Settled Cash Transactions Report", CLEARING_MEMBER),
        "CD851": Edition("Settled Cash Transactions Report", SETTLEMENT_INSTITUTION),
    },
    tree=[
        HEADER,
        Group([f.membClgIdCod, optional(f.membClgIdNam)]),
        Group(
            [f.settlCurrency],
            cash("Clearing Member", f.totalDebAmntPerMembClgIdCodCur, f.totalCredAmntPerMembClgIdCodCur),
        ),
        Group(
            [f.cashSettlLoc, f.bic],
            cash("Cash Settlement Location", f.totalDebAmntPerCashSettlLoc, f.totalCredAmntPerCashSettlLoc),
        ),
        Group(
            [f.cashSettlAcct],
            cash("Cash Settlement Account", f.totalDebAmntPerCashSettlAcct, f.totalCredAmntPerCashSettlAcct),
        ),
        Group([f.cashValDat]),
        Group([f.cashSettlRun]),
        Group(
            [f.dlvSettlLoc, f.dlvSettlAcct],
            cash("Settlement Account", f.totalDebAmntPerDlvSettlAcct, f.totalCredAmntPerDlvSettlAcct),
        ),
        Group(
            [f.membTrdngIdCod, optional(f.membTrdngIdNam)],
            cash("Trading Member", f.totalDebAmntPerMembTrdngIdCod, f.totalCredAmntPerMembTrdngIdCod),
            order=Ascending(f.membTrdngIdCod),
        ),
        Group([f.acctTyp], cash("Account Type", f.totalDebAmntPerAcctTyp, f.totalCredAmntPerAcctTyp)),
        Group(
            [f.cashTranTyp, f.cashTranDesc],
            cash("Transaction Type", f.totalDebAmntPerCashTranTyp, f.totalCredAmntPerCashTranTyp),
        ),
        Records(
            [
                f.cashTranDat,
                f.cashTranTim,
                f.cashRef,
                f.trdNum,
                f.ordrNum,
                f.isin,
                f.cashAmntDebit,
                f.cashAmntCredit,
                optional(f.acctPos),
            ],
            order=Ascending(f.cashTranDat, f.cashTranTim),
        ),
    ],
    text=TextView(
        key_lines=[
            KeyLine("Clearing Member:", f.membClgIdCod, f.membClgIdNam, "Currency:", f.settlCurrency),
            KeyLine("Cash Settlement Location:", f.cashSettlLoc, f.bic, "Cash Settlement Account:", f.cashSettlAcct),
            KeyLine("Value Date:", f.cashValDat, "Settlement Run:", f.cashSettlRun),
            KeyLine("Delivery Settlement Location:", f.dlvSettlLoc, "Delivery Settlement Account:", f.dlvSettlAcct),
            KeyLine("Trading Member :", f.membTrdngIdCod, f.membTrdngIdNam, "Account Type:", f.acctTyp),
            KeyLine("Transaction Type:", f.cashTranTyp, f.cashTranDesc),
        ],
        columns=[
            Columns(
                [
                    f.cashTranDat,
                    f.cashTranTim,
                    f.cashRef,
                    f.trdNum,
                    f.ordrNum,
                    f.isin,
                    f.cashTranTyp,
                    f.cashAmntDebit,
                    f.cashAmntCredit,
                    f.acctPos,
                ]
            )
        ],
    ),
    page=PageView(
        first_columns=[
            f.cashRef,
            f.membTrdngIdCod,
            f.acctTyp,
            f.cashTranTyp,
            f.cashTranDesc,
            f.trdNum,
            f.isin,
            f.cashAmntCredit,
            f.cashAmntDebit,
            f.settlCurrency,
            f.cashValDat,
        ],
        sums=RowSums(("Received", "Paid", "Net"), payment, "payment"),
    ),
    list=ListView(
        columns=[
            f.cashValDat,
            f.membTrdngIdCod,
            f.cashTranTyp,
            f.cashRef,
            f.trdNum,
            f.isin,
            f.cashAmntDebit,
            f.cashAmntCredit,
            f.settlCurrency,
        ]
    ),
    summary_fields=[f.cashTranTyp, f.cashAmntDebit, f.cashAmntCredit, f.settlCurrency],
    match_key=[f.membClgIdCod, f.settlCurrency, f.cashValDat, f.cashRef, f.cashTranTyp, f.trdNum],
)
