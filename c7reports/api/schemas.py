"""A report's XML Schema."""

from c7reports.api.catalogs import Layout, Paths, load_catalog


def xsd(code: str, *, namespace: str | None = None, layout: Layout = None, plugin: Paths = None) -> bytes:
    """A report's XML Schema, complete in one file."""
    from c7reports.xml.schema_writer import schema_of

    return schema_of(load_catalog(layout, plugin).definition(code, namespace), namespace)
