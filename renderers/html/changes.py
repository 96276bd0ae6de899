"""The result of a comparison as an HTML page, with a count of each kind of change."""

import io
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack
from decimal import Decimal
from typing import Any

from c7reports.checks.report_changes import Changes
from c7reports.checks.schema_changes import SchemaChanges
from c7reports.model.briefings import Cell, Link, Listing, Panel, bar_length, text_column
from c7reports.model.fields import OCCURRENCE, SIMULATION, FieldRole, Row
from c7reports.model.values import EXACT, NO_AMOUNT
from c7reports.renderers.html.page import table_data, title_of, write_page
from c7reports.renderers.html.report_figures import RECORDS, first_columns, row_sums, total_title
from c7reports.renderers.html.style import Style
from c7reports.renderers.results.changes import field_of, schema_line, schema_summary, side_name, summary

# These names hold a space, which no tag can.
_HAPPENED = text_column("what happened", "What happened", "What happened to the record's trade.")
_CHANGES = text_column("changed fields", "Changes", "Each field that differs, old and new.")
_BEFORE, _AFTER = "net before", "net after"
_MOST_FIRST_COLUMNS = 5


class _Records:
    """The table of a comparison, with one row for each record that was added, removed or changed."""

    def __init__(self, changes: Changes, style: Style) -> None:
        self.changes, self.style, self.definition = changes, style, changes.new.definition
        self.view, self.sums = self.definition.page, row_sums(self.definition)
        self.trade_of = self.definition.trade_of
        olds = [*(old for old, _ in changes.pairs), *changes.removed]
        news = [*(new for _, new in changes.pairs), *changes.added]
        # Each trade's record on either side, as far as it has one that differs.
        self.old_trades, self.new_trades = ({self.trade_of(row): row for row in rows} for rows in (olds, news))

    def _net(self, row: Row | None) -> Decimal | None:
        return self.sums.amounts(row)[-1] if self.sums and row else NO_AMOUNT

    def _on_the_other_side(self, row: Row, trades: dict[Any, Row]) -> Row | None:
        """Return the other report's record of the same trade, or None. `row` stands in for an unchanged one."""
        if (trade := self.trade_of(row)) is None:
            return None
        return trades.get(trade) or (row if self.changes.has_unchanged_record(trade) else None)

    def _one_sided(self, row: Row, is_added: bool) -> Row:
        """Return the table row for a record that only one report has. Its trade may still be in both."""
        other = self._on_the_other_side(row, self.old_trades if is_added else self.new_trades)
        change = "added" if is_added else "removed"
        if other is None:
            marks = self._marks(self.view.words.get(change, change), is_added, row, NO_AMOUNT)
            marks[_HAPPENED.tag] += self.view.arrivals(row) if is_added and self.view.arrivals else ()
            return row | marks
        # Where each record repeats its whole trade's figures, those on the other side are the trade's too.
        repeats = self.sums and self.sums.is_per_trade
        happened = f"{'got' if is_added else 'lost'} a {self.view.words.get('record', 'record')}"
        marks = self._marks(happened, is_added, row, self._net(other) if repeats else NO_AMOUNT)
        if not repeats:
            return row | marks
        delivery = self.definition.roles.get(FieldRole.DELIVERY, "")
        old, new = (other | {delivery: None}, row) if is_added else (row, other | {delivery: None})
        tags = [delivery, *(each.tag for each in self.definition.summary_fields)]
        differing = {tag: {"old": old.get(tag), "new": new.get(tag)} for tag in tags if old.get(tag) != new.get(tag)}
        lines = [self._changed_field(tag, values) for tag, values in differing.items()]
        return row | {tag: new.get(tag) for tag in tags[1:]} | marks | {_CHANGES.tag: lines}

    def _marks(self, happened: str, is_added: bool, row: Row, others_net: Decimal | None) -> Row:
        before, after = (others_net, self._net(row)) if is_added else (self._net(row), others_net)
        return {_HAPPENED.tag: [happened], _BEFORE: before, _AFTER: after}

    def _changed_field(self, tag: str, values: Row) -> str:
        field = field_of(self.changes, tag)
        old, new = (self.style.of_field(field, values[side]) for side in ("old", "new"))
        return f"{title_of(tag, field)}: {old} → {new}"

    def rows(self) -> Iterator[Row]:
        first = first_columns(self.definition)
        for (old, new), change in zip(self.changes.pairs, self.changes.changed, strict=True):
            fields = change["fields"]
            # Only the fields that were compared can tell what happened.
            compared_old = new | {tag: values["old"] for tag, values in fields.items()}
            happened = list(self.view.changes(compared_old, new)) if self.view.changes else []
            lines = [self._changed_field(tag, fields[tag]) for tag in sorted(fields, key=lambda tag: tag not in first)]
            words = happened or ["changed in another way" if self.view.changes else "changed"]
            currencies = {self.definition.value_of(FieldRole.CURRENCY, row) for row in (old, new)}
            before = self._net(old) if len(currencies) == 1 else None  # it must not add to the new currency
            yield new | {_HAPPENED.tag: words, _CHANGES.tag: lines, _BEFORE: before, _AFTER: self._net(new)}
        yield from (self._one_sided(row, is_added=True) for row in self.changes.added)
        yield from (self._one_sided(row, is_added=False) for row in self.changes.removed)

    def listing(self) -> Listing:
        definition, rows = self.definition, list(self.rows())
        tags = dict.fromkeys(tag for row in rows for tag in row if tag not in (_BEFORE, _AFTER, OCCURRENCE.tag))
        columns = {tag: field_of(self.changes, tag) for tag in tags}
        columns |= {_HAPPENED.tag: _HAPPENED, _CHANGES.tag: _CHANGES}
        first = [tag for tag in first_columns(definition) if tag in columns]
        summary_tags = [each.tag for each in definition.summary_fields[:4] if each.tag in columns]
        first = list(dict.fromkeys([_HAPPENED.tag, *first[: _MOST_FIRST_COLUMNS - 1], *summary_tags, _CHANGES.tag]))
        sums = None
        if self.sums:
            titles = [f"{self.sums.titles[-1]} before", f"{self.sums.titles[-1]} after", "Change"]
            sums = self.sums._replace(titles=titles, amounts=_before_and_after, signed=titles)
        return Listing(
            RECORDS,
            "Records",
            columns,
            first,
            rows,
            sums=sums,
            filters=[_HAPPENED.tag],
            instead="No record differs.",
            alarms=self.view.alarms,
        )

    def panel(self, rows: Sequence[Row]) -> Panel:
        """Return the panel of counts, in which a trade or a record counts once for each thing that happened to it."""
        counted: dict[str, set[Hashable]] = {}
        for number, row in enumerate(rows):
            for words in row[_HAPPENED.tag]:
                counted.setdefault(words, set()).add((self.sums and self.sums.once_per(row)) or number)
        counts = sorted(((len(trades), words) for words, trades in counted.items()), reverse=True)
        lines = []
        for count, words in counts:
            link, is_alarm = Link(RECORDS, {_HAPPENED.tag: [words]}), words in self.view.alarms
            bar = Cell("", alarm=is_alarm, bar=bar_length(count, counts[0][0]))
            lines.append([Cell(f"{count:,} {words}", link, alarm=is_alarm), bar])
        things = f"{self.sums.counts}s" if self.sums else "records"
        return Panel(f"What happened to the {things}", rows=lines)


