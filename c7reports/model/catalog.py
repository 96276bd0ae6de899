"""All that one call knows: definitions and rules. It is a value, which each call passes on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from c7reports.errors import DefinitionError, ReportError
from c7reports.model.definitions import Definition
from c7reports.model.fields import Field
from c7reports.wording import did_you_mean, quoted

if TYPE_CHECKING:
    from c7reports.checks.rule import Rule


@dataclass(frozen=True, eq=False)
class Catalog:
    definitions: tuple[Definition, ...]  # ours first, then a member's own
    rules: tuple["Rule", ...] = ()  # in the order in which they take precedence

    def __post_init__(self) -> None:
        for rule in self.rules:
            if self.rules_by_id[rule.id] is not rule:
                raise DefinitionError(f"two rules have the id {rule.id}")

    def extended(self, definitions: Iterable[Definition] = (), rules: Iterable["Rule"] = ()) -> "Catalog":
        return Catalog((*self.definitions, *definitions), tuple(dict.fromkeys([*self.rules, *rules])))

    @cached_property
    def reports(self) -> dict[str, Definition]:
        """By code. Of several definitions, the last counts."""
        return {definition.code: definition for definition in self.definitions}

    @cached_property
    def rules_by_id(self) -> dict[str, "Rule"]:
        return {rule.id: rule for rule in self.rules}

    @cached_property
    def fields(self) -> dict[str, Field]:
        """By tag. Of several fields, the first counts."""
        fields: dict[str, Field] = {}
        for definition in self.definitions:
            for slot in definition.slots.values():
                fields.setdefault(slot.name, slot.field)
        return fields

    def definition(self, code: str, namespace: str | None = None) -> Definition:
        if not (found := self.reports.get(str(code).strip().upper())):
            hint = did_you_mean(code, self.reports, 0.8)
            raise ReportError(f"{quoted(code)} is not a report code{hint}; the codes are {', '.join(self.reports)}")
        return found if namespace is None else self.for_root(found.root.name, namespace) or found

    def for_root(self, name: str, namespace: str | None) -> Definition | None:
        """A member's own definition counts for more than ours. Among several of those, the namespace picks."""
        declared = [each for each in self.definitions if each.root.name == name]
        if len({each.namespace for each in declared if each.layout}) > 1:
            declared = [each for each in declared if each.namespace == namespace] or declared
        return declared[-1] if declared else None
