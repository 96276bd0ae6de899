"""Reads files of messages into typed statements of penalties. A negative amount is ours to pay."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from c7reports.catalog.messages.codes import code_of
from c7reports.catalog.messages.penalties import NO_ACCOUNT, PENA
from c7reports.catalog.messages.penalty_pages import DAYS, amount_that_counts, made_at, values_of
from c7reports.files.archives import ArchiveEntry
from c7reports.model.fields import Row
from c7reports.model.messages import MessageType
from c7reports.swift.faults import FATAL, Flaw, MessageFault
from c7reports.swift.reader import Block, FaultNotes, Message, MessageReader

StatementKind = Literal["daily", "amending", "monthly"]
_REFERENCES = (
    *("processor_ref", "trade_ref", "related_ref", "common_ref", "infrastructure_ref"),
    *("counterparty_infrastructure_ref", "corporate_action_ref", "owner_ref", "servicer_ref"),
)


class ChargedDay(NamedTuple):
    """One day of a penalty's calculation. The fields are named like the columns of its row."""

    charged_date: date | None
    price: Decimal | None
    price_type: str | None  # PRCT for per cent, ACTU for an amount per unit
    price_currency: str | None
    rate: Decimal | None  # in per cent
    rate_type: str | None
    cash_rate: Decimal | None
    securities_part: Decimal | None
    cash_part: Decimal | None


@dataclass(slots=True)
class Penalty:
    """One version of a penalty. It is never changed, and is not frozen only because that makes it slow to create."""

    reference: str | None  # of our side
    common_reference: str
    replaces: str | None  # our reference before a reallocation
    replaces_common: str | None
    list_type: str | None  # FWIS, FWAM or CURR
    day: date | None
    type: str | None
    status: str
    status_reasons: tuple[str, ...]
    method: str | None
    amount: Decimal  # as it was sent
    amount_that_counts: Decimal  # 0 if it is removed or not computed
    currency: str
    list_currency: str | None
    is_in_global_amount: bool
    day_count: int | None
    days: tuple[ChargedDay, ...]
    party: str | None
    counterparty: str | None
    counterparty_role: str | None  # CCPA for a clearing house
    isin: str | None
    quantity: Decimal | None
    quantity_type: str | None
    direction: str | None  # DELI or RECE
    account: str | None
    due_date: date | None
    references: dict[str, str]  # of the delivery, by their columns
    reasons: tuple[str, ...]  # for the fail, such as PENF//LACK
    file: str
    line: int


class StatedSum(NamedTuple):
    """A net amount with one counterparty, or without `counterparty` the global one of a currency."""

    amount: Decimal
    currency: str
    party: str | None
    counterparty: str | None
    counterparty_role: str | None
    day: date | None
    payment_date: date | None


@dataclass(frozen=True)
class PenaltyStatement:
    kind: StatementKind
    day: date | None  # the statement's own, which for an amendment is not that of its penalties
    period: tuple[date, date] | None
    listed_days: frozenset[date]  # those for which it lists the new penalties, be there none
    made_at: datetime
    page_faults: tuple[MessageFault, ...]  # pages that are missing, or that conflict
    is_withdrawn: bool  # it is a cancellation, or one names it
    account: str | None
    sender: str | None
    penalties: list[Penalty]
    net_amounts: list[StatedSum]
    global_amounts: list[StatedSum]
    file: str
    line: int

    @property
    def is_whole(self) -> bool:
        return not self.page_faults


class PenaltyStatements(NamedTuple):
    statements: list[PenaltyStatement]  # by their day, and then by when they were made
    faults: list[tuple[MessageFault, str]]  # the first of each kind in each file, with its sentence
    codes_met: list[str]  # of all messages in the files


def _account(values: Row) -> str | None:
    account = values.get("account") or values.get("main_account")
    return None if account == NO_ACCOUNT else account


