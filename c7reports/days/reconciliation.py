"""Yesterday's pending, plus today's trades, less today's settlements, is today's pending."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, localcontext
from itertools import islice, product
from typing import Any

from c7reports.days.index import ROLES, Recipient, ReportFile, ReportIndex
from c7reports.days.trade_figures import CASH_TAGS, TRADE_TAGS, Key, Size, TradeFigures, ledger_of
from c7reports.errors import ReportError
from c7reports.market.calendars import business_days_between, is_business_day
from c7reports.model.definitions import Row
from c7reports.model.values import EXACT, ZERO
from c7reports.wording import plural

NOTHING = Size(Decimal("0.000000"), Decimal("0.00"))
_TRADING_MEMBER = 2
_LISTED_GAP = 10  # missing days in a row that are named one by one


@dataclass
class Findings:
    """Each list holds dicts laid out like the JSON, with typed values."""

    breaks: list[Row] = field(default_factory=list)
    explained: list[Row] = field(default_factory=list)
    unchecked: list[Row] = field(default_factory=list)
    checked: list[Row] = field(default_factory=list)
    manual: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _summed(sizes: Iterable[Size]) -> Size:
    return Size(*(sum(each) for each in zip(NOTHING, *sizes, strict=True)))


class _Day:
    """One recipient's reports of one day."""

    def __init__(self, findings: Findings, recipient: Recipient, day: date) -> None:
        self.findings, self.recipient, self.day = findings, recipient, day
        self.place = {"date": day, "membId": recipient.member, "role": ROLES[recipient.role], "envText": recipient.env}
        self.ledgers: dict[str, TradeFigures] = {}
        self.unusable: set[str] = set()

    def code(self, first: str) -> str:
        """This recipient's code for the report that a clearing member gets as `first`."""
        return f"{first[:4]}{int(first[4]) + self.recipient.role}"

    def get(self, first: str) -> TradeFigures | None:
        return self.ledgers.get(self.code(first))

    def unchecked(self, reason: str, **more: Any) -> None:
        self.findings.unchecked.append({**self.place, **more, "reason": reason})

    def load(self, index: ReportIndex, code: str, copies: list[ReportFile]) -> None:
        versions: dict[bytes, tuple[str, TradeFigures]] = {}
        for copy in copies:
            try:
                for document in index.documents(copy):
                    ledger = ledger_of(document, digest=len(copies) > 1)
                    versions.setdefault(ledger.digest, (copy.name, ledger))
            except ReportError as error:
                self.unchecked(f"a file is broken: {error}")
        if len(versions) == 1:
            self.ledgers[code] = versions.popitem()[1][1]
            return
        self.unusable.add(code)
        if versions:
            self.unchecked(
                f"different files claim to be the day's {code}: {' and '.join(name for name, _ in versions.values())}"
            )

    def lacking(self, *firsts: str) -> list[str]:
        codes = [code for code in map(self.code, firsts) if code not in self.ledgers]
        return [f"{code} is {'unusable' if code in self.unusable else 'missing'}" for code in codes]

    def roll_forward(self, yesterday: "_Day") -> None:
        lacking = [f"{each} for {yesterday.day}" for each in yesterday.lacking("CE860")]
        if lacking := lacking + self.lacking("CE860", "CE870", "CE890", "CE895"):
            return self.unchecked(f"no roll-forward: {', '.join(lacking)}")
        ledgers = [
            yesterday.ledgers[self.code("CE860")],
            *(self.ledgers[self.code(c)] for c in ("CE890", "CE895", "CE870", "CE860")),
        ]
        keys = dict.fromkeys(key for ledger in ledgers for key in ledger.sizes)
        isins: dict[Key, set[str]] = {}
        for member, isin, *rest in keys:
            isins.setdefault((member, *rest), set()).add(isin)
        if unjoined := sum(ledger.unjoined for ledger in ledgers):
            self.unchecked(f"{plural(unjoined, 'record')} without a trade's number, date, ISIN or member")
        if self.recipient.role != _TRADING_MEMBER and (no_actions := self.lacking("CB830")):
            self.unchecked(f"deleted trades cannot be told from breaks: {no_actions[0]}")
        gaps = {gap for ledger in ledgers for gap in ledger.gaps}
        compared = sum(self._trade(key, ledgers, gaps, len(isins[key[0], *key[2:]]) > 1) for key in keys)
        self.findings.checked.append(
            {**self.place, "check": "roll-forward", "since": yesterday.day, "trades": compared}
        )
        return None

    def _trade(self, key: Key, ledgers: list[TradeFigures], gaps: set[Key], other_isin: bool) -> bool:
        """Whether it could be checked."""
        before, eurex, xetra, settlements, after = sizes = [ledger.sizes.get(key, []) for ledger in ledgers]
        trade = dict(zip(TRADE_TAGS, key, strict=True))
        if any(figure is None for each in sizes for size in each for figure in size):
            self.unchecked(f"trade {key[-1]} has an empty quantity, amount or record type", **trade)
            return False
        traded, settled = eurex + xetra, _summed(settlements)
        # A pending trade says the same in each of its records. A net trade that repeats counts once, or each time.
        sums = [
            [
                (was, new, settled, Size(*(a + b - c for a, b, c in zip(was, new, settled, strict=True))), now)
                for was, now in product(dict.fromkeys(before or [NOTHING]), dict.fromkeys(after or [NOTHING]))
            ]
            for new in dict.fromkeys([_summed(traded), _summed(dict.fromkeys(traded))])
        ]
        wrong = [[terms for terms in reading if terms[3] != terms[4]] for reading in sums]
        if not all(wrong):
            return True
        if any(gap in gaps for gap in product(*((part, None) for part in key))):
            self.unchecked(f"trade {key[-1]} differs, but a record with an empty key may be part of it", **trade)
            return False
        terms = dict(zip(("yesterday", "new", "settled", "expected", "found"), wrong[0][0], strict=True))
        entry = {**self.place, **trade, "check": "roll-forward"}
        entry |= {measure: {name: getattr(size, measure) for name, size in terms.items()} for measure in Size._fields}
        only_amount = any(all(each[3].quantity == each[4].quantity for each in reading) for reading in sums)
        if reason := self._excuse(key, ledgers, other_isin, only_amount):
            self.findings.explained.append(entry | {"reason": reason})
        else:
            self.findings.breaks.append(entry | {"reason": self._doubts(only_amount)})
        return True

    def _excuse(self, key: Key, ledgers: list[TradeFigures], other_isin: bool, only_amount: bool) -> str | None:
        actions, payments = self.get("CB830"), self.get("CD850")
        for ledger in (*ledgers, actions):
            if ledger and key in ledger.explanations:
                return ledger.explanations[key]
        if other_isin:
            return "its number is under another ISIN too, as after a corporate action"
        if only_amount and payments and key[:2] in payments.adjusted:
            return f"only the amount differs, and {self.code('CD850')} has a payment of type 490 to 495 for its ISIN"
        return None

    def _doubts(self, only_amount: bool) -> str:
        if self.recipient.role == _TRADING_MEMBER:
            return "the sum does not add up; trading members get no CB83x or CD85x that could explain it"
        lacking = self.lacking(*(("CB830", "CD850") if only_amount else ("CB830",)))
        return "the sum does not add up" + "".join(f"; {each}, and might explain it" for each in lacking)

    def check_cash(self) -> None:
        payments, settlements = self.get("CD850"), self.get("CE870")
        self.findings.manual += (self.place | row for row in (payments.manual if payments else ()))
        if not (payments and settlements):
            return self.unchecked(f"no cash check: {', '.join(self.lacking('CD850', 'CE870'))}")
        compared = 0
        keys = payments.cash | settlements.cash
        incomplete = {key[-1] for key in keys if None in key}
        for key in keys:
            paid, settled = payments.cash.get(key, []), settlements.cash.get(key, [])
            trade = dict(zip(CASH_TAGS, key, strict=True))
            if key[-1] in incomplete or any(amount is None for amount in settled):
                self.unchecked(f"no cash check for trade {key[-1]}: a key, side, quantity or amount is empty", **trade)
                continue
            compared += 1
            expected, found = (sum((amount or ZERO for amount in each), Decimal("0.00")) for each in (settled, paid))
            if expected != found:
                reason = "the cash paid is not what the cash-only trade settled for"
                amount = {"expected": expected, "found": found}
                self.findings.breaks.append(
                    {**self.place, **trade, "check": "cash", "amount": amount, "reason": reason}
                )
        if compared:
            self.findings.checked.append({**self.place, "check": "cash", "trades": compared})
        return None


