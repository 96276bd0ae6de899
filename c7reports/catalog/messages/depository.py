"""Clearstream's statements, confirmations and status messages, by its Connectivity Handbook Part 2 of December 2023.

Other senders' messages of these types are read by the same definitions.
"""

from collections.abc import Iterable, Iterator

from c7reports.catalog.messages.columns import rows_of
from c7reports.model.fields import Field, Row
from c7reports.model.messages import MessageType, Need, Paging, Sequence, Tag, essential, mandatory, optional, repeated
from c7reports.model.values import BOOLEAN

ISSUER = "depository"
SIDES = {"RECE": "B", "DELI": "S"}
CONFIRMED = {"544": ("RECE", "FREE"), "545": ("RECE", "APMT"), "546": ("DELI", "FREE"), "547": ("DELI", "APMT")}
_PARTIES_REFERENCES = {"DEAG": "_deliverers_ref", "REAG": "_recipients_ref", "PSET": "counterparty_ref"}
_THEIR_PARTIES = {"B": ("DEI2", "DEI1", "DECU", "SELL"), "S": ("REI2", "REI1", "RECU", "BUYR")}


def moment(qualifier: str, name: str = "") -> list[str]:
    day, time = (f"{name}_date", f"{name}_time") if name else ("", "")
    return [
        f":98C::{qualifier}//{{{day}:8!n}}{{{time}:6!n}}",
        f":98A::{qualifier}//{{{day}:8!n}}",
    ]


def party(qualifier: str, column: str = "") -> list[str]:
    return [
        f":95P::{qualifier}//{{{column}:BIC}}",
        f":95R::{qualifier}/{{{column}:8c/34x}}",
        f":95Q::{qualifier}//{{{column}:4*35x}}",
    ]


def account(column: str) -> list[str]:
    return [f":97A::SAFE//{{{column}:35x}}"]


def quantity(qualifier: str) -> Tag:
    return essential(f":36B::{qualifier}//{{quantity_type:4!c UNIT FAMT AMOR}}/{{quantity:15d}}")


def other_quantity(qualifier: str, column: str) -> Tag:
    return optional(f":36B::{qualifier}//{{_quantity_type:4!c}}/{{{column}:15d}}")


def amount(qualifier: str, column: str = "amount", currency: str = "currency") -> str:
    return f":19A::{qualifier}//{{{column}:[N]}}{{{currency}:3!a}}{{{column}:15d}}"


def link(qualifier: str, column: str, owner: str = "", need: Need = Need.OPTIONAL) -> Sequence:
    content = [
        optional(":13A::LINK//{:3!c}"),
        optional(f":13B::LINK/{{:[8c] none=DAKV}}/{{{owner}:30x}}", f":13B::DAKV/{{{owner}:30x}}"),
        mandatory(f":20C::{qualifier}//{{{column}:16x none=NONREF}}"),
    ]
    # With one of these, a second link of the kind names an instruction that this one waits for or goes with.
    ordering = [f"22F::LINK//{code}" for code in ("WITH", "BEFO", "AFTE")]
    return Sequence("LINK", content, need, keys=[f"20C::{qualifier}"], gives_way_with=ordering)


def settlement_party(qualifier: str, column: str = "", its_account: str = "", need: Need = Need.OPTIONAL) -> Sequence:
    reference = _PARTIES_REFERENCES.get(qualifier, "")
    content = [
        mandatory(*party(qualifier, column)),
        optional(*account(its_account)),
        *([optional(f":20C::PROC//{{{reference}:16x}}")] if reference else []),
        repeated(":70E::DECL//{declaration:10*35x}", joined_by="\n"),
        optional(":70D::REGI//{:6*35x}"),
    ]

    def written_for(row: Row) -> list[Row]:
        """Return the party's row, if any. Only the other side's agent has the reference, only PSET the declaration."""
        is_theirs = qualifier == ("DEAG" if row.get("direction") == "RECE" else "REAG")
        own = row | {
            reference: row.get("counterparty_ref") if is_theirs else None,
            "declaration": row.get("declaration") if qualifier == "PSET" else None,
        }
        return (
            [own] if any(own.get(name) is not None for name in (column, its_account, reference, "declaration")) else []
        )

    return Sequence("SETPRTY", content, need, keys=[f"95P::{qualifier}"], written_for=written_for)


