"""What version 3.0.0 offered and stored keeps working. These tests and their data stay for good."""

import json
import shutil
import zipfile

import pytest
import surface
import surface_3
from support import DATA, ROOT

import c7reports as c7

STORED = DATA / "release-3.0.0"
RELEASED = json.loads((STORED / "surface.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    surface_3.write_days(path := tmp_path_factory.mktemp("release"))
    return path


def test_names_arguments_and_flags():
    assert surface.lost_names(RELEASED["names"], surface_3.names()) == {}
    assert surface.changed_arguments(RELEASED["calls"], surface_3.calls()) == {}
    assert surface.changed_flags(RELEASED["flags"]) == []


def test_statuses_and_json_keys(folder):
    assert surface.changed_commands(RELEASED["commands"], surface_3.commands(folder)) == {}


def test_a_seed_gives_the_same_reports_and_messages(folder):
    assert surface_3.sample_digests(folder) == RELEASED["samples"]


@pytest.mark.parametrize("name", ["history.duckdb", "history"])
def test_a_store_answers_as_it_did_and_knows_its_reports(name, folder, tmp_path):
    with zipfile.ZipFile(STORED / "stores.zip") as archive:
        archive.extractall(tmp_path)
    store, days = tmp_path / name, folder / "days"
    columns = (STORED / "trades.csv").read_text().splitlines()[0]
    c7.trades(store, columns=columns).write(tmp_path / "trades.csv")
    assert (tmp_path / "trades.csv").read_bytes() == (STORED / "trades.csv").read_bytes()
    assert c7.stats(store).groups == c7.stats(days).groups
    stored, read = ([(each["event"], each["line"]) for each in c7.trace(one, 100256).events] for one in (store, days))
    assert stored == read != []
    assert len(c7.load(days, store).unchanged) == 4 * 6


def test_a_register_opens_and_its_breaks_are_still_recognised(tmp_path):
    register = shutil.copy(STORED / "breaks.db", tmp_path)
    stored = [(1, "explained", "Weiß", "two digits swapped"), (2, "cleared", None, None)]

    def rows():
        return [(row["id"], row["state"], row["owner"], row["note"]) for row in c7.breaks(register, all=True)]

    assert rows() == stored
    assert [each["change"] for each in c7.breaks(register, 1)] == ["found", "assigned", "explained"]
    c7.write_samples(tmp_path / "days", "CE860", days=5, trades=10)
    books = ROOT / "examples" / "books"
    found = c7.match(tmp_path / "days", f"{books}.csv", map=f"{books}.toml", register=register)
    assert (found.status, found.different[0]["break_id"], rows()) == (0, 1, stored)
