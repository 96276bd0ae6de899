"""The invented member with its accounts and securities, and its trades. Quantities are whole, and amounts are cents."""

from dataclasses import dataclass, field
from datetime import date, time
from random import Random

from c7reports.model.fields import Row
from c7reports.model.market import isin_check_digit

MEMBER, MEMBER_NAME = "ABCFR", "Example Clearing Bank AG"
FIRST_DAY = date(2021, 9, 27)
SETTLEMENT_CYCLE = 2  # business days from a trade to the day on which it is due
SECOND_EURO_ACCOUNT = {"settlAcct": "07002000", "dlvSettlAcct": "07002000", "cashSettlAcct": "0050002000"}
_KINDS = [  # of securities: country, currency, type, name
    ("DE", "EUR", "EQU", "EXAMPLE MOTORS"),
    ("DE", "EUR", "EQU", "MADE-UP CHEMICALS"),
    ("CH", "CHF", "EQU", "IMAGINARY WATCHES"),
    ("DE", "EUR", "BON", "FICTIONAL BOND"),
    ("US", "USD", "XTF", "PRETEND INDEX ETF"),
]
ACCOUNTS = {  # the fields that say where each currency's trades settle
    currency: {
        **dict.fromkeys(["settlLoc", "dlvSettlLoc", "clgHseSettlLoc"], depository),
        **dict.fromkeys(["settlAcct", "dlvSettlAcct"], account),
        "clgHseSettlAcct": house_account,
        "settlCurrency": currency,
        "cashSettlLoc": bank,
        "bic": bic,
        "cashSettlAcct": f"00500{account[-5:]}",
    }
    for currency, depository, account, house_account, bank, bic in [
        ("EUR", "CBF", "07001000", "75250000", "BBK", "DEMODEFFXXX"),
        ("USD", "CBL", "0070012", "0075251", "CNY", "DEMOUS33XXX"),
        ("CHF", "SIS", "CH070013", "CH075252", "SNB", "DEMOCHZZXXX"),
    ]
}


@dataclass(frozen=True)
class Security:
    keys: Row  # what reports say of it and of the accounts that it settles in
    price: int  # in cents; for a bond, in hundredths of a percent

    @property
    def is_bond(self) -> bool:
        return bool(self.keys["instTypCod"] == "BON")


def trading_members(member: str) -> dict[str, str]:
    """Return the names, by id, of the member itself and of the two members for which it clears."""
    others = {"KLMFR": "Muster & Söhne Beispiel KG", "XYZFR": "Fictional Brokers Ltd"}
    return {member: MEMBER_NAME} | {MEMBER if other == member else other: name for other, name in others.items()}


def invented_isin(country: str, number: int) -> str:
    start = f"{country}ZZ{number:07}"
    return start + isin_check_digit(start)


def securities(count: int, member: str, random: Random) -> list[Security]:
    made = []
    for number in range(1, count + 1):
        country, currency, kind, name = _KINDS[(number - 1) % len(_KINDS)]
        keys = ACCOUNTS[currency] | {
            "membClgIdCod": member,
            "membClgIdNam": MEMBER_NAME,
            "isin": invented_isin(country, number),
            "instShtNam": f"Z{number % 10_000}",
            "instLngNam": f"{name} {number}",
            "instTypCod": kind,
        }
        made.append(Security(keys, random.randrange(9_500, 10_500) if kind == "BON" else random.randrange(500, 20_000)))
    return made


@dataclass(slots=True)
class Single:
    """A trade as the market sends it. Netting may split it into a part that is offset and a surplus."""

    number: str
    order: str
    market: str
    kind: str
    time: time
    side: str
    quantity: int
    price: int
    amount: int
    interest: int | None
    surplus: bool = True


@dataclass(slots=True)
class NetTrade:
    """The result of netting single trades at the end of their day. Only net trades settle."""

    number: str
    order: str
    keys: Row  # the security, the accounts and the trading member
    singles: list[Single]
    method: str
    market: str
    side: str
    quantity: int
    amount: int
    day: date
    due: date
    link: str | None = None
    first_delivery: "Delivery | None" = None
    settled_quantity: int = 0
    settled_amount: int = 0
    batch: int = 0  # counts up, and is the same for trades that share a delivery
    corporate_action: str | None = None  # its reference


@dataclass(slots=True)
class Part:
    """The share of one net trade that one delivery carries."""

    trade: NetTrade
    quantity: int
    amount: int
    quantity_left: int
    amount_left: int


@dataclass(slots=True)
class Delivery:
    """An instruction to the depository. Without an id there is none, and reports say NA."""

    id: str | None
    parts: list[Part]
    scenario: str
    days_late: int  # business days since it was due
    on_hold: int = 0
    blocked: bool = False
    done: bool = False
    replaces: str | None = None  # the id of the delivery that a corporate action cancelled

    @property
    def quantity_left(self) -> int:
        return sum(part.quantity_left for part in self.parts)


@dataclass(slots=True)
class Settled:
    """One part's share in one settlement, with its trade's running totals and status after it."""

    part: Part
    quantity: int
    amount: int
    quantity_so_far: int
    amount_so_far: int
    status: str


@dataclass
class Day:
    """The events of one business day. Its `pending` is valid only until the next day is simulated."""

    date: date
    traded: list[NetTrade] = field(default_factory=list)
    actions: list[tuple[NetTrade, Single | None, Row]] = field(default_factory=list)
    settlements: list[tuple[Delivery, list[Settled], bool]] = field(default_factory=list)  # with whether it is the last
    payments: list[tuple[NetTrade, Row]] = field(default_factory=list)
    pending: list[Delivery] = field(default_factory=list)
