"""Which day leads to which. A report of a day off, such as 1 May, is used if it came, and not missed if it did not."""

from datetime import date

from c7reports.catalog.trades import PENDING
from c7reports.inbox.inbox import RecipientInbox
from c7reports.model.market import is_business_day, previous_business_day


def is_passed_over(inbox: RecipientInbox, day: date) -> bool:
    """Tell whether a day is a day off without a pending report, or with empty reports only.

    What its reports hold counts for the next business day.
    """
    if is_business_day(day):
        return False
    files = [entry.file for entry in inbox.entries_of_day(day)]
    if not all(files):  # what is broken may have been anything
        return False
    has_pending = any(file and file.definition.family == PENDING for file in files)
    return not (has_pending and any(file and inbox.inbox.has_records(file) for file in files))


def _days_off_since(inbox: RecipientInbox, first: date, last: date) -> list[date]:
    """Return the days between two others on which a report came."""
    days = map(date.fromordinal, range(first.toordinal() + 1, last.toordinal()))
    return [day for day in days if inbox.entries_of_day(day)]


def day_before(inbox: RecipientInbox, day: date) -> date:
    """Return the day whose pending report leads to this one: the business day before, or a day off since then."""
    before = previous_business_day(day)
    return max([before, *(each for each in _days_off_since(inbox, before, day) if not is_passed_over(inbox, each))])


def days_counting_for(inbox: RecipientInbox, day: date) -> list[date]:
    """Return the days that were passed over since the day before, as far as any report of them came."""
    return [] if is_passed_over(inbox, day) else _days_off_since(inbox, day_before(inbox, day), day)
