"""The syrupy extensions behind the snapshot fixtures."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode
from syrupy.location import PyTestLocation

from c7reports.api.comparisons import diff
from c7reports.api.report import Report, document_of, read
from c7reports.errors import ArgumentError, ReportError
from c7reports.files.archives import entries
from c7reports.files.encodings import utf8_chunks
from c7reports.files.sources import name_of, named_bytes, opened
from c7reports.model.conventions import parse_column
from c7reports.model.events import Document


def _report(data: Any) -> Report:
    return data if isinstance(data, Report) else read(data)


def _lf(text: object) -> str:
    """Undo the line ends that a checkout on Windows may have given a stored snapshot."""
    return str(text).replace("\r\n", "\n")


def _columns(document: Document) -> list[str]:
    """Return all columns that a comparison looks at, unknown fields too."""
    in_file = (column for _, node in document.events for column in (*node.values, *node.totals))
    return list(dict.fromkeys([*document.definition.slots, *in_file]))


def file_of(extension: type[SingleFileSnapshotExtension], test: Any) -> str:
    return os.path.normcase(extension.get_location(test_location=PyTestLocation(test), index=0))


def tests_by_file(extension: type[SingleFileSnapshotExtension], tests: Iterable[Any]) -> dict[str, list[str]]:
    by_file: dict[str, list[str]] = {}
    for test in {test.nodeid: test for test in tests}.values():
        by_file.setdefault(file_of(extension, test), []).append(test.name)
    return by_file


class _Snapshot(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    _text_encoding = "utf-8"


class _Exact(_Snapshot):
    def serialize(self, data: Any, *, exclude: Any = None, include: Any = None, **_: Any) -> str:
        if exclude or include:
            raise ArgumentError("this snapshot is exact, and takes no exclude or include; c7_snapshot does")
        return self.text_of(data)

    def text_of(self, data: Any) -> str:
        raise NotImplementedError

    def matches(self, *, serialized_data: Any, snapshot_data: Any) -> bool:
        return _lf(serialized_data) == _lf(snapshot_data)


class TextSnapshot(_Exact):
    file_extension = "txt"

    def text_of(self, data: Any) -> str:
        return _report(data).to_text()


class XmlSnapshot(_Exact):
    """Of a file, it stores the file's own text: reading and writing it would mend the spelling."""

    file_extension = "xml"

    @classmethod
    def get_snapshot_name(cls, *, test_location: Any, index: Any = 0) -> str:
        """Name a snapshot so that it stays apart from those of `c7_snapshot` in the same test."""
        return super().get_snapshot_name(test_location=test_location, index=f"exact-{index}" if index else "exact")

    def text_of(self, data: Any) -> str:
        if isinstance(data, Report):
            return data.to_xml().decode()
        with opened(data) as stream:
            source = named_bytes(stream.read(), name_of(data))
        name = document_of(read(source)).name
        with opened(source) as stream:
            own = (entry for entry in entries(name_of(source), stream) if entry.name == name)
            return _lf(b"".join(chunk for entry in own for chunk in utf8_chunks(entry.read)).decode())


class RecordSnapshot(_Snapshot):
    """It stores the whole report, and leaves fields out only when it compares."""

    file_extension = "xml"
    _report: Report
    _exclude: Any = None
    _include: Any = None

    def serialize(self, data: Any, *, exclude: Any = None, include: Any = None, **_: Any) -> str:
        self._report, self._exclude, self._include = _report(data), exclude, include
        if include and not any(map(self._is_compared, _columns(document_of(self._report)))):
            raise ArgumentError("include names no field of the report, so the snapshot would compare nothing")
        return self._report.to_xml().decode()

    def _is_compared(self, column: str) -> bool:
        """Tell whether the filters keep a column. They may name it, the column that it repeats, or its group."""
        name = parse_column(column)
        names = {column, name.first, *(step.name for step in name.steps)}

        def passes(test: Any) -> bool:
            return any(test(prop=each, path=()) for each in names)

        return (not self._include or passes(self._include)) and not (self._exclude and passes(self._exclude))

    def _differences(self, serialized_data: Any, snapshot_data: Any) -> str:
        layout = document_of(self._report).definition  # it may be a member's own
        try:
            old, new = (
                read(named_bytes(str(text).encode(), name), layout=layout)
                for name, text in (("snapshot", snapshot_data), ("received", serialized_data))
            )
            columns = {column for each in (old, new) for column in _columns(document_of(each))}
            ignored = [column for column in columns if not self._is_compared(column)]
            return str(found) if (found := diff(old, new, all=bool(self._include), ignore=ignored)) else ""
        except ReportError as error:
            return str(error)

    def matches(self, *, serialized_data: Any, snapshot_data: Any) -> bool:
        return not self._differences(serialized_data, snapshot_data)

    def diff_lines(self, serialized_data: Any, snapshot_data: Any) -> Iterator[str]:
        if snapshot_data:
            yield from self._differences(serialized_data, snapshot_data).splitlines()
        else:
            yield "There is no snapshot yet; --snapshot-update stores one."
