"""Check digits."""

from stdnum import isin

from c7reports.model.market import isin_check_digit


def test_check_digits_agree_with_stdnum():
    for number in range(0, 36**4, 997):
        body = f"XS{number:X}".ljust(10, "Z") + str(number % 10)
        assert isin_check_digit(body) == isin.calc_check_digit(body)
