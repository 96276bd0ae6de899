"""Whole business days of small reports, for the tests of the commands that follow trades."""

from support import DATA, report

SCENES = DATA / "scenes"
DESK, STATEMENTS = SCENES / "desk" / "reports", SCENES / "desk" / "statements"
CODES = ("CB830", "CD850", "CE860", "CE870", "CE890", "CE895")


def evening(day, codes=CODES, **records):
    """The XML of a day's reports. One that is given no records is empty."""
    dated = {"CE870": f"settlDatActual={day} ", "CB830": f"trdUpdDat={day} "}
    return [
        report(
            code, *(dated.get(code, "") + each for each in records.get(code, ())), header=f"rptPrntEffDat={day}"
        ).to_xml()
        for code in codes
    ]


def settled(quantity, amount):
    """A whole settled trade of another size."""
    tags = ("tot{}", "totInst{}DlvId", "tot{}TrdPerDlvId", "settl{}", "settl{}DlvIdPerStlmnt", "settl{}TrdPerStlmnt")
    return "".join(f"{tag.format('Qty')}={quantity} {tag.format('Amnt')}={amount} " for tag in tags)


def numbers(rows):
    return [row["trdNum"].lstrip("0") for row in rows]
