"""The example messages, and ways to damage them."""

import json
import re

from support import MESSAGES

import c7reports as c7

FILES = {path.stem: path for path in sorted(MESSAGES.glob("*/*")) if path.suffix != ".json"}
BIC = "EXMPDEFFXXX"


def text(name, *changes):
    """An example with LF line ends. `changes` are old and new text by turns, and each replaces its first place."""
    own = FILES[name].read_text("ascii")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in own
        own = own.replace(old, new, 1)
    return own


def messages_in(own):
    return [each.rstrip("$\n") + "\n" for each in re.split(r"(?=\{1:)", own) if each]


def expected(name):
    """The rows, and what the header and trailer say."""
    stated = json.loads(FILES[name].with_suffix(".json").read_text())
    return (stated, None) if isinstance(stated, list) else (stated["rows"], stated["file"])


def _source(given):
    return given.encode() if isinstance(given, str) else given


def rows(given, **options):
    return list(c7.iter_rows(_source(given), **options))


def problems(given, **options):
    return c7.validate(_source(given), **options)


def findings(given, **options):
    return [(problem.rule, problem.level) for problem in problems(given, **options)]


def line_with(own, piece):
    return own[: own.index(piece)].count("\n") + 1


def filled(row):
    return {column: value for column, value in row.items() if value is not None}
