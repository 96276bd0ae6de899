"""What `explain` says of a report, a message, a view, a field, a code or a rule."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from itertools import chain

from c7reports.errors import ArgumentError
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import MESSAGE_CODE
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Field
from c7reports.model.levels import FieldGroup, Level, Part, Slot, Sum
from c7reports.model.messages import PART, MessageType, Need, Sequence, Tag
from c7reports.model.print_views import Computed, Item, PrintView
from c7reports.model.rules import Rule
from c7reports.model.values import Date, Number, Text
from c7reports.renderers.text.layout import WIDTH, Line, TextLayout, width_of
from c7reports.renderers.text.print_view import ViewLayout
from c7reports.swift.notation import notations_of
from c7reports.wording import did_you_mean, quoted


def _status(each: Tag | Sequence) -> str:
    repeats = each.joined_by if isinstance(each, Tag) else each.repeats or each.holds_rows
    return ("O" if each.need is Need.OPTIONAL else "M") + ("R" if repeats else " ")


def _message_tree(sequence: Sequence, message: MessageType, indent: str) -> Iterator[str]:
    for each in sequence.content:
        if isinstance(each, Sequence):
            yield f"{_status(each)} {indent}{each.name}{', a row' if each.is_row else ''}"
            yield from _message_tree(each, message, indent + "  ")
            continue
        for number, (text, notation) in enumerate(zip(each.notations, notations_of(each, message), strict=True)):
            columns = dict.fromkeys(column for column, _ in PART.findall(text) if column and column[0] != "_")
            first, *more = f":{notation.plain}".split("\n")
            start = f"{'or' if number else _status(each)} {indent}"
            yield f"{start + first:<64} {' '.join(columns)}".rstrip()
            yield from (" " * (len(start) + 2) + line for line in more)


def _messages(messages: Iterable[MessageType]) -> Iterator[str]:
    for message in messages:
        yield from (f"{message.code} of the {message.issuer}: {message.title}", "")
        yield from _message_tree(message.root, message, "")
        yield ""
    yield "M is mandatory, O optional, and R repeats. explain also takes a column's name, such as quantity."


def _message_column_or_code(name: str, messages: list[MessageType]) -> Iterator[str]:
    if having := [message for message in messages if name in message.rows.columns]:
        field = having[0].rows.field(name)
        yield f"{field.tag}, a column of {', '.join(sorted({each.code for each in having}))}: {field.meaning}"
        yield from (f"  {code}: {meaning}" for code, meaning in field.values.items())
        return
    fields = {column: message.rows.field(column) for message in messages for column in message.rows.columns}
    meanings = [
        [
            f"{code} in {column}: {meaning}"
            for column, field in fields.items()
            for code, meaning in field.values.items()
            if code.lower() == part
        ]
        for part in re.split("/(?:[^/]*/)?", name)  # a status with its reason is written like PENF//LACK
    ]
    if meanings[-1]:
        yield from chain.from_iterable(meanings)


def _listed(parts: Iterable[Part]) -> str:
    def shown(part: Part) -> str:
        mark = "?" * (not part.min_occurs) if part.max_occurs == 1 else "+" if part.min_occurs else "*"
        return part.name + mark + (f"({_listed(part.content)})" if isinstance(part, FieldGroup) else "")

    return " ".join(map(shown, parts))


def _tree(level: Level, depth: int) -> Iterator[str]:
    indent, times = "  " * depth, f" {level.min_occurs}..{level.max_occurs or '*'}" if depth else ""
    if level.is_record:
        yield f"{indent}{level.name}{times}: {_listed(level.before_children)}"
        return
    yield f"{indent}{level.name}{times}"
    if level.key_group:
        yield f"{indent}  {level.key_group.name}: {_listed(level.key_group.content)}"
    if others := [part for part in level.before_children if part is not level.key_group]:
        yield f"{indent}  fields: {_listed(others)}"
    for child in level.children:
        yield from _tree(child, depth + 1)
    if level.after_children:
        yield f"{indent}  totals: {_listed(level.after_children)}"


def tree(definition: Definition) -> Iterator[str]:
    return _tree(definition.root, 0)


def _mask(field: Field) -> str:
    value_type = field.format
    if isinstance(value_type, Number):
        return f"{'S' * value_type.signed}{10**value_type.whole - 1:,}.{'9' * value_type.scale}".rstrip(".")
    if isinstance(value_type, Text):
        return "X" * width_of(field)
    return "YY-MM-DD" if isinstance(value_type, Date) else "hh:mm:ss"


def _picture(line: Line) -> str:
    if line.title:
        return f"{' ' * line.indent}{line.title}: each of its fields that has a value, with its name"
    cells = [
        (f"{cell.label} " if line.labelled and cell.label else "") + cell.justified(_mask(cell.field))
        for cell in line.cells
    ]
    return (" " * line.indent + " ".join(cells)).rstrip()


def text_layout(definition: Definition) -> Iterator[str]:
    for number, record in enumerate(definition.records):
        layout = TextLayout(definition, record)
        yield from [""] if number else []
        yield from map(_picture, layout.key_lines)
        yield from layout.heading_lines()
        yield from map(_picture, [*layout.table, *reversed(layout.totals)])
        yield ""
        yield "Columns: " + ", ".join(f"{cell.label}={cell.column}" for line in layout.table for cell in line.cells)


def _report(definition: Definition, catalog: Catalog) -> Iterator[str]:
    yield from (f"{definition.code}: {definition.name}", "", "Tree (? marks an optional field):", "")
    yield from tree(definition)
    yield from ("", "Text layout:", "")
    yield from text_layout(definition)
    if views := [code for code, view in catalog.views.items() if view.codes.get(definition.code) == code]:
        yield f"Print views: {' '.join(views)}"


def sum_of(slot: Slot) -> str:
    return _sum(slot.sum) if slot.sum else ""


def _sum(of: Sum) -> str:
    signs = f", with {of.signed_by.tag} {of.plus} as plus and {of.minus} as minus" if of.signed_by else ""
    return f"the sum of {of.amount.tag}{signs}"


def _origin(item: Item) -> str:
    source = item.source
    if source is None:
        return "no source, so it is blank"
    parts = [
        _sum(source) if isinstance(source, Sum) else source.meaning if isinstance(source, Computed) else source.tag
    ]
    if item.decimals:
        parts.append(f"{item.decimals} decimals")
    if item.sign:
        parts.append(f"minus where {item.sign.side.tag} is {item.sign.minus}")
    if item.if_empty:
        parts.append(f"{item.if_empty} if empty")
    if item.cut:
        parts.append(f"cut to {item.width} characters")
    return "; ".join(parts)


def _origins(title: str, items: Iterable[Item]) -> Iterator[str]:
    """Yield a title, and where each item's value comes from. An item without a label takes the one before it."""
    yield from ("", f"{title}:")
    label = ""
    for item in dict.fromkeys(items):
        label = item.label.replace("|", " ").strip(" :/") or label
        yield from textwrap.wrap(f"  {label:<32}  {_origin(item)}", WIDTH, subsequent_indent=" " * 36)


