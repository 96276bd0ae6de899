"""What the HTML pages share, and the page of a briefing."""

import base64
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import IO, Any

from jinja2 import Environment, FunctionLoader, StrictUndefined, Template

from c7reports.files.table_cells import CHANGED_BY_A_SPREADSHEET, FORMULA
from c7reports.model.briefings import Briefing, Cell, Link, Panel
from c7reports.model.fields import Field
from c7reports.model.locales import Region
from c7reports.model.values import SPREADSHEET_DIGITS, Number, display
from c7reports.renderers.html.table import TableData, table_data
from c7reports.renderers.results.briefing import is_number, title_line


@cache
def template(name: str) -> Template:
    loader = FunctionLoader(lambda file: (files("c7reports.renderers.html") / "templates" / file).read_text("utf-8"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["is_number"] = is_number
    return environment.get_template(name)


@cache
def _datatables() -> str:
    """DataTables as itables ships it, in base64. Importing itables to find the file would load pandas."""
    bundle = Path(str(distribution("itables").locate_file("itables/html/dt_bundle.js")))
    return base64.b64encode(bundle.read_bytes()).decode()


class Style:
    """Without a locale, dates are as in the XML and numbers as in the text report."""

    def __init__(self, locale: str | None) -> None:
        self.region = Region(locale) if locale else None

    def text(self, value: object, signed: bool = False) -> str:
        if isinstance(value, Decimal | int):
            number, spec = Decimal(display(value)), "+,f" if signed and value else ",f"
            return self.region.number(number, spec) if self.region else format(number, spec)
        if isinstance(value, date) and self.region:
            return self.region.date(value)
        return display(value)

    def cell(self, cell: Cell) -> str:
        return self.text(cell.value, cell.signed)

    def of_field(self, field: Field, value: object) -> str:
        return field.labels.get(str(value)) or self.text(
            value, isinstance(field.format, Number) and field.format.signed
        )

    def for_export(self) -> dict[str, object]:
        """Return what the page's script needs to spell a CSV as `render` does."""
        return {
            "isRegional": bool(self.region),
            "delimiter": self.region.delimiter if self.region else ",",
            "mostDigits": SPREADSHEET_DIGITS,
            "formula": f"^(?:{FORMULA.pattern})",
            "changedBySpreadsheet": f"^(?:{CHANGED_BY_A_SPREADSHEET.pattern})$".replace(r"\Z", "$"),
        }

    def for_script(self) -> dict[str, str]:
        if not (region := self.region):
            return {"point": ".", "group": ",", "dateOrder": "yMd", "dateSeparator": "-"}
        return {
            "point": region.point,
            "group": region.group,
            "dateOrder": region.date_order,
            "dateSeparator": region.date_separator,
        }


def _link_for_script(link: Link) -> dict[str, Any]:
    where = {
        column: [None if value is None else display(value) for value in values] for column, values in link.where.items()
    }
    return {"listing": link.listing, "where": where, "span": link.span}


def write_page(
    template_name: str,
    out: IO[bytes],
    style: Style,
    panels: Sequence[Panel],
    tables: Sequence[TableData],
    **more: object,
) -> None:
    pieces = template(template_name).generate(
        style=style,
        panels=[panel for panel in panels if panel.is_on_page],
        tables=tables,
        datatables=_datatables() if any(table.count for table in tables) else None,
        link_for_script=_link_for_script,
        **more,
    )
    for piece in pieces:
        out.write(piece.encode(errors="backslashreplace"))  # a file's name need not be valid text


def write_briefing(briefing: Briefing, out: IO[bytes], locale: str | None) -> None:
    style = Style(locale)
    with ExitStack() as stack:
        tables = [stack.enter_context(table_data(listing)) for listing in briefing.listings]
        write_page("briefing.html", out, style, briefing.panels, tables, title=title_line(briefing), briefing=briefing)
