"""How things are named in all of Eurex's XML reports: namespaces, elements, files, and our columns.

`remQty` is a field, `ce860Rec:isin` one whose tag is taken, `remQty[2]` a repeat, `fee/amount` a field inside a
group, and `remAmnt@ccy` an attribute.
"""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

NAMESPACE = "http://www.eurexchange.com/technology"  # of Releases 1.0 and 1.1
LATER_NAMESPACE = "http://www.eurex.com/ec-en/support/initiatives/c7-scs-releases"
HEADER_NAME = "rptHdr"
NOT_APPLICABLE = "NA"
MESSAGE_CODE = re.compile("MT[0-9]{3}|PENA", re.IGNORECASE)

_CODE = "[A-Za-z]{2}[0-9]{3}"
_FILE_NAME = re.compile(rf"[0-9A-Z]*RPT({_CODE})([0-9A-Z]{{5}})?([0-9]{{8}})(?![0-9])", re.IGNORECASE)
_STEP = re.compile(r"(?:(.*):)?(.*?)(?:\[([2-9]|[1-9][0-9]{1,8})\])?", re.DOTALL)


def has_value(value: object) -> bool:
    """Tell whether a value is present, and not blank, NA or zero."""
    return value != NOT_APPLICABLE and bool(value.strip("0")) if isinstance(value, str) else bool(value)


def without_zeros(value: Any) -> Any:
    """Strip leading zeros from text, since people and other systems write 100049 for the trade 00000000100049."""
    return value.lstrip("0") or "0" if value and isinstance(value, str) else value


def group_name(root: str, number: int) -> str:
    return f"{root}Grp{number or ''}"


def key_group_name(root: str, number: int) -> str:
    return f"{root}KeyGrp{number or ''}"


def is_code(name: str) -> bool:
    return bool(re.fullmatch(_CODE, name))


def is_key_group_name(name: str) -> bool:
    return name == HEADER_NAME or bool(re.search("KeyGrp[0-9]*$", name))


def is_structure_name(name: str) -> bool:
    """Tell whether an element is named like a group, a key group or a record of any report."""
    return bool(re.fullmatch(f"{_CODE}(Rec|Grp|KeyGrp)[0-9]*", name))


class FileName(NamedTuple):
    """What a name such as 00RPTCE860ABCFR20210927.XML says of its file."""

    code: str
    member: str | None
    day: date

    def __str__(self) -> str:
        return f"00RPT{self.code}{self.member or ''}{self.day:%Y%m%d}.XML"

    @staticmethod
    def parse(name: str) -> "FileName | None":
        if found := _FILE_NAME.match(name):
            with suppress(ValueError):
                return FileName(found[1].upper(), found[2] and found[2].upper(), date.fromisoformat(found[3]))
        return None


def is_named_like_a_report(name: str) -> bool:
    """Tell whether a file's name starts as Eurex's do. That of an intraday report goes on after the day."""
    return bool(re.match(f"[0-9A-Z]*RPT{_CODE}", name, re.IGNORECASE))


def code_in_name_pattern(codes: str) -> str:
    """Return a pattern for any of `codes`, itself a pattern, as a word of a file name: invoice8701.xml is no CE870."""
    return f"(RPT|(?<![A-Z]))({codes})(?![0-9]{{1,7}}(?![0-9]))"


class Step(NamedTuple):
    """One element on the way to a field."""

    name: str
    parent: str = ""  # only where the name alone is taken
    number: int = 1

    def __str__(self) -> str:
        name = f"{self.parent}:{self.name}" if self.parent else self.name
        return name if self.number == 1 else f"{name}[{self.number}]"


class ColumnName(NamedTuple):
    steps: tuple[Step, ...]
    attribute: str = ""

    def __str__(self) -> str:
        path = "/".join(map(str, self.steps))
        return f"{path}@{self.attribute}" if self.attribute else path

    @property
    def element(self) -> str:
        """The name of the innermost element."""
        return self.steps[-1].name

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(step.number for step in self.steps)

    @property
    def first(self) -> str:
        """The column of which this one is a repeat: `fee/amount` for `fee[2]/amount`."""
        return str(ColumnName(tuple([Step(step.name, step.parent) for step in self.steps]), self.attribute))

    @property
    def owner(self) -> str:
        """The column of the element that holds this field or attribute. It is empty at the top."""
        return str(ColumnName(self.steps if self.attribute else self.steps[:-1]))


@lru_cache(maxsize=8192)
def parse_column(column: str) -> ColumnName:
    path, _, attribute = column.partition("@")
    steps = []
    for text in path.split("/"):
        found = _STEP.fullmatch(text)
        assert found  # every part of the pattern is optional
        steps.append(Step(found[2], found[1] or "", int(found[3] or 1)))
    return ColumnName(tuple(steps), attribute)


def qualified(parent: str, name: str) -> str:
    return str(Step(name, parent))


def repeated(column: str, number: int) -> str:
    return column if number == 1 else f"{column}[{number}]"


def inside(group: str, name: str) -> str:
    return f"{group}/{name}" if group else name


def attribute_of(column: str, name: str) -> str:
    return f"{column}@{name}"
