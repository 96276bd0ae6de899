"""The definitions, rules, views and message types that one call works with. It is passed on, never global."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from c7reports.errors import ArgumentError, DefinitionError
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.model.rules import Rule
from c7reports.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from c7reports.model.messages import MessageType
    from c7reports.model.print_views import PrintView

LIST_VIEW = "list"  # every report has it, so no catalog declares it


@dataclass(frozen=True, eq=False)
class Catalog:
    definitions: tuple[Definition, ...]  # ours first, then a member's own
    rules: tuple[Rule, ...] = ()  # in the order in which they take precedence
    load_views: Callable[[], Iterable["PrintView"]] = tuple  # called when a view is wanted, since few jobs want one
    load_messages: Callable[[], Iterable["MessageType"]] = tuple
    intraday_codes: Collection[str] = ()  # of reports that come several times a day, perhaps with equal headers

    def __post_init__(self) -> None:
        for rule in self.rules:
            if self.rules_by_id[rule.id] is not rule:
                raise DefinitionError(f"two rules have the id {rule.id}")

    def extended(self, definitions: Iterable[Definition] = (), rules: Iterable[Rule] = ()) -> "Catalog":
        all_rules = tuple(dict.fromkeys([*self.rules, *rules]))
        return replace(self, definitions=(*self.definitions, *definitions), rules=all_rules)

    @cached_property
    def reports(self) -> dict[str, Definition]:
        """The definitions by code. Of several with one code, the last counts."""
        return {definition.code: definition for definition in self.definitions}

    @cached_property
    def rules_by_id(self) -> dict[str, Rule]:
        return {rule.id: rule for rule in self.rules}

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The fields by tag. Of several with one tag, the first counts."""
        fields: dict[str, Field] = {}
        for definition in self.definitions:
            for slot in definition.slots.values():
                fields.setdefault(slot.name, slot.field)
        return fields

    @cached_property
    def views(self) -> dict[str, "PrintView"]:
        """The views by code. A view has one code for each recipient's role."""
        return {code: replace(view, code=code) for view in self.load_views() for code in view.codes.values()}

    @cached_property
    def messages(self) -> tuple["MessageType", ...]:
        return tuple(self.load_messages())

    def view(self, name: str, definition: Definition) -> "PrintView":
        """Return the named view, under the code that fits the report. A view's first code stands for all its codes."""
        code = str(name).strip().upper()
        fitting = [view.code for view in self.views.values() if view.codes.get(definition.code) == view.code]
        choice = f"the views of {definition.code} are {', '.join([LIST_VIEW, *fitting])}"
        if not (view := self.views.get(code)):
            hint = did_you_mean(name, [LIST_VIEW, *fitting], 0.7) or did_you_mean(name, [LIST_VIEW, *self.views])
            raise ArgumentError(f"{quoted(name)} is not a view{hint}; {choice}")
        is_first = code == next(iter(view.codes.values()))
        reports = [report for report, own in view.codes.items() if is_first or own == code]
        if definition.code not in reports:
            raise ArgumentError(f"{code} is a view of {', '.join(reports)}, not of {definition.code}; {choice}")
        return self.views[view.codes[definition.code]]

    def definition(self, code: str, namespace: str | None = None) -> Definition:
        if not (found := self.reports.get(str(code).strip().upper())):
            hint = did_you_mean(code, self.reports, 0.8)
            raise ArgumentError(f"{quoted(code)} is not a report code{hint}; the codes are {', '.join(self.reports)}")
        return found if namespace is None else self.for_root(found.root.name, namespace) or found

    def for_root(self, name: str, namespace: str | None) -> Definition | None:
        """Return the definition of a root element. A member's own beats ours, and among those the namespace decides."""
        declared = [each for each in self.definitions if each.root.name == name]
        if len({each.namespace for each in declared if each.layout}) > 1:
            declared = [each for each in declared if each.namespace == namespace] or declared
        return declared[-1] if declared else None
