"""Copies of reports with stand-ins for all that is not known to be a code, a date or a figure.

A copy is written from the markup, since the reader's events would mend faults such as a repeated key group or a
leading zero.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import IO

from c7reports.catalog import REPORTS
from c7reports.catalog.codes import REPO_FIELDS
from c7reports.files.archives import ArchiveEntry
from c7reports.files.sources import base_name
from c7reports.model.conventions import LATER_NAMESPACE, NAMESPACE, FileName
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field, FieldRole
from c7reports.model.levels import Level, Part, Slot
from c7reports.model.values import XML_SPACE, BadValue, Number, Text
from c7reports.testdata.stand_ins import StandIns
from c7reports.wording import display_list, notify
from c7reports.xml.element_specs import SCHEMA_INSTANCE, Prefixes, local
from c7reports.xml.markup import ATTRIBUTE_ESCAPES, TEXT_ESCAPES, Element, Markup

_OUR_TAGS = {slot.name for definition in REPORTS.values() for slot in definition.slots.values()}
_LIKE_A_FIGURE = re.compile(r"[-+(]?[0-9.,' ]+[-)]?")
_LIKE_A_DATE_OR_TIME = re.compile(r"[0-9]{1,4}([-./:, ][0-9]{1,4}){1,6}")
_LIKE_AN_ID = re.compile("[0-9]{4,}")  # the shortest account has four digits
_WORD = re.compile(r"\S+")
# A schema's flags, dates and figures that we hold as text.
_HARMLESS_SCHEMA_TYPES = {"boolean", "date", "dateTime", "time", "duration", "gYear", "gYearMonth", "double", "float"}
_PUBLIC_NAMESPACES = {NAMESPACE, LATER_NAMESPACE, SCHEMA_INSTANCE, "http://www.w3.org/2001/XMLSchema"}
_MOST_LINES_AT_ONCE = 1 << 16


def _is_among(text: str, codes: Iterable[str]) -> bool:
    """Tell whether the text is one of the codes. Any run of white space counts as one space."""
    return " ".join(text.split()) in codes


def _is_date_or_figure(field: Field, text: str) -> bool:
    """Tell whether the text is a date or figure, even misspelt like 1,50. Anything else may be a stray name or id."""
    if isinstance(field.format, Number):
        may_be_an_id = field.facets and field.tag not in _OUR_TAGS and not _has_decimals(field.format)
        return bool(_LIKE_A_FIGURE.fullmatch(text)) and not (may_be_an_id and _LIKE_AN_ID.fullmatch(text))
    try:
        field.format.parse(text)
    except BadValue:
        return bool(_LIKE_A_DATE_OR_TIME.fullmatch(text))
    return True


def _has_decimals(number: Number) -> bool:
    """Tell whether a schema fixes decimals. One that leaves them open may well describe an id."""
    return bool(number.scale) and not number.loose


def _holds_codes(field: Field) -> bool:
    # A schema that lists no values takes our list away, but the field still holds codes.
    has_list = field.values or field.understood_values or field.role in (FieldRole.CURRENCY, FieldRole.REPORT_CODE)
    return bool(has_list) and not field.identifies and isinstance(field.format, Text)


def _is_known_code(field: Field, text: str, definition: Definition) -> bool:
    if any(_is_among(text, codes) for codes in (field.values, field.understood_values, field.later_values)):
        return True
    if field.role is FieldRole.CURRENCY:
        from babel.numbers import is_currency

        return is_currency(text)
    return field.role is FieldRole.REPORT_CODE and text.upper() in (*REPORTS, definition.code.upper())


def _is_left_unmasked(field: Field, text: str) -> bool:
    """Tell whether the value of a field without codes is known to name nobody."""
    if field.identifies:
        return _is_among(text, field.understood_values)
    if not isinstance(field.format, Text):
        return _is_date_or_figure(field, text)
    types = field.facets.get("type", "").split(" or ")
    return _HARMLESS_SCHEMA_TYPES.issuperset(types) and not field.format.fault(text)


def _stem(word: str) -> str:
    return word.lower().removesuffix("s")


@dataclass(frozen=True, eq=False)
class Place:
    """An element of a definition: a field, or a group or record with the elements in it, by name."""

    field: Field | None
    inner: dict[str, "Place"]


UNKNOWN = Place(None, {})


def _names(part: Part | Level) -> tuple[str, ...]:
    return (part.name, *part.field.aliases) if isinstance(part, Slot) else (part.name,)


def _place(part: Part | Level) -> Place:
    if isinstance(part, Slot):
        return Place(part.field, {})
    return Place(None, {name: _place(each) for each in part.content for name in _names(each)})


def _all_below(place: Place) -> Iterator[tuple[str, Place]]:
    for name, inner in place.inner.items():
        yield name, inner
        yield from _all_below(inner)


class Places:
    def __init__(self, definition: Definition) -> None:
        self.root = _place(definition.root)
        self._anywhere: dict[str, Place] = {}
        for name, place in _all_below(self.root):
            if self._anywhere.setdefault(name, place).field is not place.field:
                self._anywhere[name] = UNKNOWN
        for name in REPO_FIELDS:
            self._anywhere.setdefault(name, Place(Field(name, Text(None)), {}))

    def inside(self, parent: Place, name: str) -> Place:
        """Return a child element's place. One in the wrong group is found by its name, unless that is ambiguous."""
        if not parent.inner:
            return UNKNOWN
        return parent.inner.get(name) or self._anywhere.get(name, UNKNOWN)


