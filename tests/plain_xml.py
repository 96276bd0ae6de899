"""Figures worked out from the XML with ElementTree alone, to hold the morning and the pages against."""

import json
import re
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from xml.etree import ElementTree


def records(path):
    """Each record as text by tag, with the keys of its groups."""

    def below(element, keys):
        for child in element:
            name = child.tag.rpartition("}")[2]
            values = {each.tag.rpartition("}")[2]: each.text for each in child}
            if "KeyGrp" in name:
                keys = keys | values
            elif name.endswith("Rec"):
                yield keys | values
            elif "Grp" in name:
                yield from below(child, keys)

    return list(below(ElementTree.parse(path).getroot(), {}))


def once(rows):
    """One record of each trade."""
    return list({(row["isin"], row["trdDat"], row["trdNum"]): row for row in rows}.values())


def weekdays(first, last):
    """After the first day, up to the last. The tests' weeks have no holiday."""
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return sum((first + timedelta(days)).weekday() < 5 for days in range(1, (last - first).days + 1))


def by_side(rows, amount, *tags):
    """Count, sales and purchases, by the values of some tags."""
    sums = defaultdict(lambda: [0, Decimal(0), Decimal(0)])
    for row in rows:
        entry = sums[tuple(row[tag] for tag in tags)]
        entry[0] += 1
        entry[1 if row["buySellInd"] == "S" else 2] += Decimal(row[amount])
    return dict(sums)


def words_of_page(page):
    """Of its text and of its tables' data."""
    tables = [json.loads(each) for each in re.findall('<script type="application/json">(.*?)</script>', page, re.S)]
    cells = [cell for table in tables for row in table["rows"] for cell in row[1:] if isinstance(cell, str)]
    text = re.sub("<(script|style).*?</\\1>|<[^>]*>", " ", page, flags=re.S)
    return " ".join([text, *cells]).split()
