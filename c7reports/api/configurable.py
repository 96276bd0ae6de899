"""The decorators of the public calls: they check arguments, take a `Report` as a source, and apply a settings file."""

import functools
import inspect
import os
from collections.abc import Callable
from importlib import import_module
from typing import Any

from c7reports.arguments import Arguments, Returned, by_name, check_types
from c7reports.errors import ArgumentError
from c7reports.files.sources import Report, each_source, is_source

Config = str | os.PathLike[str] | None


class _Required:
    def __repr__(self) -> str:
        return "<given, or from config>"


REQUIRED: Any = _Required()  # the default of an argument that only a settings file can stand in for
COMMAND_OF_CALL = {"write_samples": "sample", "diff_schemas": "diff"}  # any other call has its command's name
KEY_OF_PARAMETER = {"source": "sources", "reports": "sources", "target": "output", "folder": "output"}
_SOURCES = {"source", "sources", "reports"}
HEADER_TAGS = {"date": "rptPrntEffDat", "member": "membId", "env": "envText"}  # options of `build`


def may_be_a_pattern(value: object) -> bool:
    """Tell, without loading anything, whether an argument may have a placeholder such as `{day}`."""
    several = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(each, str | os.PathLike) and "{" in str(each) for each in several)


def _without_gaps(call: str, signature: inspect.Signature, arguments: dict[str, Any], config: Config) -> dict[str, Any]:
    for name, parameter in signature.parameters.items():
        if arguments.get(name, parameter.default) is REQUIRED:
            if config is None:
                raise ArgumentError(f"{call} needs this argument, or a config that gives it", field=name)
            cause = f"{call} needs this key, or the argument {name}"
            raise ArgumentError(cause, os.fspath(config), field=KEY_OF_PARAMETER.get(name, name))
    return arguments


def _as_arguments(values: dict[str, Any], signature: inspect.Signature, given: dict[str, Any]) -> dict[str, Any]:
    """Turn a command's values into the arguments of its call. What the call has no use for is left out."""
    names = {KEY_OF_PARAMETER.get(name, name): name for name in signature.parameters}
    arguments = given | {names[key]: value for key, value in values.items() if key in names}
    others = {key: value for key, value in values.items() if key not in names}
    if "header" in names:
        in_file = {tag: others[key] for key, tag in HEADER_TAGS.items() if key in others}
        arguments["header"] = in_file | dict(given.get("header") or {})
    if "options" in names:  # those of an output format, which refuses another format's even if it is false
        if others.pop("no_separators", False):
            arguments.setdefault("separators", False)
        arguments = {key: value for key, value in others.items() if value is not False} | arguments
    return arguments


def _with_reports_as_bytes(arguments: dict[str, Any]) -> dict[str, Any]:
    """Put each `Report` among the sources as its XML. One that was read with a layout brings that layout along."""
    for name in _SOURCES & arguments.keys():
        given, sources, layouts = arguments[name], [], []
        for each in each_source(given):
            source, layout = each._as_source() if isinstance(each, Report) else (each, None)
            sources.append(source)
            layouts += [layout] if layout and layout not in layouts else []
        arguments[name] = sources[0] if is_source(given) or isinstance(given, Report) else sources
        if layouts and not arguments.get("layout"):
            arguments["layout"] = layouts
    return arguments


def takes_reports(call: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Check a call's arguments, and let a `Report` stand wherever a source may."""
    run: Callable[..., Returned] = call

    @functools.wraps(call)
    def with_reports(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        given = by_name(call, args, kwargs)
        check_types(call, given)
        return run(**_with_reports_as_bytes(given))

    return with_reports


def configurable(call: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a call take the arguments that it is not given from the settings file in its parameter `config`."""
    name, signature = call.__name__, inspect.signature(call)
    run: Callable[..., Returned] = takes_reports(call)

    @functools.wraps(call)
    def with_settings(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Returned:
        given = by_name(call, args, kwargs)
        config = given.pop("config", None)
        if config is None and not any(map(may_be_a_pattern, given.values())):
            return run(**_without_gaps(name, signature, given, config))
        from c7reports.api.settings import Settings

        # Options are declared once, for the command. This is the only place where the library looks at it.
        commands = import_module("c7reports.cli").command.commands
        settings = Settings(commands, COMMAND_OF_CALL.get(name, name), config)
        by_key = {KEY_OF_PARAMETER.get(each, each): value for each, value in given.items()}
        keys = {KEY_OF_PARAMETER.get(each, each) for each in signature.parameters}
        with settings.applied(by_key, paths_in_use=keys) as values:
            values = {key: value for key, value in values.items() if key in by_key or value not in ("-", ("-",))}
            return run(**_without_gaps(name, signature, _as_arguments(values, signature, given), config))

    return with_settings
