"""Which reports a user asks for: by day, code, role, member and environment."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

from c7reports.errors import ArgumentError
from c7reports.inbox.index import BrokenFile, Copy
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import PRODUCTION, SIMULATION, FieldRole
from c7reports.model.market import business_days, previous_business_day
from c7reports.wording import quoted, split_names

Day = date | str | tuple[date | str, date | str]
Names = str | Iterable[str]
LATEST, PREVIOUS = "latest", "previous"
_LONGEST_RANGE = timedelta(days=50 * 366)


class DayRange(NamedTuple):
    first: date
    last: date

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}..{self.last}"

    def holds(self, day: date | None) -> bool:
        return day is not None and self.first <= day <= self.last

    def days_with_reports(self) -> Iterator[date]:
        """Return the business days of the range, or the one day that was named."""
        if self.first == self.last:
            return iter([self.first])
        return takewhile(self.holds, business_days(self.first))


def _date(value: object, option: str) -> date:
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        cause = f"{quoted(value)} is not a day such as 2021-09-27, a range such as 2021-09-27..2021-10-01"
        raise ArgumentError(f"{cause}, {LATEST} or {PREVIOUS}", field=option) from None


def day_range(day: Day, option: str = "day") -> DayRange | None:
    """Parse a day or a range of days. Return None for `latest`."""
    word = day.strip().lower() if isinstance(day, str) else None
    if word == LATEST:
        return None
    ends = [previous_business_day(date.today())] if word == PREVIOUS else day if isinstance(day, tuple) else None
    dates = [_date(each, option) for each in ends or str(day).split("..", 1)]
    days = DayRange(dates[0], dates[-1])
    if not timedelta() <= days.last - days.first <= _LONGEST_RANGE:
        raise ArgumentError(f"{days} is no range of days: it has to run forward, for 50 years at most", field=option)
    return days


@dataclass(frozen=True)
class Selection:
    days: DayRange | None = None
    latest: bool = False
    codes: tuple[str, ...] = ()
    roles: tuple[RecipientRole, ...] = ()
    members: tuple[str, ...] = ()
    env: str | None = None

    @staticmethod
    def of(
        catalog: Catalog,
        day: Day | None = None,
        report: Names | None = None,
        role: Names | None = None,
        member: Names | None = None,
        env: str | None = None,
    ) -> "Selection":
        """Check what a user typed, and make a selection of it."""
        roles = {each.value: each for each in RecipientRole}
        for name in (named := [each.lower() for each in split_names(role or ())]):
            if name not in roles:
                raise ArgumentError(f"{quoted(name)} is not one of {', '.join(roles)}", field="role")
        if env is not None and str(env).upper() not in (PRODUCTION, SIMULATION):
            raise ArgumentError(f"{quoted(env)} is not {PRODUCTION} or {SIMULATION}", field="env")
        days = None if day is None else day_range(day)
        return Selection(
            days,
            latest=day is not None and days is None,
            codes=tuple(catalog.definition(code).code for code in split_names(report or ())),
            roles=tuple(roles[name] for name in named),
            members=tuple(each.upper() for each in split_names(member or ())),
            env=env and env.upper(),
        )

    def __str__(self) -> str:
        parts = [" or ".join(self.codes) or "C7 SCS report"]
        parts += [f"of {self.days}"] if self.days else []
        parts += [f"for {' or '.join(self.members)}"] if self.members else []
        parts += [f"for a {' or a '.join(map(str, self.roles))}"] if self.roles else []
        parts += [f"from environment {self.env}"] if self.env else []
        return " ".join(parts)

    def takes(self, file: Copy | BrokenFile, catalog: Catalog) -> bool:
        """Tell whether a file is asked for. A broken one is, unless what is known of it shows otherwise."""
        if isinstance(file, Copy):
            member, role, env = file.recipient
            day_is_unreadable = file.day is None and FieldRole.BUSINESS_DAY in file.definition.roles
            return (
                (not self.codes or file.code in self.codes)
                and (not self.days or day_is_unreadable or self.days.holds(file.day))
                and (not self.members or member.upper() in self.members)
                and (not self.roles or role in self.roles)
                and self.env in (None, env)
            )
        return (
            (not self.codes or file.code in (None, *self.codes))
            and (not self.days or file.day is None or self.days.holds(file.day))
            and (not self.members or file.member in (None, *self.members))
            and (not (file.code and self.roles) or catalog.reports[file.code].recipient_role in self.roles)
            and (not self.env or file.env in (None, self.env))
        )
