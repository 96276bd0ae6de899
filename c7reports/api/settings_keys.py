"""The keys of a settings file. Each stands for an option or an argument of a command, and takes what that takes."""

import datetime
import os
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import click

from c7reports.catalog import REPORTS
from c7reports.errors import ArgumentError
from c7reports.files.path_patterns import has_other_braces
from c7reports.wording import quoted

SOURCES = "sources"
# An argument's key is its name, except for these.
_KEY_OF_ARGUMENT = dict.fromkeys(("paths", "files", "folder", "reports"), SOURCES) | {
    "others": "other",
    "trade": "number",
}
# What an option takes is told by the word that stands for its value in the help.
_PATH_WORDS = {"PATH", "FILE", "DIR", "OUT", "PATTERN", "STORE", "REGISTER", "TOML", "XSD"}
_PATH_WORDS |= {"SOURCES", "REPORTS", "MESSAGES", "OTHER", "ROWS", "OLD", "NEW"}
_DATE_WORDS = {"DAY", "YYYY-MM-DD", "FIRST..LAST"}
_NUMBER_WORDS = {"N", "NNNN", "NUMBER", "TRADE", "ID", "MT"}

_TABLES = {"buy_in_days", "penalty_rates", "map", "where"}  # a table is passed on as a dict
_WRITTEN = {"output", "notices", "messages", "into", "register", "key_file"}


def _described(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return quoted(value) if isinstance(value, str) else str(value).lower()


@dataclass(frozen=True)
class Key:
    name: str
    command: click.Command
    parameter: click.Parameter

    @property
    def _word(self) -> str:
        own_name = str(self.parameter.name).upper() if isinstance(self.parameter, click.Argument) else ""
        return (self.parameter.metavar or own_name).strip("[].")

    @property
    def is_path(self) -> bool:
        return not _PATH_WORDS.isdisjoint(self._word.split("|"))

    @property
    def is_written(self) -> bool:
        return self.name in _WRITTEN and self.is_path and isinstance(self.parameter, click.Option)

    @property
    def takes_several(self) -> bool:
        return self.parameter.multiple or self.parameter.nargs == -1

    def value_of(self, found: Any, folder: str) -> Any:
        """Check what a file in `folder` has for this key, and return it as the command line would give it."""
        if isinstance(found, dict) and self.name in _TABLES:
            return found
        items = [self._item(each, folder) for each in (found if isinstance(found, list) else [found])]
        if self.name == SOURCES and len(items) > 1:  # every call takes several, even where the command takes one DIR
            return tuple(items)
        if len(items) != 1 and not self.takes_several:
            raise ArgumentError(f"{self.command.name} takes one value here, and this list has {len(items)}")
        try:
            return self.parameter.process_value(click.Context(self.command), items if self.takes_several else items[0])
        except click.BadParameter as error:
            raise ArgumentError(error.message.rstrip(".") or "the list is empty") from error

    def _item(self, found: Any, folder: str) -> Any:
        kinds, in_words = self._kinds()
        if type(found) not in kinds:
            raise ArgumentError(f"this takes {in_words}, not {_described(found)}")
        if self.is_path:
            return self._path(found, folder)
        return found if isinstance(found, bool) else str(found)

    def _kinds(self) -> tuple[tuple[type, ...], str]:
        """Return the types of TOML that one value may have, and how to say so."""
        kind = self.parameter.type
        if isinstance(kind, click.types.BoolParamType):
            return (bool,), "true or false"
        if isinstance(kind, click.types.IntParamType):
            return (int,), "a whole number"
        if isinstance(kind, click.Choice):
            return (str, int, Decimal), " or ".join(map(str, kind.choices))
        if self.is_path:
            return (str,), "a path in quotes"
        if self._word in _DATE_WORDS:
            return (str, datetime.date), "a date, or text in quotes"
        if self._word in _NUMBER_WORDS or self.name == "buy_in_days":
            return (str, int), "a whole number, or text in quotes"
        return (str,), "text in quotes"

    def _path(self, text: str, folder: str) -> str:
        if not text:
            raise ArgumentError("the path is empty")
        if re.search(r"[\x00-\x1f]", text):
            raise ArgumentError(f"{quoted(text)} has a control character; write / for \\, or use single quotes")
        if self.is_written and has_other_braces(text):
            raise ArgumentError(f"{quoted(text)} has braces that are not {{day}}, {{day:%Y%m%d}} or {{member}}")
        path = os.path.join(folder, os.path.expanduser(text))
        is_a_code = self.command.name == "diff" and text.upper() in REPORTS and not os.path.isfile(path)
        return text if text == "-" or is_a_code else path


def keys_of(command: click.Command) -> dict[str, Key]:
    """Return a command's keys by name, with those of its arguments in their order."""
    keys = {}
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            name = _KEY_OF_ARGUMENT.get(str(parameter.name), str(parameter.name))
        else:
            name = max(parameter.opts, key=len).lstrip("-").replace("-", "_")
        if parameter.expose_value:
            keys[name] = Key(name, command, parameter)
    return keys
