"""Loads a member's own file of definitions and rules. It runs only when it is named."""

import os
import sys
import traceback
from types import ModuleType
from typing import NamedTuple

from c7reports.errors import DefinitionError, ReportError
from c7reports.files.sources import opened
from c7reports.model.declarations import definitions_in
from c7reports.model.definitions import Definition
from c7reports.model.rules import Rule


class Plugin(NamedTuple):
    definitions: list[Definition]
    rules: list[Rule]


def load_plugin(path: str) -> Plugin:
    """Its families and rules are those that it has given a name at its top level."""
    with opened(path) as stream:
        source = stream.read()
    module = ModuleType(f"c7reports_plugin_{os.path.splitext(os.path.basename(path))[0]}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise _failure(error, path) from error
    plugin = Plugin(definitions_in(module), [each for each in vars(module).values() if isinstance(each, Rule)])
    if not (plugin.definitions or plugin.rules):
        raise DefinitionError("the plugin has no rule and no family; give each a name at its top level", path)
    return plugin


def _failure(error: BaseException, path: str) -> ReportError:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
    if isinstance(error, SyntaxError) and error.filename == path:
        return DefinitionError(f"the plugin does not load: {error.msg}", path, error.lineno)
    cause = str(error) if isinstance(error, ReportError) else f"{type(error).__name__}: {error}"
    return DefinitionError(f"the plugin does not load: {cause}", path, lines[-1] if lines else None)
