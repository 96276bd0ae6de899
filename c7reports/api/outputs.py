"""The forms in which a report can be written, and the renderer of each."""

import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import IO, Any, NamedTuple

from c7reports.api.writing import Target, split_packing
from c7reports.errors import ReportError
from c7reports.model.events import Document
from c7reports.wording import quoted


class Output(NamedTuple):
    module: str  # below c7reports.renderers. It is imported when it is needed, since some are slow to load
    suffixes: tuple[str, ...]
    options: tuple[str, ...]
    is_table: bool = False  # a table takes several reports


OUTPUTS = {
    "text": Output("text.printing", (".txt",), ("sign", "separators", "page_length")),
    "xml": Output("xml", (".xml",), ("namespace", "pad")),
    "html": Output("html.report", (".html", ".htm"), ("locale",)),
    "csv": Output("tables.csv", (".csv",), ("totals", "locale"), is_table=True),
    "xlsx": Output("tables.xlsx", (".xlsx",), ("totals",), is_table=True),
    "jsonl": Output("tables.jsonl", (".jsonl", ".ndjson"), ("totals",), is_table=True),
    "parquet": Output("tables.parquet", (".parquet",), ("totals",), is_table=True),
}
SUFFIXES = {suffix: name for name, output in OUTPUTS.items() for suffix in output.suffixes}


def suffix_of(target: Target | None) -> str:
    return os.path.splitext(split_packing(target)[0])[1].lower()


def output_for(target: Target | None, to: str | None, default: str | None = None) -> str:
    """`to` wins, and otherwise the suffix decides."""
    suffix = suffix_of(target)
    if to is None and (suffix or not default) and suffix not in SUFFIXES:
        cause = (
            f"the name does not tell the format; end it in {', '.join(SUFFIXES)}, or say which with --to (to= in the "
            "library)"
        )
        raise ReportError(cause, os.fspath(target) if isinstance(target, str | os.PathLike) else None)
    if (name := to or SUFFIXES.get(suffix) or default) not in OUTPUTS:
        raise ReportError(f"{quoted(name)} is not a format; the formats are {', '.join(OUTPUTS)}")
    return name


def write_documents(documents: Iterable[Document], out: IO[bytes], name: str, options: Mapping[str, Any]) -> None:
    output = OUTPUTS[name]
    if strange := [option for option in options if option not in output.options]:
        raise ReportError(f"{name} has no option {strange[0]}; it has {', '.join(output.options)}")
    write = import_module(f"c7reports.renderers.{output.module}").write
    if output.is_table:
        write(documents, out, **options)
        return
    for document in documents:
        write(document, out, **options)
