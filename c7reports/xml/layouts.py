"""A member's own XSDs, given as `--layout`, as definitions."""

from collections.abc import Sequence

from c7reports.errors import ReportError
from c7reports.model import conventions
from c7reports.model.catalog import Catalog
from c7reports.model.definitions import Definition
from c7reports.wording import notify
from c7reports.xml.schema_files import SchemaFile, schema_files, top_elements
from c7reports.xml.schema_trees import definition_of, element_tree, load_schema, root_elements


class _Collector:
    def __init__(self, catalog: Catalog, as_listed: bool) -> None:
        self.catalog, self.as_listed = catalog, as_listed
        self.definitions: dict[tuple[str, str], Definition] = {}  # by code and namespace
        self.origins: dict[tuple[str, str], tuple[str, str]] = {}  # the file that declares it, and what was opened
        self.misfits: list[tuple[str, ReportError]] = []  # each with the name of its root

    def add(self, file: SchemaFile, layout: str) -> None:
        names, _ = top_elements(file)
        if not (names or file.named):  # it holds types, which others include
            return
        try:
            roots = root_elements(load_schema(file.path))
        except ReportError as error:
            error.file = file.name
            if file.named:
                raise
            self.misfits.append((max(names, key=conventions.is_code), error))
            return
        for root in roots:
            try:
                definition = definition_of(element_tree(root), self.catalog, layout, self.as_listed)
            except ReportError as error:
                cause = f"the schema does not have a report's shape: {error.cause}"
                self.misfits.append((root.local_name, ReportError(cause, file.name)))
            else:
                self._keep(definition, root.schema.url, file.name)

    def _keep(self, definition: Definition, url: str, name: str) -> None:
        key = definition.code, definition.namespace
        earlier_url, earlier_name = self.origins.get(key, (url, name))
        if earlier_url != url:
            notify(f"{earlier_name} and {name} both declare {definition.code} in one namespace; the second is used")
        self.definitions.pop(key, None)
        self.definitions[key], self.origins[key] = definition, (url, name)


def definitions_in(paths: Sequence[str], catalog: Catalog, as_listed: bool = False) -> list[Definition]:
    """A definition for each report that the files, folders and zips declare."""
    collector = _Collector(catalog, as_listed)
    for path in paths:
        before = len(collector.misfits), dict(collector.definitions)
        with schema_files(path) as found:
            for file in found:
                collector.add(file, path)
        misfits = collector.misfits[before[0] :]
        for root, error in misfits:
            # Our own definition must not stand in for it, and a file that gives nothing is a mistake.
            if root.upper() in catalog.reports or (conventions.is_code(root) and collector.definitions == before[1]):
                raise error
    if not collector.definitions:
        nothing = ReportError("it declares no root element that holds groups or records", paths[0])
        raise collector.misfits[0][1] if collector.misfits else nothing
    for root, error in collector.misfits:
        if conventions.is_code(root):
            notify(f"{root.upper()} is left out of the layout: {error}")
    return list(collector.definitions.values())