_OTHER_INSTRUCTION = ("WITH", "BEFO", "AFTE", "INFO", "DLNK", "UNLK")
LINKS = [
    link("POOL", "pool_ref", "pool_ref_owner"),
    link("PREV", "previous_ref"),
    link("RELA", "related_ref", "related_ref_owner", Need.MANDATORY),
    link("TRRF", "trade_ref"),
    link("COMM", "common_ref"),
    link("CORP", "corporate_action_ref"),
    link("MITI", "infrastructure_ref"),
    link("PCTI", "processor_ref", "processor_ref_owner"),
    link("CMIT", "counterparty_infrastructure_ref"),
    # This one names another instruction, so its reference is only kept, and must not pass for ours.
    Sequence("LINK", [], repeats=True, keys=[f"13B::LINK/DAKV/{code}" for code in _OTHER_INSTRUCTION]),
]
PARTIES = [
    settlement_party("DEAG", "delivering_agent", "delivering_account"),
    settlement_party("PSET", "place_of_settlement"),
    settlement_party("REAG", "receiving_agent", "receiving_account"),
    settlement_party("SELL", "seller"),
    settlement_party("BUYR", "buyer"),
    *map(settlement_party, ("DECU", "RECU", "DEI1", "DEI2", "REI1", "REI2")),
]

_STATUSES = {
    "IPRC": "processing_status",
    "MTCH": "matching_status",
    "SETT": "settlement_status",
    "CPRC": "cancellation_status",
    "TPRC": "modification_status",
}


def _each_status(row: Row) -> Iterator[Row]:
    """Yield each status with its reasons. A reason goes to the status whose code it starts with, or to the last."""
    given = [column for column in _STATUSES.values() if row.get(column)]
    reasons = (row.get("reasons") or "").split()
    text = row.get("reason_text")
    for column in given:
        own = [each for each in reasons if column == given[-1] or each[:4] == row[column][-4:]]
        reasons = [each for each in reasons if each not in own]
        yield {column: row[column], "_reasons": own, "reason_text": text if own else None}
        text = None if own else text


def _each_reason(status: Row) -> Iterator[Row]:
    for number, reason in enumerate(status["_reasons"]):
        yield {"reasons": reason, "reason_text": None if number else status["reason_text"]}


STATUS: list[Tag | Sequence] = [
    mandatory(*(f":25D::{qualifier}/{{{column}:[8c]/4!c}}" for qualifier, column in _STATUSES.items())),
    Sequence(
        "REAS",
        [
            Tag((":24B::{reasons:4!c/[8c]/4!c}",), Need.MANDATORY, joined_by=" "),
            repeated(":70D::REAS//{reason_text:6*35x}", joined_by="\n"),
        ],
        repeats=True,
        written_for=_each_reason,
    ),
]

