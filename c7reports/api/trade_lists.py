"""One row per net trade, with its state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from c7reports.api.catalogs import OURS, Layout, Paths, load_catalog
from c7reports.api.history_inputs import reports_on_hand
from c7reports.api.outputs import names_of_columns, output_for
from c7reports.api.presentation import Presentation
from c7reports.errors import ReportError
from c7reports.files.output import Target
from c7reports.files.sources import Sources
from c7reports.inbox.selection import Choice, Day, Names
from c7reports.ledger.ledger import FOLLOWED, FollowedTrades
from c7reports.ledger.trade_figures import PENDING, SETTLED
from c7reports.model.events import Document
from c7reports.model.fields import Row
from c7reports.model.filters import Filter, comparisons_in
from c7reports.model.rows import flat_document, flatten
from c7reports.model.sort_order import column_of, sorted_rows
from c7reports.operations.trades import COLUMNS, TRADES
from c7reports.wording import did_you_mean, display_list, notify
from c7reports.xml.scanner import Scanner


def checked_columns(names: Iterable[str]) -> list[str]:
    for name in (listed := list(names)):
        if name not in COLUMNS:
            raise ReportError(f"no column of trades{did_you_mean(name, COLUMNS)}", field=name)
    return listed


class Trades(list[Row]):
    """A list of rows, which also knows what could not be checked, and can be written as a table, a list or a page."""

    def __init__(self, rows: list[Row], about: Document, columns: list[str], unchecked: list[Row]) -> None:
        super().__init__([{column: row[column] for column in columns} for row in rows] if columns else rows)
        self.unchecked = unchecked
        self._rows, self._about, self._columns = rows, about, columns

    @property
    def failed(self) -> bool:
        """Whether a report among the days on hand is lacking, so that a figure or a state may be wrong."""
        return bool(self.unchecked)

    def write(self, target: Target, to: str | None = None, **options: Any) -> None:
        """The options are those of `render` for that format, such as `locale`."""
        form = output_for(target, to)
        columns = self._columns or (None if form in ("text", "html") else COLUMNS)
        about = self._about
        document = replace(about, events=flat_document(TRADES, about.header, self._rows, about.name).events)
        presentation = Presentation(target, form, OURS, columns=columns, **options)
        presentation.for_plain_rows("trades")
        presentation.write([document])


def trades(
    sources: Sources,
    *,
    where: Mapping[str, Any] | Iterable[str] | None = None,
    columns: Names | None = None,
    sort_by: Names | None = None,
    day: Day | None = None,
    role: str | None = None,
    report: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Trades:
    """What became of each of one recipient's net trades. `sources` are reports, or a store that `load` has filled."""
    shown = checked_columns(names_of_columns("columns", columns) if columns else ())
    order = names_of_columns("sort_by", sort_by) if sort_by else ()
    checked_columns([*map(column_of, order), *(each.column for each in comparisons_in(where or ()))])
    chosen = Filter(where or ())
    chosen.prepare(TRADES)
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    with reports_on_hand(sources, scanner, Choice.of(scanner.catalog, day, report, role, member, env)) as on_hand:
        followed = FollowedTrades(on_hand, progress)
    unchecked = [*on_hand.gaps(FOLLOWED, needed=(PENDING, SETTLED)), *followed.left_out()]
    recipient = on_hand.recipient
    notify(f"{on_hand.place}: these are the trades of {recipient}, from the reports of {on_hand.days}")
    header = {
        "membId": recipient.member or None,
        "role": str(recipient.role),
        "envText": recipient.env or None,
        "first_day": on_hand.days.first,
        "rptPrntEffDat": followed.last_pending_day or on_hand.days.last,
    }
    rows = [trade.row() for trade in followed.trades.values()]
    about = flat_document(TRADES, header, rows, on_hand.place)
    if where:
        about = chosen.apply(about)
        rows = list(flatten(about))
        chosen.finish(on_hand.place)
    if unchecked:
        lacking = display_list((each["reason"] for each in unchecked), 5)
        about.remarks = [f"Figures and states may be wrong: {lacking}."]
        notify(f"{on_hand.place}: figures and states may be wrong: {lacking}")
    return Trades(sorted_rows(rows, order, dict.get), about, shown, unchecked)
