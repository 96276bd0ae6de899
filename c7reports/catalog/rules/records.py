"""Rules on a record as a whole: it stands twice, or lacks what a sum over the rows needs."""

from collections import defaultdict

from c7reports.catalog import CE86
from c7reports.catalog import fields as f
from c7reports.model.declarations import optional
from c7reports.model.definitions import Definition
from c7reports.model.fields import RECORD_KIND, Row
from c7reports.model.rules import WARNING, ClauseKind, Rule
from c7reports.model.values import Number

_BUCKETS = 4096

# Only a pending report lists a state. In the others, two equal records may be two events.
REPEATED_RECORD = Rule(
    "repeated-record",
    WARNING,
    [*CE86],
    "",
    "A pending record repeats an earlier one in every field, those of its groups included, so a sum over the rows "
    "counts it twice.",
)


@REPEATED_RECORD.for_each_report
def _no_record_twice(rule: Rule, definition: Definition) -> None:
    # The hashes of one file's records. Packed, each takes 8 bytes, and in a set it would take about 70.
    seen: defaultdict[int, bytearray] = defaultdict(bytearray)
    figures = [column for column in definition.columns if isinstance(definition.field(column).format, Number)]

    def repeats(row: Row) -> str | None:
        # Hashing a Decimal takes several times as long as printing it, and a field's figures all have its scale.
        printed = tuple(map(str, map(row.pop, figures)))
        number = hash((printed, *row.values()))
        bucket, packed = seen[number % _BUCKETS], number.to_bytes(8, "big", signed=True)
        if packed in bucket:
            return "the record repeats an earlier one in every field, so a sum over the rows counts it twice"
        bucket += packed
        return None

    rule.add(ClauseKind.ROW, repeats, [optional(f.trdNum)])


_OF_A_TRADE = ("trdNum", "isin", "buySellInd", "settlCurrency")
_NEEDED = {
    "CB83x": (*_OF_A_TRADE, "remAmnt"),
    "CD85x": ("cashRef", "settlCurrency"),  # a manual payment may have no trade and no ISIN
    "CE86x": (*_OF_A_TRADE, "remAmnt", "remAmntTrdPerDlvId"),
    "CE87x": (*_OF_A_TRADE, "settlAmntTrdPerStlmnt"),
    "CE89x": (*_OF_A_TRADE, "totAmnt"),
}
_SIDES_OF_A_PAYMENT = ("cashAmntDebit", "cashAmntCredit")

EMPTY_RECORD = Rule(
    "empty-record",
    WARNING,
    list(_NEEDED),
    "",
    "Only with --strict, since any field may be empty: a record has no number, ISIN, side, currency or amount.",
    only_if_strict=True,
)


@EMPTY_RECORD.for_each_report
def _needed_values(rule: Rule, definition: Definition) -> None:
    needed = [tag for tag in _NEEDED.get(definition.family, ()) if tag in definition.slots]
    sides = [tag for tag in _SIDES_OF_A_PAYMENT if tag in definition.slots]
    own = f"{definition.root.name}Rec"

    def lacks(row: Row) -> str | None:
        if row.get(RECORD_KIND.tag, own) != own:  # a kind of record that a later release added
            return None
        empty = [tag for tag in needed if row.get(tag) is None]
        if all(row.get(tag) is None for tag in sides):
            empty += sides
        return f"the record has no value in {', '.join(empty)}" if empty else None

    rule.add(ClauseKind.ROW, lacks, [])


RULES = (REPEATED_RECORD, EMPTY_RECORD)
