"""The call `penalties`."""

import os
from contextlib import ExitStack
from typing import cast

from c7reports.api import results
from c7reports.api.catalogs import CatalogRecipe, Layout, Path, Paths, ignored_rules, paths_of
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.result_files import ResultFiles
from c7reports.catalog.penalty_timetable import Month
from c7reports.errors import ReportError, Unopenable
from c7reports.files.archives import DamagedArchive
from c7reports.files.progress import Progress
from c7reports.files.sources import Sources, each_source, replayable
from c7reports.inbox.folders import open_inbox
from c7reports.inbox.selection import Names, Selection
from c7reports.ledger.sources import open_ledger
from c7reports.operations.breaks import check_register, keep_breaks
from c7reports.operations.penalties.breaks import observations_of
from c7reports.operations.penalties.deliveries import TAGS
from c7reports.operations.penalties.notices import make_notices
from c7reports.operations.penalties.penalties import check_penalties
from c7reports.operations.penalties.statements import PenaltyStatements, read_penalty_statements
from c7reports.swift.faults import Flaw, MessageFault
from c7reports.wording import display_list, notify, split_names
from c7reports.xml.scanner import Scanner


def _statements_in(sources: Sources, scanner: Scanner) -> tuple[PenaltyStatements, str]:
    """Read the statements of penalties, and name their place. Raise if a file that may hold some cannot be opened."""
    with ExitStack() as cleanup:
        replayed: Sources = [replayable(each, cleanup) for each in each_source(sources)]  # type: ignore[misc]
        inbox = cleanup.enter_context(open_inbox(replayed, scanner, messages="all"))
        for file in inbox.broken:
            if isinstance(file.error, Unopenable | DamagedArchive) and not file.code:
                raise file.error
        lost = {error.file: error for error in inbox.lost_messages}
        others = [*inbox.skipped, *(file.name for file in inbox.broken if not file.code)]
        if skipped := [name for name in others if name not in lost]:
            notify(f"files that hold no messages are skipped: {display_list(skipped)}")
        entries = map(inbox.opener.open, inbox.message_files)
        read = read_penalty_statements(entries, scanner.catalog.messages, scanner.encoding)
    if not read.statements:
        held = display_list(read.codes_met, 6) or ("reports, which come first" if inbox.reports else "no message")
        raise ReportError(f"it holds {held}; penalties takes the depository's MT537 with penalties", inbox.place)
    faults = [(MessageFault(Flaw.UNDEFINED, file or "", 1, None, each.cause), str(each)) for file, each in lost.items()]
    return read._replace(faults=[*read.faults, *faults]), inbox.place


@configurable
def penalties(
    reports: Sources = REQUIRED,
    messages: Sources = REQUIRED,
    *,
    month: str | None = None,
    ignore: Names = (),
    register: Path | None = None,
    output: Paths = None,
    notices: Path | None = None,
    trading_member: Names = (),
    locale: str | None = None,
    role: Names | None = None,
    member: Names | None = None,
    env: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    progress: Progress | None = None,
    config: Config = None,
) -> "results.Penalties":
    """Check a month of the depository's penalties against the reports or a store, and share them among the trades.

    `messages` are the statements of penalties. `month` is a text such as 2026-06, and by default the newest in them.
    `output` names files to write. `notices` is a pattern such as `out/{member}.html`, for a statement to each trading
    member. Those in `trading_member` get one even if no report names them.

    >>> month = c7.penalties("days", "theirs")
    >>> print(len(month.penalties), month.queries, month.pay_on)
    2 [] 2026-07-24
    """
    asked = None if month is None else Month.parse(month)
    files = ResultFiles(paths_of(output), os.fspath(notices) if notices else None, locale, "shares")
    check_register(register)
    recipe, reports, messages = CatalogRecipe.of(layout, plugin, ()), each_source(reports), each_source(messages)
    scanner = Scanner(recipe(), input_encoding)
    selection = Selection.of(scanner.catalog, None, None, role, member, env)
    with open_ledger(reports, scanner, selection, ignored_rules(scanner.catalog, ignore), TAGS) as ledger:
        read, place = _statements_in(messages, scanner)
        result = check_penalties(ledger, read, asked, place, bool(notices), progress)
    files.refuse_to_replace([*reports, *messages, register, *recipe.layouts, *recipe.plugins], result.last_day)
    own_notices = make_notices(result, (name.upper() for name in split_names(trading_member))) if notices else {}
    result.notices = files.notices_for(result.last_day, own_notices)
    if register is not None:
        keep_breaks(register, "penalties", result, [result.recipient], observations_of(result))
    files.write(result, result.last_day, own_notices, result.listings)
    return cast("results.Penalties", result)
