"""Runs expat over a file within the limits, turns its errors into ours, and holds the tables for escaping XML."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pyexpat import ErrorString, ExpatError, ParserCreate, errors

from c7reports.errors import EmptyFile, ReportError, Unreadable
from c7reports.files import limits
from c7reports.files.archives import ArchiveEntry
from c7reports.files.encodings import BadEncoding, utf8_chunks
from c7reports.model.values import XML_SPACE

Start = Callable[[str, list[str]], None]
End = Callable[[str], None]
TOO_LONG = f"a value is longer than the limit of {limits.VALUE_BYTES >> 10} KiB"
TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"})
ATTRIBUTE_ESCAPES = TEXT_ESCAPES | str.maketrans({'"': "&quot;", "\t": "&#9;"})


@dataclass(slots=True)
class Element:
    """An element that the reader's fast path does not handle, with all its content."""

    name: str
    attributes: list[str]  # name, value, name, value
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)


class Markup:
    """The expat parser of one file. The caller resolves prefixes, since expat would make reading a quarter slower."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.text: list[str] = []  # since the last tag; the handlers empty it
        self.started = self._in_cdata = False
        self.fed = 0  # bytes
        self.record_ends: list[bytes] = []  # the tags after which a chunk should end
        self.parser = ParserCreate("utf-8", intern=None)
        self.parser.buffer_text = self.parser.ordered_attributes = True
        self.parser.CharacterDataHandler = self.text.append
        self.parser.StartCdataSectionHandler = self.parser.EndCdataSectionHandler = self._toggle_cdata
        if hasattr(self.parser, "SetReparseDeferralEnabled"):  # from expat 2.6; putting work off would shift lines
            self.parser.SetReparseDeferralEnabled(False)

    def handle(self, start: Start, end: End | None) -> None:
        self.parser.StartElementHandler, self.parser.EndElementHandler = start, end

    def _toggle_cdata(self) -> None:
        self._in_cdata = not self._in_cdata

    def parse(self, data: bytes) -> None:
        self.parser.Parse(data)
        self.fed += len(data)

    def parse_without_handlers(self, data: bytes) -> None:
        parser = self.parser
        handlers = parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler
        parser.StartElementHandler = parser.EndElementHandler = parser.CharacterDataHandler = None
        self.parse(data)
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = handlers

    def is_after_a_tag(self) -> bool:
        """Tell whether the parser is just after a tag, and not within markup, a comment, CDATA or text."""
        return self.fed == self.parser.CurrentByteIndex and not (self._in_cdata or self.text)

    def refusal(self, cause: str, line: int | None = None, field: str | None = None) -> Unreadable:
        return Unreadable(cause, self.name, line or self.parser.CurrentLineNumber, field=field)

    def _ending_with_records(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        rest = b""
        try:
            for chunk in chunks:
                data = rest + chunk
                ends = [place + len(tag) for tag in self.record_ends if (place := data.rfind(tag)) >= 0]
                end = max(ends, default=len(data))
                rest = data[end:]
                yield data[:end]
        except (BadEncoding, ReportError):
            yield rest  # an earlier fault may be in it
            raise
        yield rest

    def steps(
        self, entry: ArchiveEntry, encoding: str | None = None, parse: Callable[[bytes], None] | None = None
    ) -> Iterator[None]:
        """Parse the file, and yield after each chunk. If given, `parse` gets each chunk and has to pass it on."""
        blank = True
        try:
            for chunk in self._ending_with_records(utf8_chunks(entry.read, encoding)):
                blank = blank and not chunk.strip()
                (parse or self.parse)(chunk)
                if self.fed - self.parser.CurrentByteIndex > limits.MARKUP_BYTES:
                    raise self.refusal(f"a tag or comment is longer than the limit of {limits.MARKUP_BYTES >> 20} MiB")
                if sum(map(len, self.text)) > limits.VALUE_BYTES:
                    if "".join(self.text).strip(XML_SPACE):
                        raise self.refusal(TOO_LONG)
                    del self.text[:-1]  # blank lines are no value
                yield
            if blank:
                raise EmptyFile("the file is empty", self.name, 1)
            try:
                self.parser.Parse(b"", True)
            except ExpatError as error:
                cut_off = errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN
                if ErrorString(error.code) in cut_off and (self.started or self.fed < 100):
                    raise self.refusal("the file is cut off: it ends before the report does", error.lineno) from error
                raise
        except ExpatError as error:
            entry.verify()
            kind = "the XML is broken" if self.started else "this is not XML"
            raise self.refusal(f"{kind}: {ErrorString(error.code)}, column {error.offset + 1}", error.lineno) from error
        except BadEncoding as error:
            entry.verify()
            raise self.refusal(str(error)) from error


class Capture:
    """Handlers that take over the parser and collect one element, until that ends."""

    def __init__(
        self, markup: Markup, element: Element, depth: int, stops: Callable[[str], bool], done: Callable[[bool], None]
    ) -> None:
        """Start collecting. Once `stops` is true of an element's name, skip the rest, and pass False to `done`."""
        self.markup, self.depth, self.stops, self.done = markup, depth, stops, done
        self.open = [element]
        self.whole = not stops(element.name)
        self.count = 0
        markup.handle(self.start, self.end)

    def start(self, name: str, attributes: list[str]) -> None:
        self._take_text()
        element = Element(name, attributes, self.markup.parser.CurrentLineNumber)
        if self.depth + len(self.open) >= limits.NESTING:
            raise self.markup.refusal(f"elements are nested deeper than the limit of {limits.NESTING}")
        self.whole = self.whole and not self.stops(name)
        if self.whole:
            self.count += 1
            if self.count > limits.UNKNOWN_FIELDS:
                cause = f"an unknown element holds more than the limit of {limits.UNKNOWN_FIELDS} others"
                raise self.markup.refusal(cause)
            self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, name: str) -> None:
        self._take_text()
        self.open.pop()
        if not self.open:
            self.done(self.whole)

    def _take_text(self) -> None:
        if self.whole:
            self.open[-1].text += "".join(self.markup.text)
            if len(self.open[-1].text) > limits.VALUE_BYTES:
                raise self.markup.refusal(TOO_LONG)
        self.markup.text.clear()
