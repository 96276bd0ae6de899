"""The jobs of the benchmark that are not a command. `python jobs.py JOB FILE` runs one."""

import json
import sys
import time
from pathlib import Path


def iter_rows(path: str, layout: str) -> None:
    import c7reports

    print(sum(1 for _ in c7reports.iter_rows(path, layout=layout)))


def table(path: str) -> None:
    import c7reports

    print(c7reports.table(path).nbytes)


def read(path: str) -> None:
    import c7reports

    c7reports.read(path)


def build(path: str) -> None:
    """Prints its own seconds, since getting the rows into memory is not part of the job."""
    import c7reports

    rows = list(c7reports.iter_rows(path))
    start = time.process_time()
    c7reports.build("CE860", rows, {"rptPrntEffDat": "2021-09-29"}).to_xml()
    print("seconds", time.process_time() - start)


def configure_xml2arrow() -> None:
    """Describes each level of a CE860 as a table of text. JSON is YAML too."""
    import c7reports

    tables, outer, names = [], "/ce860", list[str]()
    for level in c7reports.REPORTS["CE860"].levels[1:]:
        names, own = [*names, level.name], f"{outer}/{level.name}"
        keys = f"{own}/{level.key_group.name}" if level.key_group else own
        paths = {slot.name: f"{keys}/{slot.name}" for slot in level.fields}
        fields = [
            {"name": name, "xml_path": path, "data_type": "Utf8", "nullable": True} for name, path in paths.items()
        ]
        tables.append({"name": level.name, "xml_path": outer, "levels": names, "fields": fields})
        outer = own
    Path("xml2arrow.yaml").write_text(json.dumps({"tables": tables}))


def xml2arrow(path: str) -> None:
    from xml2arrow import XmlToArrowParser

    print(XmlToArrowParser("xml2arrow.yaml").parse(path)["ce860Rec"].num_rows)


def xmltodict(path: str) -> None:
    import xmltodict

    with open(path, "rb") as file:
        xmltodict.parse(file)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
