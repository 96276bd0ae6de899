"""Detects encodings and decodes files. XML is recoded to UTF-8, since expat knows few encodings itself."""

import codecs
import json
from collections.abc import Iterator
from contextlib import suppress
from pyexpat import ExpatError, ParserCreate

from c7reports.errors import ArgumentError, BrokenFileError
from c7reports.files.archives import Read
from c7reports.wording import quoted

CHUNK = 1 << 16
_NO_NOISE_LIMIT = 100.0  # a table of codes and numbers is no prose, and must not be refused for that
_FIRST_CHUNK = 1024  # it holds the header, which is all that an index of a folder needs


class BadEncoding(Exception):
    """A file that cannot be decoded. It is raised after all text before the fault has been yielded."""


def _is_encoding(name: str) -> bool:
    """Tell whether a name is a text encoding. Some of Python's codecs, such as hex, are not."""
    try:
        b"<".decode(name, "ignore")
    except (LookupError, ValueError):
        return False
    return True


def checked_encoding(name: str | None) -> str | None:
    """Return the encoding that a user named, or raise ReportError if there is no such encoding."""
    if name is not None and not _is_encoding(name):
        raise ArgumentError(f"{quoted(name)} is not an encoding such as utf-8 or cp1252")
    return name


def decoded(data: bytes, code_page: str, given: str | None = None) -> tuple[str, bool]:
    """Return the text of a table or a message, and whether the code page had to be assumed for it.

    A byte-order mark decides, then the encoding that is `given`, then UTF-8.
    """
    from charset_normalizer import from_bytes

    wanted = ["utf-8"] if data.startswith(codecs.BOM_UTF8) else [given] if given else ["utf-8", code_page]
    allowed = ["utf-16", "utf-32", *wanted]  # the first two only by their byte-order marks
    matches = from_bytes(data, cp_isolation=allowed, threshold=_NO_NOISE_LIMIT, preemptive_behaviour=False)
    # The library's own ranking can take a short text in UTF-8 for the code page.
    match = min(matches, key=lambda each: (not each.bom, "utf_8" not in each.could_be_from_charset), default=None)
    if match is None or "\0" in (text := str(match)):  # a NUL is UTF-16 without its byte-order mark
        advice = "save it as UTF-8, or name its encoding with --input-encoding, such as cp850 or utf-16-le"
        cause = f"is not {' or '.join(wanted)}" if match is None else "holds NUL characters"
        raise BrokenFileError(f"the text {cause}; {advice}")
    return text.lstrip("\ufeff"), not (given or match.bom or "utf_8" in match.could_be_from_charset)


def _stated_encoding(head: bytes) -> str | None:
    """Return the encoding of the byte-order mark, or else of the XML declaration, which editors do not update."""
    if (marked := json.detect_encoding(head)) != "utf-8":  # JSON and XML both start with an ASCII character
        return marked
    declared: list[str | None] = [None]
    parser = ParserCreate("iso-8859-1")
    parser.XmlDeclHandler = lambda version, encoding, standalone: declared.append(encoding)
    with suppress(ExpatError):
        parser.Parse(head[: head.find(b">") + 1].lstrip(), True)
    if (name := declared[-1]) and not _is_encoding(name):
        raise BadEncoding(f"the file declares the unknown encoding {quoted(name)}")
    return name if name and "<?xml".encode(name) == b"<?xml" else None


def _declaration_first(text: str) -> str:
    """Move blank lines from before the XML declaration to after it, where XML allows them. Line numbers stay."""
    text = text.lstrip("\ufeff")
    rest = text.lstrip(" \t\r\n")
    if len(rest) == len(text) or not rest.startswith("<?xml "):
        return text
    declaration, end, body = rest.partition("?>")
    return declaration + end + text[: -len(rest)] + body


def utf8_chunks(read: Read, given: str | None = None) -> Iterator[bytes]:
    """Yield an XML file as chunks of UTF-8.

    `given` applies if the file states no encoding, or if its first non-ASCII character does not fit the stated one.
    """
    data = b""
    while len(data.lstrip()) < _FIRST_CHUNK and len(data) < CHUNK and (more := read(_FIRST_CHUNK)):
        data += more
    encoding = _stated_encoding(data) or given or "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)()
    first = ascii_so_far = True
    while True:
        try:
            text = decoder.decode(data, not data)
            chunk = (_declaration_first(text) if first else text).encode()
        except UnicodeError as error:
            good = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            if given and given != encoding and ascii_so_far and good.isascii() and data:
                data, encoding = decoder.getstate()[0] + data, given
                decoder = codecs.getincrementaldecoder(encoding)()
                continue
            yield good.decode(encoding, "ignore").encode(errors="ignore")
            name = encoding.removesuffix("-sig").upper()
            cause = f"the bytes here are not {name}; if the file has another encoding, name it with --input-encoding"
            raise BadEncoding(cause if data else "the file is cut off inside a character") from error
        if not data:
            return
        yield chunk
        first, ascii_so_far, data = False, ascii_so_far and text.isascii(), read(CHUNK)
