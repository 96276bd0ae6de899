"""Puts a morning together: the verdict, and each part whose reports are there."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date, timedelta
from decimal import localcontext

from c7reports.catalog import trades
from c7reports.inbox.index import ReportIndex
from c7reports.inbox.reading_ahead import Workers
from c7reports.inbox.selection import Choice, DayRange
from c7reports.ledger.trade_figures import ACTIONS, FAMILIES, PAYMENTS, PENDING, SETTLED
from c7reports.ledger.trades import is_complete
from c7reports.model.conventions import FileName
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.market import business_days, is_business_day, previous_business_day
from c7reports.model.rules import ERROR
from c7reports.model.values import EXACT
from c7reports.operations import reconcile
from c7reports.operations.morning import figures
from c7reports.operations.morning.choosing import Night
from c7reports.operations.morning.holds import HoldHistory
from c7reports.operations.morning.reading import NightReading
from c7reports.operations.morning.result import MorningFigures
from c7reports.operations.result import Reconciliation
from c7reports.wording import display_list, plural

_FROM_PENDING = ("fails", "cleared", "buy_ins", "holds", "cash", "securities", "pending")


def _reconciled(night: Night, reading: NightReading) -> Reconciliation:
    result, index = Reconciliation(), night.index
    reports = [
        file for file in index.reports if file.recipient == night.recipient and file.definition.family in FAMILIES
    ]
    if any(file.day == night.day for file in reports):
        choice = Choice(DayRange(night.day, night.day))
        reconcile.reconcile(replace(index, files=list(reports)), choice, result, reading.figures)
    else:
        result.unchecked.append({"date": night.day, "reason": "no report of this day can be read"})
    return result


def _verdict(night: Night, reading: NightReading, expected: Sequence[str], is_stale: bool) -> tuple[Row, list[str]]:
    """Whether it is ok is decided last, since the parts may find something that they cannot add up."""
    reconciled = _reconciled(night, reading)
    # A conflict or a broken file of the day has a place of its own in the verdict.
    told = {each["reason"] for each in reading.conflicts}
    told |= {f"a file is broken: {error}" for error in reading.broken}
    unchecked = [{"date": night.day, "reason": doubt} for doubt in night.doubts]
    unchecked += (each for each in reconciled.unchecked if each["reason"] not in told)
    unchecked += (
        {"date": file.day, "reason": f"a file is broken: {file.error}"}
        for file in night.index.broken
        if file.day == night.day_before
    )
    verdict = {
        "ok": False,
        "stale": is_stale,
        "missing": [code for code in expected or night.usual_codes if code not in night.present_codes],
        "conflicts": reading.conflicts,
        "errors": [asdict(problem) for problem in reading.problems if problem.level == ERROR],
        "breaks": reconciled.breaks,
        "unchecked": unchecked,
        "warnings": [asdict(problem) for problem in reading.problems if problem.level != ERROR],
        "explained": reconciled.explained,
        "files": reading.checked,
        "rolled_forward": sum(each["trades"] for each in reconciled.checked if "since" in each),
    }
    return verdict, [note for note in reconciled.notes if not note.endswith(reconcile.TAKEN_AS_GIVEN)]


def _pending_trades(reading: NightReading, day: date) -> dict[object, Row] | str:
    content = reading.content(PENDING, day)
    if isinstance(content, str):
        return content
    found = content.pending.finish()
    for trade in found.values():
        due = trade["settlDatCtrct"]
        trade |= {"lateness": trades.lateness(due, day), "due": due if trade["age"] is None else figures.OVERDUE}
    return dict(found.items())


def _add_pending_parts(morning: MorningFigures, reading: NightReading) -> None:
    today, before = (_pending_trades(reading, day) for day in (reading.night.day, reading.night.day_before))
    if isinstance(today, str):
        morning.unavailable |= dict.fromkeys(_FROM_PENDING, today)
        return
    failed_before = {} if isinstance(before, str) else {k: v for k, v in before.items() if v["age"] is not None}
    failing = {key: trade for key, trade in today.items() if trade["age"] is not None}
    morning.fails = figures.oldest_and_largest_first(
        trade | {"new": None if isinstance(before, str) else key not in failed_before} for key, trade in failing.items()
    )
    if isinstance(before, str):
        morning.unavailable["cleared"] = before
    else:
        morning.cleared = figures.oldest_and_largest_first(v for k, v in failed_before.items() if k not in failing)
    if not today:
        morning.notes.append(f"The pending report of {morning.day} holds no data.")
    morning.pending = pending = figures.oldest_and_largest_first(today.values())
    morning.buy_ins = figures.buy_ins(pending, morning.next_day, morning.buy_in_days)
    morning.holds = [trade | {"held_since": None, "performedBy": None} for trade in pending if trades.is_held(trade)]
    morning.trading_members = figures.trading_members(pending)
    complete = list(filter(is_complete, pending))
    fails = [trade for trade in complete if trade["age"] is not None]
    morning.fails_by_currency, morning.fails_by_age = figures.fails_by_currency(fails), figures.fails_by_age(fails)
    morning.cash, morning.securities = figures.cash(complete), figures.securities(complete, morning.next_day)
    if incomplete := [trade["trdNum"] for trade in pending if not is_complete(trade)]:
        morning.in_no_sum = len(incomplete)
        reason = f"the sums leave out {plural(len(incomplete), 'pending trade')} without a side, due date, currency, "
        reason += f"quantity or amount: {display_list(incomplete)}"
        morning.verdict["unchecked"].append({"date": morning.day, "reason": reason})


def _add_yesterday(morning: MorningFigures, reading: NightReading) -> None:
    for name, family in (("settled", SETTLED), ("cash", PAYMENTS)):
        content = reading.content(family, morning.day)
        if isinstance(content, str):
            morning.unavailable[f"yesterday.{name}"] = content
            continue
        morning.yesterday[name] = figures.moved(content.moved)
        if unknown := sum(total.unknown for total in content.moved.values()):
            reason = f"the sums of {content.figures.code} leave out {plural(unknown, 'record')} without side or amount"
            morning.verdict["unchecked"].append({"date": morning.day, "reason": reason})


def _explain_holds(
    morning: MorningFigures, reading: NightReading, index: ReportIndex, unopened: Mapping[str, FileName]
) -> None:
    history = HoldHistory(reading.night, morning.holds or [])
    content = reading.content(ACTIONS, morning.day)
    history.take([] if isinstance(content, str) else content.actions)
    history.look_back(index, unopened)
    morning.notes += history.notes


def answer(
    index: ReportIndex,
    choice: Choice,
    expected: Sequence[str],
    buy_in_days: int,
    unopened: Mapping[str, FileName],
    workers: Workers,
) -> MorningFigures:
    """`unopened` are the files that the index leaves out for their age."""
    night = Night.chosen(index, choice, expected)
    member, role, env = night.recipient
    reading = NightReading(night)
    reading.read_all(workers)
    is_old = env != SIMULATION and night.day < previous_business_day(date.today())
    verdict, notes = _verdict(night, reading, expected, is_old and not (choice.days or choice.latest))
    next_day = next(business_days(night.day + timedelta(1)))
    morning = MorningFigures(night.day, next_day, member, str(role), env, buy_in_days, verdict)
    morning.notes = night.notes + notes
    if not is_business_day(night.day):
        morning.notes.append(f"{night.day} is no business day.")
    if index.skipped:
        morning.notes.append(f"Files that are no reports are skipped: {display_list(index.skipped)}.")
    with localcontext(EXACT):
        _add_pending_parts(morning, reading)
        _add_yesterday(morning, reading)
    _explain_holds(morning, reading, index, unopened)
    verdict["ok"] = not any(verdict[key] for key in ("stale", "missing", "conflicts", "errors", "breaks", "unchecked"))
    return morning