REFERENCE = essential(":20C::SEME//{message_ref:16x}")
PREPARED = optional(*moment("PREP", "prepared"))
SECURITY = essential(":35B:ISIN {isin:12c}[\n{instrument_name:4*35x}]", ":35B:{instrument_name:4*35x}")
PLACES = [
    optional(":94B::TRAD//{:4!c EXCH OTCO PRIM SECM VARI}[/{venue:30x}]"),
    optional(":94H::CLEA//{clearing_place:BIC}"),
    optional(":94B::SAFE/{:44x}"),
]
DIRECTION = essential(":22H::REDE//{direction:DELI=DELI|RECE=RECE}")
PAYMENT = mandatory(":22H::PAYM//{payment:4!c APMT FREE}")
ACTIVITY = mandatory(":22F::TRAN/{activity:[8c]/4!c SETT CLAI CORP COLL BOLE}")
TRANSACTION = ":22F::SETR/{transaction_type:[8c]/4!c}"
CONDITIONS = repeated(":22F::STCO/{conditions:[8c]/4!c PART NPAR PARC PARQ NOMC DLWM PHYS ADEA}")
EVENT = optional(
    ":22F::CAEV/{event_type:[8c]/4!c "
    "ATTI BONU CHAN CONV DECR DETI DVOP DVSE EXWA MRGR OTHR PARI REDM REDO RHTS SOFF SPLF SPLR TEND}"
)
OWNER_CHANGES = optional(":22F::BENE//{:4!c YBEN NBEN}")
ACCEPTED_AND_MATCHED = [optional(*moment("ASTS")), optional(*moment("MTCH"))]
HAS_CONTENT = mandatory(":17B::ACTI//{_has_content:Y=true|N=false}")


def function(codes: str) -> Tag:
    """Return the tag of the message's function. DUPL, COPY and CODU may follow the code."""
    return essential(f":23G:{{function:9x {codes} DUPL COPY CODU}}")


def statement_start(*of_its_kind: Tag, functions: str = "NEWM CANC", owner: Iterable[Tag] = ()) -> list[Tag | Sequence]:
    return [
        essential(":28E:{page:5n}/{continuation:MORE=MORE|LAST=LAST|ONLY=ONLY}"),
        optional(":13A::STAT//{statement_number:3!c}", ":13J::STAT//{statement_number:5!c}"),
        REFERENCE,
        function(functions),
        PREPARED,
        *of_its_kind[:1],
        optional(":22F::SFRE/{frequency:[8c]/4!c ADHO INDA DAIL WEEK MNTH}"),
        optional(":22F::CODE/{update_type:[8c]/4!c COMP DELT}"),
        *of_its_kind[1:],
        link("PREV", "previous_statement_ref"),
        link("RELA", "request_ref"),
        *owner,
        mandatory(*account("main_account")),
        HAS_CONTENT,
    ]


