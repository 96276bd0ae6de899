"""Keeps a run's breaks in the register, and gives the result their ids and states."""

import os
from collections.abc import Iterable

from c7reports.inbox.index import Recipient
from c7reports.operations.result import Result
from c7reports.register.observations import Observation
from c7reports.register.register import open_register
from c7reports.register.storage import check_usable, create_if_absent


def check_register(path: str | os.PathLike[str] | None) -> None:
    """Refuse a register that cannot be used, before the work, which may take minutes."""
    if path is not None:
        check_usable(os.fspath(path))


def keep_breaks(
    path: str | os.PathLike[str],
    command: str,
    result: Result,
    recipients: Iterable[Recipient],
    observations: Iterable[Observation],
) -> None:
    """Record what a run saw, in one transaction. From then on, the register's states decide the result's status."""
    path, in_order = os.fspath(path), sorted(observations, key=lambda each: each.day)
    create_if_absent(path)
    with open_register(path, author=f"c7reports {command}") as register:
        for observation in in_order:
            register.record(observation)
        found = {row["id"]: row for row in register.rows_with(set(register.ids.values()))}
        rows = {"breaks": register.not_cleared(recipients), "cleared": register.rows_with(register.cleared_now)}
    result.register = rows
    result.take_states({finding: found[number] for finding, number in register.ids.items()})
