"""A folder of today also holds reports that we do not define. Their trees and schemas here are invented."""

import json

import pytest
from support import zipped

import c7reports as c7
from c7reports.model.conventions import LATER_NAMESPACE

DAY, NEXT_DAY = "2021-10-01", "2021-10-04"
FILES = {"CE865": 1, "CE880": 1, "CI870": 19, "TC800": 3}
HEADER_TAGS = ("exchNam", "envText", "rptCod", "rptNam", "membId", "rptPrntEffDat", "rptPrntRunDat")
RECORD = {"isin": "DE0005140008", "trdLoc": "XERE", "trdNum": "{number}", "legNo": "1", "buySellInd": "S"}


def schema(code):
    def group(name, content, occurs=""):
        return f'<element name="{name}" {occurs}><complexType><sequence>{content}</sequence></complexType></element>'

    def leaves(tags):
        return "".join(f'<element name="{tag}" type="{"date" if "Dat" in tag else "string"}"/>' for tag in tags)

    root, many = code.lower(), 'minOccurs="0" maxOccurs="unbounded"'
    keys = group(f"{root}KeyGrp", leaves(["membClgIdCod"]))
    body = group(f"{root}Grp", keys + group(f"{root}Rec", leaves(RECORD), many), many)
    start = f'<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{LATER_NAMESPACE}"'
    return f'{start} elementFormDefault="qualified">{group(root, group("rptHdr", leaves(HEADER_TAGS)) + body)}</schema>'


def xml(code, number, day=DAY):
    def leaves(values):
        return "".join(f"<{tag}>{value.format(number=number)}</{tag}>" for tag, value in values)

    root, header = code.lower(), leaves(zip(HEADER_TAGS, ("EUREX", "S", code, "Repos", "ABCFR", day, day), strict=True))
    keys = f"<{root}KeyGrp><membClgIdCod>ABCFR</membClgIdCod></{root}KeyGrp>"
    body = f"<{root}Grp>{keys}<{root}Rec>{leaves(RECORD.items())}</{root}Rec></{root}Grp>"
    return f'<{root} xmlns="{LATER_NAMESPACE}"><rptHdr>{header}</rptHdr>{body}</{root}>'.encode()


def name(code, number, day=DAY):
    return f"00RPT{code}ABCFR{day.replace('-', '')}{number:02}.XML"


@pytest.fixture
def folder(tmp_path):
    c7.write_samples(tmp_path / "in", "CB830,CD850,CE860,CE870,CE890,CE895", days=5, trades=5, messages=tmp_path / "in")
    return tmp_path / "in"


@pytest.fixture(scope="module")
def schemas(tmp_path_factory):
    path = tmp_path_factory.mktemp("xsd")
    for code in FILES:
        (path / f"{code.lower()}.xsd").write_text(schema(code))
    return path


def add_others(folder):
    """Every second file is zipped, and the next day has its first intraday report already."""
    for code, count in FILES.items():
        for number in range(1, count + 1):
            own, data = name(code, number), xml(code, number)
            (folder / (own if number % 2 else f"{own}.ZIP")).write_bytes(data if number % 2 else zipped({own: data}))
    (folder / name("CI870", 1, NEXT_DAY)).write_bytes(xml("CI870", 20, NEXT_DAY))


def add_broken(folder):
    (folder / name("CI870", 30)).write_bytes(xml("CI870", 1)[:-60])
    (folder / name("CI870", 31)).write_bytes(b"")
    (folder / f"{name('TC800', 32)}.ZIP").write_bytes(zipped({name("TC800", 32): xml("TC800", 32)})[:40])
    (folder / name("CE865", 2)).write_bytes(xml("CE865", 1)[:150])


def figures(folder, store, **options):
    number = next(c7.iter_rows(folder, report="CE870"))["trdNum"]
    results = {
        "morning": c7.morning(folder, **options),
        "reconcile": c7.reconcile(folder, **options),
        "trace": c7.trace(folder, number, **options),
        "trades": c7.trades(folder, **options),
        "stats": c7.stats(folder, **options),
        "load": c7.load(folder, store, **options),
        "match": c7.match(folder, folder, **options),
    }
    found = {}
    for command, result in results.items():
        kept = json.loads(result.to_json())
        found[command] = (
            result.status,
            {key: kept[key] for key in kept if key not in ("notes", "skipped", "unread", "store")},
        )
    return found | {"rows": list(c7.iter_rows(folder, report="CE860", day="latest", **options))}


@pytest.mark.parametrize("with_schemas", [False, True])
def test_they_change_no_figure_and_no_status_even_if_broken(folder, schemas, tmp_path, with_schemas):
    before = figures(folder, tmp_path / "before.duckdb")
    add_others(folder)
    add_broken(folder)
    assert figures(folder, tmp_path / "after.duckdb", layout=schemas if with_schemas else None) == before


def test_without_schemas_they_are_skipped(folder, tmp_path):
    before = c7.validate(folder)
    add_others(folder)
    add_broken(folder)
    problems = c7.validate(folder)
    assert (problems, problems.checked, len(problems.skipped)) == ([], before.checked, len(before.skipped) + 25 + 4)
    assert len(c7.mask(folder, tmp_path / "out", key_file=tmp_path / "key")) == 30


def test_with_schemas_each_file_is_checked_and_gives_its_rows(folder, schemas, tmp_path):
    own = len(c7.validate(folder).checked)
    add_others(folder)
    problems = c7.validate(folder, layout=schemas)
    assert (problems, len(problems.checked)) == ([], own + 25)
    assert c7.validate(folder, layout=schemas, day="latest", expect="CE860,CE870") == []
    assert len(c7.mask(folder, tmp_path / "out", key_file=tmp_path / "key", layout=schemas)) == 30 + 25
    (folder / "again.zip").write_bytes(zipped({"again.xml": xml("CI870", 1)}))
    for code, count in FILES.items():
        rows = c7.iter_rows(folder, report=code, day=DAY, layout=schemas)
        assert [int(each["trdNum"]) for each in rows] == list(range(1, count + 1))


def test_with_schemas_a_broken_one_is_named_and_no_other_stands_in_for_it(folder, schemas):
    add_others(folder)
    add_broken(folder)
    assert len({each.file for each in c7.validate(folder, layout=schemas)}) == 4
    (folder / name("CI870", 31)).unlink()
    with pytest.raises(c7.ReportError, match=name("CI870", 30)):
        list(c7.iter_rows(folder, report="CI870", layout=schemas))


def test_a_trace_reads_each_file_of_an_intraday_report(folder, schemas):
    add_others(folder)
    assert [each["report"] for each in c7.trace(folder, "19", layout=schemas).events] == ["CI870"]


def test_two_different_daily_reports_are_still_a_conflict(tmp_path, schemas):
    for number in (1, 2):
        (tmp_path / name("CE865", number)).write_bytes(xml("CE865", number))
    assert [each.rule for each in c7.validate(tmp_path, layout=schemas)] == ["conflicting-copies"]
