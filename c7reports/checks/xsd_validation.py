"""Checks a file against a member's own XSD, with lxml. This holds the whole file in memory."""

import io
import os
import re
from functools import lru_cache
from typing import Any

from lxml import etree

from c7reports.checks.problem import Problem
from c7reports.checks.rule import ERROR
from c7reports.errors import ReportError
from c7reports.sources.archives import ArchiveEntry
from c7reports.sources.decoding import utf8_chunks
from c7reports.wording import printable
from c7reports.xml.markup import Markup
from c7reports.xml.unknown_fields import local


class _LocalOnly(etree.Resolver):
    def __init__(self) -> None:
        self.refused: list[str] = []

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        if re.match(r"(?!file:///|file://localhost/)[A-Za-z][A-Za-z0-9+.-]+://", url or ""):
            self.refused.append(url)
            return self.resolve_string("", context, base_url=None)
        return None


def load_schema(path: str) -> etree.XMLSchema:
    try:
        return _schema(path, os.stat(path).st_mtime_ns)
    except OSError as error:
        raise ReportError(error.strerror or str(error), path) from None


@lru_cache(maxsize=1)
def _schema(path: str, changed: int) -> etree.XMLSchema:
    parser, resolver = etree.XMLParser(resolve_entities=False, no_network=True), _LocalOnly()
    parser.resolvers.add(resolver)
    try:
        return etree.XMLSchema(etree.parse(path, parser))
    except etree.LxmlError as error:
        raise ReportError(f"this is no usable XSD: {error}", path) from None
    finally:
        if resolver.refused:
            raise ReportError(f"the schema needs {resolver.refused[0]}, and nothing remote is fetched", path)


def violations(member: ArchiveEntry, xsd: str) -> list[Problem]:
    """The member has to be well-formed, and without a DOCTYPE."""
    schema, data = load_schema(xsd), b"".join(utf8_chunks(member.read))
    try:
        tree = etree.parse(io.BytesIO(data), etree.XMLParser(encoding="utf-8", resolve_entities=False, huge_tree=True))
    except etree.XMLSyntaxError as error:
        return [Problem("xsd", ERROR, error.lineno, "/", printable(str(error)), member.name)]
    if schema.validate(tree):
        return []
    # lxml's own lines are wrong past 65,535, so expat counts them.
    markup, lines = Markup(member.name), []

    def start(name: str, attributes: list[str]) -> None:
        markup.text.clear()
        lines.append(markup.parser.CurrentLineNumber)

    markup.handle(start, None)
    for _ in markup.steps(ArchiveEntry(member.name, io.BytesIO(data).read)):
        markup.text.clear()
    line_of = dict(zip(tree.iter(etree.Element), lines, strict=True))
    problems = []
    for entry in schema.error_log:  # type: ignore[attr-defined]
        path = re.sub(r"/([^/\[*]+)", r"/*[name()='\1']", entry.path or "/*")
        element: Any = next(iter(tree.xpath(path)), tree.getroot())  # type: ignore[arg-type]
        names = "".join(
            f"/{local(each.tag.replace('}', ':'))}" for each in [*reversed([*element.iterancestors()]), element]
        )
        message = printable(re.sub(r"\{[a-z]+:[^{}' ]*\}", "", entry.message))
        problems.append(Problem("xsd", ERROR, line_of[element], names, message, member.name))
    return problems
