"""A member's own rules and reports."""

import json
import shutil
import sys
from xml.etree import ElementTree

import pytest
from support import CE860, HEADER, ROOT, SINGLE, edit, line_of, pending, report, rules, run, run_here

import c7reports as c7
from c7reports import define as d
from c7reports.define import fields as f

HOUSE = '''
from c7reports.define import rule
from c7reports.types import CE86Row


@rule("big-fail", "warning", reports="CE86x")
def big_fail(row: CE86Row) -> str | None:
    """A late trade is worth over a million."""
    if row["trdStat"] == "LATE" and (row["remAmnt"] or 0) > 1_000_000:
        return f"{row['remAmnt']} {row['settlCurrency']} is late"
    return None
'''
FEES = """
from c7reports.catalog import fields as f
from c7reports.define import AMOUNT, HEADER, Field, Group, Records, Sum, Total, family

fee, total = Field("feeAmnt", AMOUNT, "A fee."), Field("totalFee", AMOUNT, "All fees.")
CF10 = family(
    "CF10x",
    {"CF100": "Fee Report"},
    [
        HEADER,
        Group([f.membClgIdCod]),
        Group([f.settlCurrency], [Total(total, Sum(fee), "Total Fees")]),
        Records([f.isin, f.trdDat, f.trdNum, fee]),
    ],
)
"""


@pytest.fixture
def house(tmp_path):
    (tmp_path / "house.py").write_text(HOUSE)
    return tmp_path / "house.py"


def test_a_house_rule_is_like_ours_in_every_format(house):
    def validate(*options):
        return run_here("validate", CE860, "--plugin", house, *options)

    (problem,) = json.loads(validate("--format", "json")[1])["files"][0]["problems"]
    lines = CE860.read_text("utf-8").splitlines()
    record = "".join(lines[problem["line"] - 1 :]).partition("</ce860Rec>")[0]
    assert (record.startswith("<ce860Rec>"), "<remAmnt>2215628.64<" in record) == (True, True)
    assert (problem["rule"], problem["level"], problem["path"].endswith("/ce860Rec[1]")) == (
        "big-fail",
        "warning",
        True,
    )
    assert f":{problem['line']}: warning big-fail: 2215628.64 EUR is late (isin " in validate()[1]
    assert validate("--format", "github")[1].startswith("::warning file=")
    status, junit, _ = validate("--format", "junit", "--fail-on", "warning")
    assert (status, ElementTree.fromstring(junit).find(".//failure").get("type")) == (1, "big-fail")
    assert validate("--ignore", "big-fail", "--fail-on", "warning")[0] == 0
    assert run_here("explain", "big-fail", "--plugin", house)[1].splitlines() == [
        "big-fail (warning): A late trade is worth over a million.",
        "Reports: CE860 CE861 CE862",
    ]


def test_a_plugin_runs_only_when_it_is_named(house):
    assert run_here("validate", CE860, "--fail-on", "warning", cwd=house.parent)[0] == 0


def test_a_rule_gets_the_header_and_may_divide_and_change_its_row():
    seen = []

    @d.rule("thirds", "error", reports=["CE870"])
    def thirds(row):
        seen.append((row["rptPrntEffDat"], row["occurrence"], round(row.pop("totAmnt") / 3, 2)))

    assert rules(report("CE870", ""), rules=[thirds]) == rules(report("CE860", ""), rules=[thirds]) == []
    assert [(day, number, str(third)) for day, number, third in seen] == [(HEADER["rptPrntEffDat"], 1, "333.33")]


def test_a_value_that_could_not_be_read_gives_no_second_finding_and_no_crash():
    large = d.rule("large", "warning")(lambda row: "large" if row["remAmnt"] > 5 else None)
    other = d.rule("other", "warning")(lambda row: "other" if row["totAmnt"] > 5 else None)
    xml = edit(report("CE860", ""), "<remAmnt>", "<remAmnt>x")
    assert rules(xml, rules=[large, other]) == ["other", "bad-format"]