def _check_recipient(index: ReportIndex, recipient: Recipient, findings: Findings) -> None:
    days = index.reports[recipient]
    yesterday = None
    for day in sorted(days):
        today = _Day(findings, recipient, day)
        for code, copies in sorted(days[day].items()):
            today.load(index, code, copies)
        if not is_business_day(day) and not any(ledger.records for ledger in today.ledgers.values()):
            today.unchecked("it is no business day, and its reports have no data")
            continue
        if yesterday and (missing := list(islice(business_days_between(yesterday.day, day), _LISTED_GAP))):
            for each in missing:
                _Day(findings, recipient, each).unchecked("no report of this business day was found")
            today.unchecked(f"no roll-forward: the last reports before this day are of {yesterday.day}")
        elif yesterday:
            today.roll_forward(yesterday)
        elif len(days) == 1:
            today.unchecked("no roll-forward: it needs the reports of the business day before")
        if recipient.role != _TRADING_MEMBER:
            today.check_cash()
        today.ledgers = {code: ledger for code, ledger in today.ledgers.items() if code == today.code("CE860")}
        yesterday = today


def reconcile(index: ReportIndex) -> Findings:
    findings = Findings()
    findings.unchecked += ({"date": day, "reason": f"a file is broken: {error}"} for day, error in index.broken)
    with localcontext(EXACT):
        for recipient in sorted(index.reports):
            _check_recipient(index, recipient, findings)
            findings.notes.append(
                f"{recipient}: what was pending on {min(index.reports[recipient])} is taken as given."
            )
    if any(recipient.role == _TRADING_MEMBER for recipient in index.reports):
        findings.notes.append("Trading members get no CB83x and no CD85x, so their deletions and cash are not checked.")
    return findings
