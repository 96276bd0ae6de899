"""Puts the pages of statements of penalties together, joins continued penalties, and checks the stated sums."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from c7reports.catalog.messages.codes import code_of
from c7reports.model.fields import Row
from c7reports.model.grouping import grouped_by
from c7reports.model.messages import EARLIER, RECEIVER, SENDER
from c7reports.model.values import NO_AMOUNT, display, sum_of_amounts
from c7reports.swift.faults import ONLY, Flaw, MessageFault, Page, Statement
from c7reports.swift.reader import Block, Message

DAYS = "_days"
PARTS = ("securities_part", "cash_part")
KEY = (
    *("main_account", "statement_date", "statement_time", "statement_number"),
    *("update_type", "frequency", "account_owner"),
)

_JOINED_BY = {"reasons": " ", "penalty_reasons": " ", "reason_text": "\n", "penalty_reason_text": "\n"}
Report = Callable[[MessageFault], None]


def is_active(penalty: Row) -> bool:
    return code_of(penalty.get("penalty_status")) not in ("REMO", "NCOM")


def amount_that_counts(penalty: Row) -> Decimal:
    return penalty["amount"] if is_active(penalty) else NO_AMOUNT


def made_at(page: Message) -> datetime:
    """Return when a message was made: by its own word, by its envelope, or else at the start of its day."""
    day, clock, sent = page.values.get("prepared_date"), page.values.get("prepared_time"), page.sent_at
    if sent and (day is None or (clock is None and day == sent.date())):
        return sent
    if day is None:
        day, clock = page.values.get("statement_date", date.min), page.values.get("statement_time")
    return datetime.combine(day, clock or time.min)


def _fault(flaw: Flaw, page: Message, line: int, cause: str) -> MessageFault:
    return MessageFault(flaw, page.file, line, page.type.code, cause)


def _first(column: str) -> Callable[[Message], Hashable]:
    return lambda page: next((group.values[column] for group in page.groups if column in group.values), None)


def _key(page: Message) -> Hashable:
    if page.values.get("continuation", ONLY) == ONLY:
        return id(page)
    return page.values.get("function", "")[:4] == "CANC", *map(page.values.get, (SENDER, RECEIVER, *KEY))


def _repeats_a_page(pages: list[Message]) -> bool:
    return len({page.values.get("page") for page in pages}) < len(pages)


_TELL_APART = (
    *map(_first, ("list_type", "penalty_date", "list_currency", "party")),
    made_at,
    lambda page: page.file,
)


def _statement(pages: list[Message]) -> Statement:
    numbered = (page for page in pages if "page" in page.values)
    own = [Page(page.values["page"], page.values["continuation"], page.file, page.line) for page in numbered]
    return Statement(pages[0].type, pages[0].values, own)


def _faults_of_pages(pages: list[Message]) -> list[MessageFault]:
    statement = _statement(pages)
    return list(statement.faults()) if statement.pages else []


def _told_apart(pages: list[Message]) -> list[list[Message]]:
    """Split pages that share their general part, such as those of a day's new and of its amended penalties."""
    if not _repeats_a_page(pages):
        return [pages]
    splits = [list(grouped_by(pages, key).values()) for key in _TELL_APART]
    for parts in splits:
        if not any(map(_faults_of_pages, parts)):
            return parts
    by_list = splits[0]
    return [each for part in by_list for each in _told_apart(part)] if by_list[1:] else [pages]


def _continue(first: Row, rest: Row) -> Iterator[str]:
    """Add the rest of a penalty to its start. Yield the columns in which the two differ."""
    for column, value in rest.items():
        if column == DAYS:
            known = first.setdefault(DAYS, [])
            known += [day for day in value if day not in known]
        elif column == "continued" or first.setdefault(column, value) == value:
            continue
        elif column in _JOINED_BY or "/" in column:
            first[column] += _JOINED_BY.get(column, "\n") + value
        else:
            first[EARLIER + column], first[column] = display(first[column]), value
            yield column


def _join_penalties(pages: list[Message], is_whole: bool, report: Report) -> None:
    started: dict[str, Row] = {}
    for page in pages:
        own = []
        for block in page.blocks:
            reference = block.values["common_penalty_ref"]
            if block.values.get("continued") and reference in started:
                for column in _continue(started[reference], block.values):
                    cause = f"the penalty {reference} goes on with another {column}; the last counts, the other is kept"
                    report(_fault(Flaw.REPEAT, page, block.line, cause))
                continue
            if block.values.get("continued") and is_whole:
                cause = f"the penalty {reference} is marked as continued, and no earlier page has it"
                report(_fault(Flaw.LOOSE_END, page, block.line, cause))
            started[reference] = block.values
            own.append(block)
        page.blocks = own


def _check_days(page: Message, block: Block) -> Iterator[MessageFault]:
    penalty = block.values
    parts = [(day[part], day[f"{part}_currency"]) for day in penalty.get(DAYS, ()) for part in PARTS if part in day]
    if is_active(penalty) and {currency for _, currency in parts} == {penalty["currency"]}:
        added = sum_of_amounts(amount for amount, _ in parts)
        if added != penalty["amount"]:
            cause = f"the penalty {penalty['common_penalty_ref']} is {display(penalty['amount'])}"
            yield _fault(Flaw.NET_SUM, page, block.line, f"{cause}, and its parts add up to {display(added)}")


def _nets(penalties: list[Block]) -> list[Decimal]:
    by_counterparty = defaultdict(list)
    for each in penalties:
        by_counterparty[each.around[-1].get("counterparty")].append(amount_that_counts(each.values))
    return list(map(sum_of_amounts, by_counterparty.values()))


