"""One side of a comparison of schemas, read from XSDs."""

import tempfile
from pathlib import Path

from c7reports.checks.schema_changes import Release
from c7reports.model.catalog import Catalog
from c7reports.xml.layouts import definitions_in
from c7reports.xml.schema_files import schema_files
from c7reports.xml.schema_writer import GENERATED, schema_of


def release_of(name: str, catalog: Catalog, is_code: bool) -> Release:
    """A report's code stands for the XSD that we write for it, so that both sides are read in the same way."""
    with tempfile.TemporaryDirectory() as folder:
        path = name
        if is_code:
            path = str(Path(folder, "ours.xsd"))
            Path(path).write_bytes(schema_of(catalog.definition(name)))
        definitions = {each.code: each for each in definitions_in([path], catalog, as_listed=True)}
        with schema_files(path) as found:
            is_ours = all(GENERATED.encode() in Path(file.path).read_bytes() for file in found)
    return Release(name, definitions, is_ours)
