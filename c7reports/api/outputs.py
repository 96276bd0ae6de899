"""The formats in which a report can be written, with the renderer, the encoding and the line ends of each."""

import codecs
import io
import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import IO, Any, NamedTuple, cast

from c7reports.api.catalogs import OURS
from c7reports.arguments import check_types
from c7reports.errors import ArgumentError, ReportError
from c7reports.files.output import Target, suffix_of
from c7reports.model.catalog import LIST_VIEW, Catalog
from c7reports.model.events import Document
from c7reports.model.totals import checking_totals
from c7reports.wording import quoted, split_names

NEWLINES = {"lf": "\n", "crlf": "\r\n"}


class Recoded(io.RawIOBase):
    """Takes UTF-8 with LF, as the text renderers write it. It leaves `out` open."""

    def __init__(self, out: IO[bytes], name: str, encoding: str = "utf-8", newline: str = "lf") -> None:
        if newline not in NEWLINES:
            raise ArgumentError(f"newline is {' or '.join(NEWLINES)}, not {quoted(newline)}")
        try:
            "A".encode(encoding)
        except (LookupError, TypeError, ValueError):
            raise ArgumentError(f"{quoted(encoding)} is not an encoding such as cp1252 or cp037") from None
        self._out, self._name, self._encoding, self._newline = out, name, encoding, NEWLINES[newline]
        self._encoder = codecs.getincrementalencoder(encoding)()
        self._unfinished = b""  # the start of a line
        self._lines = 0

    def write(self, data: Any) -> int:
        *lines, self._unfinished = (self._unfinished + bytes(data)).split(b"\n")
        self._out.write(b"".join([self._encoded(line.decode(), self._newline) for line in lines]))
        return len(data)

    def finish(self) -> None:
        self._out.write(self._encoded(self._unfinished.decode(), "") + self._encoder.encode("", final=True))

    def _encoded(self, line: str, end: str) -> bytes:
        self._lines += 1
        try:
            return self._encoder.encode(line + end)
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            column = line.lstrip("\f").find(character) + 1
            around = line[max(column - 20, 0) : column + 20].strip()
            cause = f"column {column}: {self._encoding} has no {character!r} (U+{ord(character):04X}), in {around!r}"
            raise ArgumentError(cause, self._name, self._lines) from error


class Output(NamedTuple):
    module: str  # below c7reports. It is imported when it is needed, since some are slow to load
    suffixes: tuple[str, ...]
    options: tuple[str, ...]
    is_table: bool = False  # a table takes several reports
    checks_totals: bool = False  # since it has sums of its own, or no place for the stated ones

    @property
    def own_suffix(self) -> str:
        """For a file that we name. Messages have no suffix that tells their type."""
        return self.suffixes[0] if self.suffixes else ".fin"


_RECODING = ("encoding", "newline")
_ARRANGING = ("columns", "sort_by")
OUTPUTS = {
    "text": Output("renderers.text.report", (".txt",), ("sign", "separators", "page_length", "view", *_RECODING)),
    "xml": Output("renderers.xml", (".xml",), ("namespace", "pad")),
    "html": Output("renderers.html.report", (".html", ".htm"), ("locale", *_ARRANGING), checks_totals=True),
    "csv": Output("renderers.tables.csv", (".csv",), ("totals", "locale", *_ARRANGING), is_table=True),
    "xlsx": Output("renderers.tables.xlsx", (".xlsx",), ("totals", *_ARRANGING), is_table=True),
    "jsonl": Output("renderers.tables.jsonl", (".jsonl", ".ndjson"), ("totals", *_ARRANGING), is_table=True),
    "parquet": Output("renderers.tables.parquet", (".parquet",), ("totals", *_ARRANGING), is_table=True),
    "mt536": Output("operations.conversions.mt536", (), ("bic", "view"), checks_totals=True),
    "mt518": Output("operations.conversions.mt518", (), ("bic", "ccp_account"), checks_totals=True),
    "mt512": Output("operations.conversions.mt512", (), ("bic", "ccp_account"), checks_totals=True),
}
PLAIN_OUTPUTS = ("text", "html", *(name for name, output in OUTPUTS.items() if output.is_table))  # for any rows
_AS_LIST = Output("renderers.text.listing", (".txt",), (*OUTPUTS["text"].options, *_ARRANGING))
SUFFIXES = {suffix: name for name, output in OUTPUTS.items() for suffix in output.suffixes}


