"""Stand-ins are a keyed permutation of the values of each shape."""

import re
from itertools import product
from string import ascii_uppercase, digits

import pytest
from stdnum import bic, isin

from c7reports.testdata.stand_ins import KeyedCycle, StandIns

KEY = bytes(range(32))
stand_in = StandIns(KEY).of


def shape(text):
    return re.sub("[0-9]", "9", re.sub("[a-z]", "a", re.sub("[A-Z]", "A", text)))


@pytest.mark.parametrize("size", [1, 2, 3, 9, 10, 26, 257, 1000])
def test_all_numbers_form_one_cycle(size):
    cycle, seen = KeyedCycle(KEY, b"", size), [0]
    for _ in range(size):
        seen.append(cycle.after(seen[-1]))
    assert seen[-1] == 0 and sorted(seen[1:]) == list(range(size))


@pytest.mark.parametrize(
    "alphabets",
    [
        [digits],
        [digits] * 3,
        [ascii_uppercase],
        [ascii_uppercase] * 2,
        [digits, ascii_uppercase, "-", digits],
        ["ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞ", digits],
    ],
)
def test_every_value_of_a_shape_gets_another_and_none_is_shared(alphabets):
    values = ["".join(each) for each in product(*alphabets)]
    assert sorted(map(stand_in, values)) == values
    assert [each for each in values if stand_in(each) == each] == [
        each for each in values if each in ("0", "000", "NA")
    ]


def test_shape_and_leading_zeros_stay():
    for value in ("ABC Bank & Co. KG", "D100013", "00000000100011", "x" * 5000, "-", ""):
        assert shape(stand_in(value)) == shape(value)
    assert stand_in("0004711") == "000" + stand_in("4711")
    assert stand_in("abcfr") == stand_in("ABCFR").lower()


def test_a_name_leaks_no_word_and_two_names_share_none():
    names = ["Müller Söhne Privatbank", "Müller Söhne Privatbanx", "Łódź Банк 株式会社"]
    words = [word for name in names for word in stand_in(name).split()]
    assert len(set(words)) == len(words) and set(words).isdisjoint(" ".join(names).split())
    assert [len(stand_in(name).encode("latin-1")) for name in names[:2]] == [23, 23]
    assert len({stand_in(f"Müller {number}")[1] for number in range(100)}) > 20


def test_isins_keep_their_verdict_and_share_no_stand_in():
    values = [f"{start}{number:03}" for start in ("DE0005140", "XS00A1EWW") for number in range(500)]
    assert [isin.is_valid(stand_in(each)) for each in values] == [isin.is_valid(each) for each in values]
    assert len(set(map(stand_in, values)) - set(values)) == len(values)


@pytest.mark.parametrize("value", ["MARKDEFF", "MARKDEFFXXX", "SNBZCHZZ80A", "MARKQQFF", "MARK12FF", "MARKDEF"])
def test_bics_keep_their_verdict(value):
    for number in range(20):
        masked = StandIns(bytes([number]) * 32).of(value)
        assert masked != value and bic.is_valid(masked) == bic.is_valid(value)


def test_the_key_decides_even_a_single_character():
    assert len({StandIns(bytes([number]) * 32).of("A") for number in range(50)}) > 15


def test_stand_ins_do_not_change_between_versions():
    """Members keep masked files in their tests, and add to them with the same key."""
    values = ["ABCFR", "00000000100011", "DE0005140008", "MARKDEFF", "Müller AG"]
    assert list(map(stand_in, values)) == ["EBLUS", "00000000236896", "DE0541605175", "VBLYWSMM", "Oäipbc UD"]
