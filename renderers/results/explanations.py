"""What a report, a field or a rule is, from the definitions themselves."""

from collections.abc import Iterable, Iterator

from c7reports.renderers.text.layout import Line, TextLayout, width_of

from c7reports.checks.rule import Rule
from c7reports.errors import ReportError
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.fields import OCCURRENCE, RECORD_KIND, Field
from c7reports.model.levels import FieldGroup, Level, Part, Slot
from c7reports.model.values import Date, Number, Text
from c7reports.wording import did_you_mean, quoted


def _listed(parts: Iterable[Part]) -> str:
    def shown(part: Part) -> str:
        mark = "?" * (not part.min_occurs) if part.max_occurs == 1 else "+" if part.min_occurs else "*"
        return part.name + mark + (f"({_listed(part.content)})" if isinstance(part, FieldGroup) else "")

    return " ".join(map(shown, parts))


def _tree(level: Level, depth: int) -> Iterator[str]:
    indent, times = "  " * depth, f" {level.min_occurs}..{level.max_occurs or '*'}" if depth else ""
    if level.is_record:
        yield f"{indent}{level.name}{times}: {_listed(level.leading)}"
        return
    yield f"{indent}{level.name}{times}"
    if level.key_group:
        yield f"{indent}  {level.key_group.name}: {_listed(level.key_group.content)}"
    if others := [part for part in level.leading if part is not level.key_group]:
        yield f"{indent}  fields: {_listed(others)}"
    for child in level.children:
        yield from _tree(child, depth + 1)
    if level.trailing:
        yield f"{indent}  totals: {_listed(level.trailing)}"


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


def _report(definition: Definition) -> Iterator[str]:
    yield from (f"{definition.code}: {definition.name}", "", "Tree (? marks an optional field):", "")
    yield from tree(definition)
    yield from ("", "Text layout:", "")
    yield from text_layout(definition)


def sum_of(slot: Slot) -> str:
    if not (of := slot.sum):
        return ""
    signs = f", with {of.signed_by.tag} {of.plus} as plus and {of.minus} as minus" if of.signed_by else ""
    return f"the sum of {of.amount.tag}{signs}"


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


def _rule(rule: Rule, catalog: Catalog) -> Iterator[str]:
    reports = reports_of(rule, catalog)
    yield f"{rule.id} ({rule.level}): {rule.meaning}"
    yield f"Reports: {'all' if rule.reports is None else ' '.join(each.code for each in reports)}"
    clauses = (clause for definition in reports for clause in rule.clauses_for(definition))
    if reads := dict.fromkeys(slot.column for clause in clauses for slot in clause.reads):
        yield f"Reads: {', '.join(reads)}"
    if rule.manual:
        yield f"Manual: section {rule.manual} of the C7 SCS Release 1.0 XML Reports Reference Manual"


def explanation(name: str, catalog: Catalog) -> str:
    fields = {each.tag: each for each in (OCCURRENCE, RECORD_KIND)}
    fields |= {column: slot.field for each in catalog.definitions for column, slot in each.slots.items()}
    wanted = name.strip().lower()
    if definition := catalog.reports.get(wanted.upper()):
        return "\n".join(_report(definition))
    if rule := next((each for each in catalog.rules if each.id.lower() == wanted), None):
        return "\n".join(_rule(rule, catalog))
    columns = {tag.lower(): column for column, field in fields.items() for tag in (field.tag, *field.aliases)}
    if column := (columns | {column.lower(): column for column in fields}).get(wanted):
        return "\n".join(_field(column, fields[column], catalog))
    code = wanted.upper()
    codes = {column: {**field.later_values, **field.values} for column, field in fields.items()}
    if meanings := [f"{code} in {column}: {values[code]}" for column, values in codes.items() if code in values]:
        return "\n".join(meanings)
    known = [*catalog.reports, *fields, *catalog.rules_by_id]
    raise ReportError(f"{quoted(name)} is no report, tag, code or rule{did_you_mean(name, known)}")
