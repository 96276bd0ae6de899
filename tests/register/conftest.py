import csv
from datetime import date, timedelta

import pytest

import c7reports as c7

DAYS = [str(day) for day in (date(2021, 9, 27) + timedelta(number) for number in range(12)) if day.weekday() < 5]
TAGS = ("trdNum", "trdDat", "isin", "buySellInd", "remQty", "remAmnt")


class Desk:
    """Ten days of reports and messages, books that agree with them unless told otherwise, and a register."""

    days = DAYS

    def __init__(self, invented, pending, folder):
        self.reports, self.messages, self.pending = invented / "days", invented / "messages", pending
        self.folder, self.register = folder, folder / "breaks.db"
        self.map = {"against": "pending", "columns": {tag: tag for tag in TAGS}}
        # The trade that is pending on the most days, and the numbers of those days.
        days_of = {}
        for number, day in enumerate(DAYS):
            for trade in pending[day]:
                days_of.setdefault(trade, []).append(number)
        self.trade, self.its_days = max(days_of.items(), key=lambda each: len(each[1]))

    def books(self, day, change=lambda rows: rows, name="books.csv", **wrong):
        rows = [row | wrong if number == self.trade else row for number, row in self.pending[DAYS[day]].items()]
        with open(path := self.folder / name, "w", newline="") as file:
            writer = csv.DictWriter(file, TAGS, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(change(rows))
        return path

    def match(self, day, other, **options):
        options = {"map": self.map if str(other).endswith(".csv") else None, "register": self.register} | options
        return c7.match(self.reports, other, day=DAYS[day], **options)

    def statement(self, day):
        return self.messages / "statements" / f"MT537-{DAYS[day].replace('-', '')}.fin"

    def states(self):
        return [row["state"] for row in c7.breaks(self.register, all=True)]

    def explain(self, number=1):
        return c7.breaks(self.register, number, explain="booked late", by="Anna")


@pytest.fixture(scope="session")
def ten_days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ten-days")
    codes = "CB830,CD850,CE860,CE870,CE890,CE895"
    c7.write_samples(folder / "days", codes, days=10, trades=10, messages=folder / "messages")
    pending = {
        day: {row["trdNum"]: row for row in c7.iter_rows(folder / "days", report="CE860", day=day)} for day in DAYS
    }
    return folder, pending


@pytest.fixture
def desk(ten_days, tmp_path):
    return Desk(*ten_days, tmp_path)