_POSTING: list[Tag | Sequence] = [
    *PLACES,
    quantity("PSTA"),
    optional(":99A::DAAC//{:4c}"),
    optional(amount("PSTA")),
    ACTIVITY,
    DIRECTION,
    PAYMENT,
    optional(TRANSACTION),
    EVENT,
    OWNER_CHANGES,
    CONDITIONS,
    mandatory(*moment("ESET", "settled")),
    optional(*moment("SETT", "settlement")),
    mandatory(*moment("TRAD", "trade")),
    *ACCEPTED_AND_MATCHED,
    optional(":25D::MOVE/{movement:[8c]/4!c REVE}"),
    optional(":70E::TRDE//{narrative:10*35x}"),
    *PARTIES,
]
_SETTLED: list[Tag | Sequence] = [
    Sequence(
        "GENL",
        [
            *statement_start(
                mandatory(":69A::STAT//{period_from:8!n}/{period_to:8!n}"),
                mandatory(":22F::STBA//{:4!c SETT}"),
            ),
            mandatory(":17B::CONS//{:1!a Y N}"),
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "SUBSAFE",
        [
            mandatory(*account("account")),
            mandatory(":17B::ACTI//{:1!a Y N}"),
            Sequence(
                "FIN",
                [
                    SECURITY,
                    optional(":90B::MRKT//{:4!c}/{:3!a}{:15d}", ":90A::MRKT//{:4!c}/[N]{:15d}"),
                    Sequence("TRAN", [*LINKS, Sequence("TRANSDET", _POSTING)], Need.MANDATORY, is_row=True),
                ],
            ),
        ],
    ),
]

_PENDING_DETAILS = Sequence(
    "TRANSDET",
    [
        *PLACES,
        SECURITY,
        quantity("PSTA"),
        other_quantity("PREL", "released_quantity"),
        optional(amount("PSTA")),
        ACTIVITY,
        DIRECTION,
        PAYMENT,
        CONDITIONS,
        EVENT,
        optional(TRANSACTION),
        mandatory(*moment("SETT", "settlement")),
        mandatory(*moment("TRAD", "trade")),
        *ACCEPTED_AND_MATCHED,
        optional(":70E::TRDE//{narrative:10*35x}"),
        *PARTIES,
    ],
)
STATUSES_OF_ONE = Sequence("STAT", STATUS, repeats=True, written_for=_each_status)
_PENDING: list[Tag | Sequence] = [
    Sequence(
        "GENL",
        statement_start(mandatory(*moment("STAT", "statement")), mandatory(":22H::STST//{_structure:4!c TRAN STAT}")),
        Need.ESSENTIAL,
    ),
    Sequence("TRANS", [*LINKS, _PENDING_DETAILS, STATUSES_OF_ONE], is_row=True),
    # Other senders list by status.
    Sequence("STAT", [*STATUS, Sequence("TRAN", [*LINKS, _PENDING_DETAILS], is_row=True)]),
]


def _confirmation(is_paid: bool) -> list[Tag | Sequence]:
    start: list[Tag | Sequence] = [REFERENCE, function("NEWM CANC RVSL"), PREPARED]
    start += [optional(":22F::PARS/{partial:[8c]/4!c PAIN PARC}"), *LINKS]
    coupon = [
        optional(":90B::MRKT//{:35x}"),
        optional(*moment("COUP")),
        optional(":13A::COUP//{:3!c}", ":13B::COUP/{:39x}"),
    ]
    trade: list[Tag | Sequence] = [
        *PLACES[:2],
        Tag(tuple(moment("TRAD", "trade")), Need.MANDATORY if is_paid else Need.OPTIONAL),
        optional(*moment("SETT", "settlement")),
        mandatory(*moment("ESET", "settled")),
        optional(":90B::DEAL//{:4!c}/{:3!a}{:15d}", ":90A::DEAL//{:4!c}/[N]{:15d}"),
        SECURITY,
        Sequence("FIA", coupon),
        optional(":22F::PRIR/{priority:[8c]/4!c 0001 0002 0003 0004}"),
        optional(":22F::TTCO/{:[8c]/4!c XCPN CCPN}"),
        optional(":70E::SPRO//{narrative:10*35x}"),
    ]
    figures = [
        quantity("ESTT"),
        other_quantity("PSTT", "previous_quantity"),
        other_quantity("RSTT", "remaining_quantity"),
        optional(amount("PSTT", "previous_amount", "_currency")),
        optional(amount("RSTT", "remaining_amount", "_currency")),
        optional(":70D::DENC//{:6*35x}"),
        optional(":13B::CERT/{:39x}"),
        mandatory(*account("account")),
        optional(":97A::CASH//{cash_account:35x}"),
    ]
    paid = Sequence(
        "AMT", [mandatory(amount("ESTT"))], Need.MANDATORY if is_paid else Need.OPTIONAL, keys=["19A::ESTT"]
    )
    return [
        Sequence("GENL", start, Need.ESSENTIAL),
        Sequence("TRADDET", trade, Need.ESSENTIAL),
        Sequence("FIAC", figures, Need.ESSENTIAL),
        Sequence("SETDET", [CONDITIONS, OWNER_CHANGES, mandatory(TRANSACTION), *PARTIES, paid], Need.ESSENTIAL),
    ]


_STATUS_ADVICE: list[Tag | Sequence] = [
    Sequence(
        "GENL",
        [
            REFERENCE,
            function("INST CAST"),
            PREPARED,
            *LINKS,
            Sequence("STAT", STATUS, Need.MANDATORY, repeats=True, written_for=_each_status),
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "SETTRAN",
        [
            *PLACES[:2],
            SECURITY,
            quantity("SETT"),
            other_quantity("PREL", "released_quantity"),
            optional(amount("SETT")),
            mandatory(*account("account")),
            mandatory(TRANSACTION),
            DIRECTION,
            PAYMENT,
            OWNER_CHANGES,
            CONDITIONS,
            mandatory(*moment("SETT", "settlement"), ":98B::SETT//{:4!c UKWN}"),
            optional(*moment("TRAD", "trade")),
            *ACCEPTED_AND_MATCHED,
            optional(":70E::SPRO//{narrative:10*35x}"),
            *PARTIES,
        ],
    ),
]


def _choose_counterparty_ref(row: Row) -> None:
    """Take the reference of the other side's agent, or else the next best. The others are kept as they were sent."""
    by_party = {party: row[column] for party, column in _PARTIES_REFERENCES.items()}
    their_agent, our_agent = ("DEAG", "REAG") if row["side"] == "B" else ("REAG", "DEAG")
    further = (row.get(f"{party}/20C::PROC") for party in _THEIR_PARTIES.get(row["side"], ()))
    chosen = by_party[their_agent] or next(filter(None, further), None) or by_party[our_agent] or by_party["PSET"]
    row["counterparty_ref"] = chosen
    for party, reference in by_party.items():
        if reference not in (None, chosen):
            row[f"{party}/20C::PROC"] = reference


def _complete(row: Row) -> None:
    number = row["message_type"]
    if number in CONFIRMED:
        row["direction"], row["payment"] = CONFIRMED[number]
    row["side"] = SIDES.get(row["direction"])
    _choose_counterparty_ref(row)
    row["previous_ref"] = row["previous_ref"] or row["previous_statement_ref"]
    if number == "537":  # it has no field for the sub-account
        row["account"] = row["receiving_account" if row["side"] == "B" else "delivering_account"]
    row["account"] = row["account"] or row["main_account"]


def _prepare(row: Row) -> Row:
    return row | {"_structure": "TRAN", "_quantity_type": row.get("quantity_type"), "_currency": row.get("currency")}


ROWS = rows_of(
    "SWIFT",
    "Statements and confirmations of the depository",
    [_SETTLED, _PENDING, _confirmation(True), _STATUS_ADVICE],
    "message_type account isin side quantity amount currency settlement_date settled_date settlement_status reasons",
    last=["side", "sender", "receiver", "possible_duplicate", "previous_statement_ref", "request_ref"],
)
_STATEMENT = ("statement_number", "update_type", "frequency")


def _message(
    number: str, title: str, content: list[Tag | Sequence], mark: str, key: tuple[str, ...] = ()
) -> MessageType:
    return MessageType(
        number,
        ISSUER,
        title,
        content,
        ROWS,
        mark,
        hidden=[Field("_has_content", BOOLEAN)],
        complete=_complete,
        prepare=_prepare,
        reference="message_ref",
        paging=Paging("page", "continuation", "_has_content", ("main_account", *key, *_STATEMENT)) if key else None,
        without_rows=("PENA",),
    )


MT536 = _message("536", "Statement of settled transactions", _SETTLED, ":69[AB]::STAT", ("period_to", "period_from"))
MT537 = _message(
    "537",
    "Statement of pending transactions",
    _PENDING,
    ":22H::STST",
    ("statement_date", "statement_time", "_structure"),
)
MT544 = _message("544", "Confirmation of a receipt free of payment", _confirmation(False), ":36B::ESTT")
MT545 = _message("545", "Confirmation of a receipt against payment", _confirmation(True), ":36B::ESTT")
MT546 = _message("546", "Confirmation of a delivery free of payment", _confirmation(False), ":36B::ESTT")
MT547 = _message("547", "Confirmation of a delivery against payment", _confirmation(True), ":36B::ESTT")
MT548 = _message("548", "Status of an instruction", _STATUS_ADVICE, ":23G:(INST|CAST)(?s:.*):25D::")
MT535 = _message("535", "Statement of holdings", [], ":22F::STTY")

MESSAGES = (MT535, MT536, MT537, MT544, MT545, MT546, MT547, MT548)
