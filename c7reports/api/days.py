"""Reconciling business days, and tracing a trade through them."""

from c7reports.api.catalogs import Layout, definitions_of
from c7reports.days import reconciliation, tracing
from c7reports.days.index import index_reports
from c7reports.renderers.results import days
from c7reports.xml.scanner import Sources


class Reconciliation(reconciliation.Findings):
    """`breaks`, `explained`, `unchecked`, `checked`, `manual` and `notes`."""

    def __str__(self) -> str:
        return days.reconciliation_text(self)

    def to_json(self) -> str:
        return days.as_json(self)


class Trace(tracing.Story):
    """`events`, in order of time, and `unread`."""

    def __str__(self) -> str:
        return days.story_text(self)

    def to_json(self) -> str:
        return days.as_json(self)


def reconcile(sources: Sources, *, layout: Layout = None) -> Reconciliation:
    """Rolls each trade forward from one business day to the next, and checks the cash."""
    return Reconciliation(**vars(reconciliation.reconcile(index_reports(sources, definitions_of(layout)))))


def trace(sources: Sources, number: str | int, *, layout: Layout = None) -> Trace:
    """The story behind the number of a trade, an order, a delivery or a payment."""
    return Trace(**vars(tracing.trace(index_reports(sources, definitions_of(layout)), str(number))))
