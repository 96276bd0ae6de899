"""Fills `{day}` into the paths of a command or a call, and makes the folders of its outputs."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from c7reports.api.catalogs import load_catalog
from c7reports.api.message_choice import Wanted
from c7reports.api.settings_keys import SOURCES, Key
from c7reports.errors import ArgumentError, MissingFileError, ReportError
from c7reports.files.path_patterns import days_on_hand, filled, names_the_day, names_the_member
from c7reports.files.sources import is_source, is_stream
from c7reports.inbox.selection import Selection, day_range
from c7reports.xml.scanner import Scanner

_FILLED_BY_THE_CALL = {  # which picks its own day
    "morning": ("match", "map", "output", "notices"),
    "penalties": ("output", "notices"),
}
_OF_ALL_DAYS = {"penalties": ("messages",)}  # beside the sources


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def paths_in(value: Any) -> list[str]:
    return [os.fspath(each) for each in listed(value) if isinstance(each, str | os.PathLike)]


def _all_days(sources: Any) -> tuple[Any, ...]:
    found: list[Any] = []
    for source in listed(sources):
        if not (paths := days_on_hand(source) if names_the_day(source) else [source]):
            raise MissingFileError("there is no such file or folder for any day", os.fspath(source))
        found += paths
    return tuple(found)


def _newest_day(values: Mapping[str, Any]) -> date | None:
    """Return the day of the newest report that a run takes. A stream has none, since it can be read only once."""
    sources = listed(values.get(SOURCES))
    if not sources or any(each == "-" or is_stream(each) or not is_source(each) for each in sources):
        return None
    layout, plugin = (
        [each for each in listed(values.get(key)) if not names_the_day(each)] for key in ("layout", "plugin")
    )
    scanner = Scanner(load_catalog(layout, plugin), values.get("input_encoding"))
    wanted = Wanted.of(scanner.catalog, values.get("report"), None)
    if wanted.codes:  # messages have no business day in a header
        return None
    day, role, member, env = map(values.get, ("day", "role", "member", "env"))
    selection = replace(Selection.of(scanner.catalog, day, wanted.reports, role, member, env), latest=False)
    from c7reports.ledger.sources import open_reports  # which `render` need not load

    with open_reports(sources, scanner) as inbox:
        if not (chosen := inbox.select(selection)).files:
            raise chosen.nothing_found()
        return max((each.day for each in chosen.files if each.day), default=None)


def _day_of_run(values: Mapping[str, Any]) -> date | None:
    asked = None if values.get("day") is None else day_range(values["day"])
    return asked.first if asked and asked.first == asked.last else _newest_day(values)


def with_days(command: str, keys: Mapping[str, Key], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a run's values with `{day}` filled in: every day on hand in the sources, and one day in other paths."""
    values = dict(given)
    if isinstance(sources := values.get(SOURCES), Iterator) and not is_source(sources):
        values[SOURCES] = list(sources)
    of_all_days = (SOURCES, *_OF_ALL_DAYS.get(command, ()))
    for name in of_all_days:
        if any(map(names_the_day, listed(values.get(name)))):
            values[name] = _all_days(values[name])
    day_of_run = cache(lambda: _day_of_run(values))

    def with_day(path: Any) -> Any:
        if not names_the_day(path):
            return path
        if day := day_of_run():
            return filled(path, day)
        advice = "name one with --day" if "day" in keys else "write the day out"
        raise ArgumentError(f"{command} has no day of reports to put in for {{day}}; {advice}", os.fspath(path))

    for name, value in given.items():
        if name in of_all_days or name not in keys or not keys[name].is_path:
            continue
        if keys[name].is_written and name != "notices" and (wrong := list(filter(names_the_member, paths_in(value)))):
            raise ArgumentError("{member} is for --notices, which writes a file for each member", wrong[0])
        if name not in _FILLED_BY_THE_CALL.get(command, ()) and any(map(names_the_day, listed(value))):
            values[name] = tuple(map(with_day, value)) if isinstance(value, list | tuple) else with_day(value)
    return values


@contextmanager
def made_folders(outputs: Iterable[str]) -> Iterator[None]:
    """Make the folders that some outputs lie in, and remove those again that stay empty."""
    made: list[Path] = []
    try:
        for output in outputs:
            if names_the_day(output) or names_the_member(output):  # whoever fills these in makes the folders
                continue
            made += reversed([folder for folder in Path(output).parents if not os.path.lexists(folder)])
            try:
                os.makedirs(Path(output).parent, exist_ok=True)
            except OSError as error:
                raise ReportError(f"its folder cannot be made: {error.strerror}", output) from error
        yield
    finally:
        for folder in reversed(made):
            with suppress(OSError):
                folder.rmdir()
