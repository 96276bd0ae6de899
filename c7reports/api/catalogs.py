"""The definitions that a call reads by: ours, with a member's own schemas laid over them."""

import os
from collections.abc import Iterable

from c7reports.catalog import REPORTS, Definitions

Layout = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None


def layout_paths(layout: Layout) -> tuple[str, ...]:
    return (
        (os.fspath(layout),)
        if isinstance(layout, str | os.PathLike)
        else tuple(os.fspath(each) for each in layout or ())
    )


def definitions_of(layout: Layout) -> Definitions:
    if not (paths := layout_paths(layout)):
        return REPORTS
    from c7reports.xml.schema_trees import definitions_in

    return {**REPORTS, **{code: each for path in paths for code, each in definitions_in(path).items()}}