def output_for(target: Target | None, to: str | None, default: str | None = None) -> str:
    """Return the format in which a target is written: `to`, or else the one that its suffix names."""
    suffix = suffix_of(target)
    if to is None and (suffix or not default) and suffix not in SUFFIXES:
        cause = (
            f"the name does not tell the format; end it in {', '.join(SUFFIXES)}, or say which with --to (to= in the "
            "library)"
        )
        raise ArgumentError(cause, os.fspath(target) if isinstance(target, str | os.PathLike) else None)
    if (name := to or SUFFIXES.get(suffix) or default) not in OUTPUTS:
        raise ArgumentError(f"{quoted(name)} is not a format; the formats are {', '.join(OUTPUTS)}")
    return name


def names_of_columns(option: str, given: Any) -> tuple[str, ...]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(each, str) for each in listed) or not (names := split_names(listed)):
        raise ArgumentError(f"{option} takes the names of columns, not {quoted(given)}")
    return tuple(names)


class Rendering:
    """A format with its options, which are checked."""

    def __init__(self, name: str, options: Mapping[str, Any], catalog: Catalog) -> None:
        self.name, self._catalog = name, catalog
        may_be_none = ("view", *_ARRANGING, *_RECODING)
        options = {option: value for option, value in options.items() if value is not None or option not in may_be_none}
        arranging = {option: names_of_columns(option, options[option]) for option in _ARRANGING if option in options}
        view = options.get("view")
        is_list = name == "text" and (bool(arranging) if view is None else str(view).lower() == LIST_VIEW)
        self.output = _AS_LIST if is_list else OUTPUTS[name]
        self.takes_several = is_list or self.output.is_table
        if strange := [option for option in options if option not in self.output.options]:
            if strange[0] in _ARRANGING:
                form = name if view is None else f"the view {view}"
                flag = f"--{strange[0].replace('_', '-')}"
                raise ArgumentError(f"{form} has a fixed layout; {flag} is for tables, pages and --view list")
            raise ArgumentError(f"{name} has no option {strange[0]}; it has {', '.join(self.output.options)}")
        self._recoding = {option: options.pop(option) for option in _RECODING if option in options}
        options.pop("view", None)
        self._view = None if is_list else view
        self._options = options | arranging

    def checking_columns(self, documents: Iterable[Document]) -> Iterable[Document]:
        """Refuse an unknown name in `columns` or `sort_by`. This needs whole reports, before any filter."""
        if not any(option in self._options for option in _ARRANGING):
            return documents
        from c7reports.model.rows import checking_columns
        from c7reports.model.sort_order import column_of

        names = [*self._options.get("columns", ()), *map(column_of, self._options.get("sort_by", ()))]
        return checking_columns(documents, names, bool(self._options.get("totals")))

    def write(self, documents: Iterable[Document], out: IO[bytes], place: str = "<output>") -> None:
        """Write documents in this format. `place` names the output in messages."""
        if not self._recoding:
            self._write(documents, out)
            return

        recoded = Recoded(out, place, **self._recoding)
        self._write(documents, cast("IO[bytes]", recoded))
        recoded.finish()

    def _write(self, documents: Iterable[Document], out: IO[bytes]) -> None:
        write = import_module(f"c7reports.{self.output.module}").write
        check_types(write, self._options)
        if self.takes_several:
            write(documents, out, **self._options)
            return
        for document in documents:
            checked = checking_totals(document) if self.output.checks_totals else document
            write(checked, out, **self._options, **self._print_view(document))

    def _print_view(self, document: Document) -> dict[str, Any]:
        if self._view is None:
            return {}
        try:
            return {"view": self._catalog.view(self._view, document.definition)}
        except ReportError as error:
            error.file = document.name
            raise


def write_documents(documents: Iterable[Document], out: IO[bytes], name: str, options: Mapping[str, Any]) -> None:
    Rendering(name, options, OURS).write(documents, out)
