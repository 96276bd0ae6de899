"""A register of format 1 keeps opening, and its breaks are still recognised. This test and its data stay for good."""

import shutil

from support import DATA, ROOT

import c7reports as c7


def test_a_stored_register(tmp_path):
    register = shutil.copy(DATA / "register-1" / "breaks.db", tmp_path)
    stored = [(1, "explained", "Weiß", "two digits swapped"), (2, "cleared", None, None)]

    def rows():
        return [(row["id"], row["state"], row["owner"], row["note"]) for row in c7.breaks(register, all=True)]

    assert rows() == stored
    assert [each["change"] for each in c7.breaks(register, 1)] == ["found", "assigned", "explained"]
    c7.write_samples(tmp_path / "days", "CE860", days=5, trades=10)
    books = ROOT / "examples" / "books"
    found = c7.match(tmp_path / "days", f"{books}.csv", map=f"{books}.toml", register=register)
    assert (found.status, found.different[0]["break_id"], rows()) == (0, 1, stored)
