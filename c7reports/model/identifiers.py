"""ISINs and BICs. python-stdnum has these too, but importing it takes as long as checking a small report."""

import re

ISIN_PATTERN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")
BIC_PATTERN = re.compile("[A-Z0-9]{4}(?P<country>[A-Z]{2})[A-Z0-9]{2}(?:[A-Z0-9]{3})?")


def isin_check_digit(first_eleven: str) -> str:
    """ISO 6166: letters count as two digits, and then Luhn's rule holds."""
    digits = "".join(str(int(character, 36)) for character in first_eleven)
    weighted = (int(digit) * (2 - position % 2) for position, digit in enumerate(reversed(digits)))
    return str(-sum(sum(divmod(number, 10)) for number in weighted) % 10)


def is_isin(text: str) -> bool:
    return bool(ISIN_PATTERN.fullmatch(text)) and text[-1] == isin_check_digit(text[:-1])
