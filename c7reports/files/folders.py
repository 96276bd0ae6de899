"""From the paths that a user names to the files in them."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from c7reports.errors import ReportError
from c7reports.files.sources import Source, is_source, refuse_a_store
from c7reports.wording import display_list

Sources = Source | Iterable[Source]

DRAFT_PREFIX = ".c7reports-"  # of an output that is still being written


class File(NamedTuple):
    source: Source
    named: bool  # by the user, and not found in a folder


def each_source(sources: Sources) -> list[Source]:
    if isinstance(sources, Iterable) and not is_source(sources):
        return list(sources)  # type: ignore[arg-type]
    return [sources]  # type: ignore[list-item]


def files(sources: Sources) -> list[File]:
    """The sources, with each folder replaced by all files below it, in order of name."""
    found: list[File] = []
    seen: set[str] = set()
    for source in each_source(sources):
        refuse_a_store(source)
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            found += (File(path, False) for path in _below(os.fspath(source), seen))
        else:
            found.append(File(source, True))
    return found


def _below(folder: str, seen: set[str]) -> Iterator[str]:
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise ReportError(f"the folder cannot be read: {error.strerror}", folder) from None
    for entry in entries:
        if not os.path.isdir(entry.path):
            if not entry.name.startswith(DRAFT_PREFIX):
                yield entry.path
        elif not entry.name.startswith("."):
            yield from _below(entry.path, seen)


def base_name(name: str) -> str:
    """Of a path, or of an entry in an archive."""
    return re.split(r"[/\\!]", name)[-1]


def place_of(sources: Sources) -> str:
    """The sources in a few words, for a message that is about all of them."""
    many = sources if isinstance(sources, list | tuple) else [sources]
    return display_list(os.fspath(each) for each in many if isinstance(each, str | os.PathLike)) or "<input>"
