"""Takes a report's events apart into a store's tables, and puts its records together again from them."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from itertools import compress, repeat
from typing import Any

from c7reports.errors import BrokenFileError
from c7reports.ledger.arrow_tables import arrow_table, python_values, with_columns
from c7reports.ledger.events import Settled, TradeEvent
from c7reports.ledger.reports import ReportEvents
from c7reports.ledger.store import (
    IN_TABLE,
    LINE,
    OF_THE_RECORD,
    OWN_COLUMNS,
    OWN_VALUES,
    ROW_IN_TABLE,
    ROW_NUMBER,
    Among,
    ArrowTable,
    Column,
    Store,
    StoredReport,
    Where,
    column_of,
    stored_name,
)
from c7reports.ledger.tables import (
    DELIVERIES,
    RECORDS,
    Table,
    depths_of,
    fields_of,
    folded_rows,
    main_tables,
    record_fields,
    tables_of,
)
from c7reports.ledger.unknown_codes import codes_of
from c7reports.model.definitions import Definition
from c7reports.model.fields import RECORD_KIND, Field, Row
from c7reports.model.values import Date, Integer, Number, Text, Time

Tables = dict[str, tuple[list[Column], ArrowTable]]  # by name, which survives the way from a worker


def _table(rows: Sequence[Row], fields: Mapping[str, Field]) -> tuple[list[Column], ArrowTable]:
    columns = list(map(column_of, fields, fields.values()))
    return columns, arrow_table(rows, columns, fields)


def _as_json(values: Row, definition: Definition) -> str | None:
    return json.dumps(definition.to_text(values)) if values else None


def take_apart(report: ReportEvents, definition: Definition, unknown_depths: Mapping[str, int]) -> Tables:
    """Return a report's tables. `unknown_depths` is for the fields that its file brought and the definition lacks."""
    tables, places = Tables(), dict[int, tuple[str | None, int | None, str | None]]()
    typed = {tag: definition.field(tag) for tag in record_fields(definition.family) if tag in definition.columns}
    others = [tag for tag in depths_of(definition, unknown_depths) if tag not in typed]
    for table in tables_of(definition.family):
        fields, rows = fields_of(table, definition, unknown_depths), folded_rows(table, report)
        tables[table.name] = _table([row.values for row in rows], fields)
        shared, lacking = [tag for tag in others if tag in fields], [tag for tag in others if tag not in fields]
        for number, (values, events) in enumerate(rows if table in main_tables(definition.family) else (), 1):
            for event in events:
                record = event.record
                own = {tag: record[tag] for tag in lacking if record.get(tag) is not None}
                if record is not values:
                    own |= {tag: record.get(tag) for tag in shared if record.get(tag) != values.get(tag)}
                places[id(event)] = table.name, number, _as_json(own, definition)

    def place_of(event: TradeEvent) -> tuple[str | None, int | None, str | None]:
        """Return a record's row. One that no table holds keeps all its values, and its kind if we do not know that."""
        if place := places.get(id(event)):
            return place
        tags = event.record if type(event) is TradeEvent else others
        own = {tag: value for tag in tags if tag not in typed and (value := event.record.get(tag)) is not None}
        return None, None, _as_json(own, definition)

    columns, records = _table([event.record for event in report.events], typed)
    placed = [(event.line, *place_of(event)) for event in report.events]
    by_column = list(zip(*placed, strict=True)) or [()] * len(OF_THE_RECORD)
    return tables | {RECORDS.name: ([*columns, *OF_THE_RECORD], with_columns(records, OF_THE_RECORD, by_column))}


def due_date_in(event: TradeEvent) -> date | None:
    """Return the due date that an event may give its trade. A repo's leg that was never pending was due when made."""
    if isinstance(event, Settled) and event.leg.is_repo and not event.terms.due:
        return event.day if event.day == event.leg.trade_date else None
    return event.terms.due


def is_named_in_findings(event: TradeEvent) -> bool:
    """Tell whether a record has no trade number or an unknown code, which is said whatever trades are asked for."""
    return not event.leg.has_number or any(codes_of(event))


