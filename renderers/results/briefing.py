"""A briefing as a short text for a terminal or a mail."""

from collections.abc import Iterator
from decimal import Decimal

from c7reports.model.briefings import Briefing, Cell, Panel
from c7reports.model.values import display
from c7reports.renderers.text.layout import WIDTH
from c7reports.wording import printable

_MOST_FAULTS = 10
_WIDEST_VALUE = 40  # a wider column holds sentences


def is_number(cell: Cell) -> bool:
    return isinstance(cell.value, Decimal | int)


def _text(cell: Cell) -> str:
    if is_number(cell):
        return format(Decimal(display(cell.value)), "+,f" if cell.signed and cell.value else ",f")
    return "" if cell.value is None else printable(display(cell.value))


def _spans(widths: list[int]) -> list[slice]:
    """Spread a table's columns over as many lines as they need. A sentence stays in its line, however long."""
    starts, end = [0], 0
    for index, width in enumerate(widths):
        end += 2 + width
        if index and end > WIDTH and width <= _WIDEST_VALUE:
            starts.append(index)
            end = 4 + width
    return list(map(slice, starts, [*starts[1:], None]))


def _panel_lines(panel: Panel) -> Iterator[str]:
    yield f"{panel.title}: {', '.join(map(_text, panel.headline))}".rstrip()
    if panel.doubt:
        yield f"  {panel.doubt}"
    if panel.rows:
        table = [list(panel.headings), *([_text(cell) for cell in row] for row in panel.rows)]
        columns = zip(zip(*panel.rows, strict=True), zip(*table, strict=True), strict=True)
        specs = [f"{'>' if any(map(is_number, cells)) else '<'}{max(map(len, texts))}" for cells, texts in columns]
        spans = _spans([int(spec[1:]) for spec in specs])
        for line in table:
            parts = ("  ".join(map(format, line[span], specs[span])) for span in spans)
            yield from (f"{'    ' if number else '  '}{part}".rstrip() for number, part in enumerate(parts))
    if panel.note:
        yield f"  {panel.note}"


def title_line(briefing: Briefing) -> str:
    facts = ", ".join(f"{label.lower()} {value}" for label, value in briefing.facts.items())
    return f"{briefing.title}{' (simulation)' if briefing.is_simulation else ''}: {facts}"


def as_text(briefing: Briefing) -> str:
    lines = [briefing.verdict, title_line(briefing), briefing.checked]
    lines += (f"  {fault}" for fault in briefing.faults[:_MOST_FAULTS])
    if more := len(briefing.faults[_MOST_FAULTS:]) + briefing.further_faults:
        lines.append(f"  and {more:,} more, which the page and the JSON list")
    for panel in briefing.panels:
        lines += () if panel.is_detail else ("", *_panel_lines(panel))
    lines += ("", "Notes:", *(f"  {note}" for note in briefing.notes)) if briefing.notes else ()
    return "\n".join(map(printable, lines))
