"""What the simulation keeps track of. Quantities are whole numbers, and amounts are cents."""

from dataclasses import dataclass, field
from datetime import date, time

from c7reports.model.fields import Row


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
    """What is left of single trades at the end of their day. Only this settles."""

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
    """One part's share in one settlement, and where that left its trade."""

    part: Part
    quantity: int
    amount: int
    quantity_so_far: int
    amount_so_far: int
    status: str


@dataclass
class Day:
    """All that a business day brought. Its `pending` is true only until the next day is simulated."""

    date: date
    traded: list[NetTrade] = field(default_factory=list)
    actions: list[tuple[NetTrade, Single | None, Row]] = field(default_factory=list)
    settlements: list[tuple[Delivery, list[Settled], bool]] = field(default_factory=list)  # with whether it is the last
    payments: list[tuple[NetTrade, Row]] = field(default_factory=list)
    pending: list[Delivery] = field(default_factory=list)
