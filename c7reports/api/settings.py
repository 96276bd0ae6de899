"""Reads a settings file, and works out which of its values a command or a call takes."""

import os
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import click

from c7reports.api.day_paths import listed, made_folders, paths_in, with_days
from c7reports.api.outputs import OUTPUTS, SUFFIXES
from c7reports.api.settings_keys import SOURCES, Key, keys_of
from c7reports.errors import ArgumentError, ReportError
from c7reports.files.output import refuse_to_replace, suffix_of
from c7reports.files.path_patterns import days_on_hand, names_the_day
from c7reports.wording import did_you_mean, quoted

# Here a key means something else than it does for the other commands, so it counts only in the command's section.
_NOT_FROM_THE_TOP = {
    "build": {"locale"},  # how the input's numbers are read
    "instruct": {"locale"},
    "diff": {"ignore"},  # tags, not rules
    "sample": {"messages"},  # written, not read
    "breaks": {"by"},  # a person, not a column
}
_OF_SOME_FORMATS = {"no_separators", *(option for output in OUTPUTS.values() for option in output.options)}


class _Setting(NamedTuple):
    value: Any
    place: str  # as messages name it
    is_at_the_top: bool


class Settings:
    """What a settings file has for one command. The whole file is checked, whichever command runs.

    Without a file there are no values, and only `{day}` is filled in.
    """

    def __init__(self, commands: Mapping[str, click.Command], command: str, file: Any) -> None:
        if not isinstance(file, str | os.PathLike | None):
            raise ArgumentError(f"this takes the path of a TOML file, not a {type(file).__name__}", field="config")
        self._command, self._file = command, None if file is None else os.path.expanduser(file)
        self._keys_by_command = {name: keys_of(each) for name, each in commands.items()}
        self.keys = self._keys_by_command[command]
        self.found: dict[str, _Setting] = {}
        self._sources: list[str] = []  # of every command
        if self._file is not None:
            from c7reports.files.toml_files import read_toml

            self._read(read_toml(self._file))

    def _read(self, content: dict[str, Any]) -> None:
        sections = {
            name: each for name, each in content.items() if name in self._keys_by_command and type(each) is dict
        }
        for section, table in sections.items():
            for name, found in table.items():
                self._read_in_section(section, name, found)
        for name, found in content.items():
            if name not in sections:
                self._read_at_the_top(name, found)

    def _read_in_section(self, section: str, name: str, found: Any) -> None:
        keys, place = self._keys_by_command[section], f"[{section}] {name}"
        if name not in keys:
            raise ArgumentError(f"{section} has no such key{did_you_mean(name, keys, 0)}", self._file, field=place)
        value = self._value(keys[name], found, place)
        if section == self._command:
            self.found[name] = _Setting(value, place, is_at_the_top=False)

    def _read_at_the_top(self, name: str, found: Any) -> None:
        meanings = [keys[name] for keys in self._keys_by_command.values() if name in keys]
        if not meanings:
            raise self._unknown(name, found)
        if name in self.keys and name not in self.found and name not in _NOT_FROM_THE_TOP.get(self._command, ()):
            self.found[name] = _Setting(self._value(self.keys[name], found, name), name, is_at_the_top=True)
            return
        for key in meanings[1:]:  # it is for other commands, and has to suit one of them
            with suppress(ReportError):
                self._value(key, found, name)
                return
        self._value(meanings[0], found, name)

    def _unknown(self, name: str, found: Any) -> ReportError:
        sections, keys = self._keys_by_command, [name for keys in self._keys_by_command.values() for name in keys]
        if name in sections:
            return ArgumentError(f"this is a command; its keys go below a line [{name}]", self._file, field=name)
        if isinstance(found, dict):
            hint = did_you_mean(name, [*keys, *sections], 0.8) or did_you_mean(name, sections, 0)
            return ArgumentError(f"there is no such section{hint}", self._file, field=f"[{name}]")
        return ArgumentError(f"there is no such key{did_you_mean(name, keys, 0)}", self._file, field=name)

    def _value(self, key: Key, found: Any, place: str) -> Any:
        try:
            value = key.value_of(found, os.path.dirname(self._file or ""))
        except ReportError as error:
            raise ArgumentError(error.cause, self._file, field=place) from error
        if key.name == SOURCES:
            self._sources += paths_in(value)
        return value

    def _taken(self, given: Mapping[str, Any], paths_in_use: Container[str]) -> dict[str, Any]:
        """Return the file's values that count beside those that are given."""
        overruled = {*given, *(name for name, key in self.keys.items() if key.is_path and name not in paths_in_use)}
        if any(suffix_of(path) in (*SUFFIXES, ".json") for path in paths_in(given.get("output"))):
            overruled.add(self._format_key)  # or `-o x.xlsx` would get the file's `to = "csv"`
        offered = {name: each.value for name, each in self.found.items() if name not in overruled}
        return {name: value for name, value in offered.items() if self._has_a_use(name, {**offered, **given})}

    def _has_a_use(self, name: str, values: Mapping[str, Any]) -> bool:
        """Tell whether a setting fits this run. One that is meant for another kind of output is no error."""
        if name == "locale" and name not in _NOT_FROM_THE_TOP.get(self._command, ()):
            return any(name in OUTPUTS[form].options for form in self._formats(values))
        if not self.found[name].is_at_the_top:
            return True
        if name == "map" and "match" in self.keys:
            return bool(values.get("match"))
        if name in _OF_SOME_FORMATS and self._format_key == "to":
            forms = self._formats(values)
            of_a_list = name in ("no_separators", "columns", "sort_by") and "text" in forms
            return of_a_list or any(name in OUTPUTS[form].options for form in forms)
        return True

    @property
    def _format_key(self) -> str:
        """The key that names the format of `output` in place of its suffix, or nothing if the command has none."""
        choices = {name: getattr(key.parameter.type, "choices", ()) for name, key in self.keys.items()}
        return next((name for name in ("to", "format") if {"html", "csv"}.intersection(choices.get(name, ()))), "")

    def _formats(self, values: Mapping[str, Any]) -> list[str]:
        """Return those of `OUTPUTS` that this run writes."""
        if named := values.get(self._format_key):
            return [named] if named in OUTPUTS else []
        paths = [*paths_in(values.get("output")), *paths_in(values.get("notices"))]
        by_suffix = [SUFFIXES[suffix] for suffix in map(suffix_of, paths) if suffix in SUFFIXES]
        return by_suffix or ["xml" if self._command == "build" else "text"]

    def _refuse_to_write_among_reports(self, output: Any, sources: Any) -> None:
        """Refuse an `output` at the top where the reports are, since commands that write reports take it too."""
        patterns = [*self._sources, *paths_in(sources)]
        reports = [Path(os.path.realpath(path)) for pattern in patterns for path in days_on_hand(pattern)]
        for path in paths_in(output):
            real = Path(os.path.realpath(path))
            if path != "-" and any(
                real.is_relative_to(each) or (each.is_file() and each.parent == real) for each in reports
            ):
                cause = f"{path} is among the reports; name another place, or put the key below [{self._command}]"
                raise ArgumentError(cause, self._file, field="output")

    def _name_the_key(self, error: ReportError, taken: Mapping[str, Any]) -> None:
        """Add the file and the key to a call's refusal of a value that came from the file."""
        if error.file or error.row:
            return
        for name, value in taken.items():
            parts = [part.strip() for each in listed(value) if isinstance(each, str) for part in each.split(",")]
            if error.field == name or any(quoted(part) in error.cause for part in parts):
                error.file, error.field = self._file, self.found[name].place
                return

    @contextmanager
    def applied(self, given: Mapping[str, Any], paths_in_use: Container[str]) -> Iterator[dict[str, Any]]:
        """Yield the values of a run by key: those that are given, and the file's for the rest, with the day filled in.

        The folders of the outputs are there while the block runs.
        """
        taken = self._taken(given, paths_in_use)
        try:
            values = with_days(self._command, self.keys, {**taken, **given})
            if "output" in taken and self.found["output"].is_at_the_top:
                self._refuse_to_write_among_reports(values["output"], values.get(SOURCES))
            written = [name for name in values if name in self.keys and self.keys[name].is_written]
            for path in (path for name in written for path in paths_in(values[name])):
                refuse_to_replace(path, [self._file])
                if SOURCES in self.keys and not self.keys[SOURCES].takes_several:  # the command looks at one only
                    refuse_to_replace(path, paths_in(values.get(SOURCES)))
            in_new_folders = [name for name in written if name in taken or any(map(names_the_day, listed(given[name])))]
            with made_folders(path for name in in_new_folders for path in paths_in(values[name])):
                yield values
        except ReportError as error:
            self._name_the_key(error, taken)
            raise
