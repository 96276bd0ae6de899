"""Whose reports a job takes, where it can take only one recipient's."""

from collections.abc import Collection
from dataclasses import replace

from c7reports.errors import ReportError
from c7reports.inbox.index import Recipient, ReportIndex
from c7reports.inbox.selection import Choice
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import PRODUCTION, SIMULATION
from c7reports.wording import display_list


def widest(found: Collection[Recipient], place: str) -> Recipient:
    """The widest role among some recipients. Between members or environments it does not guess."""
    if len(environments := {each.env for each in found} - {""}) > 1:
        cause = f"there are reports of several environments; pick one with --env {PRODUCTION} or --env {SIMULATION}"
        raise ReportError(cause, place)
    role = next(role for role in RecipientRole if any(each.role is role for each in found))
    in_role = {each._replace(env=min(environments, default="")) for each in found if each.role is role}
    if len(members := sorted({each.member or "no member" for each in in_role})) > 1:
        cause = f"there are reports for several members as {role}, {display_list(members, 10)}; pick one with --member"
        raise ReportError(cause, place)
    return in_role.pop()


def one_recipient(index: ReportIndex, choice: Choice) -> Recipient:
    chosen = replace(choice, days=None).narrow(index)
    found = {file.recipient for file in chosen.reports if file.recipient.role and file.day}
    if not found:
        raise chosen.broken[0].error if chosen.broken else choice.nothing_found(index)
    return widest(found, index.place)


def codes_of(catalog: Catalog, family: str, recipient: Recipient) -> list[str]:
    """A trading member gets no report of some families."""
    own = (each for each in catalog.reports.values() if each.family == family)
    return [each.code for each in own if each.recipient_role is recipient.role]