def _view(view: PrintView) -> Iterator[str]:
    def names(fields: Iterable[Field]) -> str:
        return ", ".join(f"({each.meaning})" if isinstance(each, Computed) else each.tag for each in fields)

    report = next(report for report, code in view.codes.items() if code == view.code)
    yield f"{view.code}: {view.title}, a print view of {report}"
    yield "Codes: " + ", ".join(f"{code} for {report}" for report, code in view.codes.items())
    yield from ("", *ViewLayout(view).heading_lines(), "")
    yield f"Pages are sorted by: {names(key for section in view.pages for key in section.keys)}"
    within = [*(key for section in view.sections for key in section.keys), *view.order]
    yield f"Rows are sorted by: {names(within) or 'their order in the file'}"
    yield "A new page starts whenever a value of the header changes."
    yield from _origins("Header", (item for line in view.header.values() for item in line))
    yield from _origins("Columns", (item for column in view.columns for item in (column, column.below) if item))
    if footers := [item for section in view.sections for footer in section.footers for item in footer.items]:
        yield from _origins("After a group of rows", footers)
    if view.totals:
        yield from ("", f"Totals, each {' and '.join(map(_sum, view.totals))}:")
    for section in reversed(view.pages):
        if section.total:
            yield f"  {section.total.strip(' :')}" + (f", a line for each {section.per.tag}" if section.per else "")
    yield ""
    for remark in view.remarks:
        yield from textwrap.wrap(remark, WIDTH)


