"""The elements and simple types of a member's XSD, and how they become fields whose values that XSD checks."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any

from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.levels import Choice
from c7reports.model.values import (
    DATE,
    EXACT,
    LONG_TIME,
    TIME,
    AnyContent,
    BadValue,
    Date,
    LongTime,
    Number,
    Text,
    Time,
    ValueType,
)
from c7reports.wording import quoted
from c7reports.xml.schema_files import XS

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
_LONGEST_FILL = 40
_LONG_TIME = "23:59:59.99.999.999"
_OPEN_DIGITS = 19  # on each side of the point, where the schema sets no limit


@dataclass(eq=False)
class Declared:
    """An element at one place of the tree. A field has no children."""

    xsd: Any
    min_occurs: int
    max_occurs: int | None
    children: list["Declared"] = field(default_factory=list)
    ordered: bool = True
    choices: tuple[Choice, ...] = ()

    @property
    def name(self) -> str:
        return str(self.xsd.local_name)

    @property
    def groups(self) -> list["Declared"]:
        return [child for child in self.children if child.children]

    @property
    def repeats(self) -> bool:
        return self.max_occurs != 1

    @property
    def attributes(self) -> list[str]:
        return [each.local_name for name, each in getattr(self.xsd.type, "attributes", {}).items() if name]

    def descendants(self) -> Iterator["Declared"]:
        yield self
        for child in self.children:
            yield from child.descendants()


@dataclass(frozen=True)
class _XsdChecked(ValueType):
    xsd_type: Any = field(kw_only=True, repr=False)
    has_own_check = True

    def is_valid_as_written(self, raw: str) -> bool:
        return bool(self.xsd_type.is_valid(raw))

    def fault(self, text: str) -> str | None:
        if error := next(self.xsd_type.iter_errors(text), None):
            return f"{quoted(text)} does not fit the schema's type: {' '.join(str(error.reason).split())[:200]}"
        return None


@dataclass(frozen=True)
class SchemaText(_XsdChecked, Text):
    def fault(self, text: str) -> str | None:
        if impossible := Text(None).fault(text):
            return impossible
        # Padding is no part of a value, but a schema may count it.
        return None if self.size and self.is_valid_as_written(text.ljust(self.size)) else super().fault(text)


@dataclass(frozen=True)
class SchemaNumber(_XsdChecked, Number):
    @property
    def most_whole_digits(self) -> int:
        """The most digits before the point. A schema's totalDigits counts only the decimals that a value has."""
        return self.whole if self.loose else self.digits

    def parse(self, text: str) -> Decimal:
        if not (match := _DECIMAL.fullmatch(text)):
            raise BadValue(f"{quoted(text)} is not a number such as 120.50")
        sign, whole, fraction = match.groups("")
        if not self.loose:
            fraction = fraction.rstrip("0").ljust(self.scale, "0")
        value = Decimal(f"{sign}0{whole}.{fraction}")
        return value or value.copy_abs()

    def to_text(self, value: Decimal) -> str:
        """Format a number in a spelling that the schema's pattern allows, if it has one."""
        text = super().to_text(value)
        if not self.xsd_type.patterns or self.is_valid_as_written(text):
            return text
        spellings = [format(each, sign) for each in (value, value.normalize(EXACT)) for sign in ("f", "+f")]
        filled = (each.zfill(size) for size in range(_LONGEST_FILL) for each in spellings)
        return next(filter(self.is_valid_as_written, filled), text)

    @property
    def quick_to_text(self) -> Any:
        return self.to_text

    def coerce(self, value: object) -> Decimal:
        parsed = self.parse(value if isinstance(value, str) else self._text_of(value))
        if fault := self.fault(self.to_text(parsed)):
            raise BadValue(fault)
        return parsed


@dataclass(frozen=True)
class _TextWhereNeeded(_XsdChecked):
    """A type whose values stay text where Python's date or time would lose a part, such as a zone or nanoseconds."""

    def parse(self, text: str) -> Any:
        with suppress(BadValue):
            return super().parse(text)
        if fault := self.fault(text):
            raise BadValue(fault)
        return text

    def to_text(self, value: Any) -> str:
        return value if isinstance(value, str) else super().to_text(value)


@dataclass(frozen=True)
class SchemaDate(_TextWhereNeeded, Date):
    pass


@dataclass(frozen=True)
class SchemaTime(_TextWhereNeeded, Time):
    def to_text(self, value: Any) -> str:
        text = super().to_text(value)
        if isinstance(value, str) or not self.xsd_type.patterns:
            return text
        spellings = (text, text.removesuffix(".00"), *(text.ljust(size, "0") for size in (12, 15, 18)))
        return next(filter(self.is_valid_as_written, spellings), text)


@dataclass(frozen=True)
class SchemaLongTime(_TextWhereNeeded, LongTime):
    pass


