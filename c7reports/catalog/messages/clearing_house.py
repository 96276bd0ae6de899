"""The clearing house's reports as messages, by its Member File Based & SWIFT Interface, Release 15.0 of 2018."""

import re
from typing import Any

from c7reports.catalog.messages.columns import IN_CENTS, IN_HUNDREDTHS, rows_of
from c7reports.catalog.messages.depository import PLACES, amount
from c7reports.model.fields import Field, Row
from c7reports.model.messages import (
    FileTrailer,
    MessageType,
    Need,
    Paging,
    Sequence,
    Tag,
    essential,
    mandatory,
    optional,
)
from c7reports.model.values import BOOLEAN, DATE

ISSUER, BANK = "clearing house", "EUXCDEFF"
BIC = f"{BANK}XXX"
Content = list[Tag | Sequence]


def message(
    number: str, title: str, content: Content, mark: str, shown: str, derived: str = "", own: Any = (), **rest: Any
) -> MessageType:
    rows = rows_of(f"MT{number}", title, [content], shown, derived.split(), [IN_CENTS, *own])
    return MessageType(number, ISSUER, title, content, rows, mark, BANK, has_lax_decimals=True, **rest)


def link(qualifier: str, value: str, **rest: Any) -> Sequence:
    return Sequence("LINK", [mandatory(f":20C::{qualifier}//{value}")], keys=[f"20C::{qualifier}"], **rest)


def party(qualifier: str, *content: Tag, name: str = "SETPRTY", **rest: Any) -> Sequence:
    return Sequence(name, content, keys=[f"95P::{qualifier}"], **rest)


def always(row: Row) -> list[Row]:
    return [row]


def take_apart(row: Row, column: str, pattern: str) -> None:
    """Fill the columns that the pattern names with their parts of a reference."""
    if found := re.fullmatch(pattern, row[column] or ""):
        row |= found.groupdict()


TRADE_REFERENCE = "(?P<exchange>[0-9]{3})[0-9]{6}(?P<trade_number>[0-9]{7})"
SECURITY = essential(":35B:ISIN {isin:12c}[\n{instrument_name:4*35x}]")
TRANSACTION = ":22F::SETR//{transaction_type:4!c TRAD REPU}"
PAYMENT = mandatory(":22H::PAYM//{payment:4!c APMT FREE}")
VENUE = PLACES[0]


def quantity(qualifier: str) -> Tag:
    return essential(f":36B::{qualifier}//{{quantity_type:4!c UNIT FAMT AMOR}}/{{quantity:15d}}")


# MT598: the header and the trailer of a file.

_FILE = essential(
    ":20:{file_account:9999=9999}{file_date:6!n}{transfer_number:4!n}  ",
    ":20:{file_account:4!n}{file_date:6!n}{transfer_number:4!n}",
)
_COUNTS = "".join(f"\n/{label} {{:6!n none=000000}}" for label in ("NOIM", "NOII", "NOVM", "NOVI"))
_HEADER: Content = [
    _FILE,
    essential(":12:001"),
    essential(
        f":77E:/TREF {{:16x none=XXXXXXXXXXXXXXXX}}{_COUNTS}\n/TRNA RAW{{report:5!c}}",
        ":77E:/TRNA {transfer_kind:20x}[\n{feedback:999*78x}]",
    ),
]
_TRAILER: Content = [_FILE, essential(":12:099"), essential(":77E:/NOMS {count:6!n}")]
_FILE_ROWS = rows_of(
    "MT598",
    "File header and trailer",
    [_HEADER, _TRAILER],
    "file_account file_date transfer_number report transfer_kind count",
)
HEADER = MessageType("598", ISSUER, "File header", _HEADER, _FILE_ROWS, "\n:12:001", BANK, is_file_header=True)
# The manual says both that the count includes the trailer and that it does not.
TRAILER = MessageType(
    "598", ISSUER, "File trailer", _TRAILER, _FILE_ROWS, "\n:12:099", BANK, trailer=FileTrailer("count", (1, 2))
)

# MT536: pending and settled deliveries, and instructions.

