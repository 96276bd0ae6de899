"""A member's instructions to the clearing house, and their rejections, by the same manual as its reports."""

from c7reports.catalog.messages.clearing_house import (
    BANK,
    BIC,
    ISSUER,
    TRANSACTION,
    Content,
    always,
    link,
    message,
    party,
    quantity,
    take_apart,
)
from c7reports.catalog.messages.columns import IN_CENTS, rows_of
from c7reports.catalog.messages.depository import amount
from c7reports.model.fields import Field, Row
from c7reports.model.messages import MessageType, Need, Sequence, essential, mandatory, optional
from c7reports.model.values import DATE

FILE, SWIFT = "file", "swift"
# Each action's function, its option, and whether a reference follows that.
ACTIONS = {
    "hold": ("PREA", None, False),
    "release": ("NEWM", None, False),
    "gross": ("NEWM", "GROS", False),
    "net": ("NEWM", "NETT", False),
    "link": ("NEWM", "MLNK", True),
    "unlink": ("NEWM", "MLNK", False),
    "auto_link": ("NEWM", "ALNK", True),
    "auto_unlink": ("NEWM", "ALNK", False),
}
_DATES = [mandatory(":98A::SETT//{settlement_date:8!n}"), mandatory(":98A::TRAD//{trade_date:8!n}")]
_SECURITY = essential(":35B:ISIN {isin:12c}[\n{:4*35x}]")
_ACCOUNT = mandatory(":97A::SAFE//{account:35x}")
_OPTION = "/{_option:GROS=GROS|NETT=NETT|MLNK=MLNK|ALNK=ALNK}[ {link_ref:19x}]"


def _instruction(agent: str) -> Content:
    start: Content = [
        essential(":20C::SEME//{message_ref:16x}"),
        essential(":23G:{_function:NEWM=NEWM|PREA=PREA}"),
        link(
            "RELA",
            "C{environment:1!a P T}{instructor:4!n}10{trade_number:7!n}0",
            need=Need.ESSENTIAL,
            written_for=lambda row: [row] if row.get("channel") == FILE else [],
        ),
        link(
            "PREV",
            "{trade_number:7!n}{_rest:[9x]}",
            written_for=lambda row: [] if row.get("channel") == FILE else [row],
        ),
        link("COMM", "{order_number:16x}"),
    ]
    clearing_house = party(
        agent,
        mandatory(f":95P::{agent}//{{:BIC {BIC}}}"),
        mandatory(":97A::SAFE//{ccp_account:35x}"),
        essential(
            f":70E::DECL///IDAY {{_day:8!n}}[\n{_OPTION}]",
            f":70E::DECL///IDAY {{_day:8!n}} {_OPTION}",
        ),
        need=Need.ESSENTIAL,
    )
    settlement: Content = [
        mandatory(TRANSACTION),
        clearing_house,
        party("PSET", mandatory(f":95P::PSET//{{:BIC {BIC} {BIC[:8]}}}"), written_for=always),
        Sequence("AMT", [mandatory(amount("SETT"))], keys=["19A::SETT"]),
    ]
    place = mandatory(":94B::TRAD//EXCH/{place_code:3!c EDE EDF EDN EDT ERE}")
    return [
        Sequence("GENL", start, Need.ESSENTIAL),
        Sequence("TRADDET", [place, *_DATES, _SECURITY], Need.ESSENTIAL),
        Sequence("FIAC", [quantity("SETT"), _ACCOUNT], Need.ESSENTIAL),
        Sequence("SETDET", settlement, Need.ESSENTIAL),
    ]


def _complete(row: Row) -> None:
    row["channel"] = FILE if row["instructor"] else SWIFT
    if row["_rest"]:
        row["PREV/20C::PREV"] = row["trade_number"] + row["_rest"]
    sent = row["_function"], row["_option"], bool(row["link_ref"])
    row["action"] = next((action for action, spelling in ACTIONS.items() if spelling == sent), None)


def _prepare(row: Row) -> Row:
    function, option, _ = ACTIONS.get(row.get("action", ""), (None, None, False))
    return row | {"_function": function, "_option": option, "_day": row.get("trade_date")}


# One file holds both types, so they share their rows.
_ROWS = rows_of(
    "SWIFT",
    "Instructions",
    [_instruction("REAG")],
    "message_type message_ref action isin trade_date trade_number quantity account link_ref",
    ["action", "channel"],
    [IN_CENTS],
)


def _message(number: str, title: str, agent: str) -> MessageType:
    return MessageType(
        number,
        ISSUER,
        title,
        _instruction(agent),
        _ROWS,
        f":95P::{agent}//EUXCDEFF(?s:.*):70E::DECL///IDAY",
        BANK,
        hidden=[Field("_day", DATE)],
        complete=_complete,
        prepare=_prepare,
        has_lax_decimals=True,
    )


MT543 = _message("543", "Instruction for a sale", "REAG")
MT541 = _message("541", "Instruction for a purchase", "DEAG")

_REASON: Content = [
    mandatory(":24B::REJT//{:4!c NARR}"),
    mandatory(":70D::REAS//{error_code:7!c}{_error_lines:[6*35x]}"),
]
_REJECTION: Content = [
    Sequence(
        "GENL",
        [
            essential(":20C::SEME//{message_ref:16x}"),
            essential(":23G:{:9x INST}"),
            mandatory(":98C::PREP//{prepared_date:8!n}{prepared_time:6!n}"),
            link("RELA", "{related_ref:16x}", need=Need.MANDATORY),
            Sequence(
                "STAT",
                [mandatory(":25D::IPRC//{status:4!c REJT}"), Sequence("REAS", _REASON, Need.MANDATORY)],
                Need.MANDATORY,
            ),
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "SETTRAN",
        [
            _SECURITY,
            quantity("SETT"),
            optional(amount("SETT")),
            _ACCOUNT,
            mandatory(TRANSACTION),
            # These two are the same for an MT541, so they tell no side.
            mandatory(":22H::REDE//{:4!c DELI}"),
            mandatory(":22H::PAYM//{:4!c APMT}"),
            *_DATES,
            party("REAG", mandatory(f":95P::REAG//{{:BIC {BIC}}}"), mandatory(":97A::SAFE//{ccp_account:35x}")),
        ],
    ),
]


def _complete_rejection(row: Row) -> None:
    take_apart(row, "message_ref", "C[PT][0-9]{4}10(?P<trade_number>[0-9]{7})0")
    row["error_text"] = row["_error_lines"] and " ".join(line.strip() for line in row["_error_lines"].split("\n"))


def _prepare_rejection(row: Row) -> Row:
    from textwrap import wrap

    # The code takes the start of the first line.
    lines = wrap(
        row.get("error_text") or "", 35, initial_indent=" " * 7, break_long_words=False, break_on_hyphens=False
    )
    return row | {"_error_lines": "\n".join(lines).strip() or None}


MT548 = message(
    "548",
    "Rejection of an instruction",
    _REJECTION,
    ":70D::REAS//CC[0-9]{4}",
    "related_ref error_code error_text isin trade_date quantity account",
    "error_text trade_number",
    complete=_complete_rejection,
    prepare=_prepare_rejection,
)

MESSAGES = (MT543, MT541, MT548)
