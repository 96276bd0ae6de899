"""Repos in the books. Their legs share a number, so further columns have to tell them apart."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from datetime import date

from c7reports.catalog.trades import LEG_TAGS, PENDING, REPO, SETTLED, LegId
from c7reports.ledger.events import TradeEvent
from c7reports.model.fields import Row
from c7reports.model.findings import UNCHECKED, Kind
from c7reports.operations.match.engine import Item, KeyOf
from c7reports.operations.match.reports import Reports

REPO_TAGS = (*LEG_TAGS, "trdLoc", "infoList")
_DATES_OF_A_LEG = ("settlDatCtrct", "settlDatActual")

ALIKE = Kind(
    "legs-alike",
    UNCHECKED,
    "the books do not tell which leg of a repo they mean; give them a column for buySellInd, "
    "and if you clear both parties, for membTrdngIdCod and acctTyp",
)()


def is_leg(item: Item) -> bool:
    return REPO.tag in item.row


def tell_front_from_term(tags: Collection[str]) -> bool:
    """Tell whether one of these tags differs between a repo's two legs. The quantity does not."""
    return any(tag in ("buySellInd", *_DATES_OF_A_LEG) or "Amnt" in tag for tag in tags)


def tags_of_keys(mapped: Collection[str]) -> list[Sequence[str]]:
    """Return the mapped tags that name a leg: first with its due date, and then without."""
    both = (tuple(tag for tag in tags if tag in mapped) for tags in ((*LEG_TAGS, "settlDatCtrct"), LEG_TAGS))
    return list(filter(None, dict.fromkeys(both)))


def legs_by_key(items: Iterable[Item], key_of: KeyOf) -> dict[Hashable, list[Item]]:
    legs: dict[Hashable, list[Item]] = {}
    for item in items:
        if is_leg(item) and not item.ruling:
            legs.setdefault(key_of(item), []).append(item)
    return legs


def new_legs(reports: Reports, day: date) -> Iterator[tuple[Row, str]]:
    """Yield a record of each leg that was traded on a day, with its report. No report of the day's trades has them."""
    first: dict[LegId, TradeEvent] = {}
    for code in (*reports.codes(PENDING), *reports.codes(SETTLED)):
        for event in reports.read(code, day).events:
            if event.leg.is_repo and event.leg.trade_date == day:
                first.setdefault(event.leg, event)
    return ((event.record, str(event.report)) for event in first.values())
