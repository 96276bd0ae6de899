"""The depository's MT537 with penalties under CSDR. It has the code PENA, since its rows are no deliveries."""

import json
from collections import defaultdict
from collections.abc import Sequence as Rows
from decimal import Decimal

from c7reports.catalog.messages import depository, penalty_pages
from c7reports.catalog.messages.codes import code_of
from c7reports.catalog.messages.columns import rows_of
from c7reports.catalog.messages.depository import account, amount, moment, party
from c7reports.catalog.messages.penalty_columns import PENALTY_COLUMNS
from c7reports.catalog.messages.penalty_pages import DAYS, PARTS, amount_that_counts
from c7reports.model.fields import Field, Row
from c7reports.model.messages import MessageType, Need, Paging, Sequence, Tag, essential, mandatory, optional, repeated
from c7reports.model.values import BOOLEAN, EXACT, NO_AMOUNT, display, sum_of_amounts
from c7reports.model.views import RowSums

NO_ACCOUNT = "NONREF"
_NARRATIVE = "70"


def _flag(qualifier: str, column: str) -> Tag:
    return optional(f":17B::{qualifier}//{{{column}:Y=true|N=false}}")


def _reference(qualifier: str, column: str, need: Need = Need.OPTIONAL) -> Tag:
    return Tag((f":20C::{qualifier}//{{{column}:16x none=NONREF}}",), need)


def _day(qualifier: str, column: str, need: Need) -> Tag:
    return Tag((f":98A::{qualifier}//{{{column}:8!n}}",), need)


def _days_of(row: Row) -> list[Row]:
    """Return the days to write: those in `_days` or in `calculation`, or else the row itself if it has a day."""
    if DAYS in row:
        days: list[Row] = row[DAYS]
    elif row.get("calculation"):
        days = [
            {column: ROWS.field(column).format.parse(text) for column, text in day.items() if column in ROWS.columns}
            for day in json.loads(row["calculation"])
        ]
    else:
        days = [row] if row.get("charged_date") else []
    return [_with_defaults(day, row.get("currency")) for day in days]


def _with_defaults(day: Row, currency: str | None) -> Row:
    defaults = {"price": ("price_qualifier", "MRKT")} | {part: (f"{part}_currency", currency) for part in PARTS}
    return day | {
        column: day.get(column) or usual for of, (column, usual) in defaults.items() if day.get(of) is not None
    }


_SECURITY = Sequence(
    "FIA",
    [
        mandatory(*depository.SECURITY.notations),
        _flag("LIQU", "liquid"),
        _flag("SMEM", "growth_market"),
        _flag("OKPE", "subject_to_penalties"),
        optional(
            ":90A::{price_qualifier:4!c}//{price_type:4!c}/{price:[N]}{price:15d}",
            ":90B::{price_qualifier:4!c}//{price_type:4!c}/{price_currency:3!a}{price:15d}",
        ),
        optional(":92A::{rate_type:4!c}//{rate:[N]}{rate:15d}"),
    ],
    also_has=("12", "92", "94", "98", _NARRATIVE),
)
_DAY = Sequence(
    "CALDET",
    [
        _day("PEDA", "charged_date", Need.MANDATORY),
        _flag("MRED", "data_missing"),
        _SECURITY,
        optional(":92A::PDRA//{cash_rate:[N]}{cash_rate:15d}"),
        optional(amount("SECU", "securities_part", "securities_part_currency")),
        optional(amount("CASH", "cash_part", "cash_part_currency")),
    ],
    repeats=True,
    written_for=_days_of,
    listed_in=DAYS,
    also_has=("92", _NARRATIVE),
)
_INSTRUCTION = Sequence(
    "TRAN",
    [
        mandatory(*depository.DIRECTION.notations),
        depository.PAYMENT,
        mandatory(depository.TRANSACTION),
        depository.ACTIVITY,
        mandatory(*moment("SETT", "settlement")),
        optional(*account("account")),
        mandatory(*depository.quantity("PSTA").notations),
        optional(amount("PSTA", "instruction_amount", "instruction_currency")),
        depository.STATUSES_OF_ONE,
    ],
    also_has=("22", "36", "95", "97", "98", _NARRATIVE),
)
_REFERENCES = Sequence(
    "RELTRAN",
    [
        _reference("ACOW", "owner_ref", Need.MANDATORY),
        _reference("ASRF", "servicer_ref"),
        _reference("COMM", "common_ref"),
        _reference("CORP", "corporate_action_ref"),
        _reference("MITI", "infrastructure_ref"),
        _reference("CMIT", "counterparty_infrastructure_ref"),
        _reference("PCTI", "processor_ref"),
        _reference("RELA", "related_ref"),
        _reference("TRRF", "trade_ref"),
        _INSTRUCTION,
    ],
    also_has=("20",),
)
_PENALTY = Sequence(
    "PENDET",
    [
        essential(":20C::PCOM//{common_penalty_ref:16x}"),
        _reference("PREF", "penalty_ref"),
        _reference("PPCM", "previous_common_penalty_ref"),
        _reference("PPRF", "previous_penalty_ref"),
        mandatory(":22H::PNTP//{penalty_type:4!c}"),
        mandatory(":22H::CALM//{method:4!c}"),
        _flag("CMPU", "in_global_amount"),
        _flag("CNTI", "continued"),
        optional(":25D::PNST/{penalty_status:[8c]/4!c}"),
        repeated(":24B::{penalty_reasons:4!c/[8c]/4!c}"),
        repeated(":70D::REAS//{penalty_reason_text:6*35x}", joined_by="\n"),
        essential(amount("AMCO")),
        mandatory(":99A::DAAC//{days:3!n}"),
        _DAY,
        _REFERENCES,
    ],
    is_row=True,
    written_for=lambda row: [row] if row.get("amount") is not None else [],  # a row without one has only sums
    also_has=(_NARRATIVE,),
)
_OF_A_COUNTERPARTY = Sequence(
    "PENACOUNT",
    [
        mandatory(*party("REPA", "counterparty")),
        mandatory(":22F::TRCA/{counterparty_role:[8c]/4!c}"),
        mandatory(amount("AGNT", "net_amount", "net_currency")),
        _PENALTY,
    ],
    also_has=("95", _NARRATIVE),
    is_shared=True,
)
_OF_A_CURRENCY = Sequence(
    "PENACUR",
    [
        optional(":11A::PECU//{list_currency:3!a}"),
        _day("DACO", "penalty_date", Need.OPTIONAL),
        _day("PAYD", "payment_date", Need.OPTIONAL),
        optional(":97A::CASH//{cash_account:35x}"),
        _reference("CPRF", "cash_ref"),
        mandatory(*party("REPA", "party")),
        mandatory(":22F::TRCA/{party_role:[8c]/4!c}"),
        optional(amount("AGCR", "total_credit", "credit_currency")),
        optional(amount("AGDE", "total_debit", "debit_currency")),
        optional(amount("GBNT", "global_amount", "global_currency")),
        _OF_A_COUNTERPARTY,
    ],
    also_has=("95", _NARRATIVE),
    is_shared=True,
)
_CONTENT = [
    Sequence(
        "GENL",
        depository.statement_start(
            mandatory(*moment("STAT", "statement")),
            mandatory(":22H::STST//{:4!c PENA}"),
            functions="PENA NEWM CANC",
            owner=[optional(*party("ACOW", "account_owner"))],
        ),
        Need.ESSENTIAL,
        also_has=("95",),
    ),
    Sequence(
        "PENA",
        [
            optional(":69A::STAT//{period_from:8!n}/{period_to:8!n}"),
            mandatory(":22F::CODE/{list_type:[8c]/4!c}"),
            optional(":95P::ASDP//{depository:BIC}"),
            _OF_A_CURRENCY,
        ],
        also_has=("95", _NARRATIVE),
        is_shared=True,
    ),
]


