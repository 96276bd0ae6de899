"""Turns a file in any encoding into UTF-8 for expat, which knows few encodings itself."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from pyexpat import ExpatError, ParserCreate

from c7reports.sources.archives import Read
from c7reports.wording import quoted

CHUNK = 1 << 14
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = {b"<\0\0\0": "utf-32-le", b"\0\0\0<": "utf-32-be", b"<\0": "utf-16-le", b"\0<": "utf-16-be"}


class BadEncoding(Exception):
    """Raised once everything before the fault has been given out."""


def _encoding(head: bytes) -> str:
    """What the first bytes show counts for more than the declaration, which editors do not update."""
    for start, encoding in (BYTE_ORDER_MARKS | _UNMARKED).items():
        if head.startswith(start):
            return encoding
    declared: list[str | None] = []
    parser = ParserCreate("iso-8859-1")
    parser.XmlDeclHandler = lambda version, encoding, standalone: declared.append(encoding)
    with suppress(ExpatError):
        parser.Parse(head[: head.find(b">") + 1].lstrip())
    name = (declared and declared[0]) or "utf-8"
    try:
        b"<".decode(name, "ignore")  # fails for Python's codecs that are no encoding of files
        return name if "<?xml".encode(name) == b"<?xml" else "utf-8"
    except (LookupError, UnicodeError):
        raise BadEncoding(f"the file declares the unknown encoding {quoted(name)}") from None


def _declaration_first(text: str) -> str:
    """Blank lines before the declaration go behind it, where XML allows them and lines still count the same."""
    text = text.lstrip("\ufeff")
    rest = text.lstrip(" \t\r\n")
    if len(rest) == len(text) or not rest.startswith("<?xml "):
        return text
    declaration, end, body = rest.partition("?>")
    return declaration + end + text[: -len(rest)] + body


def utf8_chunks(read: Read) -> Iterator[bytes]:
    data = b""
    while len(data) < 1024 and (more := read(CHUNK)):
        data += more
    encoding = _encoding(data)
    decoder = codecs.getincrementaldecoder(encoding)()
    first = True
    while True:
        try:
            text = decoder.decode(data, not data)
            chunk = (_declaration_first(text) if first else text).encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                yield error.object[: error.start].decode(encoding, "ignore").encode(errors="ignore")
            name = encoding.removesuffix("-sig").upper()
            cause = f"the bytes here are not {name}; was the file saved in another encoding than it declares?"
            raise BadEncoding(cause if data else "the file is cut off inside a character") from None
        if not data:
            return
        yield chunk
        first, data = False, read(CHUNK)
