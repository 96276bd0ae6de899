"""Instructions to the clearing house, as a file."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from c7reports.catalog import fields as f
from c7reports.errors import ReportError
from c7reports.files.output import Target, atomic_write, refuse_to_replace
from c7reports.files.sources import Source, is_source, name_of
from c7reports.files.table_cells import Remarks
from c7reports.files.table_headers import Headers
from c7reports.files.table_rows import load_numbered_rows
from c7reports.model.fields import PRODUCTION, Row
from c7reports.model.values import BadValue
from c7reports.operations.conversions.instructions import INSTRUCTIONS, Settings, instruction_file
from c7reports.operations.conversions.values import checked_bic
from c7reports.wording import did_you_mean, quoted

_SETTINGS = {
    "channel": ("file|swift", "file or swift"),
    "env": ("P|S", "P or S"),
    "transfer": ("[0-9]{1,4}", "a number up to 9999"),
    "function_code": ("[0-9A-Z]{4}", "four digits or capitals"),
    "reference_prefix": ("[0-9A-Za-z]{1,15}", "up to 15 letters and digits"),
    "sender_account": ("[0-9]{4}", "four digits"),
}


def _check_settings(**given: object) -> None:
    for name, (pattern, words) in _SETTINGS.items():
        if given[name] is not None and not re.fullmatch(pattern, str(given[name])):
            raise ReportError(f"{quoted(given[name])} is not {words}", field=name)


def _typed_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[tuple[int, Row]]:
    headers = Headers(INSTRUCTIONS, Remarks(""))
    for number, given in enumerate(rows, 1):
        row = {}
        for name, value in given.items():
            if not (column := headers.column(name)):
                raise ReportError(f"no such column{did_you_mean(name, headers.known)}", row=number, field=name)
            try:
                row[column] = INSTRUCTIONS.field(column).coerce(value)
            except BadValue as error:
                raise ReportError(str(error), row=number, field=name) from None
        yield number, row


def _environment(given: str | None, in_rows: set[str], name: str | None) -> str:
    """Return the environment of the instructions. An export says where its trades are from, and that holds."""
    if len(named := in_rows | ({given} if given else set())) > 1:
        raise ReportError("the rows and --env name both production and simulation", name, field="envText")
    return min(named, default=PRODUCTION)


def instruct(
    rows: Iterable[Mapping[str, Any]] | Source,
    target: Target | None = None,
    *,
    bic: str,
    channel: str = "file",
    env: str | None = None,
    date: datetime.date | str | None = None,
    transfer: int = 1,
    function_code: str = "0000",
    reference_prefix: str | None = None,
    sender_account: str | None = None,
    locale: str | None = None,
    input_encoding: str | None = None,
) -> bytes:
    """Write holds, releases and links as MT543 and MT541. `rows` are dicts or a table file. Nothing is sent."""
    _check_settings(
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
        raise ReportError(str(error), field="date") from None
    source: Any = rows
    refuse_to_replace(target, [source])
    if is_source(source):
        name = name_of(source)
        numbered = load_numbered_rows(source, Headers(INSTRUCTIONS, Remarks(name)), locale, input_encoding)
    else:
        numbered, name = list(_typed_rows(source)), None
    in_rows = {row["envText"] for _, row in numbered if row.get("envText")}
    prefix = reference_prefix or f"{day:%y%m%d}{int(transfer):04}"
    settings = Settings(
        member, channel, _environment(env, in_rows, name), day, int(transfer), function_code, prefix, sender_account
    )
    data = instruction_file(numbered, settings, name)
    if target is not None:
        with atomic_write(target) as out:
            out.write(data)
    return data
