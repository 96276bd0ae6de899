"""Names the codes that we do not know, wherever they would have decided something."""

from collections.abc import Iterable
from typing import NamedTuple

from c7reports.catalog import codes
from c7reports.ledger.events import Action, Payment, Pending, Settled, Traded, TradeEvent
from c7reports.model.findings import NOTE, Finding, Kind
from c7reports.wording import quoted

UNKNOWN_CODE = Kind(
    "unknown-code",
    NOTE,
    "{subject} is a code that we do not know, so the figures alone decide for {numbers:list 10}",
)
_KINDS_OF_DELIVERY = {None, *codes.INFORMATION, *codes.LATER_INFORMATION}


class UnknownCode(NamedTuple):
    tag: str
    text: str
    label: str | None = None  # what the report itself calls it

    def __str__(self) -> str:
        return f"{self.tag} {quoted(self.text)}{f' ({self.label})' if self.label else ''}"


def codes_of(event: TradeEvent) -> list[UnknownCode]:
    """Return the codes of an event that we do not know. An empty field is none, except a settlement's status."""
    found = []
    if isinstance(event, Pending):
        if event.status.is_unknown:
            found.append(UnknownCode("trdStat", event.status.text or ""))
        if event.release.is_unknown:
            found.append(UnknownCode("releaseStat", event.release.text or ""))
    elif isinstance(event, Settled):
        if not event.status.known:
            found.append(UnknownCode("settlStat", event.status.text or ""))
    elif isinstance(event, Payment):
        return [UnknownCode("cashTranTyp", event.type or "", event.description)] if event.has_unknown_type else []
    elif isinstance(event, (Traded, Action)) and event.kind.is_unknown:
        return [UnknownCode("recTypTrd" if isinstance(event, Traded) else "actnTyp", event.kind.text or "")]
    else:
        return []
    if event.listed_under not in _KINDS_OF_DELIVERY:
        found.append(UnknownCode("infoList", event.listed_under or ""))
    return found


def in_words(events: Iterable[TradeEvent]) -> str | None:
    """Return the unknown codes of one trade's events as the text of a cell, or None if there are none."""
    return ", ".join({str(code): None for event in events for code in codes_of(event)}) or None


class UnknownCodes:
    """Collects the trades and payments that each unknown code touches."""

    def __init__(self, events: Iterable[TradeEvent] = ()) -> None:
        self._touched: dict[UnknownCode, dict[str, None]] = {}
        self.add(events)

    def add(self, events: Iterable[TradeEvent]) -> None:
        for event in events:
            for code in codes_of(event):
                payment = f"payment {event.reference}" if isinstance(event, Payment) else "a record without a number"
                name = f"trade {event.leg.number}" if event.leg.has_number else payment
                self._touched.setdefault(code, {})[name] = None

    def notes(self) -> list[Finding]:
        return [UNKNOWN_CODE(code, numbers=list(names)) for code, names in self._touched.items()]
