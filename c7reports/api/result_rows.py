"""The keys and types of the dicts in results, for type checkers. A key in camel case is a report's field."""

import datetime
from datetime import date
from decimal import Decimal
from typing import Any, NotRequired, TypedDict


class _Recipient(TypedDict):
    membId: str
    role: str
    envText: str


class _InRegister(TypedDict, total=False):
    break_id: int
    """The break's number, if the run has a register."""
    break_state: str


class _Terms(TypedDict):
    membClgIdCod: str | None
    membTrdngIdCod: str | None
    acctTyp: str | None
    settlAcct: str | None
    isin: str | None
    settlCurrency: str | None
    trdLoc: str | None
    trdDat: date | None
    trdNum: str | None
    buySellInd: str | None
    settlDatCtrct: date | None
    """The due date, from the latest report that has one."""
    repo: bool
    """Whether it is a leg of a repo."""
    unknown_codes: str | None
    """Its codes that we do not know. Its quantities then decide what is open."""


class TradeRow(_Terms):
    """A net trade with its state, in `trades` and `trace`."""

    totQty: Decimal | None
    totAmnt: Decimal | None
    settled_quantity: Decimal | None
    """What settled on the days on hand. An earlier part is not included."""
    settled_amount: Decimal | None
    open_quantity: Decimal | None
    """What the last pending report on hand has left, or 0."""
    open_amount: Decimal | None
    last_settled: date | None
    days_late: int | None
    """The age of a fail, or else the business days from the due date to the last settlement."""
    state: str


class _OpenTrade(_Terms):
    membTrdngIdNam: str | None
    instLngNam: str | None
    instTypCod: str | None
    settlLoc: str | None
    dlvSettlLoc: str | None
    remQty: Decimal | None
    remAmnt: Decimal | None
    trdStat: str | None
    releaseStat: str | None
    qtyHold: Decimal | None
    numbOfDaysLate: Decimal | None
    age: int | None
    """The business days since the due date. Eurex's `numbOfDaysLate` can differ."""
    lateness: str | None
    due: date | str | None
    deliveries: list[str]
    account: str | None


class PendingTrade(_OpenTrade):
    """A pending trade in the morning, with the figure of the funding that has it."""

    funding: str | None


class Fail(_OpenTrade):
    """A pending trade that is due, with why it fails and what to do."""

    reasons: list[str]
    """The depository's codes for its deliveries. The evening's statement goes before a status."""
    cause: str | None
    """Whose fault it is: "ours", "theirs", "both" or "other". Without a reason, a hold is "ours", and all else None."""
    buy_in_on: date | None
    """The day on which a sale's buy-in is expected. A purchase and a repo have none."""
    covered: Decimal | None
    """How much of a sale the due purchases in its account would cover. Their shares go to the oldest sale first."""
    covered_by: list[str]
    """The numbers of those purchases."""
    next_step: str
    penalty_per_day: Decimal | None
    """An estimate. It is negative if we pay, and None if we do not know who pays."""
    penalty_size: Decimal | None
    """The same estimate without a sign."""
    new: bool | None
    """Whether it did not yet fail on the business day before."""


class ClearedFail(_OpenTrade):
    """A fail of the business day before that is gone, as it stood then."""

    how: str
    """Its state as in `trades`, such as "bought in"."""


class BuyIn(_OpenTrade):
    """A trade that is blocked for a buy-in, or a failing sale whose day for one has come."""

    stage: str
    buy_in_on: date | None


class Hold(_OpenTrade):
    """A trade on hold, with when and by whom, if a report tells."""

    held_since: date | None
    performedBy: str | None


class PairOff(TypedDict):
    """An account and a security in which both sales and purchases fail."""

    settlAcct: str | None
    isin: str | None
    settlCurrency: str | None
    quantity: Decimal
    """The smaller of the two sides' quantities."""
    request_on: date
    """The day for the request, which is that of the oldest sale's buy-in."""
    sales: list[str]
    purchases: list[str]
    trades: list[str]


class _Cash(TypedDict):
    pay: Decimal
    receive: Decimal
    net: Decimal
    """`receive` less `pay`."""


class Funding(_Cash):
    """What one account needs today in one currency."""

    settlCurrency: str
    settlAcct: str | None
    doubtful: Decimal
    """The sales that are not counted on: overdue, held, blocked, or with a status that we do not know."""


class _HeldCash(_Cash):
    pay_held: Decimal
    """The part of `pay` that is for held or blocked trades. The other two are alike."""
    receive_held: Decimal
    net_held: Decimal


class CashOfAccount(_HeldCash):
    """One account's part of a `CashDue`."""

    settlAcct: str | None


class CashDue(_HeldCash):
    """The open amounts of one currency and due date, which may also be "overdue", or "open" for an open repo."""

    settlCurrency: str
    due: date | str
    accounts: list[CashOfAccount]


