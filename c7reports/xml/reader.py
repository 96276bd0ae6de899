"""The one reader: from XML to events, in constant memory.

`_start` and `_end` run for every element that `patterns` does not take, so they do the usual case and nothing else.
"""

from collections.abc import Iterator
from itertools import chain

from c7reports.errors import ReportError, Unreadable
from c7reports.files.archives import ArchiveEntry
from c7reports.model import conventions
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import inside, parse_column
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Fault, Node, ReadingFault
from c7reports.model.fields import Field, Row
from c7reports.model.levels import Level, Part
from c7reports.model.values import XML_SPACE, AnyContent, BadValue
from c7reports.wording import quoted
from c7reports.xml import patterns
from c7reports.xml.element_specs import (
    ElementSpec,
    FaultyValue,
    Leaf,
    Place,
    Prefixes,
    TooLong,
    UnknownFields,
    local,
    specs_of,
)
from c7reports.xml.markup import TOO_LONG, Capture, Element, Markup


class _Reader:
    def __init__(self, name: str, catalog: Catalog, validating: bool) -> None:
        self.catalog, self.validating = catalog, validating
        self.definition: Definition | None = None
        self.markup = Markup(name)
        self.parser, self.text = self.markup.parser, self.markup.text
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.markup.handle(self._root, None)
        self.events: list[Event] = []
        self.faults: list[ReadingFault] = []
        self.leaf: Leaf | None = None  # the field that is open
        self.stack: list[tuple[ElementSpec, dict[str, Leaf]]] = []
        self.patterns: patterns.Patterns | None = None

    def _doctype(self, name: str, *_: object) -> None:
        self.definition = self.catalog.for_root(local(name), None)
        raise self.markup.refusal("a DOCTYPE is refused: no C7 report has one")

    def _root(self, name: str, attributes: list[str]) -> None:
        root = local(name)
        self.definition = self.catalog.for_root(root, None)
        if not self.definition:
            later = "; a later release's report needs --layout" if conventions.is_code(root) else ""
            raise self.markup.refusal(f"this is no C7 SCS report that we know: its root is {quoted(root)}{later}")
        self.markup.started = True
        element, prefixes = Element(name, attributes, self.parser.CurrentLineNumber), Prefixes()
        self.namespace = prefixes.namespace(element, self.markup)
        definition = self.definition = self.catalog.for_root(root, self.namespace) or self.definition
        self.unknown = UnknownFields(definition, self.markup, prefixes, self.namespace, self._store, self._note)
        self.declared_at_root = dict(prefixes)
        self.prefix = name.removesuffix(root)
        self.markup.record_ends = [f"</{self.prefix}{level.name}>".encode() for level in definition.records]
        self.structure = {level.name for level in definition.levels}
        self.structure |= {level.key_group.name for level in definition.levels if level.key_group}
        self.specs = specs_of(definition, self.prefix, self.validating, self.namespace == conventions.LATER_NAMESPACE)
        self.converters, self.spec = self.specs.converters, self.specs.by_level[definition.root]
        self.node = Node(None, definition.root, {})
        self.node.line, self.node.line_offsets = element.line, {}
        self.leaves, self.into = self.spec.leaves.copy(), self.node.values
        self.unknown.keep_attributes(element, self.node.values, root)
        self.markup.handle(self._start, self._end)

    def _start(self, name: str, attributes: list[str]) -> None:
        if self.leaf is not None:
            self._inside_a_field(self.leaf, name, attributes)
            return
        text = self.text
        if text and ((gap := text.pop()) != "\n" or text):
            self._check_gap(gap)
        # Popped, so that a repeat is off the usual path too.
        leaf = self.leaves.pop(name, None)
        if leaf is None or attributes:
            self._enter(name, attributes)
            return
        self.leaf = leaf
        if self.validating:
            self.node.line_offsets[leaf[0]] = self.parser.CurrentLineNumber - self.node.line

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
        if (value := known.get(raw)) is not None:  # one step, since another thread may empty it
            self.into[column] = value
            return
        try:
            self.into[column] = convert(raw)
        except (BadValue, FaultyValue, TooLong) as error:
            self._bad_value(error, self.into, column, self._line_of(column))

    def _enter(self, name: str, attributes: list[str]) -> None:
        usual = self.spec.inner.get(name)
        spec = usual or self.spec.inner.get(self.prefix + local(name))
        if spec is not None:
            spec = self._enter_field_group(spec) if spec.group else self._enter_level(spec)
        if spec is None:
            self._capture(Element(name, attributes, self.parser.CurrentLineNumber))
            return
        self.spec, self.leaves = spec, spec.leaves.copy()
        if attributes or usual is None:
            element = Element(name, attributes, self.parser.CurrentLineNumber)
            self.unknown.keep_attributes(element, self.into, spec.column or spec.name)

    def _enter_level(self, spec: ElementSpec) -> ElementSpec:
        parent, after = self.node, self.spec.after
        if after is None:
            self.stack.append((self.spec, self.leaves))
        else:  # the first child
            self.events.append((OPEN, parent))
            self.stack.append((after, {} if parent.totals else after.leaves.copy()))
        if parent.totals and self.validating:
            self._totals_too_early(spec.level)
        node = self.node = Node(parent, spec.level, {})
        self.into = node.values
        node.line, node.line_offsets = self.parser.CurrentLineNumber, {}
        return spec

    def _enter_field_group(self, spec: ElementSpec) -> ElementSpec | None:
        node, group = self.node, spec.group
        assert group
        if boundaries := node.total_boundaries if spec.is_total else node.value_boundaries:
            earlier, number, first = {column for _, _, column in boundaries}, 1, spec
            while spec.column in earlier:
                if group.is_key:
                    return None
                number += 1
                spec = self.specs.repeat(first, number)
                self.unknown.count(spec.column, self.parser.CurrentLineNumber)
        self.stack.append((self.spec, self.leaves))
        if spec.is_total:
            self.into = node.totals
            node.total_boundaries += ((len(node.totals), group, spec.column),)
            self._check_not_too_late(group, spec.column, self.parser.CurrentLineNumber)
        else:
            node.value_boundaries += ((len(node.values), group, spec.column),)
        if self.validating:
            node.line_offsets[spec.column] = self.parser.CurrentLineNumber - node.line
        return spec

    def _leave(self, text: list[str]) -> None:
        spec, node = self.spec, self.node
        if text and ((gap := text.pop()) != "\n" or text):
            self._check_gap(gap)
        if spec.group is None:
            if spec.level.is_record:
                self.events.append((RECORD, node))
            else:
                if not node.child_counts:
                    self._childless()
                self.events.append((CLOSE, node))
            if node.parent is None:
                return
            node = self.node = node.parent
        elif spec.is_total:
            node.total_boundaries += ((len(node.totals), None, ""),)
        else:
            node.value_boundaries += ((len(node.values), None, ""),)
        self.spec, self.leaves = self.stack.pop()
        self.into = node.totals if self.spec.is_total else node.values

    def _childless(self) -> None:
        """Open a group without children. Report an unknown group in it, which may hold renamed records."""
        node = self.node
        after_keys = node.value_boundaries[-1][0] if node.value_boundaries else 0
        for column in list(node.values)[after_keys:]:
            name = parse_column(column)
            unknown = name.first not in node.level.slots and parse_column(name.owner).first not in node.level.slots
            if unknown and len(name.steps) > 1:
                group, expected = str(name.steps[0]), node.level.children[0].name
                cause = f"the unknown group {group} stands where {expected} should"
                self._cannot_hold(Fault.LOST_RECORDS, group, cause, self._line_of(group))
                break
        self.events.append((OPEN, node))

    def _is_structure(self, name: str) -> bool:
        """Tell whether a name is a group's or record's. Kept as an unknown field, it would silently lose its rows."""
        return local(name) in self.structure or conventions.is_structure_name(local(name))

    def _capture(self, element: Element) -> Capture:
        def done(whole: bool) -> None:
            self.markup.handle(self._start, self._end)
            self._keep(element, whole)

        return Capture(self.markup, element, len(self.stack) + 1, self._is_structure, done)

    def _inside_a_field(self, leaf: Leaf, name: str, attributes: list[str]) -> None:
        line = self._line_of(leaf[0]) or self.parser.CurrentLineNumber
        self.leaf = None
        self._capture(Element(parse_column(leaf[0]).element, [], line)).start(name, attributes)

    def _keep(self, element: Element, whole: bool) -> None:
        spec, name = self.spec, local(element.name)
        if place := spec.places.get(name):
            self._keep_field(element, whole, place)
        elif not whole:
            self._cannot_hold(Fault.LOST_RECORDS, None, f"{name} does not belong here in {spec.name}", element.line)
        elif spec.group and not spec.group.is_key:
            self.unknown.keep(element, self.into, inside(spec.column, name))
        else:
            self.unknown.keep(element, self.into, self.unknown.column(spec.name, name))

    def _keep_field(self, element: Element, whole: bool, place: Place) -> None:
        slot, column, is_total = place
        into = self.node.totals if is_total else self.node.values
        self.leaves.pop(self.prefix + slot.name, None)
        if not whole or (element.children and not isinstance(slot.field.format, AnyContent)):
            self._cannot_hold(Fault.STRAY, column, f"{slot.name} holds elements, but is a plain field", element.line)
            self._store(into, column, slot.field, "", element.line)
            return
        self.unknown.keep(element, into, column, slot.field)
        if is_total:
            self._check_not_too_late(slot, column, element.line)

    def _store(self, into: Row, column: str, field: Field, text: str, line: int) -> None:
        if self.validating:
            self.node.line_offsets[column] = line - self.node.line
        try:
            into[column] = self.converters.of(field).convert(text)
        except (BadValue, FaultyValue, TooLong) as error:
            self._bad_value(error, into, column, line)

    def _bad_value(self, error: Exception, into: Row, column: str, line: int) -> None:
        if isinstance(error, TooLong) or not self.validating:
            raise self.markup.refusal(str(error) or TOO_LONG, line, column)
        into[column], kind = (error.value, error.kind) if isinstance(error, FaultyValue) else (None, Fault.BAD_VALUE)
        self._note(kind, column, line, f"{column} {error}")

    def _note(self, kind: Fault, column: str | None, line: int, message: str) -> None:
        if self.validating:
            self.faults.append(ReadingFault(kind, self.node, column, line, message))

    def _cannot_hold(self, kind: Fault, column: str | None, cause: str, line: int) -> None:
        if not self.validating:
            raise self.markup.refusal(cause, line)
        self._note(kind, column, line, cause)

    def _line_of(self, column: str) -> int:
        """Return a column's line, or 0 if it is not known."""
        return self.node.line_of(column) if column in self.node.line_offsets else 0

    def _check_gap(self, last_part: str) -> None:
        """Report any text between elements that is not white space."""
        stray = "".join([*self.text, last_part]).lstrip(XML_SPACE)
        self.text.clear()
        if stray:
            cause = f"the text {quoted(stray.rstrip(XML_SPACE))} stands between the elements of {self.spec.name}"
            self._cannot_hold(Fault.STRAY, None, cause, max(self.parser.CurrentLineNumber - stray.count("\n"), 1))

    def _totals_too_early(self, child: Level) -> None:
        node, content = self.node, self.node.level.content
        for part in content[content.index(child) :] if node.level.ordered else ():
            if not isinstance(part, Level) and part.column in node.line_offsets:
                message = f"{part.column} should follow the last group that it sums"
                self._note(Fault.MISPLACED, part.column, node.line_of(part.column), message)

    def _check_not_too_late(self, part: Part, column: str, line: int) -> None:
        """Report a field that belongs between two kinds of group or record, and comes after the second."""
        node, content = self.node, self.node.level.content
        if self.validating and node.level.ordered and part in content:
            later = [each for each in content[content.index(part) :] if each in node.child_counts]
            if later:
                self._note(Fault.MISPLACED, column, line, f"{column} should come before the first {later[0].name}")

    def is_between_nodes(self) -> bool:
        """Tell whether a group's next child or its end may come now, and prefixes mean what they meant at the root."""
        return (
            self.leaf is None
            and not (self.spec.group or self.spec.level.is_record)
            and self.parser.StartElementHandler == self._start
            and self.unknown.prefixes == self.declared_at_root
        )

    def go_on_in(self, node: Node) -> None:
        """Resume in `node`, with the state that the handlers would have if they had read up to there."""
        self.stack.clear()
        for each in node.lineage():
            spec = self.specs.by_level[each.level]
            spec, self.into = (spec.after, each.totals) if spec.after and each.child_counts else (spec, each.values)
            leaves = {name: leaf for name, leaf in spec.leaves.items() if leaf[0] not in self.into}
            self.stack.append((spec, leaves))
        self.node, (self.spec, self.leaves) = node, self.stack.pop()

    def _parse(self, chunk: bytes) -> None:
        if not self.patterns and self.definition and self.markup.fed >= patterns.FROM_BYTE:
            self.patterns = patterns.Patterns(self, self.definition, self.validating)
        (self.patterns or self.markup).parse(chunk)

    def _add_what_was_read(self, error: Unreadable) -> None:
        """Attach the values that no event holds, which tell whether a broken file is a copy of a whole one."""
        if node := getattr(self, "node", None):  # there is none before the root element
            error.header = node.lineage()[0].values
            error.unfinished = node.totals if node.child_counts or not node.depth else node.values

    def batches(self, entry: ArchiveEntry, encoding: str | None) -> Iterator[list[Event]]:
        try:
            for _ in chain(self.markup.steps(entry, encoding, self._parse), [None]):
                if self.events:
                    batch, self.events = self.events, []
                    yield batch
        except ReportError as error:
            if self.events:
                yield self.events
            if isinstance(error, Unreadable) and self.definition:
                error.code = self.definition.code
                self._add_what_was_read(error)
            raise
        finally:
            self.patterns = None  # and with them their remembered values, without waiting for the garbage collector
            if hasattr(self, "converters"):  # there are none before the root element
                self.converters.forget()


def read_document(
    entry: ArchiveEntry, catalog: Catalog, validating: bool = False, encoding: str | None = None
) -> Document:
    """Read a report up to its header. When validating, fields get lines, and a bad value is a fault, not an error."""
    reader = _Reader(entry.name, catalog, validating)
    batches = reader.batches(entry, encoding)
    first = next(batches)
    assert reader.definition
    _, root = first[0]
    events = chain(first, chain.from_iterable(batches))
    return Document(reader.definition, root.values, events, reader.namespace, entry.name, reader.faults)