_XSD_CHECKED: dict[type[ValueType], Any] = {
    Text: SchemaText,
    Number: SchemaNumber,
    Date: SchemaDate,
    Time: SchemaTime,
    LongTime: SchemaLongTime,
}


def _checked_by(xsd_type: Any, value_type: Any) -> ValueType:
    """Return the same type, with the XSD's check in place of its own."""
    settings = {each.name: getattr(value_type, each.name) for each in fields(value_type)}
    checked: ValueType = _XSD_CHECKED[type(value_type)](**settings, xsd_type=xsd_type)
    return checked


def _ancestry(kind: Any) -> Iterator[Any]:
    while kind is not None:
        yield kind
        kind = getattr(kind, "base_type", None)


def _facet(kind: Any, *names: str) -> Any:
    """Return the first of these facets in the nearest restriction that has one. Built-in types have bounds too."""
    facets = (getattr(each, "facets", {}).get(XS + name) for each in _ancestry(kind) for name in names)
    return next((facet for facet in facets if facet is not None), None)


def _limit(kind: Any, *names: str) -> Any:
    return getattr(_facet(kind, *names), "value", None)


def _derives_from(kind: Any, name: str) -> bool:
    return any(each.name == XS + name for each in _ancestry(kind))


def _members(kind: Any) -> list[Any]:
    """Return the types of a union, without the one that only allows an empty element."""
    union = next((each for each in _ancestry(kind) if getattr(each, "member_types", None)), None)
    if union is None:
        return [kind]
    members = [member for each in union.member_types for member in _members(each)]
    filled = [each for each in members if _limit(each, "length", "maxLength") != 0 and _enumeration(each) != [""]]
    return filled or members


def _enumeration(kind: Any) -> list[str]:
    return [str(element.get("value")).strip() for element in _facet(kind, "enumeration") or ()]


def _length(kind: Any) -> int | None:
    """Return the maximum length from a facet, or from a pattern as plain as [0-9]{1,20}."""
    pattern = "|".join(getattr(_facet(kind, "pattern"), "regexps", ()))
    plain = re.fullmatch(r"(?:\.|\\\w|\[[^\]]*\])\{(?:[0-9]+,)?([0-9]+)\}", pattern)
    return _limit(kind, "length", "maxLength", "totalDigits") or (int(plain[1]) if plain else None)


def _number(kind: Any, known: Number | None) -> Number:
    digits, scale = _limit(kind, "totalDigits"), 0 if _derives_from(kind, "integer") else _limit(kind, "fractionDigits")
    if known:
        scale = known.scale if scale is None else scale
        return replace(known, digits=max(digits or known.whole + scale, scale), scale=scale)
    lowest = _limit(kind, "minInclusive", "minExclusive")
    pattern = "".join(getattr(_facet(kind, "pattern"), "regexps", ()))
    signed = bool(re.search(r"\[\\?[+-]\\?[+-]\]", pattern))
    negative = not signed and (lowest is None or lowest < 0)
    if scale is None:
        return Number(2 * (digits or _OPEN_DIGITS), digits or _OPEN_DIGITS, signed, negative, loose=True)
    return Number(max(digits or _OPEN_DIGITS + scale, scale), scale, signed, negative)


def _value_type(kind: Any, known: ValueType | None) -> ValueType:
    members = _members(kind)
    main = members[0]
    is_number = len(members) == 1 and _derives_from(main, "decimal")
    if isinstance(known, Number) or (is_number and known is None):
        return _number(main, known) if is_number else known or Text(None)
    if known in (TIME, None) and kind.is_valid(_LONG_TIME):
        patterned = _facet(main, "pattern") is not None and not kind.is_valid(re.sub(r"\D", "0", _LONG_TIME))
        if known or patterned:
            return LONG_TIME if patterned or _limit(main, "length", "maxLength") else TIME
    if known in (DATE, TIME):
        return known or DATE
    if known is None and len(members) == 1 and (_derives_from(main, "date") or _derives_from(main, "time")):
        return DATE if _derives_from(main, "date") else TIME
    sizes = [_length(each) or max(map(len, _enumeration(each)), default=0) for each in members]
    if isinstance(known, Text) and not any(map(_length, members)):
        return Text(max(known.size or 0, *sizes))
    return Text(max(sizes) if all(sizes) else None)


def _value_type_as_listed(kind: Any, known: ValueType | None) -> ValueType:
    """Return the type as the schema alone states it. Only the sign and a code's size fall back to ours."""
    value_type, main = _value_type(kind, None), _members(kind)[0]
    if isinstance(value_type, Number):
        return replace(value_type, signed=known.signed) if isinstance(known, Number) else value_type
    return _value_type(kind, known) if isinstance(known, Text) and _enumeration(main) else value_type


def _documentation(component: Any) -> str:
    return " ".join(str(getattr(component, "annotation", None) or "").split())


