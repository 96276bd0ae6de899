"""Chooses the reports that go into one output, for `render` and `iter_rows`."""

from dataclasses import replace

from c7reports.errors import ReportError
from c7reports.inbox.copies import Status
from c7reports.inbox.folders import FolderInbox
from c7reports.inbox.index import ReportFile
from c7reports.model.definitions import RecipientRole
from c7reports.model.findings import NOTE, Kind, announce

REPEATS = Kind("repeats", NOTE, "{subject}: {count:count file} with the same content as another left out")
OTHER_ROLES = Kind(
    "other-roles",
    NOTE,
    "{subject}: the reports for a {roles:join  and a } show the same trades, and are left out; --role names several",
)
SEVERAL_A_DAY = Kind(
    "several-a-day",
    NOTE,
    "{subject}: a day has several reports of one code, so a sum may count trades twice; "
    "rptPrntEffTim tells them apart, if they have it",
)


def _of_the_widest_role(inbox: FolderInbox) -> FolderInbox:
    """Leave out the reports of other roles, which would count trades twice, unless the user asked for them."""
    on_hand = {file.recipient.role for file in inbox.reports}
    roles = [role for role in RecipientRole if role in on_hand]
    if len(roles) < 2 or inbox.selection.roles or inbox.selection.codes:
        return inbox
    announce([OTHER_ROLES(inbox.place, roles=roles[1:])])
    return inbox.select(replace(inbox.selection, roles=(roles[0],)))


def files_for_one_output(inbox: FolderInbox, only_one: str | None = None) -> list[ReportFile]:
    """Return the copy that counts of each report. Raise if one has none, or if they are of two families.

    `only_one` names an output that holds no more than one report.
    """
    if len({file.recipient.env for file in inbox.reports} - {""}) > 1:
        raise inbox.several_environments()
    if strays := inbox.strays():
        raise strays[0].error
    if not inbox.reports:
        raise inbox.nothing_found()
    first, *others = inbox.reports
    if other := next((each for each in others if each.definition.family != first.definition.family), None):
        cause = f"a {other.code} does not go together with the {first.code} of {first.name}"
        raise ReportError(f"{cause}; pick one with --report CODE", other.name)
    announce(inbox.left_out())
    inbox, files = _of_the_widest_role(inbox), list[ReportFile]()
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
    dated = [file.key._replace(time=None) for file in files if file.day]
    if len(dated) > len(set(dated)):
        announce([SEVERAL_A_DAY(inbox.place)])
    counting = set(files)
    return [file for file in inbox.reports if file in counting]
