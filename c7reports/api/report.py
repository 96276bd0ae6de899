"""A whole report in memory, and the calls that read and build one."""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Concatenate, Generic, Protocol, TypedDict, Unpack, cast, overload

from c7reports.api.catalogs import OURS, Layout, Paths, definition_to_write, load_catalog
from c7reports.api.configurable import REQUIRED, Config, configurable, takes_reports
from c7reports.api.outputs import Rendering
from c7reports.api.presentation import Presentation
from c7reports.arguments import Arguments, checked
from c7reports.errors import ReportError
from c7reports.files.frames import Frame, frame_as_source
from c7reports.files.output import Target
from c7reports.files.sources import Source, is_source, name_of, named_bytes
from c7reports.model import builder
from c7reports.model.definitions import Definition
from c7reports.model.events import RECORD, Document
from c7reports.model.fields import FieldRole, Row
from c7reports.model.rows import rows_with_notes
from c7reports.model.totals import noting_totals
from c7reports.wording import display_list, notify, plural
from c7reports.xml.scanner import Scanner

if TYPE_CHECKING:
    from typing_extensions import TypeVar  # which type checkers bring along

    from c7reports.catalog import row_types as types

    RowType = TypeVar("RowType", covariant=True, default=Any)
else:
    from typing import TypeVar

    RowType = TypeVar("RowType")


