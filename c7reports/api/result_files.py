"""Writes the files of a result: its pages, workbooks and tables, and the notices. All appear together, or none."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date

from c7reports.errors import ArgumentError, ReportError
from c7reports.files.output import files_together, refuse_to_replace, suffix_of
from c7reports.files.path_patterns import filled, names_the_member
from c7reports.model.briefings import Listing
from c7reports.model.fields import Row
from c7reports.model.findings import NOTE, Kind
from c7reports.model.locales import Region
from c7reports.operations.listing_tables import TABLE_SUFFIXES, write_table
from c7reports.operations.result import Result
from c7reports.wording import did_you_mean, quoted

NO_TABLE = Kind("no-table", NOTE, "{subject} is not written, since the list is not known{earlier}")
_REGIONAL = ("html", "csv")


def _format_of(path: str) -> str:
    try:
        return TABLE_SUFFIXES.get(suffix_of(path)) or Result.format_for(path)
    except ReportError as error:
        raise ArgumentError(f"{error.cause}, and one of its lists as {', '.join(TABLE_SUFFIXES)}", path) from error


class ResultFiles:
    """The files that are asked for. Their names are checked before the work, which may take minutes.

    A table holds the list `listed`, which is one of `lists`, or else the `usual_list`.
    """

    def __init__(
        self,
        outputs: Sequence[str],
        notices: str | None,
        locale: str | None,
        usual_list: str,
        lists: Sequence[str] = (),
        listed: str | None = None,
    ) -> None:
        self._forms = {path: _format_of(path) for path in outputs}
        self._listed, self._notices, self._locale = (listed or usual_list).replace("-", "_"), notices, locale
        self._notice_form = Result.format_for(notices) if notices else ""
        if listed and self._listed not in lists:
            cause = f"{quoted(listed)} is not one of {', '.join(lists)}{did_you_mean(self._listed, lists)}"
            raise ArgumentError(cause, field="list")
        if listed and set(self._forms.values()).isdisjoint(TABLE_SUFFIXES.values()):
            raise ArgumentError("it chooses what a table holds; add one, such as -o list.csv", field="list")
        if notices and not names_the_member(notices):
            raise ArgumentError("each notice needs a name of its own; put {member} into it", notices)
        if with_member := next(filter(names_the_member, outputs), None):
            raise ArgumentError("this file holds all members; {member} is for --notices", with_member)
        if locale and {*self._forms.values(), self._notice_form}.isdisjoint(_REGIONAL):
            raise ArgumentError("--locale is for a page or CSV; add -o page.html")
        if locale:
            Region(locale)  # which refuses an unknown one
        self._inputs: Sequence[object] = ()

    def refuse_to_replace(self, inputs: Sequence[object], day: date) -> None:
        self._inputs = inputs
        self._refuse_clashes([filled(path, day) for path in self._forms])

    def notices_for(self, day: date, members: Iterable[str]) -> list[Row]:
        """Return each member with the file of its notice. Refuse names that would replace each other or an input."""
        files = {member: filled(self._notices or "", day, member) for member in members}
        self._refuse_clashes([*(filled(path, day) for path in self._forms), *files.values()])
        return [{"membTrdngIdCod": member, "file": path} for member, path in files.items()]

    def write(
        self, result: Result, day: date, notices: Mapping[str, Result], listings: Callable[[], Iterable[Listing]]
    ) -> None:
        forms = {filled(path, day): form for path, form in self._forms.items()}
        tables = {path: forms.pop(path) for path in list(forms) if forms[path] in TABLE_SUFFIXES.values()}
        results = [(result, path, form) for path, form in forms.items()]
        for each in self.notices_for(day, notices):
            results.append((notices[each["membTrdngIdCod"]], each["file"], self._notice_form))
        with files_together() as create:
            for path, form in tables.items():
                listing = next(each for each in listings() if each.name == self._listed)
                if not listing.is_known:  # an empty table would say that there is nothing
                    earlier = ", and the file of that name is an earlier one" if os.path.exists(path) else ""
                    result.findings = [*result.findings, NO_TABLE(path, earlier=earlier)]
                    continue
                with create(path) as out:
                    write_table(listing, out, form, self._locale)
            for written, path, form in results:
                with create(path) as out:
                    written.write(out, form, locale=self._locale if form == "html" else None)

    def _refuse_clashes(self, paths: Sequence[str]) -> None:
        taken: dict[str, str] = {}
        for path in paths:
            refuse_to_replace(path, self._inputs)
            # Windows and macOS take KLMFR.html and klmfr.html for one file.
            if (other := taken.setdefault(os.path.realpath(path).lower(), path)) is not path:
                raise ArgumentError(f"this would be the same file as {other}", path)
