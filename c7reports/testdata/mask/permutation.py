"""A keyed order of the numbers below any size, without a table of them."""

from hashlib import shake_256
from math import isqrt

_ROUNDS = [bytes([number]) for number in range(10)]
_SPARE_BYTES = 16  # so that a remainder of the hash is as good as evenly spread


class KeyedCycle:
    """All numbers below `size` in one secret cycle. So `after` is a permutation that leaves no number in its place.

    A number's place in the cycle comes from a Feistel network over pairs of numbers below the root of `size`. Where
    that gives a number past `size`, it is applied again (cycle walking).
    """

    def __init__(self, key: bytes, label: bytes, size: int) -> None:
        """Cycles with different labels have nothing in common."""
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
