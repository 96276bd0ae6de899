"""What a comparison found, as text and as JSON."""

import json
from collections.abc import Iterator
from typing import Any

from c7reports.checks.report_changes import Changes
from c7reports.checks.schema_changes import SchemaChanges
from c7reports.model.definitions import Definition
from c7reports.model.events import Document
from c7reports.model.fields import LABEL_ROLES, OCCURRENCE, Field, FieldRole, Row
from c7reports.model.values import Number, display
from c7reports.wording import plural, printable

Item = tuple[str, dict[str, Any]]  # a name, and its fields


def field_of(changes: Changes, tag: str) -> Field:
    return (changes.new if changes.new.definition.slot(tag) else changes.old).definition.field(tag)


def side_name(document: Document) -> str:
    header = [document.header_value(role) for role in (FieldRole.RECIPIENT, FieldRole.BUSINESS_DAY)]
    facts = " ".join(str(each) for each in (document.definition.code, *header) if each)
    return facts if document.name.startswith("<") else f"{document.name} ({facts})"


def summary(changes: Changes) -> str:
    if not changes:
        return f"No differences in {plural(changes.unchanged, 'record')}."
    others = ((changes.totals, "total"), (changes.header, "header field"), (changes.empty_groups, "empty group"))
    more = [f"{plural(len(each), noun)} changed" for each, noun in others if each]
    counts = (
        f"{len(changes.added):,} added, {len(changes.removed):,} removed, {len(changes.changed):,} changed, "
        f"{changes.unchanged:,} unchanged"
    )
    return "; ".join([f"Records: {counts}", *more]) + "."


def _name(definition: Definition, row: Row, leg: Row) -> str:
    roles, number = definition.roles, definition.value_of(FieldRole.TRADE_NUMBER, row)
    tags = [roles[role] for role in LABEL_ROLES if role in roles and role is not FieldRole.TRADE_NUMBER]
    keys = ", ".join(f"{tag} {row[tag]}" for tag in (*tags, *leg) if row.get(tag))
    return (f"trade {number}" if number else "record") + (f" ({keys})" if keys else "")


def _sections(changes: Changes) -> Iterator[tuple[str, str, list[Item]]]:
    """Yield each section's title, mark and items. A changed field's value is a dict of old and new."""
    definition = changes.new.definition
    summary_tags = [each.tag for each in definition.summary_fields]
    of_groups = {column for level in definition.levels if level.children for column in level.slots}
    group_labels = {level.keys[0].column for level in definition.levels if level.keys}
    group_labels |= {definition.roles.get(FieldRole.ACCOUNT, "")}

    def whole(row: Row) -> Item:
        has_summary = any(row.get(tag) is not None for tag in summary_tags) and not definition.records[1:]
        tags = summary_tags if has_summary else list(row)
        fields = {tag: row[tag] for tag in tags if row.get(tag) is not None and tag != OCCURRENCE.tag}
        return _name(definition, row, definition.leg_of(row)), fields

    def changed(change: Row, pair: tuple[Row, Row]) -> Item:  # a record's own fields come before its groups'
        tags = sorted(change["fields"], key=lambda tag: (tag not in summary_tags, tag in of_groups))
        return _name(definition, change["key"], definition.leg_of(pair[1])), {
            tag: change["fields"][tag] for tag in tags
        }

    def total(change: Row) -> Item:
        keys = change["key"].items()
        name = ", ".join(f"{tag} {value}" for tag, value in keys if tag in group_labels or not summary_tags)
        return name or "report", change["fields"]

    def empty_groups(change: str) -> list[Item]:
        return [(each["group"], each["key"]) for each in changes.empty_groups if each["change"] == change]

    yield "Header", "~", [("header", changes.header)] if changes.header else []
    yield "Changed", "~", list(map(changed, changes.changed, changes.pairs))
    yield "Added", "+", list(map(whole, changes.added))
    yield "Removed", "-", list(map(whole, changes.removed))
    yield "Added groups without records", "+", empty_groups("added")
    yield "Removed groups without records", "-", empty_groups("removed")
    yield "Totals", "~", list(map(total, changes.totals))


def schema_line(change: Row) -> str:
    old, new = (", ".join(each) if isinstance(each, list) else each for each in (change["old"], change["new"]))
    detail = f"{old} -> {new}" if old and new else old or new
    return f"{change['change']}: {detail}" if detail else str(change["change"])


def schema_summary(changes: SchemaChanges) -> str:
    if not changes:
        return "No differences in what was compared." if changes.notes else "No differences."
    return f"{plural(len(changes.changes), 'change')}{', and another namespace' if changes.namespace else ''}."


def as_text(changes: Changes | SchemaChanges) -> str:
    if isinstance(changes, SchemaChanges):
        listed = [f"  {each['report']} {each['tag']} {schema_line(each)}" for each in changes.changes]
        return "\n".join(map(printable, [schema_summary(changes), *listed, *changes.notes]))

    def shown(tag: str, value: Any) -> str:
        if isinstance(value, dict):
            return f"{shown(tag, value['old'])} -> {shown(tag, value['new'])}"
        value_type = field_of(changes, tag).format
        is_signed = value is not None and isinstance(value_type, Number) and value_type.signed
        return value_type.to_text(value) if is_signed else display(value)

    lines = [f"old: {side_name(changes.old)}", f"new: {side_name(changes.new)}", summary(changes)]
    for title, mark, items in _sections(changes):
        lines += ["", f"{title}:"] if items else []
        for name, fields in items:
            parts = [f"{tag} {shown(tag, value)}" for tag, value in fields.items()]
            if len(line := f"{mark} {name}: {', '.join(parts)}") <= 132 or mark != "~":
                lines.append(line)
            else:
                lines += [f"{mark} {name}:", *(f"    {part}" for part in parts)]
    return "\n".join(map(printable, lines))


def as_json(changes: Changes | SchemaChanges) -> str:
    if isinstance(changes, SchemaChanges):
        found = {"changes": changes.changes, "namespace": changes.namespace, "notes": changes.notes}
        return json.dumps(found, indent=2, ensure_ascii=False)
    old, new = changes.old.definition, changes.new.definition

    def row(values: Row, document: Document = changes.new) -> Row:
        return document.definition.to_text(values) | {tag: values[tag] for tag in [OCCURRENCE.tag] if tag in values}

    def fields(changed: Row) -> Row:
        return {
            tag: {"old": old.field(tag).to_text(each["old"]), "new": new.field(tag).to_text(each["new"])}
            for tag, each in changed.items()
        }

    def entries(listed: list[Row]) -> list[Row]:
        return [{"key": row(each["key"]), "fields": fields(each["fields"])} for each in listed]

    result = {
        "added": [row(each) for each in changes.added],
        "removed": [row(each, changes.old) for each in changes.removed],
        "changed": entries(changes.changed),
        "header": fields(changes.header),
        "totals": entries(changes.totals),
        "empty_groups": [each | {"key": row(each["key"])} for each in changes.empty_groups],
        "unchanged": changes.unchanged,
    }
    return json.dumps(result, indent=2, ensure_ascii=False)


def coloured(text: str) -> str:
    """Colour the lines of `as_text` for a terminal."""
    import click

    colours = {"+ ": "green", "- ": "red", "~ ": "yellow"}
    return "\n".join(click.style(line, colours[line[:2]]) if line[:2] in colours else line for line in text.split("\n"))
