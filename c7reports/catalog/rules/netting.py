"""Rules for CE89x."""

from collections.abc import Callable

from c7reports.catalog import CE89
from c7reports.catalog import fields as f
from c7reports.catalog.rules.general import POSITION, signed_sum, tolerance
from c7reports.model.conventions import has_value
from c7reports.model.declarations import optional
from c7reports.model.fields import Field, Row
from c7reports.model.rules import ERROR, WARNING, Reads, Rule, rule


def _singles_and_nets(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    return [row for row in rows if row["recTypTrd"] == "SGL"], [row for row in rows if row["recTypTrd"] != "SGL"]


NET_ID = Rule(
    "net-id",
    ERROR,
    [*CE89],
    "6.10, 6.114",
    "A net trade's number is not that of its position or of its cash-only trade.",
)
for size in (f.totQty, f.totAmnt):
    NET_ID.when(
        [f.trdNum, f.netPosTrdId, optional(f.cashNetPosTrdId), f.recTypTrd, size],
        lambda number, position, cash, kind, size: kind != "SGL" and number not in (position, cash) and size > 0,
        "{0} of a net trade is neither {1} nor {2}",
    )
NET_ID.when(
    [f.trdNum, f.cashNetPosTrdId, f.recTypTrd, f.totQty],
    lambda number, cash, kind, quantity: kind != "SGL" and number == cash and quantity > 0,
    "{0} is the cash-only trade {1}, but has {3}",
)

NET_NOT_SURPLUS = Rule("net-not-surplus", ERROR, [*CE89], "6.79", "A net trade is not marked as surplus.")
NET_NOT_SURPLUS.when(
    [f.surplusFlg, f.recTypTrd], lambda surplus, kind: surplus == "N" and kind != "SGL", "{0} should be Y for {1}"
)

PROCESSING_METHOD = Rule(
    "processing-method", ERROR, [*CE89], "6.51", "A net trade's method does not fit its record type."
)
PROCESSING_METHOD.when(
    [f.processingMethod, f.recTypTrd],
    lambda method, kind: kind == ("NET" if method == "G" else "GRS"),
    "{0} does not fit {1}",
)

NET_MEMBERS = Rule(
    "net-members",
    WARNING,
    [*CE89],
    "2.1, 6.43",
    "A position lacks net trades or single trades, or a gross one has several single trades and no link.",
)


@NET_MEMBERS.across(POSITION, [f.recTypTrd])
def _one_kind_only(rows: list[Row]) -> str | None:
    singles, nets = _singles_and_nets(rows)
    return None if singles and nets else f"the position has no {'net' if singles else 'single'} trade"


@NET_MEMBERS.across(POSITION, [f.recTypTrd, f.trdNum, optional(f.linkRef)], least=3)
def _gross_of_several(rows: list[Row]) -> str | None:
    singles, nets = _singles_and_nets(rows)
    numbers = {row["trdNum"] for row in singles}
    if (
        {row["recTypTrd"] for row in nets} == {"GRS"}
        and len(numbers) > 1
        and not any(has_value(row.get("linkRef")) for row in rows)
    ):
        return f"recTypTrd GRS stands for one single trade, but the position has {len(numbers)} and no linkRef"
    return None


@rule(
    "net-location",
    WARNING,
    reports="CE89x",
    across=POSITION,
    reads=[f.trdLoc, f.recTypTrd, optional(f.linkRef)],
    manual="4.3.10",
)
def net_location(rows: list[Row]) -> str | None:
    """A net trade's market is not that of its single trades, or ECAG where they are mixed."""
    singles, nets = _singles_and_nets(rows)
    places = {row["trdLoc"] for row in singles}
    right = min(places) if len(places) == 1 else "ECAG"
    wrong = [row["trdLoc"] for row in nets if row["trdLoc"] != right]
    if singles and wrong and not any(has_value(row.get("linkRef")) for row in rows):
        return f"the net trade has trdLoc {wrong[0]}, its single trades give {right}"
    return None


NET_SUM = Rule(
    "net-sum", WARNING, [*CE89], "2.1, 6.106, 6.110", "A position's net trades are not the sum of its single trades."
)
SURPLUS_SUM = Rule(
    "surplus-sum",
    WARNING,
    [*CE89],
    "6.79",
    "With method N, a position's net quantity is not the sum of its surplus single trades.",
)


def _add_sum_check(
    balance: Rule, size: Field, which: str, more: Reads, chosen: Callable[[list[Row], list[Row]], list[Row] | None]
) -> None:
    @balance.across(POSITION, [size, f.buySellInd, f.recTypTrd, optional(f.trdNum), *more])
    def judge(rows: list[Row]) -> str | None:
        singles, nets = _singles_and_nets(rows)
        if (parts := chosen(singles, nets)) is None:
            return None
        summed, net = signed_sum(parts, size.tag), signed_sum(nets, size.tag)
        if summed == net:
            return None
        once = signed_sum(
            list({(row["trdNum"], row["buySellInd"], row[size.tag]): row for row in nets}.values()), size.tag
        )
        if min(abs(summed - net), abs(summed - once)) <= tolerance(size) * len(rows):
            return None
        return f"{size.tag} of the net trades is {net:+}, that of the {which} is {summed:+}, with sales as plus"


def _surplus(singles: list[Row], nets: list[Row]) -> list[Row] | None:
    by_netting = {row.get("processingMethod") for row in nets} - {None} == {"N"}
    return [row for row in singles if row["surplusFlg"] == "Y"] if by_netting else None


for size in (f.totQty, f.totAmnt):
    _add_sum_check(NET_SUM, size, "single trades", [], lambda singles, nets: singles)
_add_sum_check(SURPLUS_SUM, f.totQty, "surplus single trades", [f.surplusFlg, optional(f.processingMethod)], _surplus)


@rule("repeated-net-trade", WARNING, reports="CE89x", across=POSITION, reads=[f.trdNum, f.recTypTrd])
def repeated_net_trade(rows: list[Row]) -> str | None:
    """A net trade's record repeats in every field, its delivery included, so a sum over the rows counts it twice."""
    _, nets = _singles_and_nets(rows)
    for index, row in enumerate(nets):
        if row in nets[:index]:
            return f"the net trade {row['trdNum']} has {nets.count(row)} records that are equal in every field"
    return None


RULES = (
    NET_ID,
    NET_NOT_SURPLUS,
    PROCESSING_METHOD,
    NET_MEMBERS,
    net_location,
    NET_SUM,
    SURPLUS_SUM,
    repeated_net_trade,
)