def holds_anything(kind: Any) -> bool:
    """Tell whether a complex type names no element: it is xs:anyType, empty, or only an xs:any."""
    return not (
        kind.is_simple() or kind.has_simple_content() or any(each.name for each in kind.content.iter_elements())
    )


def _facets(kind: Any) -> dict[str, str]:
    """Return all that the schema says of a type, apart from its list of values."""
    found: dict[str, list[str]] = {}
    for member in _members(kind):
        ancestry = list(_ancestry(member))
        own = [each for each in dict.fromkeys([*_ancestry(kind), *ancestry]) if not (each.name or "").startswith(XS)]
        built_in = next((each.local_name for each in ancestry if each not in own), "anySimpleType")
        item = next((each.item_type for each in ancestry if hasattr(each, "item_type")), None)
        found.setdefault("type", []).append(f"list of {_facets(item)}" if item else built_in)
        nearest: dict[str, list[str]] = {}
        for name, facet in (each for step in own for each in getattr(step, "facets", {}).items()):
            if name == XS + "pattern":  # those of every step hold together
                nearest.setdefault("pattern", []).append("|".join(facet.regexps))
            elif name and name != XS + "enumeration":
                nearest.setdefault(name.removeprefix(XS), [str(facet.value)])
        for name, values in nearest.items():
            found.setdefault(name, []).append(" and ".join(values))
    facets = {name: " or ".join(values) for name, values in found.items()}
    return facets | {"empty": "allowed" if kind.is_valid("") else "not allowed"}


def _simple_type(element: Declared) -> Any:
    kind = element.xsd.type
    return None if holds_anything(kind) else kind if kind.is_simple() else kind.content


def _restricts_sign(kind: Any) -> bool:
    return _facet(_members(kind)[0], "pattern", "minInclusive", "minExclusive") is not None


class FieldMaker:
    """The factory of one report's fields. With `as_listed`, they say only what the schema says, to compare schemas."""

    def __init__(self, catalog: Catalog, ours: Definition | None, root: Declared, as_listed: bool) -> None:
        self.known = {name: field for field in catalog.fields.values() for name in (field.tag, *field.aliases)}
        self.our_columns, self.as_listed = ours.slots if ours else {}, as_listed
        kinds = (_simple_type(each) for each in root.descendants() if not each.children and each.name in self.known)
        numbers = [kind for kind in kinds if kind is not None and _derives_from(_members(kind)[0], "decimal")]
        # A schema that bounds most of our numbers means it where it does not. One that bounds none is just silent.
        self.states_signs = 2 * sum(map(_restricts_sign, numbers)) > len(numbers)

    def tag(self, element: Declared) -> str:
        return self.known[element.name].tag if element.name in self.known and not element.children else element.name

    def __call__(self, element: Declared, column: str) -> Field:
        known, kind = self.known.get(element.name), _simple_type(element)
        if kind is None:
            base = known or Field(element.name, AnyContent(None), _documentation(element.xsd))
            return replace(base, facets={"type": "anyType"})
        value_type = self._value_type(kind, known, is_new=column not in self.our_columns)
        lists = [_enumeration(kind)] if _enumeration(kind) else [_enumeration(each) for each in _members(kind)]
        is_coded = all(lists) and (self.as_listed or isinstance(value_type, Text))
        listed = [value for each in lists for value in each if value] if is_coded else []
        facets = _facets(kind) | {"nillable": "yes" if element.xsd.nillable else "no"}
        facets |= {
            name: str(value) for name in ("fixed", "default") if (value := getattr(element.xsd, name)) is not None
        }
        if known is None:
            meaning = _documentation(element.xsd) or _documentation(kind)
            return Field(element.name, value_type, meaning, dict.fromkeys(listed, ""), facets=facets)
        values = {value: known.values.get(value) or known.later_values.get(value, "") for value in listed}
        if not self.as_listed and known.closed:
            values = dict(known.values)
        elif not self.as_listed and listed:  # a schema that lists none allows any
            values = {**known.values, **values}
        return replace(known, format=value_type, values=values, manual_values=known.understood_values, facets=facets)

    def _value_type(self, kind: Any, known: Field | None, is_new: bool) -> ValueType:
        ours = known.format if known else None
        if self.as_listed:
            return _value_type_as_listed(kind, ours)
        value_type, main = _value_type(kind, ours), _members(kind)[0]
        is_number = isinstance(value_type, Number) and _derives_from(main, "decimal")
        # Rules and the index of reports compare a known date or time, so it has to stay one.
        if is_new and (ours is None or is_number or isinstance(ours, Text)) and not _derives_from(main, "QName"):
            return _checked_by(kind, value_type)
        if isinstance(value_type, Number) and not value_type.signed and (self.states_signs or _restricts_sign(kind)):
            ones = ["1", f"1.{'0' * value_type.scale}"]
            if is_number and any(kind.is_valid(f"-{one}") for one in ones):
                return replace(value_type, negative=True, signed=not any(map(kind.is_valid, ones)))
        return value_type
