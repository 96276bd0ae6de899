"""Where in the XML a node or one of its values stands, for messages."""

from collections.abc import Iterable

from c7reports.model.columns import parse_column
from c7reports.model.events import Node
from c7reports.model.outline import Item, Wrapped, outline


def _around(items: Iterable[Item], column: str) -> list[Wrapped] | None:
    """The field groups that hold a column, or None if it is not there. A field group counts as holding itself."""
    for item in items:
        if isinstance(item, Wrapped):
            inner = [] if item.column == column else _around(item.items, column)
            if inner is not None:
                return [item, *inner]
        elif item == column:
            return []
    return None


def path_to(node: Node, column: str | None = None) -> str:
    root, *below = node.lineage()
    steps = [root.level.name, *(f"{each.level.name}[{each.number}]" for each in below)]
    if column is None:
        return "/" + "/".join(steps)
    name = parse_column(column)
    element = name.owner if name.attribute else column
    items = outline([*node.values], node.value_boundaries) + outline([*node.totals], node.total_boundaries)
    groups = _around(items, element) or []
    steps += [_last_step(group.column) for group in groups]
    if element != node.level.name and not (groups and groups[-1].column == element):
        named = sum(not group.group.is_key for group in groups)  # these are steps of the column too
        own = name.steps[-1:] if parse_column(element).first in node.level.slots else name.steps[named:]
        steps += [str(step._replace(parent="")) for step in own]
    return "/" + "/".join([*steps, f"@{name.attribute}"] if name.attribute else steps)


def _last_step(column: str) -> str:
    return str(parse_column(column).steps[-1]._replace(parent=""))
