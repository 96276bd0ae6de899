"""Times `match` against reading both of its sides, at two sizes. Each job has a process of its own."""

import argparse
import gc
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from inputs import work_folder
from measure import HERE, PYTHON, Job, in_rounds, ratio, typical

import c7reports as c7
from c7reports.operations.match.books_fields import checked_fields
from c7reports.operations.match.books_table import books_in
from c7reports.operations.match.mapping import load_mapping
from c7reports.wording import plural

DAY, ISIN = date(2021, 9, 29), "DE0005140008"
REPORTS = {"books": "CE860", "notes": "CE895", "MT537": "CE860"}
AGREE, NOTHING, ALIKE = CASES = ("all agree", "nothing matches", "all are alike")
POSTINGS_PER_PAGE = 10
MAPPING: dict[str, Any] = {
    "against": "pending",
    "locale": "de_DE",
    "columns": {"trdNum": "Nr", "trdDat": "Tag", "isin": "ISIN", "buySellInd": "K/V", "remQty": "Offen"}
    | {"remAmnt": "Betrag", "settlCurrency": "Whg"},
    "values": {"buySellInd": {"Kauf": "B", "Verkauf": "S"}},
}


class Trade(NamedTuple):
    number: int
    quantity: int

    @property
    def amount(self) -> Decimal:
        return self.quantity * Decimal("12.34")

    @property
    def amount_with_comma(self) -> str:
        return str(self.amount).replace(".", ",")


def trades(count: int, case: str, is_report: bool) -> Iterator[Trade]:
    """Unless all agree, the other side has other numbers, so every key is tried."""
    shift = 0 if is_report or case == AGREE else count
    return (Trade(number, 100 if case == ALIKE else number) for number in range(shift + 1, shift + count + 1))


