"""What version 2.0.0 offered and stored keeps working. These tests and their data stay for good."""

import json
import zipfile

import pytest
import surface
import surface_2
from support import DATA, DAYS

import c7reports as c7

STORED = DATA / "release-2.0.0"
RELEASED = json.loads((STORED / "surface.json").read_text("utf-8"))


# The changelog has the upgrade step of each.
CHANGED_DEFAULTS = {"reconcile": {"fail_on": [None, "'unchecked'"]}, "morning": {"buy_in_days": [None, "None"]}}


def test_names_arguments_and_flags():
    calls = {name: arguments | CHANGED_DEFAULTS.get(name, {}) for name, arguments in RELEASED["calls"].items()}
    assert surface.lost_names(RELEASED["names"], surface_2.names()) == {}
    assert surface.changed_arguments(calls, surface_2.calls()) == {}
    assert surface.changed_flags(RELEASED["flags"]) == []


def test_statuses_and_json_keys(tmp_path):
    surface_2.write_inputs(tmp_path)
    assert surface.changed_commands(RELEASED["commands"], surface_2.commands(tmp_path)) == {}


def test_a_seed_gives_the_same_reports_and_messages(tmp_path):
    assert surface_2.sample_digests(tmp_path) == RELEASED["samples"]


def without_later_keys(now, released):
    if isinstance(released, dict):
        return {key: without_later_keys(now[key], value) for key, value in released.items()}
    if isinstance(released, list):
        return [without_later_keys(*pair) for pair in zip(now, released, strict=True)]
    return now


def test_the_morning_gives_the_same_json():
    released = json.loads((STORED / "morning.json").read_text("utf-8"))
    assert without_later_keys(surface_2.morning_json(), released) == released


@pytest.fixture(params=["history.duckdb", "history"])
def store(request, tmp_path):
    with zipfile.ZipFile(STORED / "stores.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / request.param


def test_a_store_gives_the_trades_that_it_gave(store, tmp_path):
    columns = (STORED / "trades.csv").read_text().splitlines()[0]
    assert list(c7.trades(store)[0])[: columns.count(",") + 1] == columns.split(",")
    c7.trades(store, columns=columns).write(tmp_path / "trades.csv")
    assert (tmp_path / "trades.csv").read_bytes() == (STORED / "trades.csv").read_bytes()
    assert c7.stats(store).groups == c7.stats(DAYS).groups


def test_a_store_knows_the_reports_that_it_was_loaded_from(store, days):
    """The files are saved with other line ends, so that only the digest of their content can tell."""
    for path in days.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    result = c7.load(days, store)
    assert (result.loaded, result.refused) == ([], [])
