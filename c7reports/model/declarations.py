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
    """One report of a family: its `name`, the `recipient_role` that gets it, and the `markets` that it covers.

    >>> edition = Edition("Fee Report", RecipientRole.TRADING_MEMBER)
    >>> print(family("CF10x", {"CF102": edition}, [HEADER, Records([fee])])["CF102"].recipient_role)
    trading member
    """

    name: str
    recipient_role: RecipientRole | None = None
    markets: Sequence[str] = ()


class Family(dict[str, Definition]):
    """The definitions of one family by code, as `family` returns them."""


@dataclass(frozen=True)
class _Declared:
    """A level that has no name yet, since that depends on the report's code."""

    fields: tuple[Part, ...]
    order: tuple[SortKey, ...]
    record_suffix: str | None = None  # a group has none
    totals: tuple[Part, ...] = ()
    keys_may_repeat: bool = False


class Branches:
    """Several kinds of group or record below one group. Each of the `branches` is a tree that ends in records.

    >>> kinds = Branches([Records([fee], suffix="FeeRec")], [Records([trade], suffix="TradeRec")])
    >>> family("CF10x", {"CF100": "Fee Report"}, [HEADER, kinds])["CF100"].columns
    ('record', 'fee', 'trdNum')
    """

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
    """Let the field `of` be absent. In a rule's `reads`, it lets the rule run where that field has no value.

    >>> b"isin" in fees(Records([currency, trade, fee, optional(fields.isin)])).to_xml()
    False
    """
    return Slot(of, of.tag, min_occurs=0)


def Total(total: Field, of: Sum, label: str = "", optional: bool = True) -> Slot:
    """Declare the field `total` as the sum `of` a group's records.

    The text report prints it with its `label`. A file may leave it out if it is `optional`.

    >>> report = fees(Group([currency], [Total(total, Sum(fee), "All fees")]), Records([trade, fee]))
    >>> "All fees:" in report.to_text()
    True
    """
    return Slot(total, total.tag, min_occurs=int(not optional), sum=of, label=label)


def Group(keys: Fields, totals: Fields = (), order: Order = None, keys_may_repeat: bool = False) -> _Declared:
    """Declare a group, which has the fields `keys`, then the rest of the tree, and then its `totals`.

    `order` sorts such groups, and is usually an `Ascending`. With `keys_may_repeat`, two groups may have equal keys,
    and rows tell them apart by `occurrence`.

    >>> fees(Group([currency]), Records([trade, fee])).to_xml().count(b"<settlCurrency>")
    1
    """
    return _Declared(_parts(keys), _order(order), None, _parts(totals), keys_may_repeat)


def Records(fields: Fields, order: Order = None, *, suffix: str = "Rec") -> _Declared:
    """Declare a kind of record with its `fields` and `order`. Its element is named by the report's code and `suffix`.

    >>> fees(Records([currency, trade, fee])).to_xml().count(b"<cf100Rec>")
    2
    """
    return _Declared(_parts(fields), _order(order), suffix)


def Nested(name: str, fields: Fields, *, optional: bool = False, repeats: bool = False) -> FieldGroup:
    """Declare an element `name` that only wraps `fields`. Their columns are `name/tag`.

    It may be absent if it is `optional`, and may stand several times if it `repeats`.

    >>> family("CF10x", {"CF100": "Fee Report"}, [HEADER, Records([trade, Nested("cost", [fee])])])["CF100"].columns
    ('trdNum', 'cost/fee')
    """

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
    """Define the family `name`, with its elements named by Eurex's convention. Pass the result as `layout`.

    `reports` gives each code its title or its `Edition`. `tree` is the header, any groups, and then the records. The
    `rest` are these keywords:

    - `text`, `list` and `page` say what the text report, the list and the page show. Without them, fields are shown in
      the tree's order.
    - `match_key` has the fields by which `diff` pairs records, and `fallback_key` pairs what is left over. Without a
      key, every field counts.
    - `summary_fields` are the fields that a line about one record shows.
    - `leg_columns` is a function that gives, for a row, the columns that tell its trade from others with the same
      number, such as a repo's legs.
    - `namespace` is the namespace of the XML.

    >>> family("CF10x", {"CF100": "Fee Report"}, [HEADER, Records([trade, fee])], match_key=[trade])
    {'CF100': <Definition CF100 Fee Report>}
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
