"""Comparing two reports, or two schemas."""

import os
import zipfile
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Any, Generic, TypedDict, Unpack, overload

from c7reports.api.catalogs import OURS, Layout, Path, Paths, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.report import Report, RowType, document_of
from c7reports.arguments import checked
from c7reports.checks.report_changes import Changes
from c7reports.checks.schema_changes import SchemaChanges, release_of
from c7reports.errors import ArgumentError
from c7reports.files.sources import Source
from c7reports.model.catalog import Catalog
from c7reports.model.findings import BREAK, Finding, Kind
from c7reports.operations.result import Result
from c7reports.renderers.results import changes
from c7reports.wording import split_names
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from c7reports.api import result_rows as rows


DIFFERENT = Kind("different", BREAK, "the two sides differ")


class _Comparison(Result):
    """It is false when nothing differs."""

    FORMATS = ("text", "json", "html")

    @property
    def findings(self) -> list[Finding]:  # type: ignore[override]
        return [DIFFERENT()] if self else []

    def to_text(self) -> str:
        return changes.as_text(self)  # type: ignore[arg-type]

    def to_json(self) -> str:
        return changes.as_json(self)  # type: ignore[arg-type]

    @checked
    def format(self, form: str = "text", *, colour: bool = False) -> str:
        text = super().format(form)
        return changes.coloured(text) if colour and form == "text" else text

    def _write_page(self, out: IO[bytes], locale: str | None) -> None:
        from c7reports.renderers.html.changes import as_html

        out.write(as_html(self, locale).encode(errors="backslashreplace"))  # type: ignore[arg-type]


class Diff(Changes, _Comparison, Generic[RowType]):
    """What differs between two reports. It is false when nothing does.

    `added` and `removed` have rows, and `changed` has the key and the changed fields of a record. `header`, `totals`
    and `empty_groups` have the changes outside the records, and `unchanged` counts the equal records. The JSON has the
    same keys.
    """

    if TYPE_CHECKING:
        added: list[RowType]  # type: ignore[assignment]
        removed: list[RowType]  # type: ignore[assignment]
        changed: list[rows.Change]  # type: ignore[assignment]
        header: dict[str, rows.OldAndNew]  # type: ignore[assignment]
        totals: list[rows.Change]  # type: ignore[assignment]
        empty_groups: list[rows.GroupChange]  # type: ignore[assignment]

    __repr__ = _Comparison.__repr__


class SchemaDiff(SchemaChanges, _Comparison):
    """What differs between two releases, as `changes`, `namespace` and `notes`. It is false when nothing does."""

    if TYPE_CHECKING:
        changes: list[rows.SchemaChange]  # type: ignore[assignment]

    __repr__ = _Comparison.__repr__


def _is_code(side: object, catalog: Catalog) -> bool:
    return isinstance(side, str) and side.upper() in catalog.reports and not os.path.isfile(side)


def _is_schema(side: object, catalog: Catalog) -> bool:
    """Tell whether a side is a report's code, an XSD, or a folder or zip that holds XSDs and no report."""
    if not isinstance(side, str | os.PathLike):
        return False
    path = os.fspath(side)
    if os.path.isdir(path):
        names = [name for _, _, listed in os.walk(path) for name in listed]
    elif path.lower().endswith(".zip") and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    else:
        names = [path]
    suffixes = {os.path.splitext(name)[1].lower() for name in names}
    return _is_code(side, catalog) or (".xsd" in suffixes and ".xml" not in suffixes)


@configurable
def diff_schemas(
    old: Path = REQUIRED,
    new: Path = REQUIRED,
    *,
    ignore: str | Iterable[str] = (),
    plugin: Paths = None,
    config: Config = None,
) -> SchemaDiff:
    """Compare the releases `old` and `new`. Each is a report's code, an XSD, or a folder or zip of XSDs.

    It lists the elements that were added, removed, moved, or made optional or mandatory, and every change of a type's
    size, sign, range, pattern or values. `ignore` names tags to hide. Our own schemas spell the manual's formats in
    their own way, so a comparison with one of them names what it left out.

    >>> _ = pathlib.Path("later.xsd").write_bytes(c7.xsd("CE860").replace(b"csdRef", b"depotRef"))
    >>> sorted((each["tag"], each["change"]) for each in c7.diff_schemas("CE860", "later.xsd").changes)
    [('csdRef', 'removed'), ('depotRef', 'added')]
    """
    catalog = load_catalog(plugin=plugin)
    releases = [release_of(os.fspath(side), catalog, _is_code(side, catalog)) for side in (old, new)]
    for side, own in zip((old, new), list(releases), strict=True):
        # A schema may declare more than the one report that it is compared with.
        if _is_code(side, catalog) and all(own.definitions.keys() <= each.definitions.keys() for each in releases):
            releases = [
                each._replace(definitions={code: each.definitions[code] for code in own.definitions})
                for each in releases
            ]
    return SchemaDiff.between(releases[0], releases[1], split_names(ignore))


class _DiffOptions(TypedDict, total=False):
    all: bool
    ignore: str | Iterable[str]
    layout: Layout
    plugin: Paths
    input_encoding: str | None
    config: Config


@overload
def diff(old: Report[RowType], new: Report[RowType], **options: Unpack[_DiffOptions]) -> Diff[RowType]: ...
@overload
def diff(old: Source = ..., new: Source = ..., **options: Unpack[_DiffOptions]) -> Diff: ...
@configurable
def diff(
    old: Source = REQUIRED,
    new: Source = REQUIRED,
    *,
    all: bool = False,
    ignore: str | Iterable[str] = (),
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    config: Config = None,
) -> Diff:
    """Compare the reports `old` and `new`, record by record. They may be two codes of one family.

    Order, padding, namespace and the spelling of numbers make no difference, and an empty field equals an absent one.
    Records are paired by their keys. In CE86x, those that are left over are paired by trade, so a move to another
    delivery is a change.

    The fields `rptPrnt...`, `rptFlexKey` and `numbOfDaysLate` change by themselves, and are hidden unless you give
    `all`. So is a total whose change its records account for. `ignore` names more tags to hide. For two schemas, the
    result is that of `diff_schemas`.

    >>> held = c7.build("CE860", [report.rows()[0] | {"releaseStat": "H"}], report.header)
    >>> c7.diff(report, held).changed[0]["fields"]
    {'releaseStat': {'old': 'R', 'new': 'H'}}
    """
    catalog = load_catalog(layout, plugin)
    if _is_schema(old, catalog) != _is_schema(new, catalog):
        cause = "a schema or a report code compares only with another, and not with a report"
        raise ArgumentError(cause, str(old if _is_schema(old, catalog) else new))
    if _is_schema(old, catalog):
        sides: Any = old, new
        return diff_schemas(*sides, ignore=ignore, plugin=plugin)  # type: ignore[return-value]
    scanner = Scanner(catalog, input_encoding)
    one, other = (document_of(side) if isinstance(side, Report) else scanner.only_document(side) for side in (old, new))
    if not (isinstance(old, Report) and isinstance(new, Report)):
        scanner.note_unused_layouts()
    return Diff.between(one, other, all, split_names(ignore), OURS.fields)