def _penalty(page: Message, block: Block, usual_day: date | None) -> Penalty:
    row = dict(page.values)
    for scope in (*block.around, block.values):
        row.update(scope)
    days = row.get(DAYS, ())
    charged = [day["charged_date"] for day in days if "charged_date" in day]
    list_type = code_of(row.get("list_type"))
    return Penalty(
        reference=row.get("penalty_ref"),
        common_reference=row["common_penalty_ref"],
        replaces=row.get("previous_penalty_ref"),
        replaces_common=row.get("previous_common_penalty_ref"),
        list_type=list_type,
        day=row.get("penalty_date") or max(charged, default=usual_day if list_type == "FWIS" else None),
        type=row.get("penalty_type"),
        status=code_of(row.get("penalty_status")) or "ACTV",
        status_reasons=tuple(row.get("penalty_reasons", "").split()),
        method=row.get("method"),
        amount=row["amount"],
        amount_that_counts=amount_that_counts(row),
        currency=row["currency"],
        list_currency=row.get("list_currency") or row.get("net_currency"),
        is_in_global_amount=row.get("in_global_amount", True),
        day_count=row.get("days"),
        days=tuple(ChargedDay._make(map(day.get, ChargedDay._fields)) for day in days),
        party=row.get("party"),
        counterparty=row.get("counterparty"),
        counterparty_role=code_of(row.get("counterparty_role")),
        isin=next((day["isin"] for day in days if "isin" in day), None),
        quantity=row.get("quantity"),
        quantity_type=row.get("quantity_type"),
        direction=row.get("direction"),
        account=_account(row),
        due_date=row.get("settlement_date"),
        references={column: row[column] for column in _REFERENCES if column in row},
        reasons=tuple(row.get("reasons", "").split()),
        file=page.file,
        line=block.line,
    )


def _sums(groups: list[Row], amount: str, currency: str) -> list[StatedSum]:
    """Return the sums in a column, each once, although every page may repeat it."""
    found = (
        StatedSum(
            group[amount],
            group[currency],
            group.get("party"),
            group.get("counterparty"),
            code_of(group.get("counterparty_role")),
            group.get("penalty_date"),
            group.get("payment_date"),
        )
        for group in groups
        if amount in group
    )
    return list(dict.fromkeys(found))


def _kind(values: Row, groups: list[Row]) -> StatementKind:
    frequency = code_of(values.get("frequency"))
    if frequency == "MNTH" or (frequency is None and any("payment_date" in group for group in groups)):
        return "monthly"
    return "amending" if {code_of(group.get("list_type")) for group in groups} == {"FWAM"} else "daily"


def _is_cancellation(page: Message) -> bool:
    return bool(page.values["function"].startswith("CANC"))


def _statement(pages: list[Message], withdrawn: set[tuple[str | None, str | None]]) -> PenaltyStatement:
    first = pages[0]
    assert first.statement
    groups = [values_of(group) for page in pages for group in page.groups]
    above_counterparties = [group for group in groups if "counterparty" not in group and "net_amount" not in group]
    kind, day = _kind(first.values, groups), first.values.get("statement_date")
    penalties = [_penalty(page, block, day if kind == "daily" else None) for page in pages for block in page.blocks]
    new = [group for group in groups if code_of(group.get("list_type")) != "FWAM"]
    listed = {group["penalty_date"] for group in new if "penalty_date" in group}
    listed = listed or {each.day for each in penalties if each.list_type != "FWAM"} or {day}
    periods = [(group["period_from"], group["period_to"]) for group in groups if "period_from" in group]
    return PenaltyStatement(
        kind=kind,
        day=day,
        period=(min(periods)[0], max(end for _, end in periods)) if periods else None,
        listed_days=frozenset(filter(None, listed) if kind == "daily" else ()),
        made_at=max(map(made_at, pages)),
        page_faults=tuple(first.statement.faults()),
        is_withdrawn=any(
            _is_cancellation(page) or (page.values["sender"], page.values["message_ref"]) in withdrawn for page in pages
        ),
        account=_account(first.values),
        sender=first.values["sender"],
        penalties=penalties,
        net_amounts=_sums(groups, "net_amount", "net_currency"),
        global_amounts=_sums(above_counterparties, "global_amount", "global_currency"),
        file=first.file,
        line=first.line,
    )


def read_penalty_statements(
    entries: Iterable[ArchiveEntry], types: Sequence[MessageType], encoding: str | None = None
) -> PenaltyStatements:
    """Read the statements of penalties, each once, and pass over other messages. Raise for one that is unreadable."""
    notes = FaultNotes(FATAL | {Flaw.CONFLICT})
    unread = [each for each in types if each is not PENA]
    reader = MessageReader(types, notes, encoding=encoding, wanted=[PENA.code], unread=unread)
    for entry in entries:
        for _ in reader.messages(entry):  # these are only duplicates, since the pages wait for each other
            pass
    joined = list(reader.joined())
    cancellations = (page.values for pages in joined for page in pages if _is_cancellation(page))
    withdrawn = {(values["sender"], values.get("previous_statement_ref")) for values in cancellations}
    statements = []
    while joined:  # so that the pages' memory is given back on the way
        statements.append(_statement(joined.pop(), withdrawn))
    faults = [(fault, text) for fault, text in notes.texts() if fault.flaw is not Flaw.ONLY_SUMS]
    return PenaltyStatements(statements[::-1], faults, list(reader.codes_met))
