"""Stand-ins for values, and the secret key. A stand-in depends on key and value alone, and no two values share one."""

import hmac
import os
import re
import string
import sys
from functools import cache, lru_cache
from hashlib import shake_256
from math import isqrt, prod
from unicodedata import ucd_3_2_0 as unicode_data  # the one version that every Python has, so stand-ins never change

from c7reports.errors import ReportError
from c7reports.model.conventions import has_value
from c7reports.model.market import BIC_PATTERN, is_isin, isin_check_digit
from c7reports.wording import notify

_LATIN_1 = range(0x80, 0x100)
_BEYOND_LATIN_1 = range(0x100, sys.maxunicode + 1)
_NOT_XML = "\ufffe\uffff"
# Letters, marks, numbers, and what is private or newer than that version.
_MASKED_CATEGORIES = ("L", "M", "N", "Co", "Cn")
# ISO 3166, and XK for Kosovo. A change to this list changes stand-ins, so it does not come from a library.
_COUNTRIES = (
    "AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ "
    "CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO "
    "FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE "
    "JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO "
    "MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW "
    "PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM "
    "TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS XK YE YT ZA ZM ZW"
)
_ROUNDS = [bytes([number]) for number in range(10)]
_SPARE_BYTES = 16  # so that a remainder of the hash is as good as evenly spread
_KEY_BYTES = 32
_KEY = re.compile(b"[0-9a-fA-F]{%d}" % (2 * _KEY_BYTES))
_MOST_KEY_FILE_BYTES = 4096
_CACHE_SIZE = 4096
_LONGEST_CACHED = 100  # characters


@cache
def _of_category(category: str, codes: range) -> str:
    characters = (each for each in map(chr, codes) if unicode_data.category(each) == category)
    return "".join(each for each in characters if each not in _NOT_XML)


def alphabet_of(character: str) -> str:
    """Return the characters that may replace this one. Punctuation and spaces stay, so each is its own alphabet."""
    for alphabet in (string.digits, string.ascii_uppercase, string.ascii_lowercase):
        if character in alphabet:
            return alphabet
    category = unicode_data.category(character)
    if not category.startswith(_MASKED_CATEGORIES):
        return character
    # A name that Latin-1 can hold gets a stand-in that it can hold.
    return _of_category(category, _LATIN_1 if ord(character) in _LATIN_1 else _BEYOND_LATIN_1)


def is_bic(text: str) -> bool:
    found = BIC_PATTERN.fullmatch(text)
    return found is not None and found["country"] in _COUNTRIES


class KeyedCycle:
    """All numbers below `size` in one secret cycle. So `after` is a permutation that leaves no number in its place.

    A number's place in the cycle comes from a Feistel network over pairs of numbers below the root of `size`. Where
    that gives a number past `size`, it is applied again (cycle walking).
    """

    def __init__(self, key: bytes, label: bytes, size: int) -> None:
        """Set up the cycle. Cycles with different labels are unrelated."""
        self._size, self._side = size, isqrt(size - 1) + 1
        self._width = self._side.bit_length() // 8 + 1
        self._hash = shake_256(b"%d:%b%d:%b" % (len(key), key, len(label), label))

    def after(self, number: int) -> int:
        return self._number_at((self._place_of(number) + 1) % self._size)

    def _place_of(self, number: int) -> int:
        while True:
            left, right = divmod(number, self._side)
            for round_ in _ROUNDS:
                left, right = right, (left + self._mix(round_, right)) % self._side
            number = left * self._side + right
            if number < self._size:
                return number

    def _number_at(self, place: int) -> int:
        while True:
            left, right = divmod(place, self._side)
            for round_ in reversed(_ROUNDS):
                left, right = (right - self._mix(round_, left)) % self._side, left
            place = left * self._side + right
            if place < self._size:
                return place

    def _mix(self, round_: bytes, half: int) -> int:
        hasher = self._hash.copy()
        hasher.update(round_ + half.to_bytes(self._width))
        return int.from_bytes(hasher.digest(self._width + _SPARE_BYTES))


def _read_key(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            text = file.read(_MOST_KEY_FILE_BYTES).strip()
    except OSError as error:
        raise ReportError(f"the key file cannot be read: {error.strerror}", path) from error
    if not _KEY.fullmatch(text):
        found = "holds no key" if text else "is empty"
        advice = "to get a new key, name a file that does not exist"
        raise ReportError(f"the key file {found}: a key is {2 * _KEY_BYTES} hexadecimal digits; {advice}", path)
    return bytes.fromhex(text.decode())


def _make_key(path: str) -> bytes:
    key = os.urandom(_KEY_BYTES)
    try:
        with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(f"{key.hex()}\n".encode())
    except OSError as error:
        raise ReportError(f"the key file cannot be made: {error.strerror}", path) from error
    notify(f"{path} is a new key. Keep it to get the same stand-ins again, and never send it with the copies")
    return key


def key_in(path: str) -> bytes:
    """Return the key in the file. If the file is absent, create it with a new key, readable by its owner alone."""
    return _read_key(path) if os.path.lexists(path) else _make_key(path)


def _kind(text: str) -> tuple[bool, bool, bool]:
    """Return what a stand-in must have in common with its original, beside the shape."""
    return has_value(text), is_isin(text), is_bic(text)


class StandIns:
    def __init__(self, key: bytes) -> None:
        self._key = key
        self._cached = lru_cache(_CACHE_SIZE)(self._stand_in)

    def of(self, value: str) -> str:
        """Replace digit for digit and letter for letter. Punctuation, leading zeros, NA and an ISIN's country stay."""
        return self._cached(value) if len(value) <= _LONGEST_CACHED else self._stand_in(value)

    def digest(self, text: str) -> str:
        """Return a short keyed hash, for text of which not even the shape should stay."""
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
        """Return the text that follows in the cycle of all texts of its shape."""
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