def _added(column: str, penalties: list[Block]) -> Decimal:
    """Return what a stated sum should be."""
    if column == "net_amount":
        return sum_of_amounts(_nets(penalties))
    nets = _nets([each for each in penalties if each.values.get("in_global_amount", True)])
    if column == "global_amount":
        return sum_of_amounts(nets)
    return sum_of_amounts(net for net in nets if (net > 0) == (column == "total_credit")).copy_abs()


_SUMS = {
    "net_amount": ("AGNT", "net_currency"),
    "global_amount": ("GBNT", "global_currency"),
    "total_credit": ("AGCR", "credit_currency"),
    "total_debit": ("AGDE", "debit_currency"),
}
_OF_ONE_SUM = ("list_type", "period_from", "period_to", "list_currency", "penalty_date", "party", "counterparty")


def values_of(block: Block) -> Row:
    return {column: value for scope in (*block.around, block.values) for column, value in scope.items()}


def _place_of(*scopes: Row) -> Hashable:
    """Return what a sequence of penalties is about. It is the same on each page over which the sequence runs."""
    return len(scopes), *(scope[column] for scope in scopes for column in _OF_ONE_SUM if column in scope)


class _Group(NamedTuple):
    page: Message
    block: Block
    penalties: list[Block]


def _check_sum(column: str, groups: list[_Group]) -> Iterator[MessageFault]:
    """Hold a stated sum against its penalties. If it stands on several pages, it may be that of each, or of all."""
    qualifier, currency_column = _SUMS[column]
    stating = defaultdict(list)
    for group in groups:
        if (stated := group.block.values.get(column)) is not None:
            stated = stated.copy_abs() if column == "total_debit" else stated
            stating[stated, group.block.values[currency_column]].append(group)
    every = [penalty for group in groups for penalty in group.penalties]
    added = {currency: _added(column, _in(currency, every)) for currency in {currency for _, currency in stating}}
    for (stated, currency), same in stating.items():
        parts = [_added(column, _in(currency, group.penalties)) for group in same]
        if stated not in (added[currency], sum_of_amounts(parts)) and set(parts) != {stated}:
            found = display(added[currency] if len(stating) == 1 else sum_of_amounts(parts))
            cause = f"{qualifier} is {display(stated)} {currency}, and its penalties add up to {found}"
            yield _fault(Flaw.NET_SUM, same[0].page, same[0].block.line, cause)


def _in(currency: str, penalties: list[Block]) -> list[Block]:
    return [each for each in penalties if each.values["currency"] == currency]


def _groups_by_place(pages: list[Message]) -> dict[Hashable, list[_Group]]:
    under, by_place = defaultdict(list), defaultdict(list)
    for page in pages:
        for block in page.blocks:
            for scope in block.around:
                under[id(scope)].append(block)
        for block in page.groups:
            by_place[_place_of(*block.around, block.values)].append(_Group(page, block, under[id(block.values)]))
    return by_place


def _check(pages: list[Message], is_whole: bool) -> Iterator[MessageFault]:
    listed, partly_listed = {}, set()
    for place, groups in _groups_by_place(pages).items():
        page, block, _ = groups[0]
        if any(group.penalties for group in groups):
            listed[place] = groups
        elif any(map(block.values.get, _SUMS)):
            partly_listed.add(_place_of(*block.around))
            cause = "a net amount stands without its penalties, and gives no row"
            yield _fault(Flaw.ONLY_SUMS, page, block.line, cause)
    if not is_whole:
        return
    yield from (fault for page in pages for block in page.blocks for fault in _check_days(page, block))
    for place, groups in listed.items():
        # A list of amendments may state the sums of the whole day.
        if place not in partly_listed and code_of(values_of(groups[0].block).get("list_type")) != "FWAM":
            yield from (fault for column in _SUMS for fault in _check_sum(column, groups))


def _check_repeats(pages: list[Message], seen: dict[Hashable, str]) -> Iterator[MessageFault]:
    """Find penalties that stand twice in the lists of one kind and day, as when a statement is sent anew."""
    for page in pages:
        if page.values["function"].startswith("CANC"):
            continue
        of_the_page = tuple(map(page.values.get, (SENDER, "statement_date", "frequency")))
        for block in page.blocks:
            own = values_of(block)
            key = of_the_page, *map(own.get, ("list_type", "party", "common_penalty_ref", "penalty_ref", "amount"))
            if key in seen:
                cause = f"the penalty {own['common_penalty_ref']} stands in {seen[key]} too, and gives a row each time"
                yield _fault(Flaw.DUPLICATE, page, block.line, cause)
            seen.setdefault(key, f"{page.file}:{block.line}")


def _order(pages: list[Message]) -> tuple[date, datetime, str]:
    first = pages[0].values
    return first.get("statement_date", date.min), max(map(made_at, pages)), first.get("message_ref", "")


def join(messages: list[Message], report: Report) -> Iterator[list[Message]]:
    """Yield the pages of each statement, from the oldest. A continued penalty is moved to the page where it starts."""
    statements = [pages for alike in grouped_by(messages, _key).values() for pages in _told_apart(alike)]
    for pages in statements:
        pages.sort(key=lambda page: (page.values.get("page", 0), page.values.get("message_ref", "")))
    seen: dict[Hashable, str] = {}
    for pages in sorted(statements, key=_order):
        statement, faults = _statement(pages), _faults_of_pages(pages)
        for page in pages:
            page.statement = statement
        readable = [page for page in pages if not page.is_unreadable]
        is_whole = not faults and len(readable) == len(pages)
        _join_penalties(readable, is_whole, report)
        for fault in (*faults, *_check(readable, is_whole), *_check_repeats(readable, seen)):
            report(fault)
        yield pages
