"""Findings on structure, formats and later releases."""

import copy
import random

import pytest
import xmlschema
from lxml import etree
from support import CE860, LATER, SINGLE, edit, line_of, report, rules

import c7reports as c7
from c7reports.catalog.rules import RULES
from c7reports.model.conventions import LATER_NAMESPACE

BOTH_WAYS = pytest.mark.usefixtures("each_way_of_reading")

GOOD = report("CE860", "").to_xml()
RECORD = GOOD[GOOD.index(b"<ce860Rec>") : GOOD.index(b"</ce860Grp8>")].decode()


@BOTH_WAYS
@pytest.mark.parametrize(
    ("old", "new", "rule", "level", "at"),
    [
        *(
            ("<remQty>100.000000", f"<remQty>{bad}", "bad-format", "error", "<remQty>")
            for bad in ("1E+2", "NaN", "1_00", "1,00", "१००", "100.0000000", "+100", "-100", "0100", "1" * 14)
        ),
        ("<trdDat>2021-09-28", "<trdDat>2021-02-30", "bad-format", "error", "<trdDat>"),
        ("<trdNum>4711", "<trdNum>" + "1" * 15, "bad-format", "error", "<trdNum>"),
        ("<buySellInd>S", "<buySellInd>X", "unknown-value", "error", "<buySellInd>"),
        ("<envText>P", "<envText>T", "unknown-value", "error", "<envText>"),
        ("<trdLoc>XETR", "<trdLoc>XERE", "unknown-value", "warning", "<trdLoc>"),
        ("<trdStat>", "<new>1</new>\n<trdStat>", "unknown-field", "warning", "<new>"),
        ("<ce860Grp4>", "<new>1</new>\n<ce860Grp4>", "unknown-field", "warning", "<new>"),
        ("<remAmnt>", '<remAmnt ccy="EUR">', "unknown-field", "warning", "ccy"),
        ("<ordrNum>1</ordrNum>\n", "", "missing-field", "error", "<ce860Rec>"),
        ("<instTypCod>EQU</instTypCod>\n", "", "missing-field", "error", "<ce860KeyGrp3>"),
        ("<trdStat>", "<totQty>5</totQty>\n<trdStat>", "unexpected-element", "error", "<totQty>5"),
        ("<trdStat>", "stray\n<trdStat>", "unexpected-element", "error", "stray"),
        ("<ordrNum>1", "<ordrNum><b>1</b>", "unexpected-element", "error", "<ordrNum>"),
        ("<ce860Grp8>", RECORD + "<ce860Grp8>", "unexpected-element", "error", "<ce860Rec>"),
        ("<buySellInd>", "<qtyHold>0</qtyHold>\n<buySellInd>", "element-order", "error", "<qtyHold>"),
        (RECORD, "", "missing-group", "error", "<ce860Grp8>"),
        ("<ce860KeyGrp4>\n<acctTyp>PP</acctTyp>\n</ce860KeyGrp4>\n", "", "missing-group", "error", "<ce860Grp4>"),
    ],
)
def test_one_fault_is_one_finding_at_its_line(old, new, rule, level, at):
    xml = edit(GOOD, old, new)
    (problem,) = c7.validate(xml)
    assert (problem.rule, problem.level, problem.line) == (rule, level, line_of(xml, at))
    assert [each.level for each in c7.validate(xml, strict=True)] == ["error"]
    assert rule in [each.id for each in RULES]


@BOTH_WAYS
def test_every_problem_is_listed_up_to_where_a_file_breaks_off():
    xml = edit(edit(CE860.read_bytes(), "<totQty>", "<totQty>x", 3), "<trdStat>LATE", "<trdStat>")
    assert rules(xml) == ["bad-format"] * 3
    assert rules(xml[:-50]) == [*["bad-format"] * 3, "malformed-xml"]


@BOTH_WAYS
def test_a_new_field_is_one_warning_with_its_count():
    (field,) = c7.validate(LATER / "ce860.xml")
    assert (field.rule, field.level, "(11 times)" in field.message) == ("unknown-field", "warning", True)


@BOTH_WAYS
@pytest.mark.parametrize(
    ("code", "tag", "old", "new"),
    [
        ("CE860", "settlLoc", "CBF", "EOC"),
        ("CE860", "dlvSettlLoc", "CBF", "EOC"),
        ("CE860", "clgHseSettlLoc", "CBF", "EOC"),
        ("CE860", "settlCurrency", "EUR", "NOK"),
        ("CE870", "infoList", "NET DELIVERY INFORMATION", "REPO OFFSET BLOCK INFORMATION"),
        ("CB830", "trdLoc", "XETR", "XERE"),
        ("CB830", "trdTypTl", "OTC", "GCOP"),  # trade-type-location would fire, if rules took it for one of Eurex's
    ],
)
def test_a_later_code_is_a_warning_only_in_the_first_namespace(code, tag, old, new):
    built = report(code, "trdTypTl=OTC" if code == "CB830" else "")
    for namespace, expected in ((None, ["unknown-value"]), (LATER_NAMESPACE, [])):
        assert rules(edit(built.to_xml(namespace=namespace), f"<{tag}>{old}", f"<{tag}>{new}")) == expected


