"""What version 1.0.0 offered and stored keeps working. These tests and their data stay for good."""

import json
import pickle
import shutil
from decimal import Decimal
from operator import gt

import pytest
import surface
from support import DATA, LATER

import c7reports as c7

STORED = DATA / "release-1.0.0"
RELEASED = json.loads((STORED / "surface.json").read_text("utf-8"))


def test_public_names():
    assert set(RELEASED["names"]) <= set(c7.__all__)
    assert all(getattr(c7, name) is not None for name in RELEASED["names"])


def test_arguments_and_flags():
    assert surface.changed_arguments(RELEASED["calls"], surface.calls()) == {}
    assert surface.changed_flags(RELEASED["flags"]) == []


def test_json_keys():
    now = surface.json_keys()
    assert {name: set(keys) - set(now[name]) for name, keys in RELEASED["json"].items()} == {
        name: set() for name in RELEASED["json"]
    }


def test_results_keep_their_attributes():
    for name, result in surface.results().items():
        assert [each for each in surface.RESULT_ATTRIBUTES[name].split() if not hasattr(result, each)] == []


def test_reports_keep_their_names_and_columns():
    for code, released in RELEASED["reports"].items():
        definition = c7.REPORTS[code]
        assert [definition.name, definition.family, list(definition.columns)] == released


def test_a_seed_gives_the_same_xml_and_text():
    now = surface.sample_digests()
    assert {name: now[name] for name in RELEASED["samples"]} == RELEASED["samples"]


def test_the_imports_that_the_docs_showed():
    from c7reports.catalog import CE87
    from c7reports.catalog import fields as f
    from c7reports.catalog.common import HEADER
    from c7reports.define import AMOUNT
    from c7reports.errors import ReportError
    from c7reports.model.declarations import Group, Records, Total, family
    from c7reports.model.fields import Field
    from c7reports.model.levels import Sum
    from c7reports.model.rules import WARNING, Rule

    fee, total = Field("feeAmnt", AMOUNT, "A fee."), Field("totalFee", AMOUNT, "All fees.")
    tree = [HEADER, Group([f.settlCurrency], [Total(total, Sum(fee), "Total Fees")]), Records([f.trdNum, fee])]
    assert repr(family("CF10x", {"CF100": "Fee Report"}, tree)) == "{'CF100': <Definition CF100 Fee Report>}"

    rule = Rule("settled-early", WARNING, [*CE87], "6.71", "A trade settled before it was made.")
    rule.when([f.trdDat, f.settlDatActual], gt, "{0} is after {1}")
    rule.across(f.dlvId, [f.totQty], only=CE87, least=2)(lambda rows: None)
    rule.ascending([f.trdNum], CE87)
    assert (rule.id, rule.level, len(rule.clauses)) == ("settled-early", "warning", 3)
    assert ReportError is c7.ReportError


@pytest.mark.parametrize("path", sorted((STORED / "tables").iterdir()), ids=lambda path: path.name)
def test_exported_tables_build_their_report(path):
    code = path.name[:5]
    assert c7.build(code, path).to_xml() == (DATA / "examples" / f"{code}.xml").read_bytes()


def test_stored_snapshots_match(pytester):
    shutil.copytree(STORED / "project", pytester.path, dirs_exist_ok=True)
    shutil.copytree(LATER, pytester.path / "later-release")
    pytester.runpytest_subprocess("member_tests.py").assert_outcomes(passed=2)


def test_a_pickled_report_opens():
    assert pickle.loads((STORED / "cd850.pickle").read_bytes()) == c7.read(DATA / "examples" / "cd850.xml")


@pytest.mark.parametrize("xsd", sorted((STORED / "layouts").glob("*.xsd")), ids=lambda path: path.stem)
def test_a_schema_that_was_read_without_loss_keeps_its_columns_and_text(xsd):
    report = c7.read(xsd.with_suffix(".xml"), layout=xsd)
    as_json = json.loads(json.dumps([report.rows(), report.totals()], default=Decimal.__str__))
    assert as_json == json.loads(xsd.with_suffix(".json").read_text("utf-8"))
    assert report.to_text() == xsd.with_suffix(".txt").read_text("utf-8")
