"""The rules by which a break is found, changes, is explained and is cleared. Each change goes into its history."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from functools import cache

from c7reports.errors import ArgumentError
from c7reports.inbox.index import Recipient
from c7reports.model.fields import Row
from c7reports.model.findings import Finding
from c7reports.model.market import business_days_between, is_business_day
from c7reports.register.observations import Break, Observation, stored_form
from c7reports.register.states import CLEARED, EXPLAINED, NEW, OPEN
from c7reports.register.storage import transaction
from c7reports.wording import printable

_LARGEST_ID = 2**63 - 1
_ROWS = (
    "SELECT breaks.*, membId, role, envText, counterpart FROM comparisons JOIN breaks ON comparison = comparisons.id"
)
_OF_RECIPIENT = "membId = ? AND role = ? AND envText = ?"


@cache
def _age(first: date, newest: date) -> int:
    return sum(1 for _ in business_days_between(first, newest)) + (first < newest and is_business_day(newest))


def _stored(recipient: Recipient) -> tuple[str, str, str]:
    return recipient.member or "", str(recipient.role), recipient.env or ""


def _description(parts: Sequence[Break]) -> Row:
    """Return the columns that say what a break is now."""
    first, differences = parts[0], [each for part in parts for each in part.differences]
    texts = {
        "difference": ", ".join(map(str, differences)),
        "trdNum": first.trdNum,
        "isin": first.isin,
        "settlCurrency": first.currency,
        "detail": "; ".join(dict.fromkeys(part.detail for part in parts)),
    }
    # A file's name need not be valid Unicode, and SQLite takes nothing else.
    texts = {column: text and printable(text) for column, text in texts.items()}
    return texts | {"differences": stored_form(differences), "context": json.dumps(first.context, sort_keys=True)}


class Register:
    """A register within one transaction. Days are stored as ISO text, which sorts as they do."""

    def __init__(self, connection: sqlite3.Connection, path: str, author: str) -> None:
        self._execute, self._path, self._author = connection.execute, path, author
        self._time = datetime.now(UTC).isoformat(timespec="seconds")
        self.ids: dict[Finding, int] = {}  # of the breaks that were recorded
        self.cleared_now: set[int] = set()

    def record(self, observation: Observation) -> None:
        """Add or update the breaks that a comparison found, and clear those that it covered and did not find."""
        comparison, day = self._comparison(observation), observation.day.isoformat()
        place = comparison["id"], "" if observation.lasts else day
        found = observation.by_identity()
        for identity, parts in found.items():
            query = "SELECT * FROM breaks WHERE comparison = ? AND day = ? AND kind = ? AND key = ?"
            if known := self._execute(query, (*place, *identity)).fetchone():
                number = known["id"]
                is_overtaken = observation.lasts and day < comparison["newest_whole_day"]
                self._found_again(known, _description(parts), day, is_overtaken)
            else:
                columns = dict(zip(("comparison", "day", "kind", "key"), (*place, *identity), strict=True))
                number = self._add(columns | _description(parts), day)
            self.ids |= {part.finding: number for part in parts}
        query = "SELECT * FROM breaks INDEXED BY not_cleared WHERE comparison = ? AND day = ? AND cleared_on IS NULL"
        for known in self._execute(query, place).fetchall():
            identity = known["kind"], known["key"]
            is_gone = identity not in found and known["last_seen"] <= day
            if is_gone and observation.covers(*identity, json.loads(known["context"])):
                self._change(known["id"], CLEARED, day, {"state": CLEARED, "cleared_on": day})
                self.cleared_now.add(known["id"])

    def _comparison(self, observation: Observation) -> sqlite3.Row:
        """Return the row for this recipient and counterpart, with its newest days brought up to date."""
        names = (*_stored(observation.recipient), observation.counterpart, observation.scope)
        day = observation.day.isoformat()
        self._execute(
            """INSERT INTO comparisons VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (membId, role, envText, counterpart, scope) DO UPDATE SET
                newest_day = max(newest_day, excluded.newest_day),
                newest_whole_day = max(newest_whole_day, excluded.newest_whole_day)
            WHERE excluded.newest_day > newest_day OR excluded.newest_whole_day > newest_whole_day""",
            (*names, day, day if observation.is_whole else ""),
        )
        query = f"SELECT * FROM comparisons WHERE {_OF_RECIPIENT} AND counterpart = ? AND scope = ?"
        row: sqlite3.Row = self._execute(query, names).fetchone()
        return row

    def _add(self, columns: Row, day: str) -> int:
        columns |= {"state": NEW, "first_seen": day, "last_seen": day}
        statement = f"INSERT INTO breaks ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
        number = self._execute(statement, list(columns.values())).lastrowid
        assert number
        self._add_to_history(number, "found", day)
        return number

    def _found_again(self, known: sqlite3.Row, description: Row, day: str, is_overtaken: bool) -> None:
        """Update a known break. What a later day has found stays, so an earlier one can only move `first_seen`."""
        number, now = known["id"], description | {"last_seen": day}
        if day < known["first_seen"]:
            self._change(number, "found earlier", day, {"first_seen": day})
        elif known["cleared_on"]:
            if day >= known["cleared_on"] and not is_overtaken:
                self._change(number, "found again", day, now | {"state": OPEN, "cleared_on": None})
                self.cleared_now.discard(number)
        elif day >= known["last_seen"] and description["differences"] != known["differences"]:
            self._change(number, "changed", day, now | {"state": NEW if known["state"] == NEW else OPEN})
        elif day > known["last_seen"]:
            self._update(number, now)

    def _update(self, number: int, columns: Row) -> None:
        assignments = ", ".join(f"{column} = ?" for column in columns)
        self._execute(f"UPDATE breaks SET {assignments} WHERE id = ?", (*columns.values(), number))

    def _change(self, number: int, change: str, day: str | None, columns: Row) -> None:
        self._update(number, columns)
        self._add_to_history(number, change, day)

    def _add_to_history(self, number: int, change: str, day: str | None) -> None:
        self._execute(
            "INSERT INTO history SELECT NULL, id, ?, ?, ?, ?, difference, owner, note FROM breaks WHERE id = ?",
            (self._time, self._author, change, day, number),
        )

    def explain(self, number: int, note: str) -> None:
        if self.row(number)["state"] == CLEARED:
            raise ArgumentError(f"break {number} is cleared, so there is nothing to explain", self._path)
        self._change(number, EXPLAINED, None, {"state": EXPLAINED, "note": note})

    def assign(self, number: int, owner: str | None) -> None:
        if self.row(number)["owner"] != owner:
            self._change(number, "assigned", None, {"owner": owner})

    def row(self, number: int) -> Row:
        if not (0 < number <= _LARGEST_ID and (found := self.rows_with([number]))):
            raise ArgumentError(f"there is no break {number}", self._path)
        return found[0]

    def rows_with(self, numbers: Iterable[int]) -> list[Row]:
        query = f"{_ROWS} WHERE breaks.id = ?"
        return self._laid_out(self._execute(query, [number]).fetchone() for number in numbers)

    def all_rows(self) -> list[Row]:
        return self._laid_out(self._execute(_ROWS))

    def not_cleared(self, recipients: Iterable[Recipient] | None = None) -> list[Row]:
        query = _ROWS.replace("JOIN breaks", "JOIN breaks INDEXED BY not_cleared") + " WHERE cleared_on IS NULL"
        if recipients is None:
            return self._laid_out(self._execute(query))
        query += f" AND {_OF_RECIPIENT}"
        return self._laid_out(row for each in set(recipients) for row in self._execute(query, _stored(each)))

    def _laid_out(self, stored: Iterable[sqlite3.Row | None]) -> list[Row]:
        # The simulation has a calendar of its own, so each environment has its own newest day.
        newest = dict(self._execute("SELECT envText, max(newest_day) FROM comparisons GROUP BY envText").fetchall())
        return sorted((_row(each, newest) for each in stored if each), key=lambda row: row["id"])

    def history(self, number: int) -> list[Row]:
        self.row(number)
        query = (
            "SELECT id, time, author, change, day, difference, owner, note FROM history WHERE id = ? ORDER BY number"
        )
        return [
            dict(each) | {"day": each["day"] and date.fromisoformat(each["day"])}
            for each in self._execute(query, [number])
        ]


def _row(stored: sqlite3.Row, newest_days: Mapping[str, str]) -> Row:
    first, newest = date.fromisoformat(stored["first_seen"]), date.fromisoformat(newest_days[stored["envText"]])
    return {
        "id": stored["id"],
        "state": OPEN if stored["state"] == NEW and first < newest else stored["state"],
        **{name: stored[name] for name in ("kind", "counterpart", "trdNum", "isin", "settlCurrency")},
        "difference": stored["difference"],
        "detail": stored["detail"],
        "first_seen": first,
        "last_seen": date.fromisoformat(stored["last_seen"]),
        "age": _age(first, newest),
        **{name: stored[name] for name in ("owner", "note", "membId", "role", "envText")},
    }


@contextmanager
def open_register(path: str, author: str | None = None) -> Iterator[Register]:
    """Yield a register for one transaction. Without an author for its history, it is only read."""
    with transaction(path, writing=author is not None) as connection:
        yield Register(connection, path, author or "")
