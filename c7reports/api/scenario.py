"""`Scenario`: scripted trades, and the reports and messages that result."""

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, overload

from c7reports.api.catalogs import OURS, definition_to_write
from c7reports.api.report import Report
from c7reports.api.scenario_trades import AddStep, Figure, On, ScenarioRepo, ScenarioTrade
from c7reports.api.simulated_days import check_recipient, first_day, release_named, report_of, write_days
from c7reports.api.validation import validate
from c7reports.arguments import checked
from c7reports.catalog import REPORTS
from c7reports.catalog.trades import PURCHASE, SALE
from c7reports.errors import ArgumentError
from c7reports.files.sources import named_bytes
from c7reports.model.definitions import RecipientRole
from c7reports.model.fields import SIMULATION
from c7reports.model.market import business_days
from c7reports.model.values import DATE, BadValue
from c7reports.testdata.simulation.messages import files_of
from c7reports.testdata.simulation.reports import reports_of
from c7reports.testdata.simulation.script import Action, ScriptedTrade, Step, check_last_step, play, trial_day
from c7reports.testdata.simulation.script_terms import Terms, whole_quantity
from c7reports.testdata.simulation.trades import MEMBER
from c7reports.wording import plural, quoted, split_names

if TYPE_CHECKING:
    from c7reports.catalog import row_types as types

Tag = Figure | datetime.date | datetime.time | None
_SHOWING_THE_TERMS = [REPORTS[code] for code in ("CD850", "CE860", "CE890", "CE895")]


