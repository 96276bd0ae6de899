"""Times `iter_rows` on a large MT536 against `iter_rows` on a CE860, per megabyte of input."""

import argparse
import os
import random
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from itertools import islice
from statistics import median

from run import count_records, measure, sample, script

import c7reports
from c7reports.model.market import isin_check_digit

POSTINGS_PER_PAGE = 10  # as many as SWIFT's 10,000 characters hold
SECURITIES = 2000
SLICES = 100
PAGE = """\
{{1:F01EXMPDEF0AXXX0001{page:06}}}{{2:O5361845210929DAKVDEFFAXXX0001{page:06}2109291845N}}{{4:
:16R:GENL
:28E:{page}/{continuation}
:13A::STAT//800
:20C::SEME//EX536{page:011}
:23G:NEWM
:98C::PREP//20210929184500
:69A::STAT//20210929/20210929
:22F::SFRE//DAIL
:22F::CODE//COMP
:22F::STBA//SETT
:97A::SAFE//4321
:17B::ACTI//Y
:17B::CONS//Y
:16S:GENL
:16R:SUBSAFE
:97A::SAFE//43210000
:17B::ACTI//Y
{postings}:16S:SUBSAFE
-}}
"""
POSTING = """\
:16R:FIN
:35B:ISIN {isin}
MUSTER {isin} AG
:16R:TRAN
:16R:LINK
:13B::LINK/DAKV/EUXCDEFFCCP
:20C::RELA//R{number:09}
:16S:LINK
:16R:LINK
:20C::TRRF//KP4321{number:010}
:16S:LINK
:16R:LINK
:20C::MITI//210927{number:010}
:16S:LINK
:16R:LINK
:13B::LINK/DAKV/EXMPDEF0XXX
:20C::PCTI//R{number:09}
:16S:LINK
:16R:TRANSDET
:94B::TRAD//EXCH/ECAG
:94H::CLEA//EUXCDEFFXXX
:36B::PSTA//UNIT/{quantity},
:19A::PSTA//EUR{euros},{cents:02}
:22F::TRAN//SETT
:22H::REDE//{direction}
:22H::PAYM//APMT
:22F::SETR//TRAD
:98C::ESET//20210929{clock}
:98A::SETT//20210929
:98A::TRAD//20210927
:16R:SETPRTY
:95P::{member}//EXMPDEF0XXX
:97A::SAFE//43210000
:16S:SETPRTY
:16R:SETPRTY
:95P::PSET//DAKVDEFFXXX
:16S:SETPRTY
:16R:SETPRTY
:95P::{house}//EUXCDEFFXXX
:97A::SAFE//75250000
:20C::PROC//KP7525{number:010}
:16S:SETPRTY
:16S:TRANSDET
:16S:TRAN
:16S:FIN
"""


def posting(number: int, chance: random.Random) -> str:
    """Its references, figures and time are its own, so that the reader gains nothing from having seen them."""
    isin = f"DEZZ{chance.randrange(SECURITIES):07}"
    direction, member, house = chance.choice([("DELI", "DEAG", "REAG"), ("RECE", "REAG", "DEAG")])
    return POSTING.format(
        number=number,
        isin=isin + isin_check_digit(isin),
        quantity=chance.randrange(1, 100_000),
        euros=chance.randrange(10_000_000),
        cents=chance.randrange(100),
        clock=f"{chance.randrange(5, 18):02}{chance.randrange(60):02}{chance.randrange(60):02}",
        direction=direction,
        member=member,
        house=house,
    )


def pages(postings: int) -> Iterator[str]:
    chance = random.Random(1)
    for page, first in enumerate(range(0, postings, POSTINGS_PER_PAGE), 1):
        numbers = range(first, min(first + POSTINGS_PER_PAGE, postings))
        continuation = "MORE" if numbers.stop < postings else "LAST"
        yield PAGE.format(page=page, continuation=continuation, postings="".join(posting(n, chance) for n in numbers))


def in_turns(counts: dict[str, int]) -> list[float]:
    """The CPU seconds of each file. They are read in alternating slices, so a busy machine slows both alike."""
    readers, seconds = [c7reports.iter_rows(path) for path in counts], [0.0] * len(counts)
    for _ in range(SLICES):
        for number, count in enumerate(counts.values()):
            start = time.process_time()
            deque(islice(readers[number], count // SLICES + 1), maxlen=0)
            seconds[number] += time.process_time() - start
    return seconds


def table(counts: dict[str, int], rounds: int) -> None:
    """`counts` has the rows of the report, and then those of the statement."""
    peaks = [measure(script("iter_rows", path)).megabytes for path in counts]  # first, while this process is small
    sizes, runs = [os.path.getsize(path) / 1e6 for path in counts], [in_turns(counts) for _ in range(rounds)]
    print("| `iter_rows` on | MB | CPU seconds | ratio per MB | in single rounds | peak MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for number, name in enumerate(["a CE860 of {:,} records", "an MT536 of {:,} postings"]):
        ratios = [(each[number] / sizes[number]) / (each[0] / sizes[0]) for each in runs]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}" if number else ""
        name, seconds = name.format(list(counts.values())[number]), median(each[number] for each in runs)
        print(
            f"| {name} | {sizes[number]:.0f} | {seconds:.1f} | {median(ratios):.2f} | {spread} | {peaks[number]:.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postings", type=int, default=100_000)
    parser.add_argument("--records", type=int, default=20_000, help="of the CE860")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        (report,) = sample(work, options.records, "CE860")
        with open(statement := os.path.join(work, "mt536.fin"), "w", encoding="ascii", newline="\r\n") as out:
            out.writelines(pages(options.postings))
        print(f"\nA statement against a report, with medians of {options.rounds} rounds.\n")
        table({report: count_records(report), statement: options.postings}, options.rounds)


if __name__ == "__main__":
    main()