class SecuritiesDue(TypedDict):
    """What one account has to deliver and to receive of one security by today."""

    account: str | None
    """The account of the trade's delivery, or else the trade's own."""
    isin: str | None
    instLngNam: str | None
    deliver: Decimal
    receive: Decimal


class FailSum(TypedDict):
    """The fails of one currency with their `largest`, or those of one `lateness`."""

    settlCurrency: str
    repo: bool
    sales: int
    sales_amount: Decimal
    purchases: int
    purchases_amount: Decimal
    largest: NotRequired[Decimal]
    lateness: NotRequired[str]


class MemberCounts(TypedDict):
    """How many of a trading member's trades are pending, failing and on hold."""

    membTrdngIdCod: str | None
    pending: int
    fails: int
    holds: int


class NoticeFile(TypedDict):
    """A notice that was written."""

    membTrdngIdCod: str
    file: str


class Unchecked(TypedDict):
    """Something that could not be checked. The checks of a day add the recipient, and `stats` adds `gap`."""

    date: datetime.date | None
    reason: str
    membId: NotRequired[str]
    role: NotRequired[str]
    envText: NotRequired[str]
    gap: NotRequired[bool]


class RuleError(TypedDict):
    """An error or a warning in a report, laid out like a `Problem`."""

    rule: str
    level: str
    file: str
    line: int | None
    path: str
    message: str


class DayBreak(_Recipient, _InRegister):
    """A trade whose figures do not add up from one day to the next, or whose cash is not what was expected."""

    date: datetime.date
    check: str
    reason: str
    membClgIdCod: str | None
    isin: str | None
    trdNum: str | None
    amount: dict[str, Decimal | None]
    quantity: NotRequired[dict[str, Decimal | None]]
    fields: NotRequired[dict[str, Any]]
    trdDat: NotRequired[datetime.date | None]
    settlCurrency: NotRequired[str | None]
    buySellInd: NotRequired[str | None]
    membTrdngIdCod: NotRequired[str | None]
    acctTyp: NotRequired[str | None]


class DayCheck(_Recipient):
    """A check that was made for a day."""

    date: datetime.date
    check: str
    trades: int
    since: NotRequired[datetime.date]


class ManualPayment(_Recipient):
    """A payment that no settlement accounts for, and that someone has to look at."""

    date: datetime.date
    cashRef: str | None
    cashTranTyp: str | None
    cashTranDesc: str | None
    isin: str | None
    settlCurrency: str | None
    amount: Decimal | None


class Verdict(TypedDict):
    """Whether the night was good, and why not."""

    ok: bool
    stale: bool
    """Whether the newest production reports are older than the last business day."""
    missing: list[str]
    """The reports and counterparts that were expected and did not come."""
    conflicts: list[dict[str, Any]]
    """The reports for which there are different files with the same run date."""
    errors: list[RuleError]
    warnings: list[RuleError]
    breaks: list[DayBreak]
    explained: list[DayBreak]
    """The differences for which the reports give a reason, such as a corporate action."""
    unchecked: list[Unchecked]
    files: list[str]
    rolled_forward: int
    match: NotRequired[str | None]
    """How the day disagrees with a counterpart, or why it could not be compared."""
    register: NotRequired[str | None]
    """How many earlier breaks in the register fail the verdict, in words."""


class TraceEvent(TypedDict):
    """One line of a trade's story. A repo's leg adds what tells it apart, and a message its delivery and figures."""

    date: datetime.date | None
    report: str
    envText: str
    membClgIdCod: str | None
    isin: str | None
    trdDat: datetime.date | None
    trdNum: str | None
    event: str
    detail: str
    file: str
    line: int | None
    """The line on which the record starts. In a zipped file, it is the line after unpacking."""
    buySellInd: NotRequired[str | None]
    membTrdngIdCod: NotRequired[str | None]
    acctTyp: NotRequired[str | None]
    dlvId: NotRequired[str]
    quantity: NotRequired[Decimal | None]
    """In a message, this and the amount are those of the whole delivery."""
    amount: NotRequired[Decimal | None]
    currency: NotRequired[str | None]


class Gap(TypedDict):
    """A report that a trade's story lacks."""

    date: datetime.date
    report: str
    reason: str


class _Group(TypedDict, total=False):
    membClgIdCod: str | None
    membTrdngIdCod: str | None
    acctTyp: str | None
    settlAcct: str | None
    isin: str | None
    settlCurrency: str | None
    trdLoc: str | None
    trdDat: date | None
    buySellInd: str | None
    settlDatCtrct: date | None
    days_late: int | None
    state: str
    repo: bool


