"""MT530, which changes a delivery at Clearstream, by its Connectivity Handbook Part 2 of December 2023."""

from c7reports.catalog.messages.columns import TEXT, rows_of
from c7reports.catalog.messages.depository import ISSUER, PREPARED, REFERENCE, amount, function
from c7reports.model.fields import Field
from c7reports.model.messages import MessageType, Need, Sequence, Tag, essential, optional

TEST_BIC = "DAKVDEF0DOM"
ACTIONS = ("hold", "release")
_OWN_COLUMNS = [
    Field("buy_in_status", TEXT, "How a buy-in went: BSSY well, BSSN not, BSSP or BPSS in part.", title="Buy-in"),
    Field("link_action", TEXT, "LINK to link the instruction to another, UNLK to undo that.", title="Linking"),
    Field("link_type", TEXT, "Whether it settles AFTE, BEFO or WITH the other instruction.", title="Kind of link"),
    Field("match_error", TEXT, "The depository's code for why an instruction does not match.", title="Match error"),
]

_START: list[Tag | Sequence] = [
    REFERENCE,
    function("NEWM"),
    PREPARED,
    optional(":95P::ACOW//{related_ref_owner:BIC}"),
    essential(":97A::SAFE//{account:35x}"),
]
_LINK = [
    optional(":22F::LINK//{link_type:4!c AFTE BEFO WITH}"),
    optional(":13B::LINK/{:[8c] none=DAKV}/{processor_ref_owner:30x}"),
    optional(":20C::PCTI//{processor_ref:16x}"),
]
_REQUEST: list[Tag | Sequence] = [
    optional(":20C::PREV//{previous_ref:16x}"),
    optional(":20C::RELA//{related_ref:16x}"),
    optional(":20C::COMM//{common_ref:16x}"),
    optional(":22F::BYIY//{buy_in_status:4!c BSSY BSSN BSSP BPSS}"),
    optional(":22F::LINK//{link_action:4!c LINK UNLK}"),
    optional(":22F::PRIR//{priority:4!c 0003 0004}"),
    optional(":22F::PROC/DAKV/{match_error:4!c}"),
    optional(":22F::PRTL/{conditions:[8c]/4!c NPAR PART PARC PARQ}"),
    optional(":22F::SETT//{action:NPRE=hold|YPRE=release}"),
    Sequence("LINK", _LINK, repeats=True),
]
_MORE = [
    optional(":20C::ACOW//{direction:16x}"),
    optional(":35B:ISIN {isin:12c}[\n{instrument_name:4*35x}]"),
    optional(":36B::SETT//{quantity_type:4!c UNIT FAMT}/{quantity:15d}"),
    optional(
        ":90A::BYIY//{price_type:4!c PRCT}/{price:[N]}{price:15d}",
        ":90B::BYIY//{price_type:4!c ACTU}/{price_currency:3!a}{price:15d}",
    ),
    optional(amount("BCAM")),
    optional(":98A::EFFD//{settled_date:8!n}"),
]
_CONTENT = [
    Sequence("GENL", _START, Need.ESSENTIAL),
    Sequence("REQD", _REQUEST, Need.ESSENTIAL),
    Sequence("ADDINFO", _MORE, repeats=True),
]
_ROWS = rows_of(
    "SWIFT",
    "Changes to deliveries",
    [_CONTENT],
    "message_type message_ref prepared_date action account related_ref quantity",
    ["sender", "receiver", "possible_duplicate"],
    _OWN_COLUMNS,
)

MT530 = MessageType("530", ISSUER, "Request to hold, release or change a delivery", _CONTENT, _ROWS, ":16R:REQD")