class CopyNames:
    """The file names of one run's copies. Each is unique, and shows nothing of a folder or an archive."""

    def __init__(self, stand_ins: StandIns) -> None:
        self._stand_ins = stand_ins
        self._given: Counter[str] = Counter()

    def new(self, original: str, code: str, member: str, day: date | None) -> str:
        """Return the copy's name. One in Eurex's form keeps its own code, member and day, even if they are wrong.

        `code`, `member` and `day` come from the content, and serve for any other name.
        """
        base = base_name(original)
        if named := FileName.parse(base):
            name = str(named._replace(member=named.member and self._stand_ins.of(named.member)))
        else:
            name = f"{code.lower()}-{day or 'undated'}-{self._stand_ins.digest(f'{member}/{base}')}.xml"
        self._given[name] += 1
        if self._given[name] == 1:
            return name
        stem, _, extension = name.rpartition(".")
        return f"{stem}_{self._given[name]}.{extension}"


class Masker:
    """The masking of one run's files, with the notes that the user should get on their values."""

    def __init__(self, stand_ins: StandIns, encoding: str | None) -> None:
        self.stand_ins, self._encoding = stand_ins, encoding
        self._tags_with_unknown_codes: dict[str, None] = {}
        self._tags_with_other_faults: dict[str, None] = {}

    def copy(self, entry: ArchiveEntry, definition: Definition, out: IO[bytes]) -> None:
        markup = Markup(entry.name)
        copy = _Copy(self, markup, definition, out)
        for _ in markup.steps(entry, self._encoding):
            copy.flush()
        copy.parts.append("\n")
        copy.flush()

    def masked(self, field: Field | None, text: str, definition: Definition) -> str:
        """Return the text or its stand-in. `text` is trimmed and not empty."""
        if field is None:
            return self.stand_ins.of(text)
        if text in REPO_FIELDS.get(field.tag, ()):
            return text
        if field.role is FieldRole.REPORT_NAME:
            return self._report_name(text, definition)
        if _holds_codes(field):
            return self._code(field, text, definition)
        if _is_left_unmasked(field, text):
            return text
        stand_in = self.stand_ins.of(text)
        if field.format.has_own_check and bool(field.format.fault(text)) != bool(field.format.fault(stand_in)):
            self._tags_with_other_faults[field.tag] = None
        return stand_in

    def _report_name(self, text: str, definition: Definition) -> str:
        """Keep the words of the report's own name, and replace any others."""
        own = set(map(_stem, definition.name.split()))
        return _WORD.sub(lambda word: word[0] if _stem(word[0]) in own else self.stand_ins.of(word[0]), text)

    def _code(self, field: Field, text: str, definition: Definition) -> str:
        """Keep a known code. An unknown one gets a stand-in that is unknown too, so that it gains no meaning."""
        if _is_known_code(field, text, definition):
            return text
        self._tags_with_unknown_codes[field.tag] = None
        stand_in = self.stand_ins.of(text)
        while _is_known_code(field, stand_in, definition):
            stand_in = self.stand_ins.of(stand_in)
        return stand_in

    def give_notes(self) -> None:
        if tags := self._tags_with_unknown_codes:
            notify(f"codes that we do not know got stand-ins in {display_list(tags)}; those of a --layout stay")
        for tag in self._tags_with_other_faults:
            notify(f"the layout judges some stand-ins in {tag} unlike their originals, so bad-format findings differ")


class _Copy:
    """The parser's handlers for one file. It has none for comments and processing instructions, which are dropped."""

    def __init__(self, masker: Masker, markup: Markup, definition: Definition, out: IO[bytes]) -> None:
        self.masker, self.markup, self.definition, self.out = masker, markup, definition, out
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
        """Add the line breaks lost with comments and long tags, so that a finding has the same line in both files."""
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
        self.parts.append(self.masker.masked(self.open[-1].field, text, self.definition).translate(TEXT_ESCAPES))
        if after:
            self._write_space(after)

    def _attributes(self, element: str, attributes: list[str]) -> str:
        self.prefixes.namespace(Element(element, attributes, self.markup.parser.CurrentLineNumber), self.markup)
        written = []
        for name, value in zip(attributes[::2], attributes[1::2], strict=True):
            text = value.strip(XML_SPACE)
            if text and not self._attribute_stays(name, value):
                value = value.replace(text, self.masker.stand_ins.of(text), 1)
            written.append(f' {name}="{value.translate(ATTRIBUTE_ESCAPES)}"')
        return "".join(written)

    def _attribute_stays(self, name: str, value: str) -> bool:
        prefix, _, tag = name.rpartition(":")
        if "xmlns" in (name, prefix):
            return value in self.namespaces
        return bool(prefix) and self.prefixes.get(prefix) == SCHEMA_INSTANCE and tag in ("nil", "type")
