"""Trades and settlement rates worked out from a folder's XML with ElementTree alone."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

from plain_xml import records, weekdays


def by_day(folder, *codes):
    paths = sorted(path for code in codes for path in folder.glob(f"00RPT{code}*.XML"))
    found = defaultdict(list)
    for path in paths:
        found[str(date.fromisoformat(path.stem[-8:]))] += records(path)
    return dict(sorted(found.items()))


def key(row):
    return row["isin"], row["trdDat"], row["trdNum"]


def known_trades(folder):
    """Each trade's first record, its settlements, and its records in the last pending report."""
    pending, settled = by_day(folder, "CE860"), by_day(folder, "CE870")
    made = [row for rows in by_day(folder, "CE890", "CE895").values() for row in rows if row["recTypTrd"] != "SGL"]
    first, settlements, still_pending = {}, defaultdict(list), defaultdict(list)
    for row in [*made, *(row for rows in (*pending.values(), *settled.values()) for row in rows)]:
        first.setdefault(key(row), row)
    for row in (row for rows in settled.values() for row in rows):
        settlements[key(row)].append(row)
    for row in pending[max(pending)]:
        still_pending[key(row)].append(row)
    return [(trade, settlements[each], still_pending[each]) for each, trade in first.items()]


def states(folder):
    """State, days late, settled amount and open amount, by trade."""
    last_day, found = max(by_day(folder, "CE860")), {}
    deleted = {key(row) for rows in by_day(folder, "CB830").values() for row in rows if row["actnTyp"] == "DEL"}
    for trade, settlements, pending in known_trades(folder):
        due, statuses = trade.get("settlDatCtrct"), {row["settlStat"] for row in settlements}
        until = last_day if pending else max((row["settlDatActual"] for row in settlements), default=None)
        late = weekdays(due, until) if due and until and (not pending or due <= last_day) else None
        possible = {
            "buy-in": any(row["trdStat"] == "BIBL" for row in pending),
            "late": pending and due <= last_day,
            "held": any(row["releaseStat"] in "HP" for row in pending),
            "open": pending,
            "bought in": "BUY-IN SETTLED" in statuses,
            "cash settled": "CASH SETTLED" in statuses,
            "settled late": "SETTLED" in statuses and late,
            "settled": "SETTLED" in statuses,
            "deleted": key(trade) in deleted,
            "unknown": True,
        }
        paid = sum(Decimal(row["settlAmntTrdPerStlmnt"]) for row in settlements)
        state = next(name for name, applies in possible.items() if applies)
        found[key(trade)] = state, late, paid, Decimal(pending[0]["remAmnt"]) if pending else 0
    return found


def latest_amounts(folder):
    rows = [(day, row) for code in ("CE860", "CE870") for day, own in by_day(folder, code).items() for row in own]
    return {key(row): Decimal(row["totAmnt"]) for _, row in sorted(rows, key=lambda each: each[0])}


def weekday_before(day):
    day = date.fromisoformat(day)
    return str(day - timedelta(3 if day.weekday() == 0 else 1))


def rates(folder, *tags):
    """Trades, those on time, value and value on time, by currency and some tags."""
    pending_days, settled_days = by_day(folder, "CE860"), by_day(folder, "CE870")
    sums = defaultdict(lambda: [0, 0, 0, 0])
    amounts, actions = latest_amounts(folder), by_day(folder, "CB830")
    deleted = {key(row): day for day, rows in actions.items() for row in rows if row["actnTyp"] == "DEL"}
    for trade, settlements, _ in known_trades(folder):
        due = trade.get("settlDatCtrct")
        if due not in settled_days or weekday_before(due) not in pending_days or not Decimal(trade["totQty"]):
            continue
        if deleted.get(key(trade), "never") <= due:
            continue
        in_time = [
            row
            for row in settlements
            if row["settlDatActual"] <= due and row["settlStat"] in ("SETTLED", "PARTIALLY SETTLED")
        ]
        entry = sums[tuple(trade[tag] for tag in ("settlCurrency", *tags))]
        entry[0] += 1
        entry[1] += any(row["settlStat"] == "SETTLED" for row in in_time)
        entry[2] += amounts[key(trade)]
        entry[3] += sum(Decimal(row["settlAmntTrdPerStlmnt"]) for row in in_time)
    return dict(sums)
