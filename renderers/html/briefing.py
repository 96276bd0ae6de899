"""A briefing as one page that needs nothing else."""

from contextlib import ExitStack
from typing import IO

from c7reports.model.briefings import Briefing
from c7reports.renderers.html.page import Style, write_page
from c7reports.renderers.html.table import table_data
from c7reports.renderers.results.briefing import title_line


def write(briefing: Briefing, out: IO[bytes], locale: str | None) -> None:
    style = Style(locale)
    with ExitStack() as stack:
        tables = [stack.enter_context(table_data(listing)) for listing in briefing.listings]
        write_page("briefing.html", out, style, briefing.panels, tables, title=title_line(briefing), briefing=briefing)
