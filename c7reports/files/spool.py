"""A list that keeps all but its last items in a temporary file."""

import pickle
import weakref
from collections.abc import Iterator
from typing import IO, Generic, TypeVar

from c7reports.errors import ReportError

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """Items are written in batches, and must not change once they are added. Several iterators may run at once."""

    def __init__(self, batch_size: int) -> None:
        self._batch_size, self._last = batch_size, list[Item]()
        self._file: IO[bytes] | None = None
        self._starts: list[int] = []  # of the batches in the file

    def append(self, item: Item) -> None:
        if len(self._last) == self._batch_size:
            try:
                self._write_the_last_batch()
            except OSError as error:
                raise ReportError(f"a temporary file cannot be written: {error.strerror or error}") from None
        self._last.append(item)

    def _write_the_last_batch(self) -> None:
        if not self._file:
            import tempfile

            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        self._starts.append(self._file.seek(0, 2))
        pickle.dump(self._last, self._file)
        self._file.flush()
        self._last = []

    def _batch(self, number: int) -> list[Item]:
        if not self._file or number == len(self._starts):
            return self._last
        self._file.seek(self._starts[number])
        batch: list[Item] = pickle.load(self._file)
        return batch

    def __len__(self) -> int:
        return len(self._starts) * self._batch_size + len(self._last)

    def __getitem__(self, index: int) -> Item:
        number, place = divmod(index, self._batch_size)
        return self._batch(number)[place]

    def __iter__(self) -> Iterator[Item]:
        for number in range(len(self._starts) + 1):
            yield from self._batch(number)
