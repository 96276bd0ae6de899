"""The reports of each simulated day, with the codes that a member's schema adds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from c7reports.catalog import REPORTS
from c7reports.catalog.trades import is_repo
from c7reports.model.builder import batch_key, build, build_in_batches
from c7reports.model.conventions import LATER_NAMESPACE
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.levels import Level, Slot
from c7reports.testdata.simulation.rows import BATCH, ROWS_OF, trade_row
from c7reports.testdata.simulation.trades import MEMBER_NAME, Day, Release
from c7reports.testdata.simulation.unknown_parts import UnknownParts, own_record
from c7reports.wording import display_list, notify

_SAME_IN_EVERY_REPORT = ("settlCurrency", "acctTyp")  # `reconcile` compares these
_NEVER_REPLACED = ("DEL", "SGL", "NET", "GRS")  # `reconcile` needs these


class NewCodes:
    def __init__(self, definitions: Sequence[Definition]) -> None:
        """Collect the codes that schemas add. `definitions` are all the reports that have to fit each other."""
        self.codes: dict[Definition, dict[str, list[str]]] = {each: {} for each in definitions}
        unused: set[str] = set()
        for definition in definitions:
            for column, slot in definition.slots.items():
                added = set(slot.field.values) - set(slot.field.understood_values)
                new = sorted(code for code in added if not is_repo({column: code}))  # no other trade may pass for one
                if column in _SAME_IN_EVERY_REPORT:
                    lists = [each.field(column).values for each in definitions]
                    refused = {code for code in new if any(values and code not in values for values in lists)}
                    unused |= {f"{column} {code}" for code in refused}
                    new = [code for code in new if code not in refused]
                if new:
                    for each in definitions if column in _SAME_IN_EVERY_REPORT else [definition]:
                        self.codes[each][column] = new
        if unused:
            notify(f"{display_list(sorted(unused))} is not used, since only some of these reports allow it")

    def applied(self, definition: Definition, row: Row) -> Row:
        """Return the row, with new codes in every other batch of trades. They are the same in all reports and days."""
        changes = {}
        for column, codes in self.codes[definition].items():
            # A security has one type, whichever trade it is in.
            turn, keeps_its_code = divmod(int(row["isin"][4:-1]) if column == "instTypCod" else row[BATCH], 2)
            code = row.get(column)
            if not (keeps_its_code or code in (None, *_NEVER_REPLACED) or is_repo({column: code})):
                changes[column] = codes[turn % len(codes)]
        return row | changes if changes else row


def _visible(definition: Definition, rows: Iterable[Row], member: str) -> Iterator[Row]:
    """Yield the rows that the report covers. The member settles for all, but as a trading member sees only its own."""
    sees_all = definition.recipient_role is not RecipientRole.TRADING_MEMBER
    for row in rows:
        in_market = not definition.markets or row["trdLoc"] in definition.markets
        if in_market and (sees_all or row["membTrdngIdCod"] == member):
            yield row


def _with_later_codes(part: Any) -> Any:
    """Return a copy of a level, a field group or a slot whose fields also take the codes of later releases."""
    if not isinstance(part, Slot):
        return replace(part, content=tuple(map(_with_later_codes, part.content)))
    field = part.field
    if not (field.values and field.later_values):
        return part
    return replace(part, field=replace(field, values={**field.values, **field.later_values}))


@cache
def _as_of(definition: Definition, release: Release) -> Definition:
    if not release.is_later:
        return definition
    return replace(definition, root=_with_later_codes(definition.root), namespace=LATER_NAMESPACE)


def _built_in_report(definition: Definition, day: Day, header: Row) -> Document:
    """Build one of our own reports lazily. Its events must be read before the next day is simulated."""
    columns, rows_of, key_of = definition.columns, ROWS_OF[definition.family], batch_key(definition)
    batches: dict[tuple[object, ...], list[int]] = {}
    for index in range(len(rows_of.things(day))):
        batches.setdefault(key_of(next(rows_of(day, [index]))), []).append(index)

    def rows(indexes: list[int]) -> Iterator[Row]:
        for row in _visible(definition, rows_of(day, indexes), header["membId"]):
            yield dict(zip(columns, map(row.get, columns), strict=True))

    return build_in_batches(definition, (rows(batches[key]) for key in sorted(batches)), header)


def _extended_rows(record: Level, day: Day, member: str, unknown: UnknownParts, new_codes: NewCodes) -> Iterator[Row]:
    """Yield the rows of one of our reports, with the fields and codes that a member's schema adds."""
    definition = unknown.definition
    blank = dict.fromkeys(REPORTS[definition.code].columns)  # what the simulation leaves empty stays empty
    for number, row in enumerate(_visible(definition, ROWS_OF[definition.family](day), member)):
        yield unknown.row(record, blank | new_codes.applied(definition, row), number)


def _unknown_rows(day: Day, member: str, unknown: UnknownParts) -> Iterator[Row]:
    """Return rows for a report that we do not know: one for each net trade, as far as the report has room."""
    definition = unknown.definition
    trades = enumerate(_visible(definition, map(trade_row, day.traded), member))
    rows = (unknown.row(definition.records[0], row, number, variant=number % 3) for number, row in trades)
    return unknown.within_limits(rows)


def _custom_report(definition: Definition, day: Day, header: Row, new_codes: NewCodes) -> Document:
    """Build a report that a member's schema or own family defines."""
    record = own_record(definition)
    if record and definition.family in ROWS_OF and definition.code in REPORTS:
        unknown = UnknownParts(definition, day.date, set(definition.added_columns), every_kind=True)
        rows = list(_extended_rows(record, day, header["membId"], unknown, new_codes))
    else:
        unknown = UnknownParts(definition, day.date, definition.slots, every_kind=True)
        rows = list(_unknown_rows(day, header["membId"], unknown))
    rows = unknown.with_missing_records(rows, trade_row(day.traded[0]) if day.traded else {})
    document = build(definition, rows, unknown.header(dict(unknown.fitting(definition.root, header))), sort=True)
    unknown.add_totals(document)
    return document


def reports_of(
    definitions: Sequence[Definition], days: Iterable[Day], member: str, env: str, release: Release
) -> Iterator[Document]:
    """Yield a report for each definition, day by day."""
    new_codes = NewCodes(definitions)
    for day in days:
        header = {"envText": env, "membId": member, "membLglNam": MEMBER_NAME, "rptPrntEffDat": day.date}
        for definition in definitions:
            if definition is REPORTS.get(definition.code) and definition.family in ROWS_OF:
                yield _built_in_report(_as_of(definition, release), day, header)
            else:
                yield _custom_report(definition, day, header, new_codes)
