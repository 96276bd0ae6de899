"""Which characters may take the place of which."""

import string
import sys
from functools import cache
from unicodedata import ucd_3_2_0 as unicode_data  # the one version that every Python has, so stand-ins never change

_LATIN_1 = range(0x80, 0x100)
_BEYOND_LATIN_1 = range(0x100, sys.maxunicode + 1)
_NOT_XML = "\ufffe\uffff"
# Letters, marks, numbers, and what is private or newer than that version.
_TELLING_CATEGORIES = ("L", "M", "N", "Co", "Cn")


@cache
def _of_category(category: str, codes: range) -> str:
    characters = (each for each in map(chr, codes) if unicode_data.category(each) == category)
    return "".join(each for each in characters if each not in _NOT_XML)


def alphabet_of(character: str) -> str:
    """The characters of its kind. Punctuation and spaces stay, so each of them is alone in its alphabet."""
    for alphabet in (string.digits, string.ascii_uppercase, string.ascii_lowercase):
        if character in alphabet:
            return alphabet
    category = unicode_data.category(character)
    if not category.startswith(_TELLING_CATEGORIES):
        return character
    # A name that Latin-1 can hold gets a stand-in that it can hold.
    return _of_category(category, _LATIN_1 if ord(character) in _LATIN_1 else _BEYOND_LATIN_1)
