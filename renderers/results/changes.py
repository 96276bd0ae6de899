"""What a comparison found, as text, as JSON and as a page."""

import json
from collections.abc import Iterator
from typing import Any

from c7reports.catalog.common import LABEL_FIELDS
from c7reports.comparison.reports import Changes
from c7reports.comparison.schemas import ReleaseChanges
from c7reports.model.definitions import OCCURRENCE, Field, Row
from c7reports.model.events import Document
from c7reports.model.values import Number, display
from c7reports.wording import plural, printable

Item = tuple[str, dict[str, Any]]  # a name, and its fields


def _field(changes: Changes, tag: str) -> Field:
    return (changes.new if changes.new.definition.slot(tag) else changes.old).definition.field(tag)


def _side(document: Document) -> str:
    header = document.header
    facts = " ".join(
        str(each) for each in (document.definition.code, header.get("membId"), header.get("rptPrntEffDat")) if each
    )
    return facts if document.name.startswith("<") else f"{document.name} ({facts})"


def _summary(changes: Changes) -> str:
    if not changes:
        return f"No differences in {plural(changes.unchanged, 'record')}."
    more = [
        f"{plural(len(each), noun)} changed"
        for each, noun in ((changes.totals, "total"), (changes.header, "header field"))
        if each
    ]
    counts = (
        f"{len(changes.added):,} added, {len(changes.removed):,} removed, {len(changes.changed):,} changed, "
        f"{changes.unchanged:,} unchanged"
    )
    return "; ".join([f"Records: {counts}", *more]) + "."


def _name(row: Row) -> str:
    keys = ", ".join(
        f"{each.tag} {row[each.tag]}" for each in LABEL_FIELDS if each.tag != "trdNum" and row.get(each.tag)
    )
    return (f"trade {row['trdNum']}" if row.get("trdNum") else "record") + (f" ({keys})" if keys else "")


def _sections(changes: Changes) -> Iterator[tuple[str, str, list[Item]]]:
    """A changed field's value is a dict of old and new. A record's own fields come before its groups'."""
    definition = changes.new.definition
    gist = [each.tag for each in definition.gist]
    last = len(definition.levels) - 1

    def whole(row: Row) -> Item:
        return _name(row), {tag: row[tag] for tag in gist or row if row.get(tag) is not None and tag != OCCURRENCE.tag}

    def changed(change: Row) -> Item:
        tags = sorted(change["fields"], key=lambda tag: (tag not in gist, definition.depths.get(tag, last) != last))
        return _name(change["key"]), {tag: change["fields"][tag] for tag in tags}

    def total(change: Row) -> Item:
        firsts = {level.keys[0].tag for level in definition.levels if level.keys} | {"settlAcct"}
        return ", ".join(f"{tag} {value}" for tag, value in change["key"].items() if tag in firsts) or "report", change[
            "fields"
        ]

    yield "Header", "~", [("header", changes.header)] if changes.header else []
    yield "Changed", "~", list(map(changed, changes.changed))
    yield "Added", "+", list(map(whole, changes.added))
    yield "Removed", "-", list(map(whole, changes.removed))
    yield "Totals", "~", list(map(total, changes.totals))


def _release_line(change: Row) -> str:
    old, new = (", ".join(each) if isinstance(each, list) else each for each in (change["old"], change["new"]))
    detail = f"{old} -> {new}" if old and new else old or new
    return f"{change['change']}: {detail}" if detail else str(change["change"])


def _release_summary(changes: ReleaseChanges) -> str:
    return f"{plural(len(changes.changes), 'change')}." if changes else "No differences."


def as_text(changes: Changes | ReleaseChanges) -> str:
    if isinstance(changes, ReleaseChanges):
        listed = [f"  {each['report']} {each['tag']} {_release_line(each)}" for each in changes.changes]
        return "\n".join(map(printable, [_release_summary(changes), *listed, *changes.notes]))

    def shown(tag: str, value: Any) -> str:
        if isinstance(value, dict):
            return f"{shown(tag, value['old'])} -> {shown(tag, value['new'])}"
        format = _field(changes, tag).format
        return (
            format.to_text(value)
            if value is not None and isinstance(format, Number) and format.signed
            else display(value)
        )

    lines = [f"old: {_side(changes.old)}", f"new: {_side(changes.new)}", _summary(changes)]
    for title, mark, items in _sections(changes):
        lines += ["", f"{title}:"] if items else []
        for name, fields in items:
            parts = [f"{tag} {shown(tag, value)}" for tag, value in fields.items()]
            if len(line := f"{mark} {name}: {', '.join(parts)}") <= 132 or mark != "~":
                lines.append(line)
            else:
                lines += [f"{mark} {name}:", *(f"    {part}" for part in parts)]
    return "\n".join(map(printable, lines))


def as_json(changes: Changes | ReleaseChanges) -> str:
    if isinstance(changes, ReleaseChanges):
        return json.dumps({"changes": changes.changes, "notes": changes.notes}, indent=2, ensure_ascii=False)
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
        "unchanged": changes.unchanged,
    }
    return json.dumps(result, indent=2, ensure_ascii=False)


def as_html(changes: Changes | ReleaseChanges, locale: str | None = None) -> str:
    from c7reports.renderers.html.page import Style, explained, template

    style, page = Style(locale), template("diff.html")
    if isinstance(changes, ReleaseChanges):
        rows = [(each["report"], [(each["tag"], "", None, _release_line(each))]) for each in changes.changes]
        listed = [("Changes", ("Report", "Change"), rows)] if rows else []
        return page.render(sides=changes.sides, summary=_release_summary(changes), sections=listed, notes=changes.notes)

    def line(tag: str, value: Any) -> tuple[str, str, str | None, str]:
        field = _field(changes, tag)
        if isinstance(value, dict):
            return (
                tag,
                explained(field),
                style.show(field, value["old"]) or "(empty)",
                style.show(field, value["new"]) or "(empty)",
            )
        return tag, explained(field), None, style.show(field, value)

    sections = [
        (
            f"{title} ({len(items):,})",
            ("Which", "What"),
            [(name, [line(*each) for each in fields.items()]) for name, fields in items],
        )
        for title, _, items in _sections(changes)
        if items
    ]
    return page.render(
        sides=(_side(changes.old), _side(changes.new)), summary=_summary(changes), sections=sections, notes=[]
    )
