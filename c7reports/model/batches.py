"""Builds a sorted report a batch of rows at a time, so that it never has to fit into memory."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from c7reports.model.builder import TreeBuilder
from c7reports.model.definitions import Definition
from c7reports.model.events import CLOSE, OPEN, RECORD, Document, Event, Node
from c7reports.model.fields import FieldRole, Row
from c7reports.model.levels import Level
from c7reports.model.order import Ascending, ascending
from c7reports.model.sort_order import in_order
from c7reports.model.totals import totalled


def _outer_levels(definition: Definition) -> list[Level]:
    """Those down to the instrument's, as far as they go by their keys alone. For a report with one kind of record."""
    (record,) = definition.records
    levels = []
    for level in definition.paths[record][1:-1]:
        keys = {slot.field for slot in level.keys}
        goes_by_keys = all(
            isinstance(each, Ascending) and not each.among and {*each.fields} <= keys for each in level.order
        )
        if level.keys_may_repeat or not goes_by_keys:
            break
        levels.append(level)
        if definition.roles.get(FieldRole.INSTRUMENT) in level.slots:
            break
    return levels


def batch_key(definition: Definition) -> Callable[[Row], tuple[Any, ...]]:
    """Gives what the rows of one batch share. The batches are sorted by it."""
    columns = []
    for level in _outer_levels(definition):
        columns += [field.tag for each in level.order if isinstance(each, Ascending) for field in each.fields]
        columns += [slot.column for slot in level.keys]
    return lambda row: ascending(row, *columns)


def _joined(root: Node, batches: Iterable[Iterable[Event]], outer_depth: int) -> Iterator[Event]:
    """An outer group stays open, since the next batch may go on with it."""
    open_nodes = [root]
    yield OPEN, root
    for kind, node in chain.from_iterable(batches):
        if kind is CLOSE:
            if node.depth > outer_depth:
                yield CLOSE, open_nodes.pop()
            continue
        if node.depth < len(open_nodes) and open_nodes[node.depth].values == node.values:
            continue
        while len(open_nodes) > node.depth:
            yield CLOSE, open_nodes.pop()
        yield kind, (copy := Node(open_nodes[-1], node.level, node.values, node.value_boundaries))
        if kind is not RECORD:
            open_nodes.append(copy)
    yield from ((CLOSE, node) for node in reversed(open_nodes))


def build_in_batches(definition: Definition, batches: Iterable[Iterable[Row]], header: Mapping[str, Any]) -> Document:
    """A batch is all rows that share one `batch_key`."""
    builder = TreeBuilder(definition, header)
    _, root = builder.events(())[0]
    each_in_order = (in_order(builder.document(builder.events(rows))).events for rows in batches)
    return builder.document(totalled(definition, _joined(root, each_in_order, len(_outer_levels(definition)))))
