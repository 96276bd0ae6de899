"""Seeded properties: what is written reads back the same, and no damage brings an unexpected exception."""

import io
import random
import re
from datetime import date, datetime
from decimal import Decimal

import pytest
from message_files import FILES, filled, rows, text

import c7reports as c7
from c7reports.catalog.messages import clearing_house, contract_notes, depository, instructions
from c7reports.swift.writer import message_text, output_header

TYPES = {
    "mt536_settled": depository.MT536,
    "mt537_pending": depository.MT537,
    "mt545_parts_duplicate": depository.MT545,
    "mt547_part": depository.MT547,
    "mt548_failing": depository.MT548,
    "contract-notes-frankfurt": contract_notes.MT512,
    "mt536-pending": clearing_house.MT536,
    "mt536-settled": clearing_house.MT536,
    "mt518-bond": clearing_house.MT518,
    "mt512-eurex-deliveries": clearing_house.MT512,
    "mt543-file": instructions.MT543,
    "mt541-swift": instructions.MT541,
    "mt548-swift": instructions.MT548,
}
TEXTS = [":20C::SEME//X", "-", "-X", ":", "ISIN X", "N", "0", "/A//B/", "(1) O'N. +?,"]


def written(message, row):
    header = output_header(message.number, message.bank or "DAKVDEFF", "ABCBDEF0", datetime(2021, 9, 29), 1)
    return message_text(message, header, [row])


def figure(chance, whole, scale, digits=14):
    scale = chance.randint(0, scale)
    most = 10 ** min(whole + scale, digits) - 1
    return Decimal(chance.choice([0, 1, most, chance.randint(0, most)])).scaleb(-scale)


def extremes(message, row, chance):
    is_flat = message.number == "512"
    values = {
        "quantity": figure(chance, 10, 3) if is_flat else figure(chance, 14, 13),
        "amount": figure(chance, 12, 2) * (1 if is_flat else chance.choice([1, -1])),
        "accrued_interest": figure(chance, 10, 2) * chance.choice([1, -1]),
        "price": figure(chance, 6, 4),
        "currency": chance.choice(["NOK", "NZD", "NGN", "NNN", "EUR"]),
        "settlement_date": chance.choice([date(2000, 1, 1), date(2024, 2, 29), date(2099, 12, 31)]),
        "instrument_name": chance.choice([*TEXTS, "W" * 34]),
        "processor_ref": chance.choice([*TEXTS, "W" * 16]),
    }
    return {column: value for column, value in values.items() if row.get(column) is not None} | {
        column: chance.choice([*TEXTS, "W" * 29]) for column in ("narrative", "free_text") if column in row
    }


@pytest.mark.parametrize("name", TYPES)
def test_rows_to_messages_to_rows_is_the_identity(name):
    chance, message, examples = random.Random(name), TYPES[name], rows(FILES[name])
    made = []
    for number in range(25):
        # What is only kept as it was sent has no column to be written from.
        row = {column: value for column, value in chance.choice(examples).items() if "/" not in column}
        own = {"message_ref": f"M{number}", "possible_duplicate": None} if message.reference else {}
        made.append(row | extremes(message, row, chance) | own)
    assert [filled(row) for row in rows("".join(written(message, row) for row in made))] == list(map(filled, made))


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("quantity", Decimal(10**14)),
        ("quantity", Decimal("1.00000000000001")),
        ("quantity", Decimal(-1)),
        ("quantity", Decimal("NaN")),
        ("amount", Decimal("1234567890123.45")),
        ("amount", 0.5),
        ("trade_ref", "K" * 17),
        ("trade_ref", "NONREF"),
        ("trade_ref", "A\n:20C::COMM//B"),
        ("narrative", "A\n:36B::ESTT//UNIT/1,"),
        ("narrative", "A\n-}"),
        ("narrative", "A\r:23G:CANC"),
        ("narrative", "{1:F01"),
        ("narrative", "A\n$"),
        ("instrument_name", "W" * 36),
    ],
)
def test_what_does_not_fit_is_refused_and_never_cut(column, value):
    with pytest.raises(c7.ReportError) as error:
        written(depository.MT547, rows(FILES["mt547_part"])[0] | {column: value})
    assert error.value.field == column


PIECES = [
    "{",
    "}",
    "-}",
    "\n",
    ":",
    "/",
    ",",
    "N",
    "$",
    "\0",
    "ü",
    "9" * 40,
    "\n:16R:TRAN\n",
    "\n:16S:GENL\n",
    "{1:",
    "{4:",
]


def damaged(own, chance):
    for _ in range(chance.randint(1, 3)):
        lines, place = own.split("\n"), chance.randrange(len(own) + 1)
        first, second = chance.randrange(len(lines)), chance.randrange(len(lines))
        own = chance.choice(
            [
                own[:place],
                own[place:],
                own[:place] + own[place + chance.randint(1, 60) :],
                own[:place] + chance.choice(PIECES) + own[place + chance.randint(0, 1) :],
                "\n".join(lines[:first] + lines[first + 1 :]),
                "\n".join([*lines[:first], lines[second], *lines[first:]]),
            ]
        )
    return own.encode(chance.choice(["utf-8", "latin-1"]))


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_findings_or_a_report_error(name):
    chance = random.Random(name)
    for _ in range(8):
        data = damaged(text(name), chance)
        try:
            has_failed = c7.validate(data).failed
        except c7.ReportError as error:
            assert type(error) is not c7.errors.RuleFailed, data
            has_failed = True
        try:
            c7.render(data, io.BytesIO(), chance.choice(["text", "csv", "jsonl"]))
        except c7.ReportError:
            assert has_failed, data


@pytest.mark.parametrize("name", ["mt537_pending", "contract-notes-frankfurt", "mt543-file"])
def test_a_file_that_is_cut_anywhere_never_passes(name):
    own = text(name)
    last = own.rindex("-}") + 1
    between = [found.start() for found in re.finditer(r"\{1:", own)][1:]
    for place in [*random.Random(name).sample(range(10, last), 15), *between, last]:
        assert c7.validate(own[:place].encode()).failed, place
