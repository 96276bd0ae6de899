"""The calls that describe reports: their XML Schemas, and `explain`."""

import os
from collections.abc import Sequence

from c7reports.api.catalogs import CatalogRecipe, Layout, Paths, load_catalog, paths_of
from c7reports.api.configurable import Config, configurable
from c7reports.errors import ArgumentError
from c7reports.files.output import NO_TIME, Target, atomic_write, output_folder, refuse_to_replace, suffix_of
from c7reports.files.sources import files
from c7reports.xml.schema_writer import schema_of


@configurable
def xsd(
    code: str, *, namespace: str | None = None, layout: Layout = None, plugin: Paths = None, config: Config = None
) -> bytes:
    """Return the XML Schema of the report `code`, complete in one file. `namespace` replaces its target namespace.

    >>> b'targetNamespace="urn:example"' in c7.xsd("CE860", namespace="urn:example")
    True
    """
    return schema_of(load_catalog(layout, plugin).definition(code, namespace), namespace)


def write_schemas(target: Target, codes: Sequence[str], namespace: str | None, layout: Paths, plugin: Paths) -> None:
    """Write the schemas of some reports, or of all, into a folder or a zip. One schema may also go into a file."""
    catalog = load_catalog(layout, plugin)
    definitions = [catalog.definition(code, namespace) for code in codes or catalog.reports]
    schemas = {f"{each.code.lower()}.xsd": schema_of(each, namespace) for each in definitions}
    inputs = [*paths_of(plugin), *(file.source for file in files(paths_of(layout)))]
    refuse_to_replace(target, inputs)
    if not isinstance(target, str | os.PathLike) or (suffix_of(target) == ".xsd" and not os.path.isdir(target)):
        if len(schemas) > 1:
            raise ArgumentError("several schemas need a folder: -o DIR")
        with atomic_write(target) as out:
            out.write(schemas.popitem()[1])
        return
    for name in schemas:
        refuse_to_replace(os.path.join(target, name), inputs)
    with output_folder(target, len(schemas)) as create:
        for name, schema in schemas.items():
            with create(name, NO_TIME) as out:
                out.write(schema)


def explain(name: str, layout: Layout = None, plugin: Paths = None) -> str:
    """Return what a report, a message, a print layout, a tag, a column, a code or a rule means."""
    from c7reports.renderers.results.explanations import explanation

    return explanation(name, CatalogRecipe.of(layout, plugin, rules=())())
