"""Reports as JSON Lines. Decimals and dates are strings in their XML spelling, so that no reader makes floats."""

import json
from collections.abc import Iterable
from typing import IO, Any

from c7reports.model.events import Document
from c7reports.model.values import Boolean, Integer
from c7reports.renderers.tables.table import table_of

# These are line ends to some readers of lines.
_BREAKS = {"\x85": "\\u0085", "\u2028": "\\u2028", "\u2029": "\\u2029"}


def write(
    documents: Iterable[Document],
    out: IO[bytes],
    *,
    totals: bool = False,
    columns: tuple[str, ...] = (),
    sort_by: tuple[str, ...] = (),
) -> None:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    with table_of(documents, totals, columns, sort_by) as table:
        for batch in table.batches():
            cells: dict[str, Any] = dict(zip(table.columns, batch, strict=True))
            for column, value_type in table.columns.items():
                if isinstance(value_type, Integer | Boolean):
                    cells[column] = [cell and json.loads(cell) for cell in cells[column]]
            rows = zip(*cells.values(), strict=True)
            text = "".join([encode(dict(zip(cells, row, strict=True))) + "\n" for row in rows])
            for character, escape in _BREAKS.items():
                text = text.replace(character, escape)
            out.write(text.encode())
