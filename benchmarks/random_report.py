"""Writes a CE860 whose quantities, amounts and ids are drawn at random. `python random_report.py FILE RECORDS`."""

import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random
from typing import Any

import c7reports
from c7reports.model.market import isin_check_digit

ISINS = 1100
TODAY = date(2021, 9, 29)
# A due date with the trade date before it. The first is overdue.
DATES = [(date(2021, 9, 28), date(2021, 9, 24)), (date(2021, 9, 30), date(2021, 9, 28)), (date(2021, 10, 1), TODAY)]
MEMBERS = {"ABCFR": "Example Clearing Bank AG", "KLMFR": "Muster & Söhne KG", "XYZFR": "Beispiel Broker GmbH"}
IN_EVERY_ROW = {
    "membClgIdCod": "ABCFR",
    "membClgIdNam": MEMBERS["ABCFR"],
    "settlCurrency": "EUR",
    "instTypCod": "EQU",
    "acctTyp": "A1",
    "infoList": "NET DELIVERY INFORMATION",
    "clgHseSettlAcct": "75250000",
    "corpActnInd": "N",
    **dict.fromkeys(["settlLoc", "dlvSettlLoc", "clgHseSettlLoc"], "CBF"),
    **dict.fromkeys(["settlAcct", "dlvSettlAcct"], "07001000"),
    **dict.fromkeys(["releaseStat", "releaseStatDlvId"], "R"),
}
Row = dict[str, Any]


def digits(random: Random, count: int) -> str:
    return f"{random.randrange(1, 10**count):0{count}}"


def trade(random: Random, is_late: bool) -> Row:
    """Returns a trade. Half of those that are late have settled in part."""
    quantity, cents = random.randrange(2, 1_000_000), random.randrange(100, 10**9)
    left = random.randrange(1, quantity) if is_late and random.random() < 0.5 else quantity
    figures = {"totQty": quantity, "remQty": left}
    figures |= {"totAmnt": cents, "remAmnt": cents * left // quantity}
    row: Row = {tag: Decimal(value).scaleb(-2 if "Amnt" in tag else 0) for tag, value in figures.items()}
    row |= {f"{tag}TrdPerDlvId": value for tag, value in row.items()}
    row |= {"trdNum": digits(random, 14), "ordrNum": digits(random, 20), "trdLoc": random.choice(["XETR", "XFRA"])}
    return row | {"trdStat": "LATE" if is_late else "PEND"}


def delivery(random: Random, isins: list[str], most: int) -> Iterator[Row]:
    """Yields the one to three trades of a delivery."""
    isin, side, (due, made) = random.choice(isins), random.choice("BS"), random.choice(DATES)
    member, trades = random.choice(list(MEMBERS)), [trade(random, due < TODAY) for _ in range(random.randint(1, most))]
    keys = IN_EVERY_ROW | {"isin": isin, "instShtNam": isin[-5:], "instLngNam": f"EXAMPLE {isin[-7:]}"}
    keys |= {"membTrdngIdCod": member, "membTrdngIdNam": MEMBERS[member], "buySellIndDlvId": side, "buySellInd": side}
    keys |= {tag: tag[0].upper() + digits(random, 9) for tag in ("dlvId", "dlvRef", "csdRef")}
    parts = {
        "totInstQtyDlvId": "totQty",
        "totInstAmntDlvId": "totAmnt",
        "remQtyDlvId": "remQty",
        "remAmntDlvId": "remAmnt",
    }
    sums = {whole: sum(each[part] for each in trades) for whole, part in parts.items()}
    return (keys | sums | {"settlDatCtrct": due, "trdDat": made} | each for each in trades)


def write(path: str, records: int) -> None:
    random = Random(1)
    isins = [start + isin_check_digit(start) for start in (f"DEZZ{digits(random, 7)}" for _ in range(ISINS))]
    rows: list[Row] = []
    while len(rows) < records:
        rows += delivery(random, isins, min(3, records - len(rows)))
    header = {"rptPrntEffDat": TODAY, "membId": "ABCFR", "envText": "S"}
    c7reports.build("CE860", rows, header, sort=True).write(path)


if __name__ == "__main__":
    write(sys.argv[1], int(sys.argv[2]))
