"""Rules for CB83x."""

from c7reports.catalog import CB83
from c7reports.catalog import fields as f
from c7reports.model import optional
from c7reports.model.conventions import has_value
from c7reports.model.rules import WARNING, Rule

ACTION_RELEASE_STATUS = Rule(
    "action-release-status",
    WARNING,
    [*CB83],
    "6.4",
    "A hold or release leaves the trade in another status than it names.",
)
for action, status in (("BLOCK", "H"), ("RELEASE", "R"), ("PARTIAL RELEASE", "P")):
    ACTION_RELEASE_STATUS.when(
        [f.releaseStat, f.actnTyp],
        lambda found, done, status=status, action=action: done == action and found != status,
        f"{{0}} should be {status} after {{1}}",
    )

ACTION_INCOMPLETE = Rule(
    "action-incomplete", WARNING, [*CB83], "6.36, 6.48", "A link has no reference, or a buy-in block blocks nothing."
)
ACTION_INCOMPLETE.when(
    [f.actnTyp, optional(f.linkRef)], lambda done, link: done == "LINK" and not has_value(link), "{0} has no linkRef"
)
ACTION_INCOMPLETE.when(
    [f.qtyBlock, f.actnTyp, f.remQty],
    lambda blocked, done, left: done == "BIBL" and blocked == 0 < left,
    "{0} after {1}, although {2}",
)

ACTION_INITIATOR = Rule(
    "action-initiator", WARNING, [*CB83], "6.4, 6.46", "Someone other than Eurex entered or removed a trade."
)
ACTION_INITIATOR.when(
    [f.performedBy, f.actnTyp],
    lambda who, done: done in ("INS", "DEL") and who != "EUREX",
    "{0} should be EUREX for {1}",
)


RULES = (
    ACTION_RELEASE_STATUS,
    ACTION_INCOMPLETE,
    ACTION_INITIATOR,
)
