"""Checks a public call's arguments against its annotations, so that a wrong one is refused by name.

The libraries that do this take longer to import than most of our commands take to run.
"""

import functools
import inspect
import io
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import islice
from types import NoneType, UnionType
from typing import IO, Any, ParamSpec, TypeVar, Union, get_args, get_origin

from c7reports.errors import ArgumentError
from c7reports.wording import did_you_mean

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_ITEMS_CHECKED = 100  # of a list, which may hold a million rows
_IN_WORDS: dict[object, str | None] = {
    str: "text",
    int: "a whole number",
    bool: "True or False",
    bytes: "bytes",
    date: "a date",
    tuple: "a pair",
    os.PathLike: "a path",
    IO: "a binary file",
    Mapping: "a dict",
    Iterable: "a list",
    Callable: "a function",
    **dict.fromkeys([NoneType, bytearray, memoryview]),
}


def _with_article(kind: type) -> str:
    return f"{'an' if kind.__name__[0] in 'aeiouAEIOU' else 'a'} {kind.__name__}"


def _in_words(choice: Any) -> str | None:
    kind, items = get_origin(choice) or choice, get_args(choice)
    if kind is Iterable and isinstance(items[0], type) and items[0] not in _IN_WORDS:
        return f"a list of {items[0].__name__}s"
    return _IN_WORDS.get(kind, _with_article(kind))


def _choices(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _misfit(value: object, annotation: Any) -> str | None:
    """Return what a value is, such as "a list with a float", unless it fits the annotation."""
    found = "None" if value is None else _with_article(type(value))
    for choice in _choices(annotation):
        kind = get_origin(choice) or choice
        if kind is Any or not isinstance(kind, type):  # or a name that only a type checker knows
            return None
        if kind is IO:
            if (hasattr(value, "read") or hasattr(value, "write")) and not isinstance(value, io.TextIOBase):
                return None
        elif kind is bool:
            if value in (None, 0, 1):
                return None
        elif isinstance(value, kind):
            has_items = kind in (Iterable, Mapping) and isinstance(value, list | tuple | set | bytes | str | Mapping)
            items = islice(value, _ITEMS_CHECKED) if has_items else ()  # type: ignore[call-overload]
            if not (wrong := next(filter(None, (_misfit(item, get_args(choice)[0]) for item in items)), None)):
                return None
            found = f"a {type(value).__name__} with {wrong}" if isinstance(value, list | tuple | set) else found
    return found


def check_types(call: Callable[..., object], arguments: Mapping[str, object]) -> None:
    """Refuse an argument whose type is not the one that the call declares for it."""
    for name, value in arguments.items():
        annotation = call.__annotations__.get(name, Any)
        if found := _misfit(value, annotation):
            kinds = _choices(annotation)
            *first, last = dict.fromkeys(filter(None, map(_in_words, kinds)))
            wanted = f"{', '.join(first)} or {last}" if first else last
            advice = (
                "; a float is not exact, so use Decimal or a string"
                if isinstance(value, float) and Decimal in kinds
                else ""
            )
            raise ArgumentError(f"this takes {wanted}, not {found}{advice}", field=name)


def by_name(call: Callable[..., object], args: Iterable[object], kwargs: Mapping[str, object]) -> dict[str, Any]:
    """Return the arguments that a call is given, by their names. Refuse those that it has no parameter for."""
    signature = inspect.signature(call)
    try:
        bound = signature.bind(*args, **kwargs)
    except TypeError as error:
        unknown = [name for name in kwargs if name not in signature.parameters]
        hint = did_you_mean(unknown[0], signature.parameters) if unknown else ""
        raise ArgumentError(f"{call.__name__}: {error}{hint}") from error
    further = [name for name, each in signature.parameters.items() if each.kind is each.VAR_KEYWORD]
    return {name: value for name, value in bound.arguments.items() if name not in further} | bound.kwargs


def checked(call: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a call raise `ArgumentError` for an argument that is missing, unknown or of a wrong type."""

    @functools.wraps(call)
    def with_checks(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        check_types(call, by_name(call, args, kwargs))
        return call(*args, **kwargs)

    return with_checks
