"""Makes the pages of docs/reference/ from the docstrings and from the command's help."""

import ast
import enum
import inspect
import re
import textwrap
import typing
from collections.abc import Iterator
from functools import cache
from itertools import zip_longest
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import click

import c7reports
from c7reports import cli, define, pytest_plugin, types
from c7reports.api import results
from c7reports.api.configurable import REQUIRED
from c7reports.api.history import Trades
from c7reports.api.scenario_trades import ScenarioRepo, ScenarioTrade
from c7reports.operations.result import Result

NOTICE = "<!-- Written by docs/generate.py. Change the code, and run make generated. -->"
FIXTURES = [name for name in vars(pytest_plugin) if name.startswith("c7_")]
# Of the classes in the first list, every member without an underscore is public. Of the others, only those named here.
WHOLLY_PUBLIC = [c7reports.Report, c7reports.Scenario, ScenarioTrade, ScenarioRepo]
PUBLIC_MEMBERS: dict[type, list[str]] = {
    Result: ["status", "failed", "to_text", "to_json", "to_html", "format", "write"],
    c7reports.Problems: ["checked", "skipped"],
    Trades: ["unchecked", "errors"],
}
_NOT_MADE_BY_USERS = {define.Definition, define.Family, define.Rule}


class Entry(NamedTuple):
    """A public name. `is_call` says that users call it, so that it has a signature and needs an example."""

    name: str
    value: Any
    is_call: bool

    @property
    def doc(self) -> str:
        """The name's own docstring. An inherited one does not count, nor the one that a dataclass makes up."""
        value = self.value.fget if isinstance(self.value, property) else self.value
        return ast.get_docstring(_source_of(value)) or ""


@cache
def _parsed(path: Path) -> ast.Module:
    return ast.parse(path.read_text("utf-8"))


def _source_of(value: Any) -> Any:
    """Return the syntax tree of a class or function. Of several overloads, the last is the one that runs."""
    value = inspect.unwrap(value)
    node: Any = _parsed(Path(inspect.getfile(value)))
    for name in value.__qualname__.split("."):
        node = [each for each in node.body if getattr(each, "name", None) == name][-1]
    return node


def _as_written(annotation: ast.expr) -> str:
    """Return a type as the source spells it, since an alias such as `Sources` reads better than what it stands for."""
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        text = annotation.value
    else:
        text = ast.unparse(annotation).replace("'", '"')
    return re.sub(r"\b(results|rows|types)\.", "", text)


def _annotations(node: ast.AST) -> dict[str, str]:
    """Return the types of a function's parameters, or of a class's attributes and its constructor's parameters."""
    if isinstance(node, ast.FunctionDef):
        parameters = (each for each in ast.walk(node.args) if isinstance(each, ast.arg))
        return {each.arg: _as_written(each.annotation) for each in parameters if each.annotation}
    found = {}
    for each in ast.iter_child_nodes(node):
        if isinstance(each, ast.AnnAssign):
            found[ast.unparse(each.target)] = _as_written(each.annotation)
        elif isinstance(each, ast.If) or getattr(each, "name", None) == "__init__":
            found |= _annotations(each)
    return found


class _Text(str):
    """Stands in a signature without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _default(value: object) -> object:
    if value is REQUIRED or value is inspect.Parameter.empty:
        return inspect.Parameter.empty
    is_plain = value is None or value == () or isinstance(value, str | int)
    return _Text(repr(value).replace("'", '"') if is_plain else "...")


def signature(entry: Entry) -> str:
    node = _source_of(entry.value)
    written = _annotations(node)
    parameters = [
        each.replace(annotation=_Text(written[name]), default=_default(each.default))
        for name, each in inspect.signature(entry.value).parameters.items()
        if name != "self"
    ]
    returned = f" -> {_as_written(node.returns)}" if isinstance(node, ast.FunctionDef) and node.returns else ""
    text = f"{entry.name}{inspect.Signature(parameters)}{returned}"
    unbreakable = re.sub(r"(?<!,) |(?<=,) (?![\w*]+[:,] )", "\0", text)  # a line ends only between parameters
    return textwrap.fill(unbreakable, 84, subsequent_indent="    ", break_long_words=False).replace("\0", " ")


def _markdown(doc: str) -> Iterator[str]:
    for paragraph in doc.split("\n\n"):
        if paragraph.startswith(">>>"):
            yield from ("", "```pycon", paragraph, "```")
        else:
            yield from ("", paragraph)


def _with_members(name: str, value: Any, is_call: bool) -> Iterator[Entry]:
    yield Entry(name, value, is_call)
    public = [each for each in vars(value) if not each.startswith("_")] if value in WHOLLY_PUBLIC else []
    for member in PUBLIC_MEMBERS.get(value, public):
        yield Entry(f"{name}.{member}", getattr(value, member), callable(getattr(value, member)))


def library_sections() -> dict[str, list[Entry]]:
    public = {name: getattr(c7reports, name) for name in vars(c7reports)["__all__"]}
    classes = [each for each in public.values() if isinstance(each, type)]
    errors = sorted((each for each in classes if issubclass(each, Exception)), key=lambda each: len(each.__mro__))
    groups: dict[str, list[Any]] = {
        "Calls": [each for each in public.values() if inspect.isfunction(each)],
        "Reports and scenarios": WHOLLY_PUBLIC,
        "Results": [Result, *(each for each in classes if each not in [*WHOLLY_PUBLIC, *errors])],
        "Errors": errors,
        "Fixtures for pytest": [inspect.unwrap(getattr(pytest_plugin, name)) for name in FIXTURES],
    }
    return {
        title: [
            entry
            for each in values
            for entry in _with_members(each.__name__, each, inspect.isfunction(each) or each is c7reports.Scenario)
        ]
        for title, values in groups.items()
    }


def define_entries() -> list[Entry]:
    named = {name: getattr(define, name) for name in sorted(define.__all__, key=lambda each: (each.lower(), each))}
    return [
        Entry(name, value, value not in _NOT_MADE_BY_USERS and not isinstance(value, enum.EnumType))
        for name, value in named.items()
        if inspect.isfunction(value) or isinstance(value, type)
    ]


def type_entries() -> list[Entry]:
    named = {name: getattr(types, name) for name in types.__all__}
    return [Entry(name, value, False) for name, value in named.items() if typing.is_typeddict(value)]


def _result_attributes(result: type[Result]) -> Iterator[str]:
    """Yield the keys of a result's JSON as attributes. The stub has the exact types of those that hold dicts."""
    written: dict[str, str] = {}
    for base in reversed(result.__mro__[: result.__mro__.index(Result)]):
        if base.__module__.startswith("c7reports."):
            node = _source_of(base)
            written |= _annotations(node)
            methods = (each for each in node.body if isinstance(each, ast.FunctionDef))
            written |= {each.name: _as_written(each.returns) for each in methods if each.returns}
    stub = _parsed(Path(results.__file__).with_suffix(".pyi"))
    for each in stub.body:
        if getattr(each, "name", None) == result.__name__:
            written |= _annotations(each)
    for key in result.KEYS or _annotations(_source_of(result)):
        yield f"- `{key}`: {_linked(written[key])}" if key in written else f"- `{key}`"


