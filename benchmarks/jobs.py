"""The jobs of the benchmark that are not a command. `python jobs.py JOB FILE` runs one."""

import os
import sys
import time
from pathlib import Path


def iter_rows(path: str, layout: str | None = None) -> None:
    import c7reports

    print(sum(1 for _ in c7reports.iter_rows(path, layout=layout)))


def read(path: str) -> None:
    import c7reports

    print(c7reports.read(path))


def iter_rows_of_each(folder: str) -> None:
    for name in sorted(os.listdir(folder)):
        iter_rows(os.path.join(folder, name))


def read_penalties(folder: str) -> None:
    import c7reports

    print(sum(1 for _ in c7reports.iter_rows(folder, report="PENA")))


def build(path: str) -> None:
    """Prints its own seconds, since getting the rows into memory is not part of the job."""
    import c7reports

    rows = list(c7reports.iter_rows(path))
    start = time.perf_counter()
    c7reports.build("CE860", rows, {"rptPrntEffDat": "2021-09-27"}).to_xml()
    print("seconds", time.perf_counter() - start)


def expat(path: str) -> None:
    """What any reader on expat pays before it does anything with an element."""
    from pyexpat import ParserCreate

    parser = ParserCreate(intern=None)
    parser.buffer_text = parser.ordered_attributes = True
    parser.StartElementHandler = lambda name, attributes: None
    parser.EndElementHandler = lambda name: None
    parser.CharacterDataHandler = len
    with open(path, "rb") as file:
        parser.ParseFile(file)


def xmltodict(path: str) -> None:
    import xmltodict

    with open(path, "rb") as file:
        xmltodict.parse(file)


def xmlschema(path: str) -> None:
    import xmlschema

    xmlschema.limits.MAX_XML_ELEMENTS = 100_000_000
    xmlschema.XMLSchema("ce860.xsd").to_dict(path)


def xsdata(path: str) -> None:
    from importlib import import_module

    from xsdata.formats.dataclass.parsers import XmlParser

    sys.path.insert(0, ".")
    XmlParser().from_path(Path(path), import_module("generated").Ce860)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