def test_a_rule_with_the_fields_that_it_reads_and_one_across_records():
    @d.rule("held", "warning", reads=[f.qtyHold])
    def held(row):
        return f"{row['qtyHold']:.0f} held"

    @d.rule("lonely", "warning", reports="CE89x", across=(f.netPosTrdId,), reads=[f.recTypTrd])
    def lonely(rows):
        return f"{len(rows)} records"

    xml = report("CE860", "releaseStat=H qtyHold=7", pending(5, 50) + "trdNum=2 dlvId=D2").to_xml()
    assert [(each.line, each.message[:6]) for each in c7.validate(xml, rules=[held])] == [
        (line_of(xml, "<qtyHold>"), "7 held")
    ]
    assert [each.message[:9] for each in c7.validate(report("CE895", "", SINGLE), rules=[lonely])] == ["2 records"]


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_rule_that_raises_is_status_2_with_the_file_the_rule_and_the_line(house, jobs):
    house.write_text(HOUSE.replace('row["remAmnt"] or 0', 'row["remAmt"]'))
    for name in "ab":
        (house.parent / f"{name}.xml").write_bytes(CE860.read_bytes() + b"\n" * 1_100_000)
    status, out, said = run("validate", "a.xml", "b.xml", "--plugin", "house.py", "--jobs", jobs, cwd=house.parent)
    first_late = CE860.read_bytes().partition(b"<trdStat>LATE")[0].rpartition(b"<ce860Rec>")[0].count(b"\n") + 1
    assert (status, out) == (2, "")
    assert said == f"c7reports: a.xml:{first_late}: the rule big-fail (house.py:9) raised KeyError: 'remAmt'\n"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("def big_fail", "def big fail", "house.py:7: the plugin does not load"),
        ("import CE86Row", "import CE99Row", "house.py:3: the plugin does not load: ImportError"),
        ('"warning"', '"fatal"', "house.py:6: the plugin does not load: the level of the rule big-fail"),
        ('"CE86x"', '"CE86"', "is for CE86, which is no report"),
        ('"big-fail"', '"sort-order"', "two rules have the id sort-order"),
        ("@rule", "# @rule", "has no rule and no family"),
        ("return None", "return True", "has to give a message or None"),
    ],
)
def test_a_plugin_that_is_wrong(house, old, new, cause):
    house.write_text(HOUSE.replace(old, new))
    with pytest.raises(c7.ReportError, match=cause):
        c7.validate(CE860, plugin=house)


def test_a_rule_that_can_never_run_or_is_no_rule_is_refused():
    with pytest.raises(c7.ReportError, match="can never run"):
        c7.validate(CE860, rules=[d.rule("x", "error", reports="CE86x", reads=[f.trdPrc])(lambda row: None)])
    with pytest.raises(c7.ReportError, match="a list of Rules, not a list with a function"):
        c7.validate(CE860, rules=[lambda row: None])


FEE, TOTAL = d.Field("fee", d.AMOUNT), d.Field("total", d.AMOUNT)


@pytest.mark.parametrize(
    ("tree", "more", "cause"),
    [
        ([d.Records([FEE]), d.Records([f.isin])], {}, "several kinds of record need Branches"),
        ([d.Group([f.isin])], {}, "has to end in Records"),
        ([d.Group([f.isin]), d.Records([f.isin])], {}, "isin stands twice"),
        (
            [d.Group([f.isin], [d.Total(TOTAL, d.Sum(FEE))]), d.Records([f.trdNum])],
            {},
            "total sums fee, which is in no",
        ),
        ([d.Group([f.isin], [d.Total(TOTAL, d.Sum(f.trdNum))]), d.Records([f.trdNum])], {}, "not both numbers"),
        ([d.Group([f.isin], [d.Total(TOTAL, d.Sum(FEE, f.buySellInd))]), d.Records([FEE])], {}, "needs buySellInd"),
        ([d.Records([FEE])], {"text": d.TextView(columns=[d.Columns([f.isin])])}, "isin, which is not in the tree"),
        ([d.Records([FEE])], {"match_key": [f.trdNum]}, "trdNum, which is not in the tree"),
        ([d.Branches([d.Records([FEE])], [d.Records([f.isin])])], {}, "holds cf100Rec twice"),
        ([d.Records([d.Field("occurrence", d.AMOUNT)])], {}, "a column that we add"),
    ],
)
def test_a_definition_is_checked_when_it_is_made(tree, more, cause):
    with pytest.raises(c7.ReportError, match=cause):
        d.family("CF10x", {"CF100": "Fees"}, [d.HEADER, *tree], **more)


