"""What the morning found. It is laid out like its JSON, with typed values."""

from dataclasses import dataclass, field
from datetime import date

from c7reports.model.fields import Row


@dataclass
class MorningFigures:
    """A part whose report is missing is None, and `unavailable` says why."""

    day: date
    next_day: date
    membId: str
    role: str
    envText: str
    buy_in_days: int
    verdict: Row
    fails: list[Row] | None = None  # the oldest first, and then the largest
    fails_by_currency: list[Row] | None = None
    fails_by_age: list[Row] | None = None
    cleared: list[Row] | None = None  # the fails of the business day before that are gone
    buy_ins: list[Row] | None = None
    holds: list[Row] | None = None
    cash: list[Row] | None = None
    securities: list[Row] | None = None
    pending: list[Row] | None = None
    trading_members: list[Row] | None = None
    in_no_sum: int = 0  # pending trades that lack a value which the sums need
    yesterday: Row = field(default_factory=lambda: {"settled": None, "cash": None})
    unavailable: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        """Whether the verdict is bad. Fails are everyday business, and do not count."""
        return not self.verdict["ok"]
