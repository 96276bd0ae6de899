"""What a report, a field or a rule is, from the definitions themselves."""

from collections.abc import Iterator

from c7reports.renderers.text.layout import Line, TextLayout, width_of

from c7reports.catalog import Definitions
from c7reports.checks.rule import Rule
from c7reports.errors import ReportError
from c7reports.model.definitions import OCCURRENCE, Definition, Field, Slot, element_name
from c7reports.model.values import DATE, Number, Text
from c7reports.rules import RULES
from c7reports.wording import did_you_mean, quoted


def _listed(slots: tuple[Slot, ...]) -> str:
    return " ".join(element_name(slot.tag) + "?" * slot.optional for slot in slots)


def tree(definition: Definition) -> Iterator[str]:
    levels = definition.levels
    for depth, level in enumerate(levels):
        indent, times = "  " * depth, f" {level.least}..{level.most or '*'}" if depth else ""
        if level is levels[-1]:
            yield f"{indent}{level.name}{times}: {_listed(level.plain)}"
            continue
        yield f"{indent}{level.name}{times}"
        yield from [f"{indent}  {level.key_name}: {_listed(level.keys)}"] if level.key_name else []
        yield from [f"{indent}  fields: {_listed(level.plain)}"] if level.plain else []
    for depth, level in reversed(list(enumerate(levels))):
        yield from [f"{'  ' * depth}  totals: {_listed(level.totals)}"] if level.totals else []


def _mask(field: Field) -> str:
    format = field.format
    if isinstance(format, Number):
        return f"{'S' * format.signed}{10**format.whole - 1:,}.{'9' * format.scale}".rstrip(".")
    return "X" * width_of(field) if isinstance(format, Text) else "YY-MM-DD" if format == DATE else "hh:mm:ss"


def _picture(line: Line) -> str:
    cells = [
        (f"{cell.label} " if line.labelled and cell.label else "") + cell.justified(_mask(cell.field))
        for cell in line.cells
    ]
    return (" " * line.indent + " ".join(cells)).rstrip()


def text_layout(definition: Definition) -> Iterator[str]:
    layout = TextLayout(definition)
    yield from map(_picture, layout.key_lines)
    yield from layout.headings()
    yield from map(_picture, [*layout.table, *reversed(layout.totals)])
    yield ""
    yield "Columns: " + ", ".join(f"{cell.label}={cell.field.tag}" for line in layout.table for cell in line.cells)


def _report(definition: Definition) -> Iterator[str]:
    yield from (f"{definition.code}: {definition.name}", "", "Tree (? marks an optional field):", "")
    yield from tree(definition)
    yield from ("", "Text layout:", "")
    yield from text_layout(definition)


def sum_of(slot: Slot) -> str:
    if not slot.of:
        return ""
    return f"the sum of {slot.of.amount.tag}" + (
        f", with {slot.of.signed_by.tag} S as plus and B as minus" if slot.of.signed_by else ""
    )


def _field(field: Field, users: dict[str, Slot]) -> Iterator[str]:
    yield f"{field.tag}: {field.meaning}"
    yield f"Format: {field.format}"
    yield from (f"Total: {total}" for total in {sum_of(slot) for slot in users.values()} if total)
    if field.values:
        yield "Values (no later release can add one):" if field.closed else "Values:"
    for value, meaning in field.values.items():
        decode = f" (text report: {field.decodes[value]})" if value in field.decodes else ""
        yield f"  {value:<{max(map(len, field.values))}}  {meaning}{decode}".rstrip()
    if users:
        yield "Reports: " + " ".join(users)


def _rule(rule: Rule) -> Iterator[str]:
    yield f"{rule.id} ({rule.level}): {rule.meaning}"
    yield f"Reports: {' '.join(rule.reports or ['all'])}"
    if reads := dict.fromkeys(slot.tag for clause in rule.clauses for slot in clause.reads):
        yield f"Reads: {', '.join(reads)}"
    if rule.manual:
        yield f"Manual: section {rule.manual} of the C7 SCS Release 1.0 XML Reports Reference Manual"


def explanation(name: str, definitions: Definitions) -> str:
    fields = {OCCURRENCE.tag: OCCURRENCE} | {
        alias: slot.field
        for each in definitions.values()
        for slot in each.slots.values()
        for alias in (slot.tag, *slot.field.aliases)
    }
    wanted = name.strip().lower()
    if definition := definitions.get(wanted.upper()):
        return "\n".join(_report(definition))
    if rule := RULES.get(wanted):
        return "\n".join(_rule(rule))
    if field := next((field for tag, field in fields.items() if tag.lower() == wanted), None):
        return "\n".join(
            _field(
                field, {code: each.slots[field.tag] for code, each in definitions.items() if field.tag in each.slots}
            )
        )
    meanings = [
        f"{name.upper()} in {tag}: {field.values[name.upper()]}"
        for tag, field in fields.items()
        if name.upper() in field.values and tag == field.tag
    ]
    if meanings:
        return "\n".join(meanings)
    raise ReportError(
        f"{quoted(name)} is no report, tag, code or rule{did_you_mean(name, [*definitions, *fields, *RULES])}"
    )
