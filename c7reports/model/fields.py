"""A field: its tag, the type of its values, and what it means."""

from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any

from c7reports.model.values import XML_SPACE, BadValue, Integer, Text, ValueType
from c7reports.wording import quoted

Row = dict[str, Any]
PRODUCTION, SIMULATION = "P", "S"
TOTAL_COLUMNS = ("tag", "stated", "computed")


class FieldRole(Enum):
    """The purpose of a field, by which generic code finds it without naming a tag."""

    # In the header.
    SENDER = auto()
    ENVIRONMENT = auto()
    REPORT_CODE = auto()
    REPORT_NAME = auto()
    RUN_KEY = auto()
    RECIPIENT = auto()
    RECIPIENT_NAME = auto()
    BUSINESS_DAY = auto()
    TIME_OF_DAY = auto()
    RUN_DATE = auto()
    # Below the header.
    CLEARING_MEMBER = auto()
    TRADING_MEMBER = auto()
    TRADING_MEMBER_NAME = auto()
    ACCOUNT = auto()
    CURRENCY = auto()
    INSTRUMENT = auto()
    POSITION = auto()
    DELIVERY = auto()
    TRADE_DATE = auto()
    TRADE_NUMBER = auto()
    PAYMENT = auto()


# An error message identifies a record by the fields with these roles.
LABEL_ROLES = (
    FieldRole.INSTRUMENT,
    FieldRole.POSITION,
    FieldRole.DELIVERY,
    FieldRole.TRADE_NUMBER,
    FieldRole.PAYMENT,
)


class Identifies(Enum):
    """The kind of member data that a field's values reveal."""

    MEMBER = auto()
    NAME = auto()
    ACCOUNT = auto()
    BANK = auto()  # a BIC
    SECURITY = auto()  # an ISIN
    REFERENCE = auto()  # the number of a trade, an order, a delivery or a payment
    FREE_TEXT = auto()


@dataclass(frozen=True, eq=False)
class Field:
    """A field with its XML `tag`, its `format` and its `meaning` in words.

    - `values` maps each valid code to its meaning. `later_values` are valid in the later namespace too, and no later
      release can add to a `closed` list.
    - `heading` and `decodes` are what the text report prints for the field and for its codes. `title` and `labels` are
      the same for a page.
    - `aliases` are other spellings of the tag, which are taken when reading.
    - `identifies` says what kind of member data the values reveal, for `mask`.
    - `volatile` marks a field that changes although nothing happened, so that `diff` hides it.
    - `role`, `is_sentence`, `manual_values` and `facets` are for our own fields and for those of a schema.

    >>> kind = Field("feeTyp", Text(3), "The kind of fee.", {"TRD": "for a trade"})
    >>> kind.coerce("TRD")
    'TRD'
    """

    tag: str
    format: ValueType
    meaning: str = ""
    values: Mapping[str, str] = field(default_factory=dict)  # valid value -> meaning
    decodes: Mapping[str, str] = field(default_factory=dict)  # valid value -> what the text report prints
    closed: bool = False  # no later release can add a value
    aliases: tuple[str, ...] = ()  # other spellings of the tag, taken when reading
    _: KW_ONLY
    heading: str = ""  # in text reports; without it, the tag
    title: str = ""  # in plain words, for pages; without it, the tag
    labels: Mapping[str, str] = field(default_factory=dict)  # valid value -> the word or two that a page shows for it
    is_sentence: bool = False  # its text is our own wording, and no id, name or user's text
    role: FieldRole | None = None
    identifies: Identifies | None = None
    volatile: bool = False  # differs from run to run or from day to day although nothing happened
    later_values: Mapping[str, str] = field(default_factory=dict)  # valid in the later namespace too
    # Only a member's schema gives these two.
    manual_values: Collection[str] | None = None  # what `values` held before the schema changed it
    facets: Mapping[str, str] = field(default_factory=dict)  # all that the schema says of the type

    @property
    def understood_values(self) -> Collection[str]:
        """The codes that rules know the meaning of."""
        return self.values if self.manual_values is None else self.manual_values

    def coerce(self, value: object) -> Any:
        """Convert a caller's value to the field's type, or raise BadValue. A schema's list of codes is final."""
        if isinstance(value, str):
            value = str.strip(value, XML_SPACE) or None
        if value is None:
            return None
        value = self.format.coerce(value)
        if self.values and value not in self.values and (self.facets or value not in self.later_values):
            raise BadValue(self.not_a_value(value))
        return value

    def not_a_value(self, value: object) -> str:
        return f"{quoted(value)} is not one of {', '.join(self.values)}"

    def to_text(self, value: Any) -> str | None:
        return None if value is None else self.format.to_text(value)


# Columns that are no field of the XML.
OCCURRENCE = Field("occurrence", Integer(9), "Tells apart groups whose keys are equal all the way up: 1, 2, 3.")
RECORD_KIND = Field("record", Text(None), "The record's element, where a report has several kinds of record.")
