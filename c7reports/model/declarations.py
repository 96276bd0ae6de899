"""The building blocks for declaring a family of reports, and `family`, which turns them into definitions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from types import ModuleType
from typing import Any, NamedTuple

from c7reports.errors import DefinitionError
from c7reports.model import conventions
from c7reports.model.conventions import inside
from c7reports.model.definitions import Definition, RecipientRole
from c7reports.model.fields import Field
from c7reports.model.levels import FieldGroup, Level, Part, Slot, SortKey, Sum
from c7reports.wording import quoted

Fields = Sequence[Field | Part]
Order = SortKey | Sequence[SortKey] | None


class Edition(NamedTuple):
    """One report of a family: its name, who gets it, and for which markets."""

    name: str
    recipient_role: RecipientRole | None = None
    markets: Sequence[str] = ()


class Family(dict[str, Definition]):
    """The definitions of one family, by code."""


@dataclass(frozen=True)
class _Declared:
    """A level that has no name yet, since that depends on the report's code."""

    fields: tuple[Part, ...]
    order: tuple[SortKey, ...]
    record_suffix: str | None = None  # a group has none
    totals: tuple[Part, ...] = ()
    keys_may_repeat: bool = False


class Branches:
    """Several kinds of group or record below one group. Each branch is a list of groups that ends in records."""

    def __init__(self, *branches: "Tree") -> None:
        self.branches = branches


Tree = Sequence[_Declared | Branches]


def _parts(fields: Fields) -> tuple[Part, ...]:
    parts = tuple(Slot(each, each.tag) if isinstance(each, Field) else each for each in fields)
    for part in parts:
        if not isinstance(part, Part):
            raise DefinitionError(f"{quoted(part)} is not a Field")
        _check_name(part.name)
    return parts


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[^\W\d][\w.-]*", name):
        raise DefinitionError(f"{quoted(name)} cannot be the name of an XML element")


def _order(order: Order) -> tuple[SortKey, ...]:
    return (order,) if callable(order) else tuple(order or ())


def optional(of: Field) -> Slot:
    return Slot(of, of.tag, min_occurs=0)


def Total(total: Field, of: Sum, label: str = "", optional: bool = True) -> Slot:
    return Slot(total, total.tag, min_occurs=int(not optional), sum=of, label=label)


def Group(keys: Fields, totals: Fields = (), order: Order = None, keys_may_repeat: bool = False) -> _Declared:
    return _Declared(_parts(keys), _order(order), None, _parts(totals), keys_may_repeat)


def Records(fields: Fields, order: Order = None, *, suffix: str = "Rec") -> _Declared:
    """Declare a kind of record. Its element is named by the report's code and `suffix`."""
    return _Declared(_parts(fields), _order(order), suffix)


def Nested(name: str, fields: Fields, *, optional: bool = False, repeats: bool = False) -> FieldGroup:
    """Declare an element that only wraps fields. Their columns are `name/tag`."""

    def prefixed(part: Part) -> Part:
        if isinstance(part, FieldGroup):
            part = replace(part, content=tuple(map(prefixed, part.content)))
        return replace(part, column=inside(name, part.column))

    return FieldGroup(name, name, tuple(map(prefixed, _parts(fields))), int(not optional), None if repeats else 1)


def _levels(tree: Tree, root: str, numbers: Iterator[int]) -> list[Level]:
    """Return the levels directly below a group: one, or one for each branch."""
    if not tree:
        raise DefinitionError("a tree, and each of its branches, has to end in Records")
    first, *rest = tree
    if not isinstance(first, _Declared | Branches):
        raise DefinitionError(f"a tree is made of Group, Records and Branches, and not of {quoted(first)}")
    if rest and (isinstance(first, Branches) or first.record_suffix is not None):
        raise DefinitionError("nothing can follow Records or Branches; several kinds of record need Branches")
    if isinstance(first, Branches):
        return [level for branch in first.branches for level in _levels(branch, root, numbers)]
    if first.record_suffix is not None:
        _check_name(root + first.record_suffix)
        return [Level(root + first.record_suffix, first.fields, order=first.order)]
    number = next(numbers)
    key_name = conventions.key_group_name(root, number)
    content = FieldGroup(key_name, key_name, first.fields, is_key=True), *_levels(rest, root, numbers), *first.totals
    name = conventions.group_name(root, number)
    return [Level(name, content, order=first.order, keys_may_repeat=first.keys_may_repeat)]


def _root(name: str, tree: Tree) -> Level:
    _check_name(name)
    if not tree or not isinstance(header := tree[0], _Declared) or header.record_suffix is not None:
        raise DefinitionError("a tree starts with the header")
    keys = FieldGroup(conventions.HEADER_NAME, conventions.HEADER_NAME, header.fields, is_key=True)
    top = [replace(level, min_occurs=0) for level in _levels(tree[1:], name, count())]  # a day may have no data
    return Level(name, (keys, *top, *header.totals), max_occurs=1)


def family(name: str, reports: Mapping[str, str | Edition], tree: Tree, **rest: Any) -> Family:
    """Return a definition for each code, with its elements named by Eurex's convention.

    `tree` starts with the header. The keywords are those of a definition: `text`, `page`, `list`, `match_key`,
    `fallback_key`, `summary_fields`, `leg_columns` and `namespace`.
    """
    definitions = Family()
    for code, given in reports.items():
        title, role, markets = Edition(given) if isinstance(given, str) else given
        root = _root(code.lower(), tree)
        definitions[code] = Definition(code.upper(), title, name, root, role, markets, **rest)
    return definitions


def definitions_in(module: ModuleType) -> list[Definition]:
    """Return the definitions of every family among a module's globals."""
    return [each for value in vars(module).values() if isinstance(value, Family) for each in value.values()]
