"""`trace`: the story of one trade through all reports, days and messages, with what is missing from it."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from c7reports.catalog.trades import ACTIONS, DELIVERY_REFERENCES, FAMILIES, PAYMENTS, PENDING, SETTLED, TRADED
from c7reports.errors import ArgumentError, ReportError
from c7reports.files.progress import Progress
from c7reports.inbox.copies import BROKEN_FILE, UNSOUND
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.inbox import Inbox, RecipientInbox, stray_finding
from c7reports.inbox.selection import DayRange
from c7reports.ledger.events import Action, Traded
from c7reports.ledger.ledger import Ledger, LegState, oversettled
from c7reports.ledger.search import bare
from c7reports.ledger.store_inbox import StoreInbox
from c7reports.ledger.unknown_codes import UnknownCodes
from c7reports.model.briefings import Briefing
from c7reports.model.conventions import has_value
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.findings import ERROR, NOTE, UNCHECKED, Finding, Kind, announce
from c7reports.model.values import display
from c7reports.operations.result import Result, dated_reasons, errors_in, sentences
from c7reports.operations.story_briefing import events_listing, state_in_words, states_panel
from c7reports.operations.story_events import Story, find_story
from c7reports.operations.story_gaps import GAP, begins_later, matters, open_days, what_a_story_lacks, widest_recipients
from c7reports.operations.story_words import describe
from c7reports.operations.trades import row_of
from c7reports.wording import display_list, plural, printable, quoted

if TYPE_CHECKING:  # the code that matches is slow to load, and is imported where it is used
    from c7reports.operations.match.depository import Accounts
    from c7reports.operations.match.messages import Messages

SEVERAL_CLIENTS = Kind(
    "several-trading-members",
    NOTE,
    "The number leads to trades of {members:join  and }; before you hand this to one, pick it with --trading-member",
)
_FOLDED = "{count:count report} came into the store with an earlier version"
WITHOUT_LINES = Kind(
    "stored-without-lines", NOTE, _FOLDED + ", so their events have no lines and pending trades no deliveries"
)
WITHOUT_DELIVERIES = Kind(
    "stored-without-deliveries", UNCHECKED, _FOLDED + ", which did not keep each trade's deliveries; load them again"
)
# Within a day, actions and single messages go by their time, and the statements follow the reports that they confirm.
_RANKS = {TRADED: 0, ACTIONS: 2, SETTLED: 3, "MT536": 4, PAYMENTS: 5, PENDING: 6, "MT537": 7}
_NETTED, _BY_TIME, _LAST = 1, 2, 8


@dataclass(repr=False, eq=False)
class Trace(Result):
    """A trade's story, as `trace` gives it. Each event has its file and line."""

    KEYS = ("events", "trades", "gaps", "unread", "notes", "errors", "unchecked")

    number: str
    days: DayRange | None = None  # of the reports on hand
    events: list[Row] = field(default_factory=list)  # in order of time
    trades: list[Row] = field(default_factory=list)  # the state of each net trade, as `trades` has it
    faults: Sequence[Finding] = ()  # the gaps, and all that could not be read
    remarks: Sequence[Finding] = ()
    doubts: Sequence[Finding] = ()  # the errors in reports, and figures that cannot be right

    def __post_init__(self) -> None:
        self.findings = [*self.doubts, *self.faults, *self.remarks]

    @property
    def unread(self) -> list[str]:
        """What is wrong with each file whose events are missing."""
        return [_cause(each) for each in self.faults if each.kind != GAP]

    @property
    def gaps(self) -> list[Row]:
        """The reports that are missing or unusable on days on which the trade was or may have been open."""
        return [{"date": each.day, "report": each.subject.code, "reason": str(each)} for each in self._of_kind(GAP)]

    @property
    def errors(self) -> list[Row]:
        """The errors in the reports, each laid out like a `Problem`, but without its words."""
        return errors_in(self.doubts)

    @property
    def unchecked(self) -> list[Row]:
        """Why some of the trade's figures are not known."""
        return dated_reasons(each for each in self.doubts if each.severity is not ERROR)

    @property
    def notes(self) -> list[str]:
        return sentences(self.remarks)

    def _missing(self) -> list[str]:
        faults = [each for each in self.faults if each.severity is not NOTE]
        return [f"in doubt: {each}" for each in self.doubts] + [
            f"gap: {each}" if each.kind == GAP else f"not read, so events may be missing: {_cause(each)}"
            for each in faults
        ]

    def _said_last(self) -> list[str]:
        elsewhere = (each for each in self.faults if each.severity is NOTE)
        return [*self.notes, *(f"Not read, but of a day when it was not open: {_cause(each)}" for each in elsewhere)]

    def to_text(self) -> str:
        several = len({event["envText"] for event in self.events}) > 1
        width = max([16, *(len(event["event"]) for event in self.events)])
        lines = [*self._missing(), *map(state_in_words, self.trades)]
        lines += [""] if lines else []
        lines += (
            f"{event['date']}  {event['report']}{' ' + event['envText'] if several else ''}  "
            f"{event['trdNum'] or '':<14}  {event['event']:<{width}} {event['detail']}  "
            f"[{event['file']}{':' + str(event['line']) if event['line'] else ''}]"
            for event in self.events
        )
        lines += (f"note: {note}" for note in self._said_last())
        return "\n".join(map(printable, lines))

    def briefing(self) -> Briefing:
        states = " ".join(map(state_in_words, self.trades)) if len(self.trades) == 1 else ""
        found = f"{plural(len(self.events), 'event')} found."
        fault = "in doubt, so this story may be wrong" if self.doubts else "missing, so this story may be incomplete"
        return Briefing(
            f"The story of {printable(self.number)}",
            {"Reports from": self.days.first, "To": self.days.last} if self.days else {},
            is_simulation=any(event["envText"] == SIMULATION for event in self.events),
            ok=not self.failed,
            earns_a_tick=False,
            verdict=f"Something is {fault}." if self.failed else states or found,
            checked=" ".join(
                [states or found if self.failed else "", *sentences(self._of_kind(SEVERAL_CLIENTS))]
            ).strip(),
            faults=[f"{line[0].upper()}{line[1:]}" for line in self._missing()],
            panels=[states_panel(self.trades)] if self.trades else [],
            listings=[events_listing(self.events)],
            notes=self._said_last(),
        )


