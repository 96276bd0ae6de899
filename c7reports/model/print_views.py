"""Other print layouts for a family's data: how one is declared, and how a report is regrouped for it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from c7reports.errors import ArgumentError
from c7reports.model.conventions import repeated
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.excerpts import divided_in
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Level, Slot, Sum, ascending
from c7reports.model.rows import rows_with_notes
from c7reports.model.totals import Tally, checking_totals
from c7reports.model.values import Number
from c7reports.wording import notify, plural


@dataclass(frozen=True, eq=False)
class Computed(Field):
    """A value that the report does not hold. Its meaning says how it is worked out."""

    _: KW_ONLY
    reads: Sequence[Field] = ()
    compute: Callable[[Row], Any] | None = None  # from a row with the header's fields; else `PrintView.prepare` sets it


class Sign(NamedTuple):
    """The field, and its two values, that give an unsigned figure its sign."""

    side: Field
    plus: str
    minus: str


@dataclass(frozen=True)
class Item:
    """A column, or a value with its label. Without a source it stays blank."""

    label: str  # in a column's heading, | separates the lines
    source: Field | Sum | None
    width: int = 0  # without one, that of the field or the heading. A signed figure's includes the sign
    _: KW_ONLY
    decimals: int = 0  # at least; further ones are printed unless they are zeros
    sign: Sign | None = None
    if_empty: str = ""
    cut: bool = False  # to its width
    below: "Item | None" = None  # on the record's second line


@dataclass(frozen=True)
class Footer:
    """A line after the rows of a group."""

    items: Sequence[Item]
    when: Callable[[Row], bool] = lambda row: True  # from the group's first row
    apart: bool = False  # follows a blank line


@dataclass(frozen=True)
class Section:
    """The rows that share some keys. Sections are sorted by those keys."""

    keys: Sequence[Field]
    total: str = ""  # the label of its total
    per: Field | None = None  # the total has a line for each value of this field
    footers: Sequence[Footer] = ()


class Source(NamedTuple):
    """A report's rows, for the steps that need more than one of them."""

    rows: list[Row]
    is_divided: Callable[[Row], bool]  # whether a filter or a split took other records of a row's trade
    note: Callable[[str], object]  # tells the reader what the view could not show as usual


@dataclass(frozen=True, eq=False, kw_only=True)
class PrintView:
    code: str
    title: str
    codes: Mapping[str, str]  # the view's code, by that of the report which it prints
    pages: Sequence[Section]  # from the outside in
    header: Mapping[int, Sequence[Item]]  # by the line of the page. A page ends when one of these values changes
    sections: Sequence[Section] = ()  # within a page
    order: Sequence[Field] = ()  # of the rows in the innermost section; equal ones stay in the order of the file
    columns: Sequence[Item]
    totals: Sequence[Sum] = ()  # what each total adds up. It stands under the column of that amount
    prepare: Callable[[Source], list[Row]] = lambda source: source.rows
    remarks: Sequence[str] = ()  # for `explain`

    def items(self) -> Iterator[Item]:
        for line in self.header.values():
            yield from line
        for column in self.columns:
            yield from [column, column.below] if column.below else [column]
        for section in self.sections:
            for footer in section.footers:
                yield from footer.items

    def fields(self) -> list[Field]:
        """Return every field that the view prints, sorts by or reads."""
        found = [key for section in (*self.pages, *self.sections) for key in section.keys] + list(self.order)
        for item in self.items():
            if item.source:
                found += item.source.fields if isinstance(item.source, Sum) else [item.source]
            if item.sign:
                found.append(item.sign.side)
        found += [read for each in found if isinstance(each, Computed) for read in each.reads]
        return list(dict.fromkeys(found))


def sections_of(view: PrintView) -> dict[int, Section]:
    """Return the sections by depth: those around a page, the page (keyed by its header's values), those within it."""
    page = Section(_fields_of(item for line in view.header.values() for item in line))
    return dict(enumerate([*view.pages, page, *view.sections], 1))


def total_column(of: Sum, depth: int) -> str:
    return f"sum {depth} of {of.amount.tag}"


def _fields_of(items: Iterable[Item]) -> list[Field]:
    return [item.source for item in items if isinstance(item.source, Field)]


def _definition(view: PrintView, report: Definition) -> Definition:
    """Return a definition with a level per section. A footer's fields count as keys, so each value gets a footer."""
    unplaced = {field.tag: Slot(field, field.tag) for field in view.fields() if field.tag not in report.header}
    around = []
    for depth, section in sections_of(view).items():
        items = [item for footer in section.footers for item in footer.items]
        keys = [*section.keys, *_fields_of(items)]
        sums = [item.source for item in items if isinstance(item.source, Sum)]
        sums += view.totals if section.total else []
        totals = [Slot(of.amount, total_column(of, depth), sum=of) for of in sums]
        around.append(([unplaced.pop(key.tag) for key in keys if key.tag in unplaced], totals))
    level = Level("row", tuple(unplaced.values()))
    for slots, totals in reversed(around):
        level = Level("section", (*slots, level, *totals))
    root = Level(report.root.name, (*report.root.before_children, level))
    return Definition(view.code, view.title, report.family, root)


