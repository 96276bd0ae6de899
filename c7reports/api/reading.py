"""Reading a report into memory."""

from c7reports.api.catalogs import Layout, Paths, load_catalog
from c7reports.api.report import Report
from c7reports.files.sources import Source
from c7reports.xml.scanner import Scanner


def read(source: Source, *, layout: Layout = None, plugin: Paths = None, input_encoding: str | None = None) -> Report:
    """The report in a path, bytes or a binary file; plain, zip or gzip. It keeps what the file says, right or wrong."""
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    report = Report(scanner.only_document(source))
    scanner.note_unused_layouts()
    return report
