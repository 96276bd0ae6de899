"""The catalog of one call: ours, with a member's own schemas, definitions and rules laid over it."""

import os
import sys
import traceback
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from c7reports.catalog import REPORTS
from c7reports.catalog.codes import INTRADAY_REPORTS
from c7reports.errors import ArgumentError, DefinitionError, ReportError
from c7reports.files.sources import opened
from c7reports.model.catalog import Catalog
from c7reports.model.conventions import MESSAGE_CODE
from c7reports.model.declarations import definitions_in
from c7reports.model.definitions import Definition
from c7reports.model.rules import Rule
from c7reports.wording import did_you_mean, display_list, notify, quoted, split_names


class Plugin(NamedTuple):
    definitions: list[Definition]
    rules: list[Rule]


def load_plugin(path: str) -> Plugin:
    """Run a plugin, and return the families and rules that it names at its top level."""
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


if TYPE_CHECKING:
    from c7reports.files.archives import Address
    from c7reports.model.messages import MessageType
    from c7reports.model.print_views import PrintView

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path] | None
OneLayout = Path | Definition | Mapping[str, Definition]
Layout = OneLayout | Iterable[OneLayout] | None


def _our_views() -> Iterable["PrintView"]:
    from c7reports.catalog.views import VIEWS

    return VIEWS


def _our_messages() -> Iterable["MessageType"]:
    from c7reports.catalog.messages import MESSAGES

    return MESSAGES


# Without rules, which most calls do not need.
OURS = Catalog(
    tuple(REPORTS.values()), load_views=_our_views, load_messages=_our_messages, intraday_codes=INTRADAY_REPORTS
)


def paths_of(paths: Paths) -> tuple[str, ...]:
    return tuple(os.fspath(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths or ()))


@dataclass(frozen=True)
class CatalogRecipe:
    """What a catalog is made of. With paths only, it can be sent to a worker process, which loads it again."""

    layouts: tuple[str, ...] = ()
    plugins: tuple[str, ...] = ()
    definitions: tuple[Definition, ...] = ()
    rules: tuple[Rule, ...] = ()
    with_rules: bool = False

    @staticmethod
    def of(layout: Layout, plugin: Paths = None, rules: Rule | Iterable[Rule] | None = None) -> "CatalogRecipe":
        """Make a recipe from a call's arguments. With `rules`, even an empty list, the catalog has ours too."""
        paths: list[str] = []
        definitions: list[Definition] = []
        is_one = isinstance(layout, str | bytes | Mapping) or not isinstance(layout, Iterable)
        for each in [] if layout is None else [layout] if is_one else layout:  # type: ignore[union-attr]
            if isinstance(each, str | os.PathLike):
                paths.append(os.fspath(each))
            elif isinstance(each, Definition):
                definitions.append(each)
            elif isinstance(each, Mapping) and all(isinstance(value, Definition) for value in each.values()):
                definitions += each.values()
            else:
                raise ArgumentError(f"a layout is a path or a family, not a {type(each).__name__}")
        own_rules = tuple(rules if isinstance(rules, Iterable) else [rules] if rules else [])
        if strange := [each for each in own_rules if not isinstance(each, Rule)]:
            raise DefinitionError(f"{quoted(strange[0])} is no rule; make it one with @rule from c7reports.define")
        return CatalogRecipe(tuple(paths), paths_of(plugin), tuple(definitions), own_rules, rules is not None)

    def is_for_workers(self, addresses: Sequence["Address"], jobs: int) -> bool:
        """Tell whether these files are to be read in several processes."""
        from c7reports.files.workers import is_worth_a_pool

        if jobs < 2 or not is_worth_a_pool(addresses):
            return False
        if has_objects := bool(self.definitions or self.rules):
            notify(
                "rules and definitions that are given as objects run in this process; with plugin= they run in several"
            )
        return not has_objects

    def __call__(self) -> Catalog:
        definitions, rules = list(self.definitions), list(self.rules)
        for path in {os.path.realpath(each): each for each in self.plugins}.values():
            plugin = load_plugin(path)
            definitions += (each for each in plugin.definitions if each not in OURS.definitions)
            rules += plugin.rules
        catalog = OURS.extended(definitions) if definitions else OURS
        if self.layouts:
            from c7reports.xml.layouts import definitions_in

            catalog = catalog.extended(definitions_in(self.layouts, catalog))
        if not self.with_rules:
            return catalog
        from c7reports.catalog.rules import RULES

        for rule in rules:
            _check_reports_of(rule, catalog)
        return catalog.extended(rules=[*RULES, *rules])


def ignored_rules(catalog: Catalog, ignore: str | Iterable[str]) -> list[str]:
    """Return the ids of the rules that a user wants to pass over. Refuse one that does not exist."""
    for name in (names := split_names(ignore)):
        if name not in catalog.rules_by_id:
            raise ArgumentError(f"{quoted(name)} is no rule{did_you_mean(name, catalog.rules_by_id)}")
    return names


def load_catalog(layout: Layout = None, plugin: Paths = None) -> Catalog:
    return CatalogRecipe.of(layout, plugin)()


def definition_to_write(catalog: Catalog, code: str) -> Definition:
    """Return a report's definition for writing. Say so if a layout is unused, or if several declare it."""
    definition = catalog.definition(code)
    layouts = dict.fromkeys(each.layout for each in catalog.definitions if each.layout)
    declaring = [each for each in catalog.definitions if each.layout and each.code == definition.code]
    if layouts and not declaring:
        notify(f"no layout declares {definition.code}, so {display_list(layouts)} was not used")
    elif len(declaring) > 1:
        notify(f"several layouts declare {definition.code}; the one in the namespace {definition.namespace} is used")
    return definition


def _check_reports_of(rule: Rule, catalog: Catalog) -> None:
    """Refuse a rule that can never run, since it would look like one that found nothing."""
    from c7reports.checks.engine import bind

    known = {name for each in catalog.definitions for name in (each.code, each.family)}
    names: Iterable[str] = rule.reports if isinstance(rule.reports, Iterable) else ()
    if names and all(map(MESSAGE_CODE.fullmatch, names)):
        known = {each.code for each in catalog.messages}
    for name in names:
        if name not in known:
            raise DefinitionError(f"the rule {rule.id} is for {name}, which is no report{did_you_mean(name, known)}")
    is_for_reports = not known.isdisjoint(catalog.reports)
    if (
        is_for_reports
        and (rule.clauses or rule.clause_makers)
        and not any(any(bind(rule, each)) for each in catalog.definitions)
    ):
        raise DefinitionError(f"the rule {rule.id} can never run: none of its reports has all the fields that it reads")
