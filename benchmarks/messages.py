"""Times `iter_rows` on a large MT536, with and without pages, against `iter_rows` on a CE860, per megabyte."""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path

from inputs import count_records, megabytes_of, reading, sample_days, work_folder
from measure import Cost, Job, in_rounds, print_table

from c7reports.model.market import isin_check_digit

POSTINGS_PER_PAGE = 10  # as many as SWIFT's 10,000 characters hold
SECURITIES = 2000
START = """\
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
"""
END = ":16S:SUBSAFE\n-}\n"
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
        yield START.format(page=page, continuation="MORE" if numbers.stop < postings else "LAST")
        yield from (posting(number, chance) for number in numbers)
        yield END


def one_message(postings: int) -> Iterator[str]:
    chance = random.Random(1)
    yield START.format(page=1, continuation="ONLY")
    yield from (posting(number, chance) for number in range(postings))
    yield END


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postings", type=int, default=100_000)
    parser.add_argument("--trades", type=int, default=32_000, help="from which the CE860 is made")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", metavar="DIR", help="keep the invented files here, and use its report again")
    given = parser.parse_args()
    statements = [
        (given.postings, "in pages", pages),
        (given.postings, "in one message", one_message),
        (given.postings // 6, "in one message", one_message),
    ]
    with work_folder(given.keep):
        (report,) = sample_days(1, given.trades, ["CE860"]).iterdir()
        files = {f"a CE860 of {count_records(report):,} records": report}
        for number, (postings, form, texts) in enumerate(statements):
            files[f"an MT536 of {postings:,} postings {form}"] = path = Path(f"mt536-{number}.fin")
            with open(path, "w", encoding="ascii", newline="\r\n") as out:
                out.writelines(texts(postings))
        sizes = {name: megabytes_of(path) for name, path in files.items()}
        runs = in_rounds([Job(name, reading(path)) for name, path in files.items()], given.rounds)
    print(f"\n`iter_rows`, in CPU seconds for 100 MB, with medians of {given.rounds} rounds.\n")
    print_table(
        {
            f"{name}, {size:.0f} MB": [Cost(run.seconds * 100 / size, run.megabytes) for run in runs[name]]
            for name, size in sizes.items()
        }
    )


if __name__ == "__main__":
    main()
