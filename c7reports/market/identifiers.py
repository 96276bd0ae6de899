"""Check digits. python-stdnum has this too, but importing it takes as long as checking a small report."""


def isin_check_digit(first_eleven: str) -> str:
    """ISO 6166: letters count as two digits, and then Luhn's rule holds."""
    digits = "".join(str(int(character, 36)) for character in first_eleven)
    weighted = (int(digit) * (2 - position % 2) for position, digit in enumerate(reversed(digits)))
    return str(-sum(sum(divmod(number, 10)) for number in weighted) % 10)
