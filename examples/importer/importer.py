"""A small importer. It books what has settled, and keeps what is still open."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path

import c7reports as c7


@dataclass
class Books:
    cash: Decimal = Decimal(0)
    open_quantities: dict[str | None, Decimal | None] = field(default_factory=dict)

    def import_day(self, folder: Path, day: date) -> None:
        for settled in c7.iter_rows(folder, report="CE870", day=day):
            amount = settled["settlAmntTrdPerStlmnt"]
            if amount is None:
                raise ValueError(f"trade {settled['trdNum']} has no amount")
            if settled["settlStat"] in ("SETTLED", "PARTIALLY SETTLED"):  # a buy-in is paid through CD850
                self.cash += amount if settled["buySellInd"] == "S" else -amount
        pending = c7.iter_rows(folder, report="CE860", day=day)
        self.open_quantities = {row["trdNum"]: row["remQty"] for row in pending}
