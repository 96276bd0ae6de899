"""The reports that `trades` and `stats` work from."""

from collections.abc import Iterator
from contextlib import contextmanager

from c7reports.days.choosing import Choice
from c7reports.days.index import index_reports
from c7reports.history.folders import reports_in
from c7reports.history.on_hand import ReportsOnHand
from c7reports.sources.folders import Sources
from c7reports.xml.scanner import Scanner


@contextmanager
def reports_on_hand(sources: Sources, scanner: Scanner, choice: Choice) -> Iterator[ReportsOnHand]:
    with index_reports(sources, scanner) as index:
        yield reports_in(index, choice)[0]
