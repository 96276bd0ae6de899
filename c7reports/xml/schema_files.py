"""Finds the XSDs in what a member was given: a file, a folder, or Eurex's zip of a release."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from c7reports.errors import BrokenFileError, MissingFileError
from c7reports.files import limits
from c7reports.files.archives import ArchiveEntry, entries
from c7reports.files.sources import base_name, files, opened

XS = "{http://www.w3.org/2001/XMLSchema}"


class SchemaFile(NamedTuple):
    name: str  # for messages
    path: str
    named: bool  # by the user, and not found in a folder or an archive


def _is_xsd(name: str) -> bool:
    return name.lower().endswith(".xsd") and not base_name(name).startswith(".")


def _unpack(entry: ArchiveEntry, target: Path, room: int) -> int:
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as out:
        while data := entry.read(1 << 16):
            if out.tell() + len(data) > room:
                raise BrokenFileError(f"the schemas unpack to more than {limits.SCHEMA_BYTES >> 20} MiB", entry.name)
            out.write(data)
        return out.tell()


def _schemas_in(path: str, named: bool, folder: Path) -> Iterator[SchemaFile]:
    """Yield a file's schemas. Those of an archive are unpacked into `folder`, since includes are found by path."""
    room = limits.SCHEMA_BYTES
    with opened(path) as stream:
        for entry in entries(path, stream):
            if not entry.packed:
                entry.read(1)  # raises if it is a broken archive
                yield SchemaFile(entry.name, path, named)
            elif _is_xsd(entry.name) or not entry.position:
                inner = re.split(r"[/\\!:]", entry.name.removeprefix(path))
                target = folder.joinpath(
                    *(part for part in inner if part.strip(".")), "" if entry.position else "x.xsd"
                )
                room -= _unpack(entry, target, room)
                yield SchemaFile(entry.name, str(target), named and not entry.position)


@contextmanager
def schema_files(path: str) -> Iterator[list[SchemaFile]]:
    if not os.path.exists(path):
        raise MissingFileError("no such file; give an XSD, a folder of XSDs or a zip of them on this machine", path)
    with tempfile.TemporaryDirectory() as folder:
        found: list[SchemaFile] = []
        for number, (source, named) in enumerate(files(path)):
            assert isinstance(source, str)
            if named or _is_xsd(source) or source.lower().endswith(".zip"):
                found += _schemas_in(source, named, Path(folder, str(number)))
        if not found:
            raise MissingFileError("no XSD was found in it", path)
        yield found


def top_elements(file: SchemaFile) -> tuple[list[str], str]:
    """Return the names of a file's own top-level elements, and its namespace, without compiling the schema."""
    try:
        with open(file.path, "rb") as stream:
            root = etree.parse(stream, etree.XMLParser(resolve_entities=False, no_network=True)).getroot()
    except (etree.LxmlError, OSError) as error:
        raise BrokenFileError(f"this is no usable XSD: {error}", file.name) from error
    return [str(each.get("name")) for each in root.iterchildren(XS + "element")], root.get("targetNamespace", "")
