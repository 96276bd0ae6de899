"""Joins a command line with a settings file."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import click
from click.core import ParameterSource

from c7reports.api.day_paths import listed
from c7reports.api.settings import Settings

_STAND_IN = "from-the-settings-file"


def _leaves_out_the_first(settings: Settings, parsed: Mapping[str, Any]) -> bool:
    """Tell whether a command line starts at its second argument, as in `trace --config desk.toml 100049`."""
    arguments = [key for key in settings.keys.values() if isinstance(key.parameter, click.Argument)]
    typed = [each for key in arguments for each in listed(parsed.get(str(key.parameter.name))) if isinstance(each, str)]
    if not 0 < len(typed) < len(arguments) or arguments[0].name not in settings.found:
        return False
    return arguments[len(typed)].parameter.required or not os.path.isfile(typed[0])


def parse_with_settings(
    context: click.Context,
    args: list[str],
    parsed: Mapping[str, Any],
    file: str | None,
    parse: Callable[[click.Context, list[str]], list[str]],
) -> list[str]:
    """Parse a command line, and take what it leaves out from the file. `parsed` is a first look at it."""
    group = context.find_root().command
    assert isinstance(group, click.Group)
    settings = Settings(group.commands, str(context.command.name), file)
    names = {key: str(each.parameter.name) for key, each in settings.keys.items()}
    # This keeps click from asking for what the file has.
    required = [key for key in settings.found if settings.keys[key].parameter.required]
    context.default_map = {names[key]: settings.found[key].value for key in required}
    rest = parse(context, [_STAND_IN, *args] if _leaves_out_the_first(settings, parsed) else args)
    given = {
        key: context.params[name]
        for key, name in names.items()
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE and context.params[name] != _STAND_IN
    }
    values = context.with_resource(settings.applied(given, paths_in_use=names))
    context.params.update({names[key]: value for key, value in values.items()})
    return rest
