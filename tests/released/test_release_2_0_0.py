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


@pytest.mark.parametrize("module", RELEASED["names"])
def test_public_names(module):
    assert set(RELEASED["names"][module]) <= set(surface_2.names()[module])


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_arguments_keep_their_names_places_and_defaults(name):
    released, now = RELEASED["calls"][name], surface_2.calls()[name]
    released = released | CHANGED_DEFAULTS.get(name, {})
    assert {argument: now.get(argument) for argument in released} == released
    assert [argument for argument in now if argument not in released and now[argument][1] == "required"] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    now = surface.flags()[command]
    for flag, released in RELEASED["flags"][command].items():
        assert now[flag]["value"] == released["value"]
        assert not now[flag]["choices"] or set(released["choices"]) <= set(now[flag]["choices"])


def test_statuses_and_json_keys(tmp_path):
    surface_2.write_inputs(tmp_path)
    now, released = surface_2.commands(tmp_path), RELEASED["commands"]
    assert {name: now[name]["status"] for name in released} == {name: each["status"] for name, each in released.items()}
    lost = {name: set(each["keys"]) - set(now[name]["keys"]) for name, each in released.items()}
    assert {name: keys for name, keys in lost.items() if keys} == {}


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