def _linked(annotation: str, page: str = "types.md") -> str:
    """Return a type as code, which links to the dict that it names."""
    named = [each for each in re.findall(r"\w+", annotation) if typing.is_typeddict(getattr(types, each, None))]
    return f"[`{annotation}`]({page}#{named[0].lower()})" if named else f"`{annotation}`"


def _section(entry: Entry, level: int) -> Iterator[str]:
    value = entry.value
    is_class = isinstance(value, type)  # the word keeps the anchors of `Trace` and `trace` apart
    yield from ("", f"{'#' * (level + ('.' in entry.name))} {'class ' * is_class}{entry.name}")
    if entry.is_call and entry.name not in FIXTURES:
        yield from ("", "```python", signature(entry), "```")
    yield from _markdown(entry.doc)
    if isinstance(value, enum.EnumType):
        yield from ("", f"Its members are {', '.join(f'`{each}`' for each in value.__members__)}.")
    elif value is c7reports.Problem:
        yield from ("", *(f"- `{name}`: `{kind}`" for name, kind in _annotations(_source_of(value)).items()))
    elif is_class and issubclass(value, Result) and value is not Result and not issubclass(value, list):
        yield from ("", f"Its formats are {', '.join(value.FORMATS)}.")
        if attributes := list(_result_attributes(value)):
            yield from ("", *attributes)


def _start(module: ModuleType) -> Iterator[str]:
    yield from (NOTICE, f"# {module.__name__}", *_markdown(inspect.getdoc(module) or ""))


def library_page() -> Iterator[str]:
    yield from _start(c7reports)
    for title, entries in library_sections().items():
        yield from ("", f"## {title}")
        for entry in entries:
            yield from _section(entry, 3)


def define_page() -> Iterator[str]:
    yield from _start(define)
    for entry in define_entries():
        yield from _section(entry, 2)


def _keys(typed_dict: ast.ClassDef, module: ast.Module) -> Iterator[str]:
    """Yield a dict's keys, with those of its private bases. A public base has a section of its own."""
    for base in map(ast.unparse, typed_dict.bases):
        if base in types.__all__:
            yield f"- The keys of {_linked(base, '')}"
        elif base != "TypedDict":
            yield from _keys(next(e for e in module.body if isinstance(e, ast.ClassDef) and e.name == base), module)
    for key, following in zip_longest(typed_dict.body, typed_dict.body[1:]):
        if isinstance(key, ast.AnnAssign):
            kind = _as_written(key.annotation)
            kind = f"NotRequired[{kind}]" if typed_dict.keywords else kind  # the only keyword is total=False
            meaning = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else ""
            line = f"- `{ast.unparse(key.target)}`: {_linked(kind, '')}"
            yield f"{line}. {' '.join(meaning.split())}" if meaning else line


def types_page() -> Iterator[str]:
    yield from _start(types)
    yield from ("", "The types of codes allow these values:", "")
    for name in types.__all__:
        if codes := typing.get_args(getattr(types, name)):
            yield f"- `{name}`: {', '.join(codes)}"
    classes = [each.name for entries in library_sections().values() for each in entries if each.name in types.__all__]
    links = ", ".join(f"[`{name}`](library.md#class-{name.lower()})" for name in sorted(classes))
    yield from ("", f"The module also has the classes {links}.")
    for entry in type_entries():
        module = _parsed(Path(inspect.getfile(entry.value)))
        yield from ("", f"## {entry.name}", *_markdown(entry.doc), "", *_keys(_source_of(entry.value), module))


def commands_page() -> Iterator[str]:
    yield from (NOTICE, "# Commands and options", "", "This is what `c7reports COMMAND --help` prints.")
    top = click.Context(cli.command, info_name="c7reports", terminal_width=88, **cli.command.context_settings)
    yield from ("", "```text", top.get_help(), "```")
    for name, command in sorted(cli.command.commands.items()):
        yield from ("", f"## {name}", "", "```text", click.Context(command, top, name).get_help(), "```")
