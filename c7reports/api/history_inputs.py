"""The reports that `trades` and `stats` work from."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager

from c7reports.files.sources import Sources, each_source, is_store
from c7reports.inbox.index import index_reports
from c7reports.inbox.selection import Choice
from c7reports.ledger.folders import reports_in
from c7reports.ledger.on_hand import ReportsOnHand
from c7reports.xml.scanner import Scanner


@contextmanager
def reports_on_hand(sources: Sources, scanner: Scanner, choice: Choice) -> Iterator[ReportsOnHand]:
    sources = each_source(sources)
    if len(sources) == 1 and isinstance(sources[0], str | os.PathLike) and is_store(path := os.fspath(sources[0])):
        from c7reports.ledger.stores import kind_of_store

        with closing(kind_of_store(path)(path, writing=False)) as store:
            from c7reports.ledger.stored import reports_in_store  # needs the extra, which the store has asked for

            yield reports_in_store(store, path, scanner, choice)
        return
    with index_reports(sources, scanner) as index:
        yield reports_in(index, choice)[0]