class SettlementRate(_Group):
    """How much of a group of trades settled on time. It has the keys by which the trades were grouped."""

    trades: int
    on_time: int
    """The number of trades that settled in full by their due date."""
    rate: Decimal | None
    """Their share in per cent, rounded down."""
    value: Decimal | None
    """The sum of the trades' latest `totAmnt`, sales plus purchases."""
    value_on_time: Decimal | None
    """What was paid by the due date, so a part counts as a part."""
    value_not_on_time: Decimal | None
    value_rate: Decimal | None


class FailRateGroup(_Group):
    """How much of a group of deliveries failed. It has the keys by which they were grouped."""

    day: NotRequired[date]
    failed: int
    """A delivery counts once for each business day on whose evening it was due and open."""
    settled: int
    """A delivery counts once, when nothing is left of it."""
    failed_value: Decimal | None
    settled_value: Decimal | None
    fail_rate: Decimal | None
    """The failed share of both together, in per cent and rounded half up."""
    fail_value_rate: Decimal | None


class LoadedReport(_Recipient):
    """A report that was given to a store."""

    file: str
    report: str
    day: date


class RefusedFile(TypedDict):
    """A file that was left out of a store."""

    file: str
    reason: str


class MatchPair(_InRegister):
    """An item of the reports with its partner. One that differs also has both sides' rows."""

    counterpart: str
    day: date
    key: dict[str, Any]
    matched_by: str
    """The key that made the pair."""
    place: str
    fields: dict[str, dict[str, Any]]
    """The differences that are breaks, each with the values of "report" and "other"."""
    notes: dict[str, dict[str, Any]]
    """The differences that are only warnings or notes, in the same form."""
    reason: NotRequired[str | None]
    report: NotRequired[dict[str, Any]]
    other: NotRequired[dict[str, Any]]


class MatchReason(TypedDict):
    """The items of both sides that were not checked, or were set aside, for one reason."""

    reason: str
    counterpart: str | None
    report: list[dict[str, Any]]
    other: list[dict[str, Any]]


class MatchTotal(TypedDict):
    """The count and the sum of one side's items in one currency, and the same by outcome."""

    counterpart: str
    side: str
    currency: str | None
    count: int
    amount: Decimal | None
    classes: dict[str, dict[str, Any]]


class MatchCounterpart(TypedDict):
    """A counterpart, with the days and the fields that were compared."""

    counterpart: str
    days: list[date]
    compared: list[str]


class PenaltyShare(TypedDict):
    """One trade's share of a penalty."""

    membTrdngIdCod: str | None
    """None for a share that belongs to no member."""
    trdNum: str | None
    amount: Decimal


class Penalty(TypedDict):
    """A penalty after its amendments. A negative amount is ours to pay. One that is set aside has no shares."""

    reference: str
    day: date
    type: str
    status: str
    currency: str
    amount: Decimal
    first_amount: Decimal | None
    """The amount before any amendment."""
    isin: str | None
    quantity: Decimal | None
    counterparty: str | None
    dlvId: str | None
    tied_by: str | None
    """The key by which its delivery was found."""
    shares: NotRequired[list[PenaltyShare]]


class PenaltySum(TypedDict):
    """The penalties of one currency, or of one trading member in it."""

    membTrdngIdCod: NotRequired[str | None]
    currency: str
    debit: Decimal
    """What we pay, without a sign."""
    credit: Decimal
    net: Decimal


class PenaltyQuery(_InRegister):
    """Something to ask the depository about, with its figures beside those of the reports."""

    kind: str
    reference: str | None
    day: date | None
    dlvId: str | None
    currency: str | None
    isin: str | None
    trdNum: str | None
    depository: dict[str, Any] | None
    reports: dict[str, Any] | None
    detail: str


class BreakRow(TypedDict, total=False):
    """A break in a register, or with `time`, `author`, `change` and `day` a line of its history."""

    id: int
    state: str
    kind: str
    """Such as "roll-forward", "same trade" or "cash", or the class that `match` gives it."""
    counterpart: str
    """As in `match`, or "reports" where they disagree among themselves."""
    trdNum: str | None
    isin: str | None
    settlCurrency: str | None
    difference: str
    """The reports' values against the other side's, or against the expected ones."""
    detail: str
    first_seen: date
    last_seen: date
    age: int
    """The business days from `first_seen` to the newest day that the register has seen."""
    owner: str | None
    note: str | None
    """The last explanation."""
    membId: str
    role: str
    envText: str
    time: str
    """When the change was made, in UTC."""
    author: str
    change: str
    day: date | None


class OldAndNew(TypedDict):
    """A value on both sides of a `diff`."""

    old: Any
    new: Any


class Change(TypedDict):
    """A record or a total that changed, with its fields by tag."""

    key: dict[str, Any]
    fields: dict[str, OldAndNew]


class GroupChange(TypedDict):
    """A group without records that was added or removed."""

    change: str
    group: str
    key: dict[str, Any]


class SchemaChange(OldAndNew):
    """A difference between two schemas."""

    report: str
    tag: str
    change: str
