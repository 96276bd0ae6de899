"""Chooses the reports that go into one output, for `render` and `iter_rows`."""

from collections.abc import Iterator

from c7reports.errors import ReportError
from c7reports.inbox.copies import Status
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.index import ReportFile
from c7reports.model.findings import NOTE, Finding, Kind, announce

REPEATS = Kind("repeats", NOTE, "{subject}: {count:count file} with the same content as another left out")
SEVERAL_ROLES = Kind(
    "several-roles",
    NOTE,
    "{subject}: the reports for a {roles:join  and a } show the same trades, so a sum counts them twice; "
    "pick one with --role",
)
SEVERAL_ENVIRONMENTS = Kind(
    "several-environments",
    NOTE,
    "{subject}: the reports mix production with simulation, so a sum counts both; pick one with --env",
)
SEVERAL_A_DAY = Kind(
    "several-a-day",
    NOTE,
    "{subject}: a day has several reports of one code, so a sum may count trades twice; rptPrntEffTim tells them apart",
)


def files_for_one_output(inbox: FolderInbox, only_one: str | None = None) -> list[ReportFile]:
    """Return the copy that counts of each report. Raise if one has none, or if they are of two families.

    `only_one` names an output that holds no more than one report.
    """
    if strays := inbox.strays():
        raise strays[0].error
    if not inbox.reports:
        raise inbox.nothing_found()
    first, *others = inbox.reports
    if other := next((each for each in others if each.definition.family != first.definition.family), None):
        cause = f"a {other.code} does not go together with the {first.code} of {first.name}"
        raise ReportError(f"{cause}; pick one with --report CODE", other.name)
    announce(inbox.left_out())
    files: list[ReportFile] = []
    for entry in inbox.entries():
        if entry.status is Status.BROKEN:
            raise entry.broken[0]
        if entry.conflict:
            raise ReportError(f"{entry.conflict}; move one away", inbox.place)
        announce([*entry.broken_copies(), *entry.notes()])
        files += entry.whole
        if only_one and files[1:]:
            advice = "choose one with --day, --report, --member or --env, or write a table"
            raise ReportError(f"{only_one} holds one report, and this is a second; {advice}", files[1].name)
    if repeats := sum(entry.repeats for entry in inbox.entries()):
        announce([REPEATS(inbox.place, count=repeats)])
    announce(_double_counting(files, inbox.place))
    counting = set(files)
    return [file for file in inbox.reports if file in counting]


def _double_counting(files: list[ReportFile], place: str) -> Iterator[Finding]:
    if len(roles := list(dict.fromkeys(file.recipient.role for file in files if file.recipient.role))) > 1:
        yield SEVERAL_ROLES(place, roles=roles)
    if len({file.recipient.env for file in files} - {""}) > 1:
        yield SEVERAL_ENVIRONMENTS(place)
    if len({file.key for file in files}) > len({file.key._replace(time=None) for file in files}):
        yield SEVERAL_A_DAY(place)
