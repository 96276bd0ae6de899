"""Writes the files of a morning: its pages, workbooks and tables, and the notices. All appear together, or none."""

import os
from collections.abc import Sequence
from datetime import date

from c7reports.errors import ReportError
from c7reports.files.output import files_together, refuse_to_replace, suffix_of
from c7reports.files.path_patterns import filled, names_the_member
from c7reports.model.findings import NOTE, Kind
from c7reports.model.locales import Region
from c7reports.operations.listing_tables import TABLE_SUFFIXES, write_table
from c7reports.operations.morning.listings import LIST_NAMES, listings
from c7reports.operations.morning.morning import Morning
from c7reports.operations.morning.notices import Notice
from c7reports.wording import did_you_mean, quoted

NO_TABLE = Kind("no-table", NOTE, "{subject} is not written, since the list is not known{earlier}")
_REGIONAL = ("html", "csv")


def _format_of(path: str) -> str:
    try:
        return TABLE_SUFFIXES.get(suffix_of(path)) or Morning.format_for(path)
    except ReportError as error:
        raise ReportError(f"{error.cause}, and one of its lists as {', '.join(TABLE_SUFFIXES)}", path) from None


class MorningFiles:
    """The files that are asked for. Their names are checked before the work, which may take minutes."""

    def __init__(self, outputs: Sequence[str], listed: str | None, notices: str | None, locale: str | None) -> None:
        self._forms = {path: _format_of(path) for path in outputs}
        self._listed, self._notices, self._locale = (listed or "fails").replace("-", "_"), notices, locale
        self._notice_form = Notice.format_for(notices) if notices else ""
        if self._listed not in LIST_NAMES:
            cause = f"{quoted(listed)} is not one of {', '.join(LIST_NAMES)}{did_you_mean(self._listed, LIST_NAMES)}"
            raise ReportError(cause, field="list")
        if listed and set(self._forms.values()).isdisjoint(TABLE_SUFFIXES.values()):
            raise ReportError("it chooses what a table holds; add one, such as -o list.csv", field="list")
        if notices and not names_the_member(notices):
            raise ReportError("each notice needs a name of its own; put {member} into it", notices)
        if with_member := next(filter(names_the_member, outputs), None):
            raise ReportError("this file holds all members; {member} is for --notices", with_member)
        if locale and {*self._forms.values(), self._notice_form}.isdisjoint(_REGIONAL):
            raise ReportError("--locale is for a page or CSV; add -o page.html")
        if locale:
            Region(locale)  # which refuses an unknown one
        self._inputs: Sequence[object] = ()

    def refuse_to_replace(self, inputs: Sequence[object], day: date) -> None:
        self._inputs = inputs
        self._refuse_clashes([filled(path, day) for path in self._forms])

    def write(self, morning: Morning, notices: Sequence[Notice]) -> None:
        forms = {filled(path, morning.day): form for path, form in self._forms.items()}
        by_path = {filled(self._notices or "", morning.day, each.membTrdngIdCod): each for each in notices}
        self._refuse_clashes([*forms, *by_path])
        morning.notices = [{"membTrdngIdCod": each.membTrdngIdCod, "file": path} for path, each in by_path.items()]
        tables = {path: forms.pop(path) for path in list(forms) if forms[path] in TABLE_SUFFIXES.values()}
        with files_together() as create:
            for path, form in tables.items():
                listing = next(each for each in listings(morning) if each.name == self._listed)
                if not listing.is_known:  # an empty table would say that there is nothing
                    earlier = ", and the file of that name is an earlier one" if os.path.exists(path) else ""
                    morning.findings.append(NO_TABLE(path, earlier=earlier))
                    continue
                with create(path) as out:
                    write_table(listing, out, form, self._locale)
            results = [(morning, path, form) for path, form in forms.items()]
            for result, path, form in [*results, *((each, path, self._notice_form) for path, each in by_path.items())]:
                with create(path) as out:
                    result.write(out, form, locale=self._locale if form == "html" else None)

    def _refuse_clashes(self, paths: Sequence[str]) -> None:
        taken: dict[str, str] = {}
        for path in paths:
            refuse_to_replace(path, self._inputs)
            # Windows and macOS take KLMFR.html and klmfr.html for one file.
            if (other := taken.setdefault(os.path.realpath(path).lower(), path)) is not path:
                raise ReportError(f"this would be the same file as {other}", path)