_LABELS = (
    ":70E::TRDE///CLGM {clearing_member:[5x]}/EXCH {trading_member:[5x]}"
    "\n/WKN {wkn:[6x]}/IDAY {input_date:[8!n]}[/CASH {cash_pending:[1!a] Y N}]"
    "\n/NETT {processing:[1!a] S G}/LATE {days_late:[2!n]}/TNSFX {trade_suffix:[5!n]}"
    "/TTYP {trade_type:[1!a] X O}"
    "\n/ORDNB {order_number:[16!x]}/OT {origin:[1!a] T D}/CA {corporate_action:[1!a] N Y I C R D}"
    "\n/REFN {member_order_number:[16x]}[/MTCH {match_status:[4!a] MACH NMAT CANC}]"
    "[\n/CREF {cash_ref:[9x]}/ID {settlement_id:[16!n]}]"
    "\n/TEXT {free_text:[29x]}"
    "\n/ORDNETT {order_netting:[1!a] N O}/CCPSTAT {status:[10x] "
    "PENDING LATE IBL TIBL SETTLED PART EXTE BUYI CASH FRCCASH EXTPROC CLOSED BIBL CNCL NA}"
    "/CT {contract_type:[1!a] S R C P T}"
    "\n/CMSTAT {customer_status:[8x] PENDING LATE BLOCKED RELEASED BIBL TBBL SETTLED FRCCASH EXTPROC NA}"
    "/D {delivery_ref:[16x]}"
    "\n/TYPE {instrument_type:[5x]}/REPORTREF {report:[5!c] prefix=RAW}"
    "[\n/GCPOOL {gc_pooling:[1!a] Y N}]/LN {leg:[1!n]}"
)
_AGENTS = "|".join(f"AG0{number}=A{number}" for number in range(2, 10))
_MOVEMENT: Content = [
    VENUE,
    quantity("PSTA"),
    optional(amount("PSTA")),
    optional(amount("ACRU", "accrued_interest", "_currency")),
    mandatory(":22F::TRAN//{activity:4!c SETT CORP}"),
    essential(":22H::REDE//{side:RECE=B|DELI=S}"),
    PAYMENT,
    optional(TRANSACTION),
    optional(f":22F::TRCA/{{:[8c] none=DAKV}}/{{account_type:AGEN=A1|{_AGENTS}|PRIN=PP}}"),
    optional(":22F::STCO/{:[8c] none=DAKV}/{conditions:4!c NRTG}"),
    mandatory(":98C::ESET//{settled_date:8!n none=19991231}{:6!n none=000000}"),
    optional(":98A::SETT//{settlement_date:8!n}"),
    optional(":98A::TRAD//{trade_date:8!n}"),
    Tag((_LABELS,), Need.OPTIONAL, has_labels=True),
    party("PSET", mandatory(":95P::PSET//{place_of_settlement:BIC}")),
    party("DEAG", mandatory(":95P::DEAG//{delivering_agent:BIC}"), mandatory(":97A::SAFE//{delivering_account:35x}")),
    party("REAG", mandatory(":95P::REAG//{receiving_agent:BIC}"), mandatory(":97A::SAFE//{receiving_account:35x}")),
]
_TRANSACTION: Content = [
    link("POOL", "{pool_ref:16x}"),
    link("PREV", "{previous_ref:16x}", need=Need.MANDATORY),
    link("RELA", "{related_ref:16x none=NONREF}", written_for=lambda row: [row] if row.get("trade_ref") else []),
    link("COMM", "{common_ref:16x none=NONREF}"),
    link("TRRF", "{trade_ref:16x}"),
    Sequence("TRANSDET", _MOVEMENT),
]
_STATEMENT: Content = [
    Sequence(
        "GENL",
        [
            essential(":28E:{page:5!n}/{continuation:MORE=MORE|LAST=LAST|ONLY=ONLY}"),
            optional(":13A::STAT//{statement_number:3!c}"),
            essential(":20C::SEME//{message_ref:16x}"),
            essential(":23G:{:9x NEWM DUPL COPY CODU}"),
            optional(":98A::PREP//{prepared_date:8!n}"),
            mandatory(":69A::STAT//{period_from:8!n}/{period_to:8!n}"),
            optional(":22F::SFRE//{frequency:4!c DAIL INDA}"),
            optional(":22F::CODE//{update_type:4!c COMP DELT}"),
            mandatory(":22F::STBA//{:4!c SETT}"),
            mandatory(":97A::SAFE//{main_account:35x}"),
            mandatory(":17B::ACTI//{_has_content:Y=true|N=false}"),
            mandatory(":17B::CONS//{:1!a Y}"),
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "SUBSAFE",
        [
            mandatory(":97A::SAFE//{account:35x}"),
            mandatory(":17B::ACTI//{:1!a Y}"),
            Sequence(
                "FIN",
                [
                    SECURITY,
                    optional(":94B::PRIC//LMAR/{place_code:30x}"),
                    optional(":98A::PRIC//{price_date:8!n}"),
                    Sequence("TRAN", _TRANSACTION, Need.MANDATORY, is_row=True),
                ],
            ),
        ],
    ),
]


def _complete_movement(row: Row) -> None:
    take_apart(row, "trade_ref", "C(?P<environment>[PT])(?P<originator>[0-9]{4})10(?P<trade_number>[0-9]{7})")
    if row["trade_ref"] and not row["account_type"]:  # the member's own business has no code
        row["account_type"] = "PP"


def _prepare_movement(row: Row) -> Row:
    own_business = {"account_type": None} if row.get("account_type") == "PP" and row.get("trade_ref") else {}
    return row | own_business | {"_currency": row.get("currency")}


MT536 = message(
    "536",
    "Pending or settled deliveries",
    _STATEMENT,
    ":70E::TRDE///CLGM",
    "report trading_member isin trade_number side quantity amount currency settlement_date settled_date status",
    "environment originator trade_number related_ref",
    hidden=[Field("_has_content", BOOLEAN)],
    complete=_complete_movement,
    prepare=_prepare_movement,
    paging=Paging(
        "page",
        "continuation",
        "_has_content",
        ("main_account", "period_to", "report", "statement_number", "update_type", "frequency"),
        starts_anew=True,
    ),
)

# MT518: net and single trades.

_OF_THE_MEMBER = ("order_number", "clearing_member", "trading_member", "capacity")


def _confirmation_party(qualifier: str, name: str) -> Sequence:
    return party(
        qualifier,
        mandatory(f":95P::{qualifier}//{{{name}:BIC}}"),
        mandatory(f":97A::SAFE//{{{name}_account:35x}}"),
        optional(
            f":70E::DECL//{{_{name}_order_number:35x none=NONREF}}"
            f"[\n{{_{name}_clearing_member:[5!x]}}{{_{name}_trading_member:[5!x]}}]"
        ),
        optional(f":22F::TRCA//{{_{name}_capacity:4!c PRIN AGEN}}"),
        name="CONFPRTY",
        need=Need.MANDATORY,
    )


_TRADE: Content = [
    Sequence(
        "GENL",
        [
            essential(":20C::SEME//{message_ref:16x}"),
            essential(":23G:{function:9x NEWM CANC DUPL COPY CODU}"),
            optional(":98C::PREP//{prepared_date:8!n}{prepared_time:6!n}"),
            mandatory(":22F::TRTR//{:4!c TRAD}"),
            link(
                "MAST",
                "{net_order_number:16x none=NONREF}",
                written_for=lambda row: [row] if row.get("net_ref") or row.get("net_order_number") else [],
            ),
            link("RELA", "{net_ref:16x}"),
            link("COMM", "{cash_ref:9!n}"),
            link("PROG", "{record_type:4!c NETT SING GROS}", need=Need.MANDATORY),
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "CONFDET",
        [
            mandatory(":98C::TRAD//{trade_date:8!n}{trade_time:6!n}"),
            mandatory(":98A::SETT//{settlement_date:8!n}"),
            mandatory(
                ":90A::DEAL//{price_type:4!c PRCT}/{price:[N]}{price:15d}",
                ":90B::DEAL//{price_type:4!c ACTU}/{price_currency:3!a}{price:15d}",
            ),
            VENUE,
            optional(amount("SETT")),
            essential(":22H::BUSE//{side:BUYI=B|SELL=S}"),
            PAYMENT,
            _confirmation_party("SELL", "seller"),
            _confirmation_party("BUYR", "buyer"),
            quantity("CONF"),
            SECURITY,
        ],
        Need.ESSENTIAL,
    ),
    Sequence(
        "SETDET",
        [
            mandatory(":22F::SETR//{:4!c TRAD}"),
            party("PSET", mandatory(":95P::PSET//{place_of_settlement:BIC}")),
            Sequence("AMT", [mandatory(amount("ACRU", "accrued_interest", "_currency"))], keys=["19A::ACRU"]),
        ],
        Need.MANDATORY,
    ),
]


def _parties(row: Row) -> list[str]:
    """Return "buyer" and "seller", with the member's role first. The manual's examples have the parties swapped."""
    by_side = ["buyer", "seller"] if row.get("side") == "B" else ["seller", "buyer"]
    return sorted(by_side, key=lambda name: (row.get(name) or "").startswith(BANK))


def _complete_trade(row: Row) -> None:
    take_apart(row, "message_ref", TRADE_REFERENCE)
    take_apart(row, "net_ref", "[0-9]{9}(?P<net_trade_number>[0-9]{7})")
    member, other = _parties(row)
    for column in _OF_THE_MEMBER:
        row[column] = row[f"_{member}_{column}"] or (None if column == "capacity" else row[f"_{other}_{column}"])


def _prepare_trade(row: Row) -> Row:
    member, other = _parties(row)
    of_the_member = {f"_{member}_{column}": row.get(column) for column in _OF_THE_MEMBER}
    return row | of_the_member | {f"_{other}_capacity": "PRIN", "_currency": row.get("currency")}


MT518 = message(
    "518",
    "Net and single trades",
    _TRADE,
    ":16R:CONFDET(?s:.*)EUXCDEFF",
    "record_type trading_member isin trade_number side quantity price amount currency settlement_date",
    f"exchange trade_number net_trade_number {' '.join(_OF_THE_MEMBER)}",
    complete=_complete_trade,
    prepare=_prepare_trade,
)

# MT512: net positions and deliveries from derivatives. It has flat tags, and no sequences.

CUSTODY_AND_COUPON = (
    ":35B:ISIN {isin:12c}\n{instrument_name:35x}\n{custody_type:3!n}{quotation:1!n 1 2 3}/{interest_rate:[4n,9n]}"
    "/{coupon_date:[8x]}/[{factor_type:2!a PF FS IK}{factor:1n,9n}][/]"
)
PRICE = essential(":33T:{price_currency:3!a}{price:6n,4n}")
AMOUNT = essential(":34B:{currency:3!a}{amount:12n,2n}")


def interest(currency: str) -> Tag:
    return optional(
        f":34G:{{interest_days:[3!n]}}{{{currency}:3!a}}{{accrued_interest:10n,2n}}",
        f":34H:{{accrued_interest:minus}}{{interest_days:[3!n]}}{{{currency}:3!a}}{{accrued_interest:10n,2n}}",
    )


_POSITION: Content = [
    essential(":20:{message_ref:16!n}"),
    mandatory(":21:{order_number:16x none=/NONREF}"),
    essential(
        ":23:{side:BOUGHT=B|SOLD=S}/{record_type:3!n 412 422 417 427 812 822 817 827}///{account_type:2!c A1 PP}"
        "[/{on_exchange:AB=false}]"
    ),
    essential(":31P:{trade_date:6!n}{origin_exchange:3!c}////"),
    mandatory(":30:{settlement_date:6!n}////"),
    essential(":35A:{security_type:3!a SHS FMT}{quantity:10n,3n}"),
    essential(CUSTODY_AND_COUPON),
    mandatory(":82D:/{counterparty_account:4!n}[/]"),
    mandatory(":87F:APMT/C/{buyer_account:4!c}", ":87F:APMT/D/{seller_account:4!c}"),
    PRICE,
    interest("_currency"),
    AMOUNT,
    mandatory(":57B:{ccp:J=true}"),
    mandatory(
        ":72:{originator:4!n}\n{recipient_account:4!n}/{wkn:[6!x]}\n{_day:6!n}{trade_time:8!n}"
        "\n{settlement_location:[3!x]}{account:[12!x]}{trade_kind:[5!x]}{clearing_member:[5!x]}{trading_member:[5!x]}"
        "[\n{:15d none=0,}\n{:15d none=0,}\nPSET{place_of_settlement:BIC}\n{agent_role:4!a REAG DEAG}{agent:BIC}"
        "\n{agent_account:35!x}]"
    ),
]


def _complete_position(row: Row) -> None:
    take_apart(row, "message_ref", TRADE_REFERENCE)
    row["reversal"] = (row["record_type"] or "").startswith("8")


MT512 = message(
    "512",
    "Net positions and deliveries from derivatives",
    _POSITION,
    "\n:23:(BOUGHT|SOLD)/[48]",
    "record_type trading_member isin trade_number side quantity price amount currency settlement_date",
    "exchange trade_number reversal",
    [IN_HUNDREDTHS],
    hidden=[Field("_day", DATE)],
    complete=_complete_position,
    prepare=lambda row: row | {"_currency": row.get("currency"), "_day": row.get("trade_date")},
)

MESSAGES = (HEADER, TRAILER, MT536, MT518, MT512)
