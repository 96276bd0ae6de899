"""The invented member, its accounts and the securities that it trades."""

from dataclasses import dataclass
from datetime import date
from random import Random

from c7reports.model.fields import Row
from c7reports.model.identifiers import isin_check_digit

MEMBER, MEMBER_NAME = "ABCFR", "Example Clearing Bank AG"
FIRST_DAY = date(2021, 9, 27)
SETTLEMENT_CYCLE = 2  # business days from a trade to the day on which it is due
SECOND_EURO_ACCOUNT = {"settlAcct": "07002000", "dlvSettlAcct": "07002000", "cashSettlAcct": "0050002000"}

ACCOUNTS = {  # currency: country, depository, the member's account, the clearing house's, bank, BIC
    "EUR": ("DE", "CBF", "07001000", "75250000", "BBK", "DEMODEFFXXX"),
    "USD": ("US", "CBL", "0070012", "0075251", "CNY", "DEMOUS33XXX"),
    "CHF": ("CH", "SIS", "CH070013", "CH075252", "SNB", "DEMOCHZZXXX"),
}
_KINDS = [
    ("EUR", "EQU", "EXAMPLE MOTORS"),
    ("EUR", "EQU", "MADE-UP CHEMICALS"),
    ("CHF", "EQU", "IMAGINARY WATCHES"),
    ("EUR", "BON", "FICTIONAL BOND"),
    ("USD", "XTF", "PRETEND INDEX ETF"),
]


@dataclass(frozen=True)
class Security:
    keys: Row  # what reports say of it and of the accounts that it settles in
    price: int  # in cents; for a bond, in hundredths of a percent

    @property
    def is_bond(self) -> bool:
        return bool(self.keys["instTypCod"] == "BON")


def trading_members(member: str) -> dict[str, str]:
    """The member itself and the two for which it clears, each with its name."""
    others = {"KLMFR": "Muster & Söhne Beispiel KG", "XYZFR": "Fictional Brokers Ltd"}
    return {member: MEMBER_NAME} | {MEMBER if other == member else other: name for other, name in others.items()}


def invented_isin(country: str, number: int) -> str:
    start = f"{country}ZZ{number:07}"
    return start + isin_check_digit(start)


def securities(count: int, member: str, random: Random) -> list[Security]:
    made = []
    for number in range(1, count + 1):
        currency, kind, name = _KINDS[(number - 1) % len(_KINDS)]
        country, depository, account, house_account, bank, bic = ACCOUNTS[currency]
        keys = {
            "membClgIdCod": member,
            "membClgIdNam": MEMBER_NAME,
            **dict.fromkeys(["settlLoc", "dlvSettlLoc", "clgHseSettlLoc"], depository),
            **dict.fromkeys(["settlAcct", "dlvSettlAcct"], account),
            "clgHseSettlAcct": house_account,
            "settlCurrency": currency,
            "cashSettlLoc": bank,
            "bic": bic,
            "cashSettlAcct": f"00500{account[-5:]}",
            "isin": invented_isin(country, number),
            "instShtNam": f"Z{number % 10_000}",
            "instLngNam": f"{name} {number}",
            "instTypCod": kind,
        }
        made.append(Security(keys, random.randrange(9_500, 10_500) if kind == "BON" else random.randrange(500, 20_000)))
    return made
