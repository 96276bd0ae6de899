"""Instructions to the clearing house, as a file."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from c7reports.api.configurable import REQUIRED, Config, configurable
from c7reports.api.report import Report
from c7reports.catalog import fields as f
from c7reports.catalog.messages.instructions import SWIFT
from c7reports.errors import ArgumentError
from c7reports.files.frames import Frame, frame_as_source
from c7reports.files.output import Target, atomic_write, refuse_to_replace
from c7reports.files.sources import Source, is_source, name_of
from c7reports.files.table_cells import Remarks, Sheet
from c7reports.files.table_headers import Headers
from c7reports.files.table_rows import load_numbered_rows
from c7reports.model.fields import Row
from c7reports.model.values import BadValue
from c7reports.operations.conversions.instruction_table import INSTRUCTIONS, Settings, Table
from c7reports.operations.conversions.instructions import TO_THE_DEPOSITORY, instruction_file
from c7reports.operations.conversions.values import checked_bic
from c7reports.wording import did_you_mean, quoted

_SETTINGS = {
    "to": ("mt543|mt530", "mt543 or mt530"),
    "channel": ("file|swift", "file or swift"),
    "env": ("P|S", "P or S"),
    "transfer": ("[0-9]{1,4}", "a number up to 9999"),
    "function_code": ("[0-9A-Z]{4}", "four digits or capitals"),
    "reference_prefix": ("[0-9A-Za-z]{1,15}", "up to 15 letters and digits"),
    "sender_account": ("[0-9]{4}", "four digits"),
}
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:]{5,8})?|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{2,4}")


def _check_settings(**given: object) -> None:
    for name, (pattern, words) in _SETTINGS.items():
        if given[name] is not None and not re.fullmatch(pattern, str(given[name])):
            raise ArgumentError(f"{quoted(given[name])} is not {words}", field=name)


def _typed_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[tuple[int, Row]]:
    headers = Headers(INSTRUCTIONS, Remarks(""))
    for number, given in enumerate(rows, 1):
        if not isinstance(given, Mapping):
            raise ArgumentError(f"a row is a dict by column, not a {type(given).__name__}", row=number)
        row = {}
        for name, value in given.items():
            if not (column := headers.column(name)):
                raise ArgumentError(f"no such column{did_you_mean(name, headers.known)}", row=number, field=name)
            try:
                row[column] = INSTRUCTIONS.field(column).coerce(value)
            except BadValue as error:
                raise ArgumentError(str(error), row=number, field=name) from error
        yield number, row


class _WatchfulHeaders(Headers):
    """Headers that remember the hidden rows, and the unknown columns that may hold a quantity."""

    def __init__(self, name: str) -> None:
        super().__init__(INSTRUCTIONS, Remarks(name))
        self.unknown_figures: list[str] = []
        self.hidden_rows: set[int] = set()

    def columns_of(self, table: Sheet, partial: bool) -> tuple[dict[str, int], set[int]]:
        columns, left_out = super().columns_of(table, partial)
        self.hidden_rows.update(table.hidden_rows)
        for index, name in enumerate(table.names or ()):
            if index in left_out and not self._is_frame_index(table, index, name):
                texts = (_DATE.sub("", str(cells[index])) for _, cells in table.lines if index < len(cells))
                if any(re.search(r"\d", text) for text in texts):
                    self.unknown_figures.append(str(name))
        return columns, left_out


def _table(rows: Any, locale: str | None, encoding: str | None) -> Table:
    if not is_source(rows):
        return Table(list(_typed_rows(rows)))
    headers = _WatchfulHeaders(name_of(rows))
    numbered = load_numbered_rows(rows, headers, locale, encoding)
    return Table(numbered, name_of(rows), headers.unknown_figures, headers.hidden_rows)


@configurable
def instruct(
    rows: Iterable[Mapping[str, Any]] | Source | Frame = REQUIRED,
    target: Target | None = None,
    *,
    bic: str = REQUIRED,
    to: str = "mt543",
    channel: str = "file",
    env: str | None = None,
    date: datetime.date | str | None = None,
    transfer: int = 1,
    function_code: str = "0000",
    reference_prefix: str | None = None,
    sender_account: str | None = None,
    locale: str | None = None,
    input_encoding: str | None = None,
    config: Config = None,
) -> bytes:
    """Return holds, releases and links as SWIFT messages, and write them to any `target`. Nothing is sent.

    - `rows` are dicts, a frame or a table file, and `bic` is the member's BIC.
    - `to="mt530"` is today's way: it asks Clearstream to hold or release deliveries. `to="mt543"` writes MT543 and
      MT541 for Eurex Clearing, which has not passed on holds and releases since February 2022.
    - `env` is P or S, and is needed unless every row has `envText`.
    - `date` is the file's day, which is today by default, and `transfer` is its number within that day.
    - `reference_prefix` starts each reference, and a counter follows it.
    - `channel="file"` puts an MT598 header and trailer around MT543 and MT541, and "swift" does not. `function_code` is
      the last part of that header's /TRNA.
    - `sender_account` is the account that instructs. By default it is the first four digits of a trade's account at
      CBF.

    >>> row = {"action": "hold", "dlvSettlAcct": "43210000", "csdRef": "KP43210000040010"}
    >>> b":22F::SETT//NPRE" in c7.instruct([row], to="mt530", bic="EXMPDEFFXXX", env="P")
    True
    """
    _check_settings(
        to=str(to),
        channel=channel,
        env=env,
        transfer=transfer,
        function_code=function_code,
        reference_prefix=reference_prefix,
        sender_account=sender_account,
    )
    try:
        day, member = f.rptPrntEffDat.coerce(date) or datetime.date.today(), checked_bic(bic)
    except BadValue as error:
        raise ArgumentError(str(error), field="date") from error
    if to == TO_THE_DEPOSITORY:
        channel = SWIFT  # it has no other
        if sender_account:
            raise ArgumentError("an MT530 has no sender's account; leave it out", field="sender_account")
    rows = rows.rows() if isinstance(rows, Report) else frame_as_source(rows)
    refuse_to_replace(target, [rows])
    settings = Settings(to, member, channel, day, int(transfer), function_code, reference_prefix, sender_account)
    data = instruction_file(_table(rows, locale, input_encoding), settings, env)
    if target is not None:
        with atomic_write(target) as out:
            out.write(data)
    return data
