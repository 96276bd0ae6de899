"""What the HTML pages share: their templates, and how they show a value."""

from datetime import date
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined, Template

from c7reports.locales import Region
from c7reports.model.fields import Field
from c7reports.model.values import Number, display


@cache
def template(name: str) -> Template:
    loader = FunctionLoader(lambda file: (files("c7reports.renderers.html") / "templates" / file).read_text("utf-8"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.get_template(name)


class Style:
    """Without a locale, dates are as in the XML and numbers as in the text report."""

    def __init__(self, locale: str | None) -> None:
        self.region = Region(locale) if locale else None

    def show(self, field: Field, value: Any) -> str:
        if isinstance(value, Decimal):
            spec = "+,f" if isinstance(field.format, Number) and field.format.signed else ",f"
            value = Decimal(display(value))
            return self.region.number(value, spec) if self.region else format(value, spec)
        if isinstance(value, date) and self.region:
            return self.region.date(value)
        return "" if value is None else display(value)


def explained(field: Field) -> str:
    codes = "; ".join(f"{value}: {meaning}" for value, meaning in field.values.items() if meaning)
    short_list = f" {codes}." if codes and len(field.values) <= 9 else ""
    return f"{field.meaning or 'We have no description of this field.'}{short_list} ({field.tag})"
