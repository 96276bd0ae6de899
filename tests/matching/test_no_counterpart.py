"""Messages that are no counterpart change nothing in a match, however faulty they are."""

import pytest
from message_files import text
from support import ROOT

import c7reports as c7

PENALTIES = text("mt537_penalties").replace("20260611", "20211001").replace("SAFE//NONREF", "SAFE//7001")
REQUEST = "{1:F01ABCBDEF0AXXX0000000000}{2:I530DAKVDEF0ADOMN}{4:\n:16R:GENL\n:16R:REQD\n:16S:GENL\n-}"
OTHERS = {
    "penalties": PENALTIES,
    "a bad amount": PENALTIES.replace("AMCO//EUR49,25", "AMCO//49.25"),
    "wrong nesting": PENALTIES.replace(":16S:CALDET\n", ""),
    "cut off": PENALTIES[: PENALTIES.index(":16S:FIA")],
    "MT530": REQUEST,
    "MT543": text("mt543-swift", ":16S:FIAC", ":16S:FIAX"),
    "a cut file of MT543": text("mt543-file").partition(":16S:FIAC")[0],
}


@pytest.mark.parametrize("name", OTHERS)
def test_it_adds_only_a_note(name, invented, tmp_path):
    statement = invented / "messages" / "statements" / "MT537-20211001.fin"
    (tmp_path / "other.fin").write_text(OTHERS[name])
    alone, both = (c7.match(invented / "week", other).as_dict() for other in (statement, [statement, tmp_path]))
    (note,) = (each for each in both.pop("notes") if each not in alone["notes"])
    del alone["notes"]
    assert (both, "no counterpart, and are skipped" in str(note)) == (alone, True)


def test_penalties_beside_the_books_are_skipped(week):
    books, mapping = ROOT / "examples" / "books.csv", ROOT / "examples" / "books.toml"
    found = c7.match(week, [books, PENALTIES.encode()], map=mapping)
    assert found.matched == c7.match(week, books, map=mapping).matched
    assert "MT537 with penalties" in str(found)


def test_penalties_alone_are_not_the_days_statement(week):
    with pytest.raises(c7.ReportError, match="it holds MT537 with penalties"):
        c7.match(week, PENALTIES.encode())


def test_a_members_own_instruction_is_named_by_where_it_goes(week):
    with pytest.raises(c7.ReportError, match="it holds MT530 to the depository"):
        c7.match(week, REQUEST.encode())


def test_a_missing_report_is_not_blamed_on_the_one_counterpart_that_could_be_compared(tmp_path):
    c7.write_samples(tmp_path / "days", "CE860", days=3, trades=10, messages=tmp_path / "theirs")
    first = c7.match(tmp_path / "days", tmp_path / "theirs").to_text().partition(":")[0]
    assert first.startswith("Not everything was checked against the contract notes, ")
