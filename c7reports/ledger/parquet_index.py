"""An index of a Parquet store, which spares a reader the opening of two files for each report.

It holds nothing of its own. An entry counts only while both files have the size and the time that it names, so a
store without it, or with files that were changed since, gives the same answers more slowly.
"""

import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

import pyarrow
import pyarrow.parquet

from c7reports.ledger.store import DAY, StoredReport

_BATCH = 25  # entries in memory at a time
_DATES = (DAY.name, "rptPrntRunDat")
_FAULTS = (OSError, ValueError, KeyError, pyarrow.ArrowException)


class IndexEntry(NamedTuple):
    files: str  # see `names_and_times`
    report: str  # its row of the table `files`, as JSON
    numbers: str  # the bare numbers in its records, each between two line breaks

    @staticmethod
    def of(files: str, report: StoredReport, numbers: Iterable[str]) -> "IndexEntry":
        return IndexEntry(files, json.dumps(report.row(), default=str), "\n".join(["", *numbers, ""]))


def names_and_times(name: str, *paths: str) -> str | None:
    """Return what tells whether a report's files have changed, or None if one is not there."""
    try:
        return " ".join([name, *(f"{each.st_size} {each.st_mtime_ns}" for each in map(os.stat, paths))])
    except OSError:
        return None


def _entries(path: Path, *columns: str) -> Iterator[tuple[str, ...]]:
    """Yield some values of each entry, as far as the index is there and can be read."""
    with suppress(*_FAULTS), open(path, "rb") as stream:
        file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        for number in range(file.num_row_groups):
            batch = file.read_row_group(number, columns, use_threads=False)
            yield from zip(*(batch[column].to_pylist() for column in columns), strict=True)


def indexed_reports(path: Path) -> dict[str, StoredReport]:
    reports = {}
    for files, text in _entries(path, "files", "report"):
        row = json.loads(text)
        reports[files] = StoredReport.of(row | {name: row[name] and date.fromisoformat(row[name]) for name in _DATES})
    return reports


def readable_entries(path: Path) -> set[str]:
    return {files for files, *_ in _entries(path, *IndexEntry._fields)}


def without_numbers(path: Path, numbers: Collection[str]) -> set[str]:
    """Return the entries whose records have none of some bare numbers."""
    lines = [f"\n{number}\n" for number in numbers]
    return {files for files, own in _entries(path, "files", "numbers") if not any(line in own for line in lines)}


def write_index(out: IO[bytes], old: Path, wanted: Mapping[str, Callable[[], IndexEntry | None]]) -> None:
    """Write the wanted entries. One is made only if the old index lacks it."""
    schema, lacking = pyarrow.schema([(name, pyarrow.string()) for name in IndexEntry._fields]), dict(wanted)
    kept = (entry for entry in _entries(old, *IndexEntry._fields) if lacking.pop(entry[0], None))

    def entries() -> Iterator[tuple[str, ...]]:
        yield from kept
        yield from filter(None, (make() for make in lacking.values()))

    options = {"use_dictionary": False, "write_statistics": False, "write_page_checksum": True}
    with pyarrow.parquet.ParquetWriter(out, schema, **options) as writer:
        remaining = entries()
        while batch := list(islice(remaining, _BATCH)):
            writer.write_table(pyarrow.table(list(map(list, zip(*batch, strict=True))), schema=schema))
