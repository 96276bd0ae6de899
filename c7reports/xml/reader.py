"""The one reader: from XML to events, in constant memory.

`_start` and `_end` run for every element, so they do the usual case and nothing else.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from c7reports.catalog import Definitions
from c7reports.errors import ReportError, Unreadable
from c7reports.model.definitions import Definition, Field, Row, Slot, element_name
from c7reports.model.events import CLOSE, ITSELF, KEY_GROUP, OPEN, RECORD, Document, Event, Finding, Node
from c7reports.model.values import XML_SPACE, BadValue
from c7reports.sources.archives import ArchiveEntry
from c7reports.wording import quoted
from c7reports.xml.converters import Converters, Flawed, TooLong
from c7reports.xml.markup import TOO_LONG, Capture, Element, Markup
from c7reports.xml.unknown_fields import Prefixes, UnknownFields, local

_STRUCTURE = re.compile("[A-Za-z]{2}[0-9]{3}(Rec|Grp|KeyGrp)[0-9]*")
_Leaf = tuple[str, dict[str, Any], Callable[[str], Any]]  # a column and its converter


@dataclass(slots=True)
class _ElementSpec:
    """A kind of element that holds others. `leaves` and `inner` go by the name as the file spells it."""

    name: str
    leaves: dict[str, _Leaf]
    slots: dict[str, Slot]  # by local name and alias; more than `leaves` has
    is_keys: bool = False
    is_record: bool = False
    inner: dict[str, "_ElementSpec"] = field(default_factory=dict)


def _places(definition: Definition, prefix: str, converters: Converters) -> _ElementSpec:
    def place(name: str, usual: tuple[Slot, ...], rare: tuple[Slot, ...] = ()) -> _ElementSpec:
        leaves = {prefix + element_name(slot.tag): (slot.tag, *converters.of(slot.field)) for slot in usual}
        slots = {name: slot for slot in usual + rare for name in (element_name(slot.tag), *slot.field.aliases)}
        return _ElementSpec(name, leaves, slots)

    *groups, record = definition.levels
    below = place(record.name, record.plain)
    below.is_record = True
    for level in reversed(groups):
        group = place(level.name, level.totals, level.plain)
        group.inner[prefix + below.name] = below
        if level.key_name:
            keys = group.inner[prefix + level.key_name] = place(level.key_name, level.keys)
            keys.is_keys = True
        below = group
    return below


class _Reader:
    __slots__ = (
        *(
            "converters",
            "definition",
            "definitions",
            "events",
            "extras",
            "flaws",
            "into",
            "validating",
            "leaf",
            "leaves",
        ),
        *("markup", "namespace", "node", "parser", "place", "prefix", "stack", "structure", "text"),
    )

    def __init__(self, name: str, definitions: Definitions, validating: bool) -> None:
        self.definitions, self.validating = definitions, validating
        self.markup = Markup(name)
        self.parser, self.text = self.markup.parser, self.markup.text
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.markup.handle(self._root, None)
        self.events: list[Event] = []
        self.flaws: list[Finding] = []
        self.leaf: _Leaf | None = None
        self.stack: list[tuple[_ElementSpec, dict[str, _Leaf]]] = []

    def _find(self, name: str) -> Definition | None:
        return next((each for each in self.definitions.values() if each.levels[0].name == local(name)), None)

    def _doctype(self, name: str, *_: object) -> None:
        if definition := self._find(name):
            self.definition = definition
        raise self.markup.refusal("a DOCTYPE is refused: no C7 report has one")

    def _root(self, name: str, attributes: list[str]) -> None:
        if not (definition := self._find(name)):
            later = "; a later release's report needs --layout" if re.fullmatch("[a-z]{2}[0-9]{3}", local(name)) else ""
            raise self.markup.refusal(
                f"this is no C7 SCS report that we know: its root is {quoted(local(name))}{later}"
            )
        self.definition, self.markup.started = definition, True
        element, prefixes = Element(name, attributes, self.parser.CurrentLineNumber), Prefixes()
        self.namespace = prefixes.namespace(element, self.markup)
        self.extras = UnknownFields(definition, self.markup, prefixes, self.namespace, self._store, self._note)
        self.prefix = name.removesuffix(local(name))
        self.structure = {name for level in definition.levels for name in (level.name, level.key_name)}
        self.converters = Converters(self.validating)
        self.place = _places(definition, self.prefix, self.converters)
        self.node = Node(None, {})
        self.node.lines = {ITSELF: element.line}
        self.leaves, self.into = self.place.leaves.copy(), self.node.totals
        self.extras.keep_attributes(element, self.node.values, self.place.name)
        self.markup.handle(self._start, self._end)

    def _start(self, name: str, attributes: list[str]) -> None:
        if self.leaf is not None:
            self._inside_a_field(self.leaf, name, attributes)
            return
        text = self.text
        while text:
            if (gap := text.pop()) != "\n" and gap.strip(XML_SPACE):
                self._stray(gap)
        # Popped, so that a repeat is off the usual path too.
        leaf = self.leaves.pop(name, None)
        if leaf is None or attributes:
            self._enter(name, attributes)
            return
        self.leaf = leaf
        if self.validating:
            self.node.lines[leaf[0]] = self.parser.CurrentLineNumber

    def _end(self, name: str) -> None:
        text = self.text
        if self.leaf is None:
            self._leave(text)
            return
        column, known, convert = self.leaf
        self.leaf = None
        raw = text.pop() if text else ""
        while text:
            raw = text.pop() + raw
        if raw in known:
            self.into[column] = known[raw]
            return
        try:
            self.into[column] = convert(raw)
        except (BadValue, Flawed, TooLong) as error:
            self._fault(error, self.into, column, self.node.lines[column] if self.validating else 0)

    def _enter(self, name: str, attributes: list[str]) -> None:
        outer, node = self.place, self.node
        usual = outer.inner.get(name)
        place = usual or outer.inner.get(self.prefix + local(name))
        if place is None or (place.is_keys and (node.keyed or node.children)):
            self._capture(Element(name, attributes, self.parser.CurrentLineNumber))
            return
        self.stack.append((outer, self.leaves))
        self.place, self.leaves = place, place.leaves.copy()
        if place.is_keys:
            node.keyed, self.into = True, node.values
            if self.validating:
                node.lines[KEY_GROUP] = self.parser.CurrentLineNumber
        else:
            if not node.children:
                self.events.append((OPEN, node))
            if node.totals and self.validating:
                self._totals_too_early()
            node = self.node = Node(node, {})
            self.into = node.values if place.is_record else node.totals
            if self.validating:
                node.lines = {ITSELF: self.parser.CurrentLineNumber}
        if attributes or usual is None:
            element = Element(name, attributes, self.parser.CurrentLineNumber)
            self.extras.keep_attributes(element, node.values, place.name)

    def _leave(self, text: list[str]) -> None:
        place, node = self.place, self.node
        while text:
            if (gap := text.pop()) != "\n" and gap.strip(XML_SPACE):
                self._stray(gap)
        if not place.is_keys:
            if place.is_record:
                self.events.append((RECORD, node))
            else:
                if not node.children:
                    self._childless()
                self.events.append((CLOSE, node))
            if node.parent is None:
                return
            node = self.node = node.parent
        self.place, self.leaves = self.stack.pop()
        self.into = node.totals

    def _childless(self) -> None:
        if inner := next((column for column in self.node.values if "/" in column), None):
            name, expected = inner.partition("/")[0], self.definition.levels[self.node.depth + 1].name
            if name in self.node.plain:  # it may hold the records, under names that we do not know
                self._cannot_hold(name, f"the unknown group {name} stands where {expected} should")
                self.node.mark_incomplete()
        self.events.append((OPEN, self.node))

    def _is_structure(self, name: str) -> bool:
        """Kept as an unknown field, a group or record would be missing from the rows without a word."""
        return local(name) in self.structure or bool(_STRUCTURE.fullmatch(local(name)))

    def _capture(self, element: Element) -> Capture:
        def done(whole: bool) -> None:
            self.markup.handle(self._start, self._end)
            self._keep(element, whole)

        return Capture(self.markup, element, len(self.stack) + 1, self._is_structure, done)

    def _inside_a_field(self, leaf: _Leaf, name: str, attributes: list[str]) -> None:
        line = self.node.lines[leaf[0]] if self.validating else self.parser.CurrentLineNumber
        self.leaf = None
        self._capture(Element(element_name(leaf[0]), [], line)).start(name, attributes)

    def _keep(self, element: Element, whole: bool) -> None:
        node, place, name = self.node, self.place, local(element.name)
        slot = place.slots.get(name)
        in_group = not (place.is_keys or place.is_record)
        if slot and in_group and slot in self.definition.levels[node.depth].plain:
            slot, leading = (None, False) if node.children else (slot, True)
        else:
            leading = in_group and not (slot or node.children)
        into = node.values if leading else self.into
        if slot:
            self.leaves.pop(self.prefix + element_name(slot.tag), None)
        if slot and (element.children or not whole):
            self._cannot_hold(slot.tag, f"{name} holds elements, but is a plain field", element.line)
            self._store(into, slot.tag, slot.field, "", element.line)
            node.flawed += (slot.tag,)
        elif not whole:
            self._cannot_hold(ITSELF, f"{name} does not belong here in {place.name}", element.line)
            node.mark_incomplete()
        else:
            before = len(into)
            if slot:
                node.flawed += (slot.tag,) if slot.tag in into and slot.most == 1 else ()
                self.extras.keep(element, into, slot.tag, slot.field)
            else:
                self.extras.keep(element, into, self.extras.column(place.name, name))
            if leading:
                node.plain += tuple(into)[before:]

    def _store(self, into: Row, column: str, field: Field, text: str, line: int) -> None:
        if self.validating:
            self.node.lines[column] = line
        try:
            into[column] = self.converters.of(field).convert(text)
        except (BadValue, Flawed, TooLong) as error:
            self._fault(error, into, column, line)

    def _fault(self, error: Exception, into: Row, column: str, line: int) -> None:
        if isinstance(error, TooLong) or not self.validating:
            raise self.markup.refusal(str(error) or TOO_LONG, line, column)
        value, rule, message = error.args if isinstance(error, Flawed) else (None, "bad-format", str(error))
        into[column] = value
        if rule != "lax-form":
            self.node.flawed += (column,)
        self._note(rule, column, line, f"{column} {message}")

    def _note(self, rule: str, column: str, line: int, message: str) -> None:
        if self.validating:
            self.flaws.append(Finding(rule, self.node, column, line, message))

    def _cannot_hold(self, column: str, cause: str, line: int = 0) -> None:
        if not self.validating:
            raise self.markup.refusal(cause, line)
        self._note("unexpected-element", column, line or self.node.lines[column], cause)

    def _stray(self, gap: str) -> None:
        line = max(self.parser.CurrentLineNumber - gap.lstrip(XML_SPACE).count("\n"), 1)
        stray = "".join([*self.text, gap]).strip(XML_SPACE)
        self.text.clear()
        self._cannot_hold(ITSELF, f"the text {quoted(stray)} stands between the elements of {self.place.name}", line)

    def _totals_too_early(self) -> None:
        node = self.node
        for tag in node.totals:
            if tag in self.definition.slots and tag not in node.flawed:
                node.flawed += (tag,)
                self._note("element-order", tag, node.lines[tag], f"{tag} should follow the last group that it sums")

    def batches(self, member: ArchiveEntry) -> Iterator[list[Event]]:
        try:
            for _ in chain(self.markup.steps(member), [None]):
                if self.events:
                    batch, self.events = self.events, []
                    yield batch
        except ReportError as error:
            if self.events:
                yield self.events
            if isinstance(error, Unreadable) and hasattr(self, "definition"):
                error.code = self.definition.code
            raise


def read_document(member: ArchiveEntry, definitions: Definitions, validating: bool = False) -> Document:
    """Reads as far as the header. With `judging`, nodes get lines, and bad values become flaws and not errors."""
    reader = _Reader(member.name, definitions, validating)
    batches = reader.batches(member)
    first = next(batches)
    events = chain(first, chain.from_iterable(batches))
    return Document(reader.definition, first[0][1].values, events, reader.namespace, member.name, reader.flaws)