def test_a_family_may_be_a_tree():
    fees = [d.Group([f.isin]), d.Records([FEE, d.Nested("tax", [f.totAmnt], optional=True, repeats=True)])]
    tree = [
        d.HEADER,
        d.Group([f.settlCurrency], [d.Total(TOTAL, d.Sum(FEE))]),
        d.Branches(fees, [d.Records([FEE], suffix="Flat")]),
    ]
    own = d.family("CF10x", {"CF100": "Fees"}, tree)
    rows = [
        {"record": "cf100Flat", "settlCurrency": "EUR", "fee": 10},
        {"record": "cf100Rec", "settlCurrency": "EUR", "isin": "NA", "fee": 2, "tax/totAmnt": 1, "tax[2]/totAmnt": 3},
    ]
    built = c7.build("CF100", rows, HEADER, layout=own)
    assert built.to_xml().replace(b"\n", b"").partition(b"</cf100KeyGrp1>")[2] == (
        b"<cf100Rec><fee>2.00</fee><tax><totAmnt>1.00</totAmnt></tax><tax><totAmnt>3.00</totAmnt></tax></cf100Rec>"
        b"</cf100Grp1><cf100Flat><fee>10.00</fee></cf100Flat><total>12.00</total></cf100Grp></cf100>"
    )
    assert (c7.validate(built, strict=True), c7.read(built.to_xml(), layout=own)) == ([], built)
    with pytest.raises(c7.ReportError, match="row 1: isin: a cf100Flat has no such field"):
        c7.build("CF100", [rows[0] | {"isin": "X"}], HEADER, layout=own)


@pytest.mark.parametrize("where", ["in the catalog", "as a plugin"])
def test_a_new_report_is_one_file_and_every_command_takes_it(where, tmp_path):
    """Python finds the copy of the source first, since it stands in the working folder."""
    options, runner = [], run
    if where == "in the catalog":
        for folder in ("c7reports", "renderers"):
            shutil.copytree(ROOT / folder, tmp_path / folder)
        (tmp_path / "c7reports" / "catalog" / "cf10.py").write_text(FEES)
    else:
        (tmp_path / "fees.py").write_text(FEES)
        options, runner = ["--plugin", "fees.py"], run_here
    used = set()

    def command(*arguments, status=0):
        used.add(arguments[0])
        result = runner(*arguments, *options, cwd=tmp_path)
        assert result[0] == status, result[2]
        return result[1]

    first, second = (f"days/00RPTCF100ABCFR202109{day}.XML" for day in (27, 28))
    command("sample", "-o", "days", "--days", "2", "--trades", "10", "--messages", "messages")
    assert command("validate", "days", "--strict", "--expect", "CF100") == "34 files checked: 0 errors, 0 warnings\n"
    assert "take no part in reconciling: CF100" in command("reconcile", "days", "--fail-on", "unchecked")
    trade = json.loads(command("render", first, "--to", "jsonl").splitlines()[0])
    assert f"CF100  {trade['trdNum']}  listed" in command("trace", "days", trade["trdNum"])
    assert "Total Fees:" in command("render", first)
    command("render", first, "-o", "fees.html")
    command("render", "days", "--report", "CF100", "--day", "2021-09-27", "-o", "fees.csv")
    assert command("build", "CF100", "fees.csv").encode() == (tmp_path / first).read_bytes()
    assert "added" in command("diff", first, second, status=1)
    command("xsd", "-o", "xsd")
    command("validate", "days", "--xsd", "xsd")
    assert "CF100" in command("explain", "total-mismatch")
    assert "cf100Rec 1..*: isin trdDat trdNum feeAmnt" in command("explain", "CF100")
    assert "7 reports validated" in command("morning", "days", "--expect", "CF100")
    assert "settled on time" in command("stats", "days")
    assert "END OF LIST" in command("trades", "days")
    assert "they are skipped: CF100" in command("load", "days", "--into", "history.duckdb")
    assert "agree with the contract notes" in command("match", "days", "messages/notes")
    command("mask", "days", "-o", "masked", "--key-file", "key")
    command("validate", "masked", "--expect", "CF100")
    from c7reports.cli import command as group

    assert used == set(group.commands) - {"instruct", "breaks", "penalties"}  # which take none of a member's own


def test_a_rule_that_exits_is_a_failure_and_not_a_clean_run():
    @d.rule("quits", "error")
    def quits(row):
        sys.exit(0)

    with pytest.raises(c7.ReportError, match="quits"):
        c7.validate(c7.sample("CE860"), rules=[quits])
