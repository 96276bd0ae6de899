"""The invented member with its accounts and securities, and its trades. Quantities are whole, and amounts are cents."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from random import Random

from c7reports.catalog.trades import ReleaseStatus
from c7reports.model.fields import Row
from c7reports.model.market import add_business_days, decimals_of, isin_check_digit

MEMBER, MEMBER_NAME = "ABCFR", "Example Clearing Bank AG"
FIRST_DAY = date(2021, 9, 27)
SETTLEMENT_CYCLE = 2  # business days from a trade to the day on which it is due
T_PLUS_ONE_FROM = date(2027, 10, 11)
MILLION = 1_000_000  # a trade's price and a repo's rate are in millionths
BASKET_NAME = "GC POOLING EXAMPLE BASKET"
SECOND_EURO_ACCOUNT = {"settlAcct": "07002000", "dlvSettlAcct": "07002000", "cashSettlAcct": "0050002000"}
_KINDS = [  # of securities: country, currency, type, name
    ("DE", "EUR", "EQU", "EXAMPLE MOTORS"),
    ("DE", "EUR", "EQU", "MADE-UP CHEMICALS"),
    ("CH", "CHF", "EQU", "IMAGINARY WATCHES"),
    ("DE", "EUR", "BON", "FICTIONAL BOND"),
    ("US", "USD", "XTF", "PRETEND INDEX ETF"),
]
_HOME_MARKETS = {"FR": "SIC", "NL": "NEC", "BE": "CIK", "IT": "MOT"}  # each country's depository
_LATER_KINDS = [*_KINDS, *((country, "EUR", "EQU", f"INVENTED {country} SHARE") for country in _HOME_MARKETS)]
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
class Release:
    """A release of C7 SCS whose reports can be simulated."""

    first_day: date
    is_later: bool  # then it has the later namespace, repos, home markets, shaping and T+1

    def due(self, traded: date) -> date:
        return add_business_days(traded, 1 if self.is_later and traded >= T_PLUS_ONE_FROM else SETTLEMENT_CYCLE)


RELEASES = {"1.0": Release(FIRST_DAY, is_later=False), "5.5": Release(date(2026, 6, 1), is_later=True)}


@dataclass(frozen=True)
class Security:
    keys: Row  # what reports say of it and of the accounts that it settles in
    price: int  # in cents; for a bond, in hundredths of a percent

    @property
    def is_bond(self) -> bool:
        return bool(self.keys["instTypCod"] == "BON")


def trading_members(member: str, release: Release) -> dict[str, str]:
    """Return the names, by id, of the member itself and of the members for which it clears."""
    others = {"KLMFR": "Muster & Söhne Beispiel KG", "XYZFR": "Fictional Brokers Ltd"}
    if release.is_later:
        others |= {"PQRPA": "Société Imaginaire SA", "UVWAM": "Verzonnen Effecten BV"}
    return {member: MEMBER_NAME} | {MEMBER if other == member else other: name for other, name in others.items()}


def invented_isin(country: str, number: int) -> str:
    start = f"{country}ZZ{number:07}"
    return start + isin_check_digit(start)


def divided(dividend: int, divisor: int) -> int:
    """Divide, and round half away from zero."""
    size = (2 * abs(dividend) + divisor) // (2 * divisor)
    return -size if dividend < 0 else size


def rounded_cents(dividend: int, divisor: int, currency: str) -> int:
    """Divide to get cents. In a currency without decimals, such as yen, round to whole units."""
    unit = 100 if decimals_of(currency) == 0 else 1
    return divided(dividend, divisor * unit) * unit


def security_keys(member: str, number: int, country: str, currency: str, kind: str, name: str) -> Row:
    keys = ACCOUNTS[currency] | {
        "membClgIdCod": member,
        "membClgIdNam": MEMBER_NAME,
        "isin": invented_isin(country, number),
        "instShtNam": f"Z{number % 10_000}",
        "instLngNam": name,
        "instTypCod": kind,
    }
    if depository := _HOME_MARKETS.get(country):
        keys |= dict.fromkeys(["settlLoc", "dlvSettlLoc", "clgHseSettlLoc"], depository)
        keys |= dict.fromkeys(["settlAcct", "dlvSettlAcct"], f"{country}070014")
        keys["clgHseSettlAcct"] = f"{country}075253"
    return keys


def securities(count: int, member: str, random: Random, release: Release) -> list[Security]:
    """Return `count` securities, but at least one of each kind."""
    made, kinds = [], _LATER_KINDS if release.is_later else _KINDS
    for number in range(1, max(count, len(kinds)) + 1):
        country, currency, kind, name = kinds[(number - 1) % len(kinds)]
        keys = security_keys(member, number, country, currency, kind, f"{name} {number}")
        made.append(Security(keys, random.randrange(9_500, 10_500) if kind == "BON" else random.randrange(500, 20_000)))
    return made


def basket(member: str) -> Security:
    """Return a GC Pooling basket. It is traded at par, and no statement of the depository has its ISIN."""
    return Security(security_keys(member, 0, "DE", "EUR", "BON", BASKET_NAME), 10_000)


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
    price: int  # in millionths; for a bond, of a percent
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


@dataclass(frozen=True)
class Repo:
    """Securities against cash at its start, and back again with interest at its end. An open repo has no end yet."""

    number: str
    order: str
    nominal: int
    amount: int
    rate: int  # in millionths of a percent a year
    start: date
    end: date | None
    currency: str

    def amount_on(self, day: date) -> int:
        """Return the amount with the interest up to a day, by actual/360 and rounded half up."""
        days = max((day - self.start).days, 0)
        return self.amount + rounded_cents(self.amount * self.rate * days, 360 * 100 * MILLION, self.currency)


@dataclass(slots=True)
class Part:
    """The share of one net trade that one delivery carries."""

    trade: NetTrade
    quantity: int
    amount: int
    quantity_left: int
    amount_left: int


Step = Callable[..., None]  # a method of `Lifecycle` that takes a delivery
Plan = Mapping[date, Sequence[Step]]


@dataclass(slots=True)
class Delivery:
    """An instruction to the depository. Without an id there is none, and reports say NA."""

    id: str | None
    parts: list[Part]
    plan: Plan
    on_hold: int = 0
    release_status: ReleaseStatus = ReleaseStatus.RELEASED
    given_references: Row | None = None  # by tag, in place of invented ones
    is_offset: bool = False  # its trades are repo legs whose securities cancel
    blocked: bool = False
    done: bool = False
    replaces: str | None = None  # the id of the delivery that a corporate action cancelled

    @property
    def due(self) -> date:
        return self.parts[0].trade.due

    @property
    def side(self) -> str:
        """The side of its trades. In an offset block, it is that of the one with the most cash."""
        return (max(self.parts, key=lambda part: part.amount) if self.is_offset else self.parts[0]).trade.side

    def net(self, figures: Iterable[int]) -> int:
        """Add up a figure of each part, less those of the parts on the other side."""
        side = self.side
        return sum(each if part.trade.side == side else -each for part, each in zip(self.parts, figures, strict=True))

    @property
    def quantity_left(self) -> int:
        return self.net(part.quantity_left for part in self.parts)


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

    def of_member(self, member: str) -> "Day":
        """Return the day with only one trading member's trades. No delivery may carry those of two members."""

        def is_own(trade: NetTrade) -> bool:
            return bool(trade.keys["membTrdngIdCod"] == member)

        return Day(
            self.date,
            list(filter(is_own, self.traded)),
            [each for each in self.actions if is_own(each[0])],
            [each for each in self.settlements if is_own(each[0].parts[0].trade)],
            [each for each in self.payments if is_own(each[0])],
            [each for each in self.pending if is_own(each.parts[0].trade)],
        )