def _field(column: str, field: Field, catalog: Catalog) -> Iterator[str]:
    users = {code: each.slots[column] for code, each in catalog.reports.items() if column in each.slots}
    yield f"{column}: {field.meaning}"
    yield f"Format: {field.format}"
    yield from (f"Total: {total}" for total in {sum_of(slot) for slot in users.values()} if total)
    if field.values:
        yield "Values (no later release can add one):" if field.closed else "Values:"
    for value, meaning in field.values.items():
        decode = f" (text report: {field.decodes[value]})" if value in field.decodes else ""
        yield f"  {value:<{max(map(len, field.values))}}  {meaning}{decode}".rstrip()
    if later := [value for value in field.later_values if value not in field.values]:
        yield f"In later releases also: {', '.join(later)}"
    if users:
        yield "Reports: " + " ".join(users)


def reports_of(rule: Rule, catalog: Catalog) -> list[Definition]:
    return [definition for definition in catalog.reports.values() if rule.applies_to(definition)]


def messages_of(rule: Rule) -> list[str]:
    return [name for name in rule.reports if MESSAGE_CODE.fullmatch(name)] if isinstance(rule.reports, Iterable) else []


def _rule(rule: Rule, catalog: Catalog) -> Iterator[str]:
    reports = reports_of(rule, catalog)
    yield f"{rule.id} ({rule.level}): {rule.meaning}"
    if reports:
        yield f"Reports: {'all' if rule.reports is None else ' '.join(each.code for each in reports)}"
    if messages := messages_of(rule):
        yield f"Messages: {' '.join(messages)}"
    clauses = (clause for definition in reports for clause in rule.clauses_for(definition))
    if reads := dict.fromkeys(slot.column for clause in clauses for slot in clause.reads):
        yield f"Reads: {', '.join(reads)}"
    if rule.manual:
        yield f"Manual: section {rule.manual} of the C7 SCS Release 1.0 XML Reports Reference Manual"


def explanation(name: str, catalog: Catalog) -> str:
    fields = {each.tag: each for each in (OCCURRENCE, RECORD_KIND)}
    fields |= {column: slot.field for each in catalog.definitions for column, slot in each.slots.items()}
    wanted = name.strip().lower()
    code = wanted.upper()
    if definition := catalog.reports.get(code):
        return "\n".join(_report(definition, catalog))
    if view := catalog.views.get(code):
        return "\n".join(_view(view))
    if rule := next((each for each in catalog.rules if each.id.lower() == wanted), None):
        return "\n".join(_rule(rule, catalog))
    columns = {tag.lower(): column for column, field in fields.items() for tag in (field.tag, *field.aliases)}
    if column := (columns | {column.lower(): column for column in fields}).get(wanted):
        return "\n".join(_field(column, fields[column], catalog))
    codes = {column: {**field.later_values, **field.values} for column, field in fields.items()}
    meanings = [f"{code} in {column}: {values[code]}" for column, values in codes.items() if code in values]
    defined = [each for each in catalog.messages if each.content]
    if meanings := [*meanings, *_message_column_or_code(wanted, defined)]:
        return "\n".join(meanings)
    if same := [each for each in defined if each.code == code]:
        return "\n".join(_messages(same))
    known = [*catalog.reports, *catalog.views, *fields, *catalog.rules_by_id, *(each.code for each in defined)]
    raise ArgumentError(f"{quoted(name)} is no report, tag, code or rule{did_you_mean(name, known)}")
