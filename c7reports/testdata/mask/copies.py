"""Copies a file's own elements and replaces only their text.

Writing the copy from the reader's events would mend faults, such as a leading zero or a repeated key group.
"""

from typing import IO

from c7reports.files.archives import ArchiveEntry
from c7reports.model.conventions import LATER_NAMESPACE, NAMESPACE
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.values import XML_SPACE
from c7reports.testdata.mask.fields import is_unknown_code, stays
from c7reports.testdata.mask.places import Place, Places
from c7reports.testdata.mask.stand_ins import StandIns
from c7reports.wording import notify, quoted
from c7reports.xml.escapes import ATTRIBUTE_ESCAPES, TEXT_ESCAPES
from c7reports.xml.markup import Element, Markup
from c7reports.xml.unknown_fields import SCHEMA_INSTANCE, Prefixes, local

_PUBLIC_NAMESPACES = {NAMESPACE, LATER_NAMESPACE, SCHEMA_INSTANCE, "http://www.w3.org/2001/XMLSchema"}
_MOST_NOTED = 5  # unknown codes of one field
_MOST_LINES_AT_ONCE = 1 << 16


class Masker:
    """Masks the files of one run, and gathers what the user should know of their values."""

    def __init__(self, stand_ins: StandIns, encoding: str | None) -> None:
        self.stand_ins, self._encoding = stand_ins, encoding
        self._unknown_codes: dict[str, dict[str, None]] = {}  # by tag
        self._judged_otherwise: dict[str, None] = {}  # tags

    def copy(self, entry: ArchiveEntry, definition: Definition, out: IO[bytes]) -> None:
        markup = Markup(entry.name)
        copy = _Copy(self, markup, definition, out)
        for _ in markup.steps(entry, self._encoding):
            copy.flush()
        copy.parts.append("\n")
        copy.flush()

    def masked(self, field: Field | None, text: str) -> str:
        """`text` is trimmed and not empty."""
        if field is None:
            return self.stand_ins.of(text)
        if stays(field, text):
            if is_unknown_code(field, text):
                codes = self._unknown_codes.setdefault(field.tag, {})
                if len(codes) <= _MOST_NOTED:
                    codes[text] = None
            return text
        stand_in = self.stand_ins.of(text)
        if field.format.has_own_check and bool(field.format.fault(text)) != bool(field.format.fault(stand_in)):
            self._judged_otherwise[field.tag] = None
        return stand_in

    def give_notes(self) -> None:
        for tag, codes in self._unknown_codes.items():
            listed = ", ".join(map(quoted, list(codes)[:_MOST_NOTED])) + (", ..." if len(codes) > _MOST_NOTED else "")
            notify(f"{tag} has codes that we do not know. They stay, so see that they name nobody: {listed}")
        for tag in self._judged_otherwise:
            notify(f"the layout judges some stand-ins in {tag} unlike their originals, so bad-format findings differ")


class _Copy:
    """The parser's handlers for one file. It has none for comments and processing instructions, which are dropped."""

    def __init__(self, masker: Masker, markup: Markup, definition: Definition, out: IO[bytes]) -> None:
        self.masker, self.markup, self.out = masker, markup, out
        self.places, self.prefixes = Places(definition), Prefixes()
        self.namespaces = {*_PUBLIC_NAMESPACES, definition.namespace}
        self.open: list[Place] = []
        self.parts = ['<?xml version="1.0" encoding="UTF-8"?>']
        self.line = 1
        markup.handle(self._start, self._end)

    def flush(self) -> None:
        self.out.write("".join(self.parts).encode())
        self.parts.clear()

    def _start(self, name: str, attributes: list[str]) -> None:
        self._copy_text()
        if not self.open or self.open[-1].inner:
            self._move_to_the_same_line()
        self.open.append(self.places.inside(self.open[-1], local(name)) if self.open else self.places.root)
        self.parts.append(f"<{name}{self._attributes(name, attributes)}>" if attributes else f"<{name}>")

    def _end(self, name: str) -> None:
        self._copy_text()
        self.open.pop()
        self.parts.append(f"</{name}>")

    def _move_to_the_same_line(self) -> None:
        """Makes up for the lines of comments and long tags, so that a finding has the same line in both files."""
        while (missing := min(self.markup.parser.CurrentLineNumber - self.line, _MOST_LINES_AT_ONCE)) > 0:
            self._write_space("\n" * missing)
            self.flush()

    def _write_space(self, space: str) -> None:
        self.line += space.count("\n")
        self.parts.append(space.replace("\r", "&#13;"))

    def _copy_text(self) -> None:
        raw = "".join(self.markup.text)
        self.markup.text.clear()
        if not (text := raw.strip(XML_SPACE)):
            self._write_space(raw)
            return
        before, _, after = raw.partition(text)
        if before:
            self._write_space(before)
        self.parts.append(self.masker.masked(self.open[-1].field, text).translate(TEXT_ESCAPES))
        if after:
            self._write_space(after)

    def _attributes(self, element: str, attributes: list[str]) -> str:
        self.prefixes.namespace(Element(element, attributes, self.markup.parser.CurrentLineNumber), self.markup)
        written = []
        for name, value in zip(attributes[::2], attributes[1::2], strict=True):
            text = value.strip(XML_SPACE)
            if text and not self._attribute_stays(name, value):
                value = value.replace(text, self.masker.masked(None, text), 1)
            written.append(f' {name}="{value.translate(ATTRIBUTE_ESCAPES)}"')
        return "".join(written)

    def _attribute_stays(self, name: str, value: str) -> bool:
        prefix, _, tag = name.rpartition(":")
        if "xmlns" in (name, prefix):
            return value in self.namespaces
        return bool(prefix) and self.prefixes.get(prefix) == SCHEMA_INSTANCE and tag in ("nil", "type")