def _of_several_days(days: list[Row]) -> Row:
    """Return what the days agree in, the sums of their parts, and all that each day has as JSON."""
    row = {column: value for column, value in days[0].items() if all(day.get(column) == value for day in days)}
    for part in PARTS:
        having = [day for day in days if part in day]
        if len(currencies := {day[f"{part}_currency"] for day in having}) == 1:
            row[part], row[f"{part}_currency"] = sum_of_amounts(day[part] for day in having), currencies.pop()
    row["calculation"] = json.dumps([{column: display(value) for column, value in day.items()} for day in days])
    return row


def _complete(row: Row) -> None:
    if days := row.pop(DAYS, None):
        row |= _of_several_days(days) if days[1:] else days[0]
    row["side"] = depository.SIDES.get(row["direction"])
    if row["account"] is None and row["main_account"] != NO_ACCOUNT:
        row["account"] = row["main_account"]


def _prepare(row: Row) -> Row:
    # In a row that was read, the account may only be the statement's.
    return row if row.get("direction") else row | {"account": None}


def with_net_amounts(rows: Rows[Row]) -> list[Row]:
    """Return the rows of one statement with the net amount of each day, currency and counterparty, for writing."""

    def key(row: Row) -> tuple[object, ...]:
        return tuple(map(row.get, ("list_type", "penalty_date", "currency", "party", "counterparty")))

    nets: defaultdict[object, Decimal] = defaultdict(Decimal)
    for row in rows:
        nets[key(row)] = EXACT.add(nets[key(row)], amount_that_counts(row))
    return [
        row | {"net_amount": nets[key(row)], "net_currency": row["currency"], "list_currency": row["currency"]}
        for row in rows
    ]


def _credit_and_debit(row: Row) -> tuple[Decimal, ...]:
    net = amount_that_counts(row) if row["function"][:4] != "CANC" else EXACT.minus(amount_that_counts(row))
    return max(net, NO_AMOUNT), max(EXACT.minus(net), NO_AMOUNT), net


def _kind(row: Row) -> str:
    """Return the heading under which a penalty is summed, since amendments and monthly lists repeat the daily ones."""
    if code_of(row["frequency"]) == "MNTH":
        return "monthly"
    return "amended" if code_of(row["list_type"]) == "FWAM" else "daily"


ROWS = rows_of(
    "SWIFT",
    "Penalties",
    [_CONTENT],
    "penalty_date common_penalty_ref penalty_type penalty_status isin side quantity days amount currency reasons",
    ["side", "calculation", "sender", "receiver", "possible_duplicate", "previous_statement_ref", "request_ref"],
    PENALTY_COLUMNS,
    RowSums(("Credit", "Debit", "Net"), _credit_and_debit, "row", kind_of=_kind),
)
# It says so, or it is a statement that has penalties and no pending instruction.
_MARK = r":22H::STST/\w*/? *PENA|\A(?s:(?=.*:28E:)(?=.*:(16R|23G):PENA)(?!.*:16R:TRAN(S|\s+:16R:LINK)))"
PENA = MessageType(
    "537",
    depository.ISSUER,
    "Statement of penalties, which is sent as an MT537",
    _CONTENT,
    ROWS,
    _MARK,
    hidden=[Field("_has_content", BOOLEAN)],
    complete=_complete,
    prepare=_prepare,
    reference="message_ref",
    paging=Paging("page", "continuation", "_has_content", penalty_pages.KEY),
    without_rows=("STAT", "TRANS"),
    name="PENA",
    join=penalty_pages.join,
)