def _cause(fault: Finding) -> str:
    return str(fault.values["error"] if fault.kind == BROKEN_FILE else fault)


def _faults_of_files(inbox: Inbox[Any], story: Story, ignored: Collection[str]) -> Iterator[Finding]:
    """Yield what is wrong with files. One of another member or of another family is only announced."""
    parties = ((each.report.recipient.member, each.leg.member, each.terms.trading_member) for each in story.events)
    members = {member.upper() for each in parties for member in each if member}
    faults = [(file.member, file.code, stray_finding(file)) for file in inbox.strays()]
    faults += (
        (entry.key.recipient.member, entry.key.code, each) for entry in inbox.entries() for each in entry.faults()
    )
    errors = filter(None, (entry.errors(ignored) for entry in story.read))
    faults += ((each.subject.recipient.member, each.subject.code, each) for each in errors)
    told = {event.report for event in story.events}
    for member, code, fault in faults:
        is_of_another_family = code and inbox.catalog.reports[code].family not in FAMILIES
        is_of_another_member = member and members and member.upper() not in members
        if (is_of_another_family or is_of_another_member) and not (fault.kind == UNSOUND and fault.subject in told):
            announce([fault])
        else:
            yield fault


def _errors(inbox: Inbox[Any], story: Story, errors: Sequence[Finding]) -> Iterator[Finding]:
    """Yield the errors that bear on the story. Their words may quote others' trades, so those are only announced."""
    announce(errors)
    told = {event.report for event in story.events}
    for each in sorted(errors, key=lambda each: each.day or date.min):
        if each.subject in told or matters(each, open_days(inbox, story.events)):
            problems = [replace(problem, message="see validate") for problem in each.values["problems"]]
            yield replace(each, values={**each.values, "problems": problems})


class _Line(NamedTuple):
    order: tuple[str, date, int, str]  # the environment, the day, the rank within it, and the time
    row: Row


def _lines_of_reports(inbox: Inbox[Any], story: Story) -> Iterator[_Line]:
    """Yield a line for each event. One that the reports of several roles have is listed once."""
    listed = Counter[Hashable]()
    for ((_, _, env), code, day, _), report in story.reports.items():
        definition, here = inbox.catalog.reports[code], Counter[Hashable]()
        for event in report.events:
            name, template, values = describe(event, definition)
            here[key := (env, day, event.leg, name, template, *values.values())] += 1
            if here[key] <= listed[key]:
                continue
            listed[key] += 1
            is_netted = isinstance(event, Traded) and not event.is_single
            rank = _NETTED if is_netted else _RANKS.get(definition.family, _LAST)
            moment = f"{event.day or day} {display(event.record.get('trdUpdTim'))}" if isinstance(event, Action) else ""
            texts = {tag: "?" if value is None else display(value) for tag, value in values.items()}
            row = {"report": code, "date": day, "envText": env, **event.leg.row(), "event": name}
            row |= {"detail": template.format_map(texts), "file": printable(report.name), "line": event.line or None}
            yield _Line((env, day or date.min, rank, moment), row)


class Depository(NamedTuple):
    messages: "Messages"
    accounts: "Accounts"