def contents_of(report: ReportEvents) -> Row:
    """Return what tells a reader whether it needs a report's rows."""
    dates = {(event.leg.trade_date, due_date_in(event)) for event in report.events}
    return {
        "trade_dates": sorted({made and str(made) for made, _ in dates}, key=str),
        "due_dates": sorted({due and str(due) for _, due in dates}, key=str),
        "is_irregular": any(map(is_named_in_findings, report.events)),
    }


def _typed(field: Field, value: Any) -> Any:
    """Give a value its field's type, where the store has it as text or as a decimal."""
    with suppress(ValueError, ArithmeticError):  # a column that came without a layout may hold any text
        if value is not None and isinstance(field.format, Number):
            return int(value) if isinstance(field.format, Integer) else Decimal(value)
        if isinstance(value, str) and isinstance(field.format, Date | Time):
            return (date if isinstance(field.format, Date) else time).fromisoformat(value)
    return value


class StoredRows:
    """Reads the rows of one report in a store."""

    def __init__(self, store: Store, report: StoredReport, definition: Definition) -> None:
        self._store, self._report, self._definition = store, report, definition

    def _column(self, rows: ArrowTable, tag: str, name: str) -> list[Any]:
        values, field = python_values(rows[name], self._report.scales.get(tag)), self._definition.field(tag)
        is_text = isinstance(next(filter(None, values), None), str)
        if isinstance(field.format, Integer) or (is_text and not isinstance(field.format, Text)):
            return [_typed(field, value) for value in values]
        return values

    def of_table(self, table: Table, tags: Collection[str] | None = None, where: Where = None) -> list[Row]:
        """Return a table's rows with those of the tags that it has, or with all its fields."""
        known = self._store.columns[table.name]
        if tags is None:
            names = {name.partition("#")[0]: name for name in known if name not in OWN_COLUMNS}
        else:
            names = {tag: name for tag in tags if (name := stored_name(tag, known)) in known}
        if not len(rows := self._store.read(self._report, table, list(names.values()), where)):
            return []
        columns = [self._column(rows, tag, name) for tag, name in names.items()]
        return list(map(dict, map(zip, repeat(list(names)), zip(*columns, strict=True))))

    def records_due_on(self, days: Collection[date], tags: Collection[str] | None) -> Iterator[tuple[int, Row, bool]]:
        """Yield the records of a pending report's deliveries that are due on some days, and those without an id."""
        due = self.of_table(DELIVERIES, ["dlvId"], Among("settlDatCtrct", days)) if days else ()
        wanted = {None, "", *(row["dlvId"] for row in due)}
        rows = self._store.read(self._report, RECORDS, [ROW_NUMBER.name, "dlvId"])
        is_wanted = map(wanted.__contains__, rows["dlvId"].to_pylist())
        if numbers := list(compress(rows[ROW_NUMBER.name].to_pylist(), is_wanted)):
            yield from self.records(Among(ROW_NUMBER.name, numbers), tags)

    def records(self, where: Where = None, tags: Collection[str] | None = None) -> Iterator[tuple[int, Row, bool]]:
        """Yield each record's line, its values as the file had them, and whether its kind is unknown.

        `where` goes by the columns of the table `records`. With `tags`, other values may be left out.
        """
        family = self._definition.family
        own_tags = [tag for tag in record_fields(family) if tags is None or tag in tags]
        rows = self.of_table(RECORDS, [*(each.name for each in OF_THE_RECORD), *own_tags], where)
        folded: dict[tuple[str, int], Row] = {}
        for table in main_tables(family):
            if numbers := sorted({row[ROW_IN_TABLE.name] for row in rows if row[IN_TABLE.name] == table.name}):
                found = self.of_table(table, tags, Among(ROW_NUMBER.name, numbers) if where else None)
                if len(found) != len(numbers):
                    raise BrokenFileError(
                        f"the store's table {table.name} does not fit its table records; was it edited?"
                    )
                folded |= {(table.name, number): row for number, row in zip(numbers, found, strict=True)}
        for row in rows:
            line, place = row.pop(LINE.name), (row.pop(IN_TABLE.name), row.pop(ROW_IN_TABLE.name))
            texts = json.loads(text) if (text := row.pop(OWN_VALUES.name)) else {}
            own = {tag: _typed(self._definition.field(tag), text) for tag, text in texts.items()}
            yield line, folded.get(place, {}) | row | own, RECORD_KIND.tag in own