class Report(Generic[RowType]):
    """A whole report in memory, as `read`, `build` and `sample` give it. It never changes.

    Two are equal when their XML is. Where a call names the report's code, type checkers know the keys of its rows. A
    call that takes it as a source reads it as `to_xml` writes it.
    """

    def __init__(self, document: Document) -> None:
        self._document = replace(document, events=list(document.events))

    @property
    def code(self) -> str:
        """The report's code, such as CE860."""
        return self._document.definition.code

    @property
    def header(self) -> Row:
        """The fields of the header, by tag."""
        return dict.fromkeys(self._document.definition.header) | self._document.header

    @property
    def namespace(self) -> str:
        """The namespace of the XML."""
        return self._document.namespace

    def rows(self) -> list[RowType]:
        """Return a dict per record, by tag, with the keys of every group around it.

        A delivery can settle twice on one day with equal figures, so CE87x rows also have `occurrence`, which counts
        such settlements from 1.

        >>> [(row["trdStat"], row["remAmnt"]) for row in report.rows()]
        [('LATE', Decimal('750.00'))]
        """
        return cast("list[RowType]", list(rows_with_notes(self._document, totals_shown=True)))

    def totals(self) -> list[Row]:
        """Return a dict per total: its group's keys, its "tag", and its value as "stated" and as "computed".

        >>> total = report.totals()[-1]
        >>> print(total["tag"], total["stated"], total["computed"])
        totalRemAmntSettlAcctCur 750.00 750.00
        """
        totals: list[Row] = []
        for _ in noting_totals(self._document, totals.append).events:
            pass
        return totals

    @checked
    def filter(self, where: Mapping[str, Any] | Iterable[str] | None = None, /, **tags: Any) -> "Report[RowType]":
        """Return a report of the matching records, with totals that are computed anew.

        `tags` give a value, or a list of allowed values, for each tag. `where` is such a dict, or conditions as the
        command takes them.

        >>> report.filter(trdStat=["LATE", "BIBL"]), report.filter(["remAmnt>1000"])
        (<Report CE860 of 2026-06-10, 1 record>, <Report CE860 of 2026-06-10, 0 records>)
        """
        from c7reports.model.filters import Filter

        keep = Filter({**where, **tags}) if isinstance(where, Mapping) else Filter(where or (), tags)
        (filtered,) = (Report[RowType](each) for each in keep.apply_to_all([self._document]))
        return filtered

    def _rendered(self, output: str, **options: Any) -> bytes:
        rendering = Rendering(output, options, OURS)
        rendering.write(rendering.checking_columns([self._document]), out := io.BytesIO())
        return out.getvalue()

    @checked
    def to_xml(self, *, namespace: str | None = None, pad: bool = False) -> bytes:
        """Return the XML. `namespace` replaces the report's own, and `pad` fills text with spaces to its field's
        length.

        >>> b"<remAmnt>750.00</remAmnt>" in report.to_xml()
        True
        """
        return self._rendered("xml", namespace=namespace, pad=pad)

    @checked
    def to_text(
        self,
        *,
        sign: str = "prefix",
        separators: bool = True,
        page_length: int | None = None,
        view: str | None = None,
        columns: str | Iterable[str] | None = None,
        sort_by: str | Iterable[str] | None = None,
    ) -> str:
        """Return the text report.

        `sign` puts a total's sign before it ("prefix") or after it ("suffix"). `separators` marks thousands, and
        `page_length` breaks the text into pages of so many lines.

        `view="list"` gives one line per record. So do `columns` and `sort_by`, which are as for `render`. Any other
        `view` is an earlier print layout, which has its own place for a sign.

        >>> print(report.to_text(columns="trdStat,remAmnt"))
        CE860 Pending Delivery Report, ABCFR, 2026-06-10, SIMULATION
        ...
        TrdSts RemAmntTrd
        ------ ----------
        LATE       750.00
        ...
        """
        options: dict[str, Any] = {"separators": separators, "page_length": page_length}
        if sign != "prefix":
            options["sign"] = sign
        return self._rendered("text", **options, view=view, columns=columns, sort_by=sort_by).decode()

    @checked
    def write(self, target: Target, to: str | None = None, **options: Any) -> None:
        """Write the report in any format. The `options` are those of `render`, such as `locale` or `where`.

        >>> report.write("pending.xml")
        >>> c7.read("pending.xml") == report
        True
        """
        Presentation(target, to, OURS, **options).write([self._document], inputs=[self._document.name])

    def _as_source(self) -> tuple[bytes, Definition | None]:
        definition = self._document.definition
        return named_bytes(self.to_xml(), self._document.name), None if definition in OURS.definitions else definition

    def __eq__(self, other: object) -> bool:
        return self.to_xml() == other.to_xml() if isinstance(other, Report) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the report as XML, which is smaller than the nodes and opens in later versions."""
        import cloudpickle  # a definition holds functions without a name

        xml, layout = self._as_source()
        return _restored, (bytes(xml), self._document.name, layout and cloudpickle.dumps(layout))

    def __repr__(self) -> str:
        records = sum(kind is RECORD for kind, _ in self._document.events)
        day = self._document.header_value(FieldRole.BUSINESS_DAY)
        return f"<Report {self.code} of {day}, {plural(records, 'record')}>"


def document_of(report: Report) -> Document:
    return report._document


def _restored(xml: bytes, name: str, layout: Definition | bytes | None) -> Report:
    """Make a pickled report again. Stored pickles name this function, so it keeps its place and its parameters."""
    import pickle

    definition = pickle.loads(layout) if isinstance(layout, bytes) else layout
    return Report(Scanner(OURS.extended([definition]) if definition else OURS).only_document(named_bytes(xml, name)))


class _CallByCode(Protocol[Arguments]):
    @overload
    def __call__(
        self, code: "types.CB83Code", *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> "Report[types.CB83Row]": ...
    @overload
    def __call__(
        self, code: "types.CD85Code", *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> "Report[types.CD85Row]": ...
    @overload
    def __call__(
        self, code: "types.CE86Code", *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> "Report[types.CE86Row]": ...
    @overload
    def __call__(
        self, code: "types.CE87Code", *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> "Report[types.CE87Row]": ...
    @overload
    def __call__(
        self, code: "types.CE89Code", *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> "Report[types.CE89Row]": ...
    @overload
    def __call__(self, code: str = ..., *args: Arguments.args, **kwargs: Arguments.kwargs) -> Report: ...


def typed_by_code(call: Callable[Concatenate[str, Arguments], Report]) -> _CallByCode[Arguments]:
    """Tell type checkers that a call's first argument decides the type of its report's rows."""
    return cast("_CallByCode[Arguments]", call)


class _ReadOptions(TypedDict, total=False):
    layout: Layout
    plugin: Paths
    input_encoding: str | None


@overload
def read(source: Source, *, report: "types.CB83Code", **options: Unpack[_ReadOptions]) -> "Report[types.CB83Row]": ...
@overload
def read(source: Source, *, report: "types.CD85Code", **options: Unpack[_ReadOptions]) -> "Report[types.CD85Row]": ...
@overload
def read(source: Source, *, report: "types.CE86Code", **options: Unpack[_ReadOptions]) -> "Report[types.CE86Row]": ...
@overload
def read(source: Source, *, report: "types.CE87Code", **options: Unpack[_ReadOptions]) -> "Report[types.CE87Row]": ...
@overload
def read(source: Source, *, report: "types.CE89Code", **options: Unpack[_ReadOptions]) -> "Report[types.CE89Row]": ...
@overload
def read(source: Source, *, report: str | None = None, **options: Unpack[_ReadOptions]) -> Report: ...
@takes_reports
def read(
    source: Source,
    *,
    report: str | None = None,
    layout: Layout = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
) -> Report:
    """Read one report into memory. With `report`, a file of another code is refused, and the rows are typed.

    The result keeps what the file says: its namespace and order, wrong totals, overlong text, unknown fields, and
    whether a field is empty or absent. It does not keep padding, indentation, comments, prefixes, `xsi:` attributes or
    a number's spelling. Only what a report cannot hold raises an error, such as text in a numeric field or a record in
    the wrong group.

    >>> c7.read("days/00RPTCE860ABCFR20260610.XML", report="CE860")
    <Report CE860 of 2026-06-10, 1 record>
    """
    scanner = Scanner(load_catalog(layout, plugin), input_encoding)
    document = scanner.only_document(source)
    if report is not None and (code := scanner.catalog.definition(report).code) != document.definition.code:
        raise ReportError(f"this is a {document.definition.code}, and no {code}", document.name)
    whole: Report = Report(document)
    scanner.note_unused_layouts()
    return whole


def _header(definition: Definition, in_table: Row, given: Row) -> Row:
    """Return the header to build with. What is given replaces a table's columns, and those that depend on them."""
    roles, kept = definition.roles, dict(in_table)
    wanted = {roles.get(FieldRole.REPORT_CODE, ""): definition.code} | given
    for changed, outdated in (
        (FieldRole.REPORT_CODE, [FieldRole.REPORT_CODE, FieldRole.REPORT_NAME]),
        (FieldRole.BUSINESS_DAY, [FieldRole.RUN_DATE]),
        (FieldRole.RECIPIENT, [FieldRole.RECIPIENT_NAME]),
    ):
        column = roles.get(changed, "")
        if column in wanted and column in in_table and str(wanted[column]).upper() != str(in_table[column]).upper():
            for role in outdated:
                kept.pop(roles.get(role, ""), None)
    return kept | given


