"""The stand-in of a value. It depends on the key and the value alone, and no two values share one."""

import hmac
import string
from functools import lru_cache
from math import prod

from c7reports.model.conventions import has_value
from c7reports.model.identifiers import is_isin, isin_check_digit
from c7reports.testdata.mask.alphabets import alphabet_of
from c7reports.testdata.mask.identifiers import is_bic
from c7reports.testdata.mask.permutation import KeyedCycle

_REMEMBERED = 4096
_SHORT = 100  # longer text is not remembered


def _kind(text: str) -> tuple[bool, bool, bool]:
    """What a stand-in has in common with its original, beside the shape."""
    return has_value(text), is_isin(text), is_bic(text)


class StandIns:
    def __init__(self, key: bytes) -> None:
        self._key = key
        self._remembered = lru_cache(_REMEMBERED)(self._stand_in)

    def of(self, value: str) -> str:
        """Digit for digit and letter for letter. Punctuation, leading zeros, NA and an ISIN's country stay."""
        return self._remembered(value) if len(value) <= _SHORT else self._stand_in(value)

    def digest(self, text: str) -> str:
        """For text of which not even the shape should stay."""
        return hmac.digest(self._key, text.encode(errors="backslashreplace"), "sha256")[:5].hex()

    def _stand_in(self, value: str) -> str:
        if not has_value(value):
            return value
        if is_isin(value):
            country, number = value[:2], value[2:-1]
            start = country + self._next(number, [alphabet_of(each) for each in number], f"ISIN {country}")
            return start + isin_check_digit(start)
        rest = value.lstrip("0")
        zeros = value.removesuffix(rest)
        alphabets = [alphabet_of(each) for each in rest]
        if alphabets[0] == string.digits:  # or the stand-in could gain a leading zero
            alphabets[0] = string.digits[1:]
        # All texts of one shape form one cycle, so taking the next one of the same kind is still a permutation.
        while True:
            rest = self._next(rest, alphabets, "text")
            if _kind(zeros + rest) == _kind(value):
                return zeros + rest

    def _next(self, text: str, alphabets: list[str], purpose: str) -> str:
        """The text that follows in the cycle of its shape."""
        number = 0
        for character, alphabet in zip(text, alphabets, strict=True):
            number = number * len(alphabet) + alphabet.index(character)
        # Case is left out, so that a member's id in a file's name fits the same id in small letters in its header.
        shape = "".join(alphabet[0] for alphabet in alphabets).encode().upper()
        cycle = KeyedCycle(self._key, b"%b:%b" % (purpose.encode(), shape), prod(map(len, alphabets)))
        number = cycle.after(number)
        characters = []
        for alphabet in reversed(alphabets):
            number, index = divmod(number, len(alphabet))
            characters.append(alphabet[index])
        return "".join(reversed(characters))