@BOTH_WAYS
def test_an_absent_field_is_a_warning_in_the_later_namespace():
    xml = edit(c7.read(CE860).to_xml(namespace=LATER_NAMESPACE), "<corpActnInd>N</corpActnInd>\n", "", 11)
    (problem,) = c7.validate(xml)
    assert (problem.rule, problem.level) == ("missing-field", "warning")
    assert c7.validate(xml, strict=True).failed


@BOTH_WAYS
def test_rules_say_nothing_of_a_code_that_they_do_not_know():
    xml = edit(report("CE890", "trdLoc=XEUR", SINGLE + "trdLoc=XEUR"), "<trdLoc>XEUR", "<trdLoc>XERE")
    assert rules(xml) == ["unknown-value"]


@BOTH_WAYS
def test_the_other_spelling_of_the_trade_type_is_taken_even_when_strict():
    xml = edit(report("CB830", "trdTypTl=OTC"), "trdTypTl", "trdTypTI", 2)
    assert rules(xml, strict=True) == []
    assert c7.read(xml).rows()[0]["trdTypTl"] == "OTC"


@BOTH_WAYS
def test_lines_stay_true_past_65535():
    xml = edit(
        edit(GOOD, "<ce860Rec>", "\n" * 200_000 + "<ce860Rec>" + "\n" * 10_000), "<ordrNum>1</ordrNum>", "<new/>"
    )
    assert [problem.line for problem in c7.validate(xml)] == [line_of(xml, "<ce860Rec>"), line_of(xml, "<new/>")]


TEXTS = [
    *("", " ", "0", "-0.00", "+0.00", "-1.00", "+1", "1.", ".5", "1.500", "01", "1e3", " 12 ", "9" * 13, "9" * 14, "٣"),
    *("X", "NA", "B ", " S", "b", "EOC", "x" * 5, "x" * 36, "x" + " " * 50, "a  b", "\xa0", "\n1\n", "FULLY  SETTLED"),
    *("2021-09-29", "2021-9-29", "2021-02-29", "2021-09-29Z", "0000-01-01", "23:59:59", "24:00:00", "10:00:00.5"),
]


def damage(root, chance):
    elements = list(root.iter(etree.Element))[1:]
    element, other = chance.choice(elements), chance.choice(elements)
    namespace = element.tag.partition("}")[0] + "}"
    match chance.randrange(16):
        case 0:
            element.getparent().remove(element)
        case 1:
            element.addnext(copy.deepcopy(element))
        case 2:
            element.getparent().insert(chance.randrange(3), element)
        case 3:
            element.addnext(copy.deepcopy(other))
        case 4:
            element.addprevious(etree.Element(namespace + "new"))
        case 5:
            element.tag = chance.choice([other.tag, element.tag + "x", element.tag.replace(namespace, "{urn:x}")])
        case 6:
            element.set(chance.choice(["id", "{http://www.w3.org/2001/XMLSchema-instance}nil"]), "true")
        case 7:
            element.tail = chance.choice(TEXTS)
        case 8:
            element.append(chance.choice([etree.Comment("note"), etree.Element(namespace + "new")]))
        case 9:
            element.getparent().append(element)
        case 10:
            element.text = chance.choice([" {}", "{} ", "{}0", "-{}", "{}" + " " * 9]).format(element.text or "")
        case _:
            element.text = chance.choice(TEXTS)


@pytest.mark.parametrize("code", ["CB830", "CD851", "CE860", "CE872", "CE895"])
def test_strict_agrees_with_both_schema_validators_wherever_they_agree(code):
    chance, verdicts = random.Random(code), []
    namespace = LATER_NAMESPACE if code[-1] != "0" else None
    good = report(code, "", *[SINGLE] * (code == "CE895")).to_xml(namespace=namespace)
    schema = c7.xsd(code, namespace=namespace)
    first, second = etree.XMLSchema(etree.fromstring(schema)), xmlschema.XMLSchema(schema.decode())
    business = [rule.id for rule in RULES if rule.clauses or rule.clause_makers] + ["total-mismatch"]
    for _ in range(300):
        damage(root := etree.fromstring(good), chance)
        xml = etree.tostring(root)
        if (valid := first.validate(etree.fromstring(xml))) == second.is_valid(xml.decode()):
            assert (not c7.validate(xml, strict=True, ignore=business)) == valid, xml.decode()
            verdicts.append(valid)
    assert min(verdicts.count(True), verdicts.count(False)) > 20
