"""The figures at the top of a report's page, gathered as its records pass."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from c7reports.model.briefings import Cell, Link, Panel, Subtotal, bar_length, identity
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, FieldRole, Row
from c7reports.model.pages import Chart, Highlight, RowSums
from c7reports.model.values import Text
from c7reports.wording import plural

RECORDS = "records"
_NOT_KNOWN = "not known"


def _left_out(totals: Sequence[Subtotal]) -> str:
    unknown = sum(total.unknown for total in totals)
    return f"The sums leave out {unknown:,} without an amount or a side." if unknown else ""


class HighlightFigures:
    def __init__(self, highlight: Highlight, definition: Definition, sums: RowSums) -> None:
        self.highlight, self.definition, self.sums = highlight, definition, sums
        self.totals: dict[object, Subtotal] = {}

    def add(self, row: Row) -> None:
        if row.get(self.highlight.field.tag) in self.highlight.codes:
            currency, amounts = self.definition.value_of(FieldRole.CURRENCY, row), self.sums.amounts(row)
            self.totals.setdefault(currency, Subtotal.of(len(amounts))).add(amounts, identity(self.sums, row))

    def panel(self) -> Panel:
        title, field, codes = self.highlight
        link, count = Link(RECORDS, {field.tag: codes}), sum(total.count for total in self.totals.values())
        is_alarm = count > 0 and any(code in self.definition.page.alarms for code in codes)
        shown = [index for index, each in enumerate(self.sums.titles) if each not in self.sums.signed]
        rows = [
            [
                Cell(currency),
                *(Cell(total.amounts[index], _of_currency(link, self.definition, currency)) for index in shown),
            ]
            for currency, total in sorted(self.totals.items(), key=lambda item: str(item[0]))
        ]
        headline = Cell(plural(count, self.sums.counts), link, alarm=is_alarm)
        headings = ["", *(self.sums.titles[index] for index in shown)]
        return Panel(title, [headline], headings, rows, _left_out(list(self.totals.values())))


def _of_currency(link: Link, definition: Definition, currency: object) -> Link:
    column = definition.roles.get(FieldRole.CURRENCY)
    return link._replace(where={**link.where, column: [currency]}) if column else link


class ChartFigures:
    """The bars are counts, which can be compared across currencies. The amounts stand beside them."""

    def __init__(self, chart: Chart, definition: Definition, sums: RowSums | None) -> None:
        self.chart, self.definition, self.sums = chart, definition, sums
        self.totals: dict[str | None, dict[object, Subtotal]] = {bar: {} for bar in chart.bars}
        # A bar leads to its rows through the column that holds the bars, which is added where there is none.
        fields = [*(each.field for each in definition.page.derived), *map(definition.field, definition.columns)]
        own = Field(chart.title, Text(None), values=dict.fromkeys(chart.bars, ""))
        self.field = next((each for each in fields if each.values.keys() >= set(chart.bars)), own)

    def add(self, row: Row) -> None:
        currency, amount = self.definition.value_of(FieldRole.CURRENCY, row), row.get(self.chart.amount.tag)
        total = self.totals.setdefault(self.chart.bar_of(row), {}).setdefault(currency, Subtotal.of(1))
        total.add([amount if isinstance(amount, Decimal) else None], self.sums and identity(self.sums, row))

    def _cells(self, bar: str | None, currencies: list[object], longest: int) -> Iterator[Cell]:
        totals, link = self.totals[bar], Link(RECORDS, {self.field.tag: [bar]})
        count = sum(total.count for total in totals.values())
        yield Cell(self.field.labels.get(bar, bar) if bar else _NOT_KNOWN)
        yield Cell(count, link, alarm=bar in self.definition.page.alarms, bar=bar_length(count, longest))
        for currency in currencies:
            own = totals.get(currency)
            yield Cell(own.amounts[0], _of_currency(link, self.definition, currency)) if own else Cell("")

    def panel(self) -> Panel:
        currencies = list(dict.fromkeys(currency for totals in self.totals.values() for currency in totals))
        currencies.sort(key=str)
        longest = max(sum(total.count for total in totals.values()) for totals in self.totals.values())
        rows = [list(self._cells(bar, currencies, longest)) for bar, totals in self.totals.items() if totals]
        counted = f"{self.sums.counts if self.sums else 'record'}s".capitalize()
        note = _left_out([total for totals in self.totals.values() for total in totals.values()])
        return Panel(self.chart.title, (), ["", counted, *(str(each or "Amount") for each in currencies)], rows, note)
