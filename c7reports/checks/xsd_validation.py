"""Checks a file against a member's own XSDs, with lxml. This holds the whole file in memory."""

import codecs
import io
import os
import re
from collections.abc import Sequence
from typing import Any

from lxml import etree

from c7reports.checks import file_rules
from c7reports.checks.problems import Problem
from c7reports.errors import BrokenFileError, ReportError
from c7reports.files.archives import ArchiveEntry
from c7reports.files.encodings import utf8_chunks
from c7reports.wording import notify, printable
from c7reports.xml.element_specs import local
from c7reports.xml.markup import Markup
from c7reports.xml.schema_files import SchemaFile, schema_files, top_elements


class _LocalOnly(etree.Resolver):
    def __init__(self) -> None:
        self.refused: list[str] = []

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        if re.match(r"(?!file:///|file://localhost/)[A-Za-z][A-Za-z0-9+.-]+://", url or ""):
            self.refused.append(url)
            return self.resolve_string("", context, base_url=None)
        return None


def _compiled(file: SchemaFile) -> etree.XMLSchema:
    parser, resolver = etree.XMLParser(resolve_entities=False, no_network=True), _LocalOnly()
    parser.resolvers.add(resolver)
    try:
        return etree.XMLSchema(etree.parse(os.path.abspath(file.path), parser))
    except etree.LxmlError as error:
        raise BrokenFileError(f"this is no usable XSD: {error}", file.name) from error
    finally:
        if resolver.refused:
            raise BrokenFileError(f"the schema needs {resolver.refused[0]}, and nothing remote is fetched", file.name)


def _problem(line: int, path: str, message: str, file: str) -> Problem:
    return Problem(file_rules.XSD.id, file_rules.XSD.level, line, path, printable(message), file)


class SchemaSet:
    """The XSDs that were given. A file is checked against each that declares its root element in its namespace."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.schemas: list[tuple[list[str], str, etree.XMLSchema]] = []  # with their top elements and namespace
        for path in paths:
            with schema_files(path) as found:
                for file in found:
                    self._add(file)
        if not self.schemas:
            raise BrokenFileError("no XSD in it declares an element", paths[0])

    def _add(self, file: SchemaFile) -> None:
        try:
            names, namespace = top_elements(file)
            if names or file.named:
                self.schemas.append((names, namespace, _compiled(file)))
        except ReportError as error:
            if file.named:
                raise
            notify(f"a schema is left out: {error}")

    def _fitting(self, root: str, namespace: str) -> list[etree.XMLSchema]:
        by_name = [each for each in self.schemas if root in each[0]]
        by_both = [each for each in by_name if each[1] == namespace]
        only = self.schemas if len(self.schemas) == 1 else []  # it may declare its root in a file that it includes
        return [schema for _, _, schema in by_both or by_name[-1:] or only]

    def problems(self, entry: ArchiveEntry, encoding: str | None) -> list[Problem]:
        """Validate a file against the schemas that fit it. It has to be well-formed, and without a DOCTYPE."""
        data = b"".join(utf8_chunks(entry.read, encoding))
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, huge_tree=True)
        try:
            tree = etree.parse(io.BytesIO(data), parser)
        except etree.XMLSyntaxError as error:
            return [_problem(error.lineno or 1, "/", str(error), entry.name)]
        root = etree.QName(tree.getroot())
        if not (schemas := self._fitting(root.localname, root.namespace or "")):
            message = f"none of the schemas declares {root.localname}, so the file was not checked against one"
            return [_problem(1, "/", message, entry.name)]
        failed: list[Any] = [schema for schema in schemas if not schema.validate(tree)]
        lines = dict(zip(tree.iter(etree.Element), _true_lines(data, entry.name), strict=True)) if failed else {}
        found = (_problem_of_error(each, tree, lines, entry.name) for schema in failed for each in schema.error_log)
        return list(dict.fromkeys(found))


def _true_lines(data: bytes, name: str) -> list[int]:
    """Return the line of each element as expat counts it, since lxml's own are wrong past 65,535."""
    markup, lines = Markup(name), []

    def start(name: str, attributes: list[str]) -> None:
        markup.text.clear()
        lines.append(markup.parser.CurrentLineNumber)

    markup.handle(start, None)
    for _ in markup.steps(ArchiveEntry(name, io.BytesIO(codecs.BOM_UTF8 + data).read)):
        markup.text.clear()
    return lines


def _problem_of_error(error: Any, tree: Any, lines: dict[Any, int], file: str) -> Problem:
    path = re.sub(r"/([^/\[*]+)", r"/*[name()='\1']", error.path or "/*")
    element = next(iter(tree.xpath(path)), tree.getroot())
    around = [*reversed([*element.iterancestors()]), element]
    names = "".join(f"/{local(each.tag.replace('}', ':'))}" for each in around)
    return _problem(lines[element], names, re.sub(r"\{[a-z]+:[^{}' ]*\}", "", error.message), file)