def _note_totals_without_sum(definition: Definition) -> None:
    """Say which totals stay empty, because a schema names them and does not say what they add up."""
    if columns := [slot.column for level in definition.levels for slot in level.totals if not slot.sum]:
        notify(f"{display_list(columns, 5)}: left empty, since no row holds that and it is not known how to compute it")


@typed_by_code
@configurable
def build(
    code: str = REQUIRED,
    rows: Iterable[Mapping[str, Any]] | Source | Frame = (),
    header: Mapping[str, Any] | None = None,
    *,
    fill: bool = False,
    sort: bool = False,
    layout: Layout = None,
    locale: str | None = None,
    plugin: Paths = None,
    input_encoding: str | None = None,
    config: Config = None,
) -> Report:
    """Build the report `code` from rows, and compute every total. Nothing is rounded or cut.

    `rows` are dicts by tag, a data frame, a table file or a `Report`. A value may also be an `int`, or text that is
    spelt as in the XML. No rows give the report that says NO DATA. Groups keep the order in which they first appear,
    unless `sort` asks for the manual's order.

    `header` needs only the business day, `rptPrntEffDat`. The run date is then the same day, and `envText` is P. What
    it gives wins over a table's columns. The report gets the later namespace if it has a code of a later release.

    >>> c7.build("CE860", report.rows(), report.header).totals() == report.totals()
    True

    With `fill`, what the rows and the header leave out is invented to fit the rest:

    - A value that you give is never changed, even if it breaks a rule. A key with the value `None` counts as given,
      whereas an empty cell of a table is filled.
    - Without other hints, a row is a sale of 100 shares at 10 euros on Xetra, and has no optional names. The recipient
      is the rows' member, or else ABCFR. The day is 27 September 2021, unless a date in the rows rules that out.
    - Rows keep their order, except where the manual states another.
    - Rows with the same `dlvId` are one delivery, and rows with the same `trdNum` are one trade. What one of them gives
      holds for the others, and their figures add up.
    - Any other row is a trade with a delivery of its own. It gets the `dlvId` NA, which means no delivery, if it is
      blocked for a buy-in, was closed by one, or has neither a quantity nor an amount.
    - In CE89x, records are added. A lone net trade gets a single trade, or two where one cannot be right, and single
      trades get their net trade. Rows with the same `netPosTrdId` are one position. Without that field, a run of single
      trades belongs to the net trade just above it, or else just below it.
    - A position that cannot add up gets one or two more single trades. It stays wrong only if you mark its net trade as
      one, and give every row's quantity or every row's amount.
    - The mandatory parts that a `layout` or a `plugin` adds get values that fit their types. Of a mandatory choice, a
      row gets the alternative that you gave a value of, or else the first.

    >>> trades = [{"recTypTrd": "SGL", "buySellInd": side, "totQty": size} for side, size in [("B", 90), ("S", 40)]]
    >>> for row in c7.build("CE895", trades, fill=True).rows():
    ...     print(row["recTypTrd"], row["buySellInd"], row["totQty"])
    NET B 50.000000
    SGL B 90.000000
    SGL S 40.000000
    """
    definition = definition_to_write(load_catalog(layout, plugin), code)
    given = {tag: value for tag, value in (header or {}).items() if value is not None}
    make = builder.build
    if fill:
        from c7reports.testdata.fill import build_filled

        make = build_filled
    else:
        _note_totals_without_sum(definition)
    if isinstance(rows, Report):
        return Report(make(definition, rows.rows(), _header(definition, rows._document.header, given), sort))
    source = frame_as_source(rows)
    if not is_source(source):
        return Report(make(definition, source, given, sort))
    from c7reports.files.table_rows import load_table

    day = definition.value_of(FieldRole.BUSINESS_DAY, given)
    in_table, loaded = load_table(source, definition, locale, input_encoding, partial=fill, day=day)
    if fill:  # a table has no other way to leave a value out of one row
        loaded = [{column: value for column, value in row.items() if value is not None} for row in loaded]
    try:
        return Report(make(definition, loaded, _header(definition, in_table, given), sort))
    except ReportError as error:
        error.file = name_of(source)
        raise