def _check_fit(view: PrintView, report: Definition, notes: list[str]) -> None:
    """Refuse a report that the view cannot print. A later release's layout may lack or change what the view reads."""
    if view.codes.get(report.code) != view.code:
        raise ArgumentError(f"{view.code} is not a view of {report.code}")
    refusal = f"the view {view.code} cannot print this layout of {report.code}"
    if len(report.records) > 1:
        raise ArgumentError(f"{refusal}, which has several kinds of record")
    lacking = []
    for field in (each for each in view.fields() if not isinstance(each, Computed)):
        slot = report.slots[field.tag] if field.tag in report.columns else None
        if slot and slot.max_occurs != 1:
            raise ArgumentError(f"{refusal}, in which {field.tag} repeats")
        if isinstance(field.format, Number) and not (slot and isinstance(slot.field.format, Number)):
            raise ArgumentError(f"{refusal}, which lacks the number {field.tag}")
        if not slot and field.role:
            raise ArgumentError(f"{refusal}, which lacks {field.tag}")
        if not slot:
            lacking.append(field.tag)
    if lacking:
        notes.append(f"the layout lacks {', '.join(lacking)}, so the view takes that as empty")


class _Grouper:
    def __init__(self, view: PrintView, definition: Definition) -> None:
        self.sections = sections_of(view)
        self.record = definition.records[0]
        self.tally = Tally(definition, alternatives=False)
        self.has_unknown_total = False

    def events(self, parent: Node, rows: list[Row]) -> Iterator[Event]:
        (level,) = parent.level.children
        if level.is_record:
            yield from ((RECORD, Node(parent, level, row)) for row in rows)
            return
        keys = [slot.column for slot in level.fields]
        for values, group in groupby(rows, key=lambda row: {key: row.get(key) for key in keys}):
            node, members = Node(parent, level, values), list(group)
            yield OPEN, node
            yield from self.events(node, members)
            node.totals = self._closing_values(node, members)
            yield CLOSE, node

    def _closing_values(self, node: Node, rows: list[Row]) -> Row:
        """Return the values for the lines after a group. The totals for later values of `per` are repeated columns."""
        section = self.sections[node.depth]
        if not section.per:
            return (rows[0] if section.footers else {}) | self._sums(node, rows)
        per = section.per.tag
        values: Row = {}
        parts = groupby(sorted(rows, key=lambda row: ascending(row, per)), key=lambda row: row.get(per))
        for number, (value, part) in enumerate(parts, 1):
            line = {per: value} | self._sums(node, part)
            values |= {repeated(column, number): each for column, each in line.items()}
        return values

    def _sums(self, node: Node, rows: Iterable[Row]) -> Row:
        if not node.level.totals:
            return {}
        record = Node(None, self.record, {})  # the tally takes a record's values from its row
        self.tally.start(node, {})
        for row in rows:
            self.tally.start(record, row)
        sums = {total.slot.column: total.computed for total in self.tally.close(node)}
        self.has_unknown_total |= None in sums.values()
        return sums


def _has_unknown_side(view: PrintView, rows: list[Row]) -> bool:
    signs = {item.sign for item in view.items() if item.sign}
    return any(row.get(sign.side.tag) not in (sign.plus, sign.minus) for sign in signs for row in rows)


def regrouped(document: Document, view: PrintView) -> tuple[Document, list[str]]:
    """Return the document regrouped for the view, and notes for its reader. This holds the report in memory."""
    notes: list[str] = []
    _check_fit(view, document.definition, notes)
    records = [document.header | row for row in rows_with_notes(checking_totals(document), totals_shown=True)]
    rows = view.prepare(Source(records, divided_in(document), notes.append))
    for field in view.fields():
        if isinstance(field, Computed) and field.compute:
            for row in rows:
                row[field.tag] = field.compute(row)
    order = [key.tag for section in (*view.pages, *view.sections) for key in section.keys]
    order += [field.tag for field in view.order]
    rows = sorted(rows, key=lambda row: ascending(row, *order))

    definition = _definition(view, document.definition)
    root, grouper = Node(None, definition.root, document.header), _Grouper(view, definition)
    events = [(OPEN, root), *grouper.events(root, rows), (CLOSE, root)]
    if _has_unknown_side(view, rows):
        notes.append("a figure that ends in ? has no known side, so its sign is unknown")
    if grouper.has_unknown_total:
        notes.append("a total is UNKNOWN where one of its figures is empty or has no known side")
    for note in notes:
        notify(f"{document.name}: {view.code}: {note}")
    if excerpt := document.excerpt:
        notes.insert(0, f"only {len(records):,} of {plural(excerpt.records, 'record')}, where {excerpt.description}")
    return replace(document, definition=definition, events=events), notes
