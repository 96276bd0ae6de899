"""From documents to what the user asked for: some records and columns, in some order, in one file or in parts."""

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from c7reports.api.outputs import PLAIN_OUTPUTS, SUFFIXES, Rendering, output_for
from c7reports.arguments import checked
from c7reports.errors import ArgumentError
from c7reports.files.output import Target, atomic_write, suffix_of
from c7reports.model.catalog import LIST_VIEW, Catalog
from c7reports.model.events import Document

if TYPE_CHECKING:
    from c7reports.model.filters import Where


def _folder(target: Target) -> str:
    if not isinstance(target, str | os.PathLike):
        raise ArgumentError("--split-by writes several files; name a folder for them with -o")
    if suffix_of(target) in SUFFIXES and not os.path.isdir(target):
        raise ArgumentError("--split-by needs a folder, and this is a file's name; --to says the format", str(target))
    return os.fspath(target)


class Presentation:
    """The options that every command with records shares. They are checked before anything is read."""

    @checked
    def __init__(
        self,
        target: Target,
        to: str | None,
        catalog: Catalog,
        *,
        where: "Where | None" = None,
        split_by: str | None = None,
        sort: bool = False,
        **options: Any,
    ) -> None:
        if split_by is not None and (not isinstance(split_by, str) or not split_by.strip() or "," in split_by):
            raise ArgumentError("--split-by takes one tag")
        self.target = _folder(target) if split_by else target
        self.catalog, self.split_by = catalog, split_by and split_by.strip()
        self.rendering = Rendering(output_for(None if split_by else target, to, split_by and "text"), options, catalog)
        self._options = options
        self.sort, self.filter = sort, None
        if where:
            from c7reports.model.filters import Filter

            self.filter = Filter(where)

    def for_plain_rows(self, what: str) -> None:
        """Prepare for rows that are no report. They have no XML, and their text is a list."""
        name = self.rendering.name
        if name not in PLAIN_OUTPUTS:
            raise ArgumentError(f"{what} are written as a table, a list or a page, and not as {name.upper()}")
        if name == "text":
            self.rendering = Rendering(
                name, self._options | {"view": self._options.get("view") or LIST_VIEW}, self.catalog
            )

    @property
    def only_one(self) -> str | None:
        """The output's name, if it has no room for a second report."""
        return None if self.split_by or self.rendering.takes_several else self.rendering.name

    def write(
        self,
        documents: Iterable[Document],
        inputs: Iterable[object] = (),
        after_reading: Callable[[], object] = lambda: None,
    ) -> None:
        """Write documents. No part replaces one of `inputs`, which `after_reading` may close."""
        documents = self.rendering.checking_columns(documents)
        if self.split_by:
            from c7reports.api.parts import write_parts
            from c7reports.model.rows import checking_columns

            write_parts(
                checking_columns(self._ordered(documents), [self.split_by]),
                str(self.target),
                self.split_by,
                self.rendering,
                self.filter,
                self.catalog,
                list(inputs),
                after_reading,
            )
            return
        if self.filter:
            documents = self.filter.apply_to_all(documents)
        name = os.fspath(self.target) if isinstance(self.target, str | os.PathLike) else "<output>"
        with atomic_write(self.target) as out:
            self.rendering.write(self._ordered(documents), out, name)
            after_reading()

    def _ordered(self, documents: Iterable[Document]) -> Iterable[Document]:
        if not self.sort:
            return documents
        from c7reports.model.sort_order import in_order

        return map(in_order, documents)
