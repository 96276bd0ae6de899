"""A statement without pages is read in pieces, and gives what it would give as a whole."""

import re

import pytest
from message_files import FILES, line_with, messages_in, problems, rows, text

import c7reports as c7
from c7reports.files import limits
from c7reports.swift import framing, sequences


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(framing, "_PIECE_CHARACTERS", 150)
    monkeypatch.setattr(sequences, "_ROWS_HELD", 2)


def statement(count):
    """An MT536 of one message, whose postings have the quantities 1 to `count`."""
    page = re.sub(":28E:.*", ":28E:1/ONLY", messages_in(text("mt536_settled"))[0])
    start, end = page.index(":16R:FIN\n"), page.rindex(":16S:FIN\n")
    posting = page[start : page.index(":16S:TRAN\n")] + ":16S:TRAN\n:16S:FIN\n"
    postings = (re.sub(":36B::PSTA//.*", f":36B::PSTA//UNIT/{number + 1},", posting) for number in range(count))
    return page[:start] + "".join(postings) + page[end:].removeprefix(":16S:FIN\n")


def quantities(given, **options):
    return [row["quantity"] for row in rows(given, **options)]


def test_each_example_gives_the_same_in_pieces(request):
    def results():
        return [(rows(path), list(problems(path, strict=True))) for path in FILES.values() if "empty" not in path.name]

    whole = results()
    request.getfixturevalue("small_pieces")
    assert results() == whole


@pytest.mark.parametrize("size", range(140, 170, 3))
def test_the_place_of_the_cuts_changes_nothing(small_pieces, monkeypatch, size):
    monkeypatch.setattr(framing, "_PIECE_CHARACTERS", size)
    own = statement(5)
    bare = own[own.index(":16R:GENL") : own.index("\n-}")]
    assert quantities(own) == [1, 2, 3, 4, 5]
    assert quantities(f"{bare}\n{bare.replace('SEME//', 'SEME//2')}\n-") == [1, 2, 3, 4, 5] * 2


def test_it_may_be_longer_than_other_messages(small_pieces, monkeypatch):
    monkeypatch.setattr(limits, "MESSAGE_CHARACTERS", 1000)
    assert quantities(statement(9)) == list(range(1, 10))
    with pytest.raises(c7.ReportError, match="longer than our limit"):
        rows(FILES["mt537_penalties"])


def test_a_field_after_the_postings_reaches_them_all(small_pieces):
    own = statement(7).replace(":16S:SUBSAFE", ":70E::LATE//SAID AT THE END\n:16S:SUBSAFE")
    assert [row["SUBSAFE/70E::LATE"] for row in rows(own)] == ["SAID AT THE END"] * 7


def test_a_late_fault_has_its_line_and_no_row_comes_before_it(small_pieces):
    own = statement(7).replace("UNIT/6,", "UNIT/six")
    assert [each.line for each in problems(own) if each.level == "error"] == [line_with(own, "UNIT/six")]
    with pytest.raises(c7.ReportError) as raised:
        next(c7.iter_rows(own.encode()))
    assert raised.value.line == line_with(own, "UNIT/six")


def test_a_sequence_that_is_never_closed_is_named_at_the_last_line(small_pieces):
    own = statement(7).replace(":16S:SUBSAFE\n", "")
    (problem,) = problems(own)
    assert (problem.line, "SUBSAFE is never closed" in problem.message) == (line_with(own, "\n-}"), True)


def test_a_rule_names_the_line_of_its_row(small_pieces, tmp_path):
    own, plugin = statement(7), tmp_path / "rules.py"
    plugin.write_text(
        "from c7reports.define import rule\n"
        "@rule('three', 'error', reports='MT536')\n"
        "def three(row): return 'three' if row['quantity'] == 3 else None\n"
    )
    third = [number for number, line in enumerate(own.splitlines(), 1) if line == ":16R:TRAN"][2]
    assert [each.line for each in problems(own, plugin=plugin)] == [third]


def test_a_copy_is_told_from_another_text_with_its_reference(small_pieces):
    own = statement(7)
    assert len(rows(own + own.replace(":NEWM", ":NEWM/DUPL"))) == 7
    with pytest.raises(c7.ReportError, match="which has another text"):
        rows(own + own.replace("UNIT/7,", "UNIT/8,"))


def test_one_late_byte_makes_the_whole_text_latin_1(small_pieces):
    first, *middle, last = statement(5).encode().split(b":16R:TRAN\n")
    own = b":16R:TRAN\n".join([first + "Ä\n".encode(), *middle[:-1], middle[-1] + b"\xc4\n", last])
    names = [row["instrument_name"] for row in rows(own)]
    assert (names[0][-2:], names[-1][-1]) == ("Ä".encode().decode("latin-1"), "Ä")