class Scenario:
    """Script trades over some business days, and get every report and message that would result.

    The scenario starts on `date` and has `days` business days, which its attribute `dates` lists. In each method, `on`
    counts them from 0, or is a date. What is not settled stays pending. The same script gives the same bytes. `member`
    is the clearing member, and `env` and `release` are as for `write_samples`.

    >>> week = c7.Scenario("2026-06-08", days=5)
    >>> sale = week.sell(100, price="12.50", on=0).settle(40, on=2)
    >>> row = week.report("CE860", 2).rows()[0]
    >>> print(row["trdStat"], row["remQty"], row["remAmnt"])
    LATE 60.000000 750.00
    """

    @checked
    def __init__(
        self,
        date: datetime.date | str,
        days: int = 5,
        *,
        member: str = MEMBER,
        env: str = SIMULATION,
        release: str = "5.5",
    ) -> None:
        self._release = release_named(release)
        check_recipient(member, env)
        self._member, self._env = member, env
        self.dates = tuple(islice(business_days(first_day(date, self._release, days, trades=0)), days))
        self._trades: list[ScriptedTrade] = []
        self._valid_tags: set[object] = set()

    def __repr__(self) -> str:
        return f"<Scenario from {self.dates[0]} to {self.dates[-1]}, {plural(len(self._trades), 'trade')}>"

    @checked
    def sell(self, quantity: Figure, *, price: Figure, on: On = 0, **tags: Tag) -> ScenarioTrade:
        """Sell a whole `quantity` at a `price`, and return the trade. A bond's price is in percent.

        By default the trade is the member's own, in an invented share, on Xetra and in euros. It is due after two
        business days, or in Release 5.5 after one from 2027-10-11 on. It has its own delivery, and is netted with no
        other trade. `tags` change that:

        - Those of the security include `isin`, `instTypCod` and `instLngNam`. Later trades in that ISIN get the same.
        - Those of the accounts include `membTrdngIdCod`, `acctTyp`, `settlCurrency`, `settlLoc`, `settlAcct` and
          `cashSettlAcct`.
        - Those of the trade include `trdNum`, `ordrNum`, `trdLoc`, `trdTim`, `settlDatCtrct`, `accrIntAmnt` and
          `processingMethod`.
        - Those of the delivery are `dlvId`, `dlvRef` and `csdRef`.

        A float is refused. So are a tag that follows from the steps, such as `remQty`, and a value that would make a
        report or a message invalid.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0, isin="DE0005140008")
        >>> print(week.report("CE860", 0).rows()[0]["settlDatCtrct"])
        2026-06-10
        """
        trade = self._terms().trade(SALE, quantity, price, self._date(on), tags)
        return ScenarioTrade(trade.tags["trdNum"], self._add(trade, tags))

    @checked
    def buy(self, quantity: Figure, *, price: Figure, on: On = 0, **tags: Tag) -> ScenarioTrade:
        """Buy a `quantity` at a `price`, and return the trade. The `tags` are those of `sell`.

        >>> week = c7.Scenario("2026-06-08")
        >>> purchase = week.buy(7, price="3.00", on=1, membTrdngIdCod="KLMFR")
        >>> week.report("CE860", 1).rows()[0]["totAmnt"]
        Decimal('21.00')
        """
        trade = self._terms().trade(PURCHASE, quantity, price, self._date(on), tags)
        return ScenarioTrade(trade.tags["trdNum"], self._add(trade, tags))

    @checked
    def repo(
        self, nominal: Figure, *, amount: Figure, rate: Figure, on: On = 0, term: int | None = None, **tags: Tag
    ) -> ScenarioRepo:
        """Deliver the `nominal` of a bond for `amount`, take it back with interest later, and return the repo.

        `term` counts calendar days from the front leg's due date, moved on to a business day. Without it the repo is
        open, and its term leg grows each day. `rate` is in percent a year, by actual/360, and may be negative. Neither
        leg settles unless that is scripted.

        The `tags` are those of `sell`, and a delivery's go to the front leg. That leg is due on the next business day,
        unless `settlDatCtrct` names another, such as the trade date. With `buySellInd="B"` the member lends the cash.

        >>> week = c7.Scenario("2026-06-08")
        >>> repo = week.repo(1_000_000, amount="990000.00", rate="2.0", on=1, term=7)
        >>> for row in week.report("CE860", 1).rows():
        ...     print(row["buySellInd"], row["settlDatCtrct"], row["totAmnt"])
        S 2026-06-10 990000.00
        B 2026-06-17 990385.00
        """
        repo = self._terms().repo(nominal, amount, rate, self._date(on), term, tags)
        return ScenarioRepo(repo.tags["trdNum"], self._add(repo, tags))

    @overload
    def report(
        self, code: "types.CB83Code", on: On, *, trading_member: str | None = None
    ) -> "Report[types.CB83Row]": ...
    @overload
    def report(
        self, code: "types.CD85Code", on: On, *, trading_member: str | None = None
    ) -> "Report[types.CD85Row]": ...
    @overload
    def report(
        self, code: "types.CE86Code", on: On, *, trading_member: str | None = None
    ) -> "Report[types.CE86Row]": ...
    @overload
    def report(
        self, code: "types.CE87Code", on: On, *, trading_member: str | None = None
    ) -> "Report[types.CE87Row]": ...
    @overload
    def report(
        self, code: "types.CE89Code", on: On, *, trading_member: str | None = None
    ) -> "Report[types.CE89Row]": ...
    @overload
    def report(self, code: str, on: On, *, trading_member: str | None = None) -> Report: ...
    @checked
    def report(self, code: str, on: On, *, trading_member: str | None = None) -> Report:
        """Return the report `code` of one evening, as the script stands. With `trading_member`, it is that client's.

        >>> week = c7.Scenario("2026-06-08")
        >>> purchase = week.buy(7, price="3.00", on=1, membTrdngIdCod="KLMFR")
        >>> week.report("CE862", "2026-06-09", trading_member="KLMFR")
        <Report CE862 of 2026-06-09, 1 record>
        """
        definition, wanted = definition_to_write(OURS, code), self._date(on)
        recipient = self._recipient([code], trading_member)
        day = next(day for day in play(self._trades, self.dates) if day.date == wanted)
        return report_of(definition, day, OURS, recipient, self._env, self._release)

    @checked
    def write(
        self,
        folder: str | os.PathLike[str],
        codes: str | Iterable[str] = (),
        *,
        messages: str | os.PathLike[str] | None = None,
        trading_member: str | None = None,
        zip: bool = False,
    ) -> list[Path]:
        """Write each day's reports into `folder`, named as Eurex names them, and return their paths.

        Without `codes` it writes all, and `zip` packs each. The folder `messages` gets what the exchange and the
        depository say of the same days. With `trading_member`, the reports and the messages have only this client's
        trades.

        >>> week = c7.Scenario("2026-06-08")
        >>> sale = week.sell(100, price="12.50", on=0).settle(on=2)
        >>> len(week.write("week", messages="theirs")), c7.match("week", "theirs").failed
        (80, False)
        """
        codes = split_names(codes)
        recipient = self._recipient(codes, trading_member)
        if trading_member is not None and not codes:
            codes = [code for code, each in REPORTS.items() if each.recipient_role is RecipientRole.TRADING_MEMBER]
        days = play(self._trades, self.dates)
        if trading_member is not None:
            days = (day.of_member(trading_member) for day in days)
        return write_days(days, self.dates, folder, codes, OURS, recipient, self._env, self._release, zip, messages)

    def _recipient(self, codes: Iterable[str], trading_member: str | None) -> str:
        if trading_member is None:
            return self._member
        if trading_member not in [self._member, *(trade.keys["membTrdngIdCod"] for trade in self._trades)]:
            raise ArgumentError(f"no trade has the membTrdngIdCod {quoted(trading_member)}", field="trading_member")
        for code in codes:
            if definition_to_write(OURS, code).recipient_role is not RecipientRole.TRADING_MEMBER:
                raise ArgumentError(f"a trading member does not get {code}", field="trading_member")
        return trading_member

    def _date(self, on: On) -> datetime.date:
        try:
            if type(on) is int and 0 <= on < len(self.dates):
                return self.dates[on]
            if type(on) is not int and (day := DATE.coerce(on)) in self.dates:
                return self.dates[self.dates.index(day)]
        except BadValue:
            pass
        days = f"0 to {len(self.dates) - 1}, or {self.dates[0]} to {self.dates[-1]}"
        raise ArgumentError(f"{quoted(on)} is not one of the scenario's business days, which are {days}", field="on")

    def _terms(self) -> Terms:
        return Terms(self._member, self._release, self._trades, self.dates[-1])

    def _add(self, trade: ScriptedTrade, tags: Mapping[str, Tag]) -> AddStep:
        """Add a trade, unless its own reports or messages would not be valid, such as with a wrong ISIN."""
        day = trial_day(trade)
        messages = [named_bytes("".join(texts).encode(), name) for name, texts in files_of(day).items()]
        # The rules are slow to run, and only tags can break them. A given amount also has to fit the price.
        case = type(trade.terms), frozenset(tags.items())
        if tags and (case not in self._valid_tags or "totAmnt" in tags):
            reports: Iterable[Report] = map(
                Report, reports_of(_SHOWING_THE_TERMS, [day], self._member, self._env, self._release)
            )
            if problems := validate([*reports, *messages], strict=True):
                raise ArgumentError(f"the trade would break the rule {problems[0].rule}: {problems[0].message}")
            self._valid_tags.add(case)
        self._trades.append(trade)
        return partial(self._add_step, len(self._trades) - 1)

    def _add_step(self, index: int, action: Action, leg: int, on: On, quantity: Figure | None) -> None:
        step = Step(action, self._date(on), leg, None if quantity is None else whole_quantity(quantity))
        changed = replace(self._trades[index], steps=(*self._trades[index].steps, step))
        check_last_step(changed, self.dates)
        self._trades[index] = changed