def record(trade: Trade, code: str) -> dict[str, Any]:
    row: dict[str, Any] = {"membClgIdCod": "ABCFR", "membTrdngIdCod": "ABCFR", "settlCurrency": "EUR", "isin": ISIN}
    row |= {"settlLoc": "CBF", "settlAcct": "70010000", "instTypCod": "EQU", "acctTyp": "PP", "trdLoc": "XETR"}
    row |= {"trdNum": f"{trade.number:014}", "ordrNum": str(trade.number), "trdDat": DAY, "buySellInd": "S"}
    row |= {"settlDatCtrct": date(2021, 10, 1), "totQty": trade.quantity, "totAmnt": trade.amount}
    if code == "CE895":
        row |= {"netPosTrdId": str(trade.number // 10), "recTypTrd": "SGL", "surplusFlg": "N"}
        return row | {"trdPrc": Decimal("12.34"), "trdTim": "10:11:12", "trdTypTl": "REGULAR"}
    for tag in ("rem{}", "totInst{}DlvId", "rem{}DlvId", "tot{}TrdPerDlvId", "rem{}TrdPerDlvId"):
        row |= {tag.format("Qty"): trade.quantity, tag.format("Amnt"): trade.amount}
    row |= {"dlvId": f"D{trade.number}", "dlvRef": f"R{trade.number}", "csdRef": f"KP7001{trade.number:010}"}
    row |= {"dlvSettlLoc": "CBF", "dlvSettlAcct": "70010000", "clgHseSettlLoc": "CBF", "clgHseSettlAcct": "75250000"}
    row |= {"infoList": "NET DELIVERY INFORMATION", "buySellIndDlvId": "S", "corpActnInd": "N"}
    return row | {"trdStat": "PEND", "releaseStat": "R"}


def message(number: str, text: str) -> str:
    return f"{{1:F01EXMPDEFFAXXX0000000001}}{{2:O{number}2230210929DAKVDEFFAXXX00000000012109292230N}}{{4:\n{text}-}}\n"


def books(all_trades: list[Trade]) -> Iterator[str]:
    yield "Nr;Tag;ISIN;K/V;Offen;Betrag;Whg;Desk\n"
    for trade in all_trades:
        yield f"{trade.number};29.09.2021;{ISIN};Verkauf;{trade.quantity};{trade.amount_with_comma};EUR;Aktien\n"


def notes(all_trades: list[Trade]) -> Iterator[str]:
    yield message("598", ":20:2109290000001\n:12:000\n:77E:BOEGA-SDTX210929223000210929\n")
    for trade in all_trades:
        yield message(
            "512",
            f":20:194210929{trade.number:07}\n:21:{trade.number}\n:23:SOLD/122/J//P1/BS\n:31P:210929194////\n"
            f":30:211001/101112/194///XETR//XETA\n:35A:SHS{trade.quantity},\n:35B:ISIN {ISIN}\nMUSTER AG\n0091///\n"
            f":82D:/7525/\n:87F:APMT/C/7525\n:87F:APMT/D/7001\n:33T:EUR12,34\n:32M:EUR{trade.amount_with_comma}\n"
            f":34B:EUR{trade.amount_with_comma}\n:57B:J/7001\n:72:7501\n7001/514000\n210929081112130000\n",
        )
    whole = Trade(0, sum(trade.quantity for trade in all_trades))
    sums = f"{len(all_trades) + 2:06}/{whole.quantity % 10**10},/{whole.amount_with_comma}"
    yield message("598", f":20:2109290000001\n:12:002\n:77E:BOEGA-SDT {sums}\n")


def posting(trade: Trade) -> str:
    return (
        f":16R:TRANS\n:16R:LINK\n:20C::TRRF//KP7001{trade.number:010}\n:16S:LINK\n"
        f":16R:LINK\n:20C::PCTI//R{trade.number}\n:16S:LINK\n:16R:TRANSDET\n:94H::CLEA//EUXCDEFFXXX\n"
        f":35B:ISIN {ISIN}\n:36B::PSTA//UNIT/{trade.quantity},\n:19A::PSTA//EUR{trade.amount_with_comma}\n"
        ":22F::TRAN//SETT\n:22H::REDE//DELI\n:22H::PAYM//APMT\n:98A::SETT//20211001\n:98A::TRAD//20210929\n"
        ":16R:SETPRTY\n:95P::DEAG//EXMPDEFFXXX\n:97A::SAFE//70010000\n:16S:SETPRTY\n"
        ":16R:SETPRTY\n:95P::REAG//EUXCDEFFXXX\n:97A::SAFE//75250000\n:16S:SETPRTY\n:16S:TRANSDET\n"
        ":16R:STAT\n:25D::SETT//PEND\n:16S:STAT\n:16S:TRANS\n"
    )


def statement(all_trades: list[Trade]) -> Iterator[str]:
    starts = range(0, len(all_trades), POSTINGS_PER_PAGE)
    for page, start in enumerate(starts, 1):
        general = (
            f":16R:GENL\n:28E:{page}/{'MORE' if page < len(starts) else 'LAST'}\n:20C::SEME//S{page}\n:23G:NEWM\n"
            ":98A::STAT//20210929\n:22F::CODE//COMP\n:22H::STST//TRAN\n:97A::SAFE//7001\n:17B::ACTI//Y\n:16S:GENL\n"
        )
        yield message("537", general + "".join(map(posting, all_trades[start : start + POSTINGS_PER_PAGE])))


def paths(work: str, counterpart: str, case: str, count: int) -> tuple[Path, Path]:
    report = f"{REPORTS[counterpart]}-{count}-{'alike' if case == ALIKE else 'distinct'}.xml"
    other = f"{counterpart}-{count}-{CASES.index(case)}.{'csv' if counterpart == 'books' else 'fin'}"
    return Path(work, report), Path(work, other)


def write(work: str, counterpart: str, case: str, count: int) -> None:
    report, other = paths(work, counterpart, case, count)
    if not report.exists():
        rows = (record(trade, REPORTS[counterpart]) for trade in trades(count, case, is_report=True))
        report.write_bytes(c7.build(REPORTS[counterpart], rows, {"membId": "ABCFR", "rptPrntEffDat": DAY}).to_xml())
    texts = {"books": books, "notes": notes, "MT537": statement}[counterpart]
    with other.open("w") as file:
        file.writelines(texts(list(trades(count, case, is_report=False))))


def read(work: str, counterpart: str, case: str, count: int) -> None:
    report, other = paths(work, counterpart, case, count)
    assert sum(1 for _ in c7.iter_rows(report)) == count
    if counterpart == "books":
        mapping = load_mapping(MAPPING)
        assert mapping.against
        fields = checked_fields(mapping, mapping.against, c7.REPORTS["CE860"])
        assert len(books_in(other, mapping, fields, None)) == count
    else:
        assert sum(1 for _ in c7.iter_rows(other)) == count


def match(work: str, counterpart: str, case: str, count: int) -> None:
    result = c7.match(*paths(work, counterpart, case, count), map=MAPPING if counterpart == "books" else None)
    assert str(result)
    assert result.matched == (count if case == AGREE else 0)
    assert result.failed == (case != AGREE)


JOBS = {"write": write, "read": read, "match": match}


def run_job(name: str, work: str, counterpart: str, case: str, count: str) -> None:
    """A small run comes first, so that loading modules does not count."""
    with tempfile.TemporaryDirectory() as small:
        write(small, counterpart, case, 10)
        JOBS[name](small, counterpart, case, 10)
    gc.set_threshold(50_000)  # as in the command
    start = time.process_time()
    JOBS[name](work, counterpart, case, int(count))
    print("seconds", time.process_time() - start)


def table(counterparts: list[str], count: int, rounds: int) -> None:
    print(f"\n`match` with {count:,} items a side, in CPU seconds, with medians of {plural(rounds, 'round')}.\n")
    print("| against | case | reading both | `match` | ratio | against a tenth of the items | peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for counterpart, case in product(counterparts, CASES):
        steps = [("write", count // 10), ("write", count), ("read", count), ("match", count), ("match", count // 10)]
        script = [PYTHON, str(HERE / "matching.py"), "--job"]
        jobs = [
            Job(f"{name} {size}", [*script, name, ".", counterpart, case, str(size)], once=name == "write")
            for name, size in steps
        ]
        _, _, reading, whole, tenth = in_rounds(jobs, rounds).values()
        times = f"{typical(reading).seconds:.1f} | {typical(whole).seconds:.1f}"
        ratios = f"{ratio(whole, reading):.2f} | {ratio(whole, tenth):.1f}"
        print(f"| {counterpart} | {case} | {times} | {ratios} | {typical(whole).megabytes:,.0f} |", flush=True)


def main() -> None:
    if sys.argv[1:2] == ["--job"]:
        run_job(*sys.argv[2:])
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=100_000, help="on each side")
    parser.add_argument("--only", choices=REPORTS, action="append", help="take this counterpart")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--keep", metavar="DIR", help="keep the invented files here, and use its reports again")
    given = parser.parse_args()
    with work_folder(given.keep):
        table(given.only or list(REPORTS), given.items, given.rounds)


if __name__ == "__main__":
    main()
