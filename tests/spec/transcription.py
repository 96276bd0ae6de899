"""Reads the files beside it. It imports nothing of c7reports, so that the two stay independent."""

import csv
from pathlib import Path

HERE = Path(__file__).parent


def table(name):
    """The rows of a file, by their first column."""
    with open(HERE / name, encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file, delimiter="\t", restval="")
        return {row[reader.fieldnames[0]]: row for row in reader}


def trees():
    """The lines of each report's tree, by its code."""
    found = {}
    for block in (HERE / "trees.txt").read_text("utf-8").split("\n\n"):
        title, *lines = block.splitlines()
        for root in title.split()[1:]:
            found[root.upper()] = [line.replace("@", root) for line in lines]
    return found


FIELDS = table("fields.tsv")
HEADER = (HERE / "header.txt").read_text("utf-8").strip()
TREES = trees()
REPORTS = table("reports.tsv")
TOTALS = table("totals.tsv")
IDENTITY = table("identity.tsv")
LATER_CODES = table("later-codes.tsv")
RULES = table("rules.tsv")
OWN_RULES = table("own-rules.tsv")
LEVELS = {rule: row["level"] for rule, row in (RULES | OWN_RULES).items()}