def _before_and_after(row: Row) -> list[Decimal | None]:
    before, after = row[_BEFORE], row[_AFTER]
    return [before, after, None if before is None or after is None else EXACT.subtract(after, before)]


def _other_changes(changes: Changes, style: Style) -> Iterator[Row]:
    def keys(values: Row) -> list[str]:
        fields = ((tag, field_of(changes, tag)) for tag, value in values.items() if value is not None)
        return [f"{title_of(tag, field)}: {style.of_field(field, values[tag])}" for tag, field in fields]

    def changed(kind: str, title: str, tag: str, values: Row) -> Row:
        sides = {side: style.of_field(field_of(changes, tag), values[side]) for side in ("old", "new")}
        return {"kind": kind, "what": title, **sides}

    for tag, values in changes.header.items():
        yield changed("header", title_of(tag, field_of(changes, tag)), tag, values)
    for total in changes.totals:
        for tag, values in total["fields"].items():
            title = total_title(tag, changes.new.definition.slot(tag))
            yield changed("total", title, tag, values) | {"group": keys(total["key"])}
    for group in changes.empty_groups:
        yield {"kind": f"group without records, {group['change']}", "what": group["group"], "group": keys(group["key"])}


def _plain_listing(name: str, title: str, titles: dict[str, str], rows: list[Row], filters: list[str]) -> Listing:
    columns = {tag: text_column(tag, words, "") for tag, words in titles.items()}
    return Listing(name, title, columns, list(columns), rows, "change", filters=filters, instead="Nothing differs.")


def _page(
    style: Style,
    sides: Sequence[str],
    said: str,
    panels: list[Panel],
    listings: list[Listing],
    notes: Sequence[str],
    is_simulation: bool = False,
) -> str:
    out, title = io.BytesIO(), f"Changes from {sides[0]} to {sides[1]}{' (simulation)' if is_simulation else ''}"
    with ExitStack() as stack:
        tables = [stack.enter_context(table_data(listing, style)) for listing in listings]
        write_page(
            "changes.html",
            out,
            style,
            panels,
            tables,
            title=title,
            sides=sides,
            summary=said,
            notes=notes,
            is_simulation=is_simulation,
        )
    return out.getvalue().decode()


def as_html(changes: Changes | SchemaChanges, locale: str | None = None) -> str:
    style = Style(locale)
    if isinstance(changes, SchemaChanges):
        titles = {"report": "Report", "tag": "Element", "change": "What happened", "detail": "Change"}
        rows = [{tag: each.get(tag) for tag in titles} | {"detail": schema_line(each)} for each in changes.changes]
        listing = _plain_listing("changes", "Changes", titles, rows, ["report", "change"])
        for side in changes.sides:
            style.keep(side)
        return _page(style, changes.sides, schema_summary(changes), [], [listing], changes.notes)
    records = _Records(changes, style)
    listings = [records.listing()]
    panels = [records.panel(listings[0].rows)] if listings[0].rows else []
    if others := list(_other_changes(changes, style)):
        titles = {"kind": "Kind", "what": "What", "group": "Group", "old": "Old", "new": "New"}
        listings.append(_plain_listing("others", "Header, totals and groups", titles, others, ["kind", "what"]))
    sides = changes.old, changes.new
    for document in sides:
        style.keep(document.name)
    is_simulation = any(side.header_value(FieldRole.ENVIRONMENT) == SIMULATION for side in sides)
    return _page(style, list(map(side_name, sides)), summary(changes), panels, listings, [], is_simulation)