def _lines_of_messages(ledger: Ledger, story: Story, depository: Depository) -> tuple[list[_Line], list[Finding]]:
    from c7reports.operations.story_messages import in_words, postings_on

    (postings, findings), env, lines = postings_on(ledger, *depository), ledger.inbox.recipient.env, []
    for posting in postings:
        message, day, (leg, *other_legs) = posting.message, posting.item.day, posting.delivery.legs
        keys = leg._replace(trade_date=None, number=None, leg=()) if other_legs else leg
        row = {"report": message.type.code, "date": day, "envText": env, **keys.row()}
        row |= in_words(posting, story) | {"file": printable(message.file), "line": posting.line}
        moment = f"{message.values.get('prepared_date', day)} {display(message.values.get('prepared_time'))}"
        lines.append(_Line((env, day, _RANKS.get(message.type.code, _BY_TIME), moment), row))
    return lines, findings


def _ledgers(inbox: Inbox[Any], story: Story) -> Iterable[Ledger]:
    """Return, for each recipient in the widest role, a ledger that has only the story's events."""
    inboxes = (RecipientInbox(inbox, recipient, FAMILIES) for recipient in widest_recipients(story.events))
    return [Ledger(own, lambda entry: story.reports.get(entry.key)) for own in inboxes if own.entries()]


def _what_a_store_lacks(inbox: Inbox[Any], story: Story, number: str, with_messages: bool) -> Iterator[Finding]:
    """Say what version 1 did not keep. It matters where the story goes by a pending trade's deliveries."""
    if not isinstance(inbox, StoreInbox):
        return
    folded = [entry for entry in inbox.entries() if entry.file and not inbox.has_whole_records(entry)]
    numbers = {bare(event.record.get(tag)) for event in story.events for tag in DELIVERY_REFERENCES}
    pending = [entry for entry in folded if inbox.catalog.reports[entry.key.code].family == PENDING]
    if pending and (with_messages or not story.events or bare(number) in numbers):
        yield WITHOUT_DELIVERIES(count=len(pending))
    if count := sum(bool(entry.key in story.reports and story.reports[entry.key].events) for entry in folded):
        yield WITHOUT_LINES(count=count)


def trace_trade(
    inbox: FolderInbox | StoreInbox,
    number: str,
    trading_members: Sequence[str] = (),
    depository: Depository | None = None,
    progress: Progress | None = None,
    ignored: Collection[str] = (),
) -> Trace:
    """Return the story of the trades that the number of a trade, an order, a delivery or a payment leads to."""
    if not (has_value(bare(number)) and number.strip().isprintable()):
        raise ArgumentError(f"{quoted(number)} is not the number of a trade, order, delivery or payment")
    if not inbox.reports:
        raise inbox.nothing_readable()
    announce(inbox.left_out())
    announce(note for entry in inbox.entries() for note in entry.notes())
    story = find_story(inbox, number, trading_members, bool(depository), progress)
    faults = list(_faults_of_files(inbox, story, ignored))
    errors = list(_errors(inbox, story, [each for each in faults if each.kind == UNSOUND]))
    of_files = [each for each in faults if each.kind != UNSOUND]
    findings = list(_what_a_store_lacks(inbox, story, number, bool(depository)))
    if not story.events:
        whose = f" of {display_list(trading_members)}" if trading_members else ""
        cause = f"no trade, order, delivery or payment{whose} has the number {quoted(number)}"
        unread = "; ".join(map(_cause, [*of_files, *findings]))
        raise ReportError(f"{cause}; not read: {unread}" if unread else cause)
    lines, legs = list(_lines_of_reports(inbox, story)), list[LegState]()
    findings += [*begins_later(inbox, story.events), *UnknownCodes(story.events).notes()]
    for ledger in (ledgers := _ledgers(inbox, story)):
        legs += ledger.states().legs.values()
    if depository:
        if len({ledger.inbox.recipient.env for ledger in ledgers}) > 1:  # a message does not say which it is of
            raise inbox.several_environments()
        announce(each for each in depository.messages.findings if each.severity is NOTE)  # they may quote others' data
        findings += (each for each in depository.messages.findings if each.severity is not NOTE)
        for more_lines, more_findings in (_lines_of_messages(ledger, story, depository) for ledger in ledgers):
            lines, findings = lines + more_lines, findings + more_findings
    if story.trading_members[1:] and not trading_members:
        findings.append(SEVERAL_CLIENTS(members=story.trading_members))
    days = [file.day for file in inbox.reports if file.day]
    return Trace(
        number,
        DayRange(min(days), max(days)) if days else None,
        [line.row for line in sorted(lines, key=lambda line: line.order)],
        list(map(row_of, legs)),
        [*what_a_story_lacks(inbox, story.events, of_files), *(each for each in findings if each.severity is not NOTE)],
        [each for each in findings if each.severity is NOTE],
        [*errors, *story.doubts, *oversettled(legs)],
    )
