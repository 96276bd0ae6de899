"""The chosen reports of a folder, each once, for whatever puts them into one table."""

from collections.abc import Iterator

from c7reports.errors import ReportError
from c7reports.inbox.copies import by_report, sort_out
from c7reports.inbox.index import ReportFile, ReportIndex
from c7reports.inbox.selection import Choice, note_what_is_left_out
from c7reports.wording import notify, plural


def chosen_files(index: ReportIndex, choice: Choice, only_one: str | None = None) -> list[ReportFile]:
    """A broken file that may be one of them is an error, and so are reports of two families.

    `only_one` names an output that holds no more than one report.
    """
    choice = choice.resolved(index)
    chosen = choice.narrow(index)
    if chosen.broken:
        raise chosen.broken[0].error
    if not chosen.reports:
        raise choice.nothing_found(index)
    first, *others = chosen.reports
    if other := next((each for each in others if each.definition.family != first.definition.family), None):
        cause = f"a {other.code} does not go together with the {first.code} of {first.name}"
        raise ReportError(f"{cause}; pick one with --report CODE", other.name)
    note_what_is_left_out(index, chosen, choice)
    files = _each_once(chosen, only_one)
    for note in _double_counting(files):
        notify(f"{index.place}: {note}")
    return files


def _each_once(index: ReportIndex, only_one: str | None) -> list[ReportFile]:
    files, repeats = [], 0
    for claimants in by_report(index.reports):
        copies = sort_out(index, claimants)
        if copies.errors:
            raise copies.errors[0]
        for note in copies.notes():
            notify(note)
        files += copies.current
        if only_one and len(files) > 1:
            advice = copies.conflict() or "choose one with --day, --report, --member or --env, or write a table"
            raise ReportError(f"{only_one} holds one report, and this is a second; {advice}", files[1].name)
        if conflict := copies.conflict():
            notify(f"{conflict}; both are in the table, so a sum counts that day twice")
        repeats += copies.repeats
    if repeats:
        notify(f"{index.place}: {plural(repeats, 'file')} with the same content as another left out")
    return files


def _double_counting(files: list[ReportFile]) -> Iterator[str]:
    roles = dict.fromkeys(file.recipient.role for file in files if file.recipient.role)
    if len(roles) > 1:
        mixed = " and a ".join(map(str, roles))
        yield f"the reports for a {mixed} show the same trades, so a sum counts them twice; pick one with --role"
    if len({file.recipient.env for file in files} - {""}) > 1:
        yield "the reports mix production with simulation, so a sum counts both; pick one with --env"
    times: dict[object, set[object]] = {}
    for file in files:
        times.setdefault((file.code, file.recipient, file.day), set()).add(file.time_of_day)
    if any(len(each) > 1 for each in times.values()):
        yield "a day has several reports of one code, so a sum may count trades twice; their times tell them apart"
