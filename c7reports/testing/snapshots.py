"""The syrupy extensions behind the snapshot fixtures."""

from collections.abc import Iterator, Sequence
from typing import Any

from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from c7reports.api.comparing import diff
from c7reports.api.reading import read
from c7reports.api.report import Report, document_of
from c7reports.catalog import REPORTS, Definitions
from c7reports.errors import ReportError
from c7reports.sources.archives import named_bytes, replayable
from c7reports.sources.decoding import utf8_chunks
from c7reports.xml.scanner import only_document, reopened


def _report(data: Any) -> Report:
    return data if isinstance(data, Report) else read(data)


def _lf(text: object) -> str:
    """A checkout on Windows may have changed the stored line ends."""
    return str(text).replace("\r\n", "\n")


class _Exact(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    _text_encoding = "utf-8"

    def matches(self, *, serialized_data: Any, snapshot_data: Any) -> bool:
        return _lf(serialized_data) == _lf(snapshot_data)


class TextSnapshot(_Exact):
    file_extension = "txt"

    def serialize(self, data: Any, **_: Any) -> str:
        return _report(data).to_text()


class XmlSnapshot(_Exact):
    """Of a file, it stores the file's own text: reading and writing it would mend the spelling."""

    file_extension = "xml"

    @classmethod
    def get_snapshot_name(cls, *, test_location: Any, index: Any = 0) -> str:
        """Apart from those of `c7_snapshot` in the same test."""
        return super().get_snapshot_name(test_location=test_location, index=f"exact-{index}" if index else "exact")

    def serialize(self, data: Any, **_: Any) -> str:
        if isinstance(data, Report):
            return data.to_xml().decode()
        source = replayable(data)
        members = reopened(source, document_of(read(source)).name)
        return _lf(b"".join(chunk for member in members for chunk in utf8_chunks(member.read)).decode())


class RecordSnapshot(SingleFileSnapshotExtension):
    file_extension = "xml"
    _write_mode = WriteMode.TEXT
    _text_encoding = "utf-8"
    _definitions: Definitions = REPORTS
    _ignored: Sequence[str] = ()

    def serialize(self, data: Any, *, exclude: Any = None, **_: Any) -> str:
        report = _report(data)
        tags = document_of(report).definition.slots
        self._ignored = [tag for tag in tags if exclude(prop=tag, path=())] if exclude else []
        self._definitions = {**REPORTS, report.code: document_of(report).definition}  # it may be a member's layout
        return report.to_xml().decode()

    def _differences(self, serialized_data: Any, snapshot_data: Any) -> str:
        try:
            old, new = (
                Report(only_document(named_bytes(str(text).encode(), name), self._definitions))
                for name, text in (("snapshot", snapshot_data), ("received", serialized_data))
            )
            return str(found) if (found := diff(old, new, ignore=self._ignored)) else ""
        except ReportError as error:
            return str(error)

    def matches(self, *, serialized_data: Any, snapshot_data: Any) -> bool:
        return not self._differences(serialized_data, snapshot_data)

    def diff_lines(self, serialized_data: Any, snapshot_data: Any) -> Iterator[str]:
        if snapshot_data:
            yield from self._differences(serialized_data, snapshot_data).splitlines()
        else:
            yield "There is no snapshot yet; --snapshot-update stores one."
