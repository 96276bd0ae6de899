"""The catalog and the rules say what the transcription of the manual says."""

import pytest
from spec import transcription as manual

import c7reports as c7
from c7reports.catalog.rules import RULES
from c7reports.model.levels import FieldGroup, Level

RULES_BY_ID = {rule.id: rule for rule in RULES}


def slots_of(tag):
    """Every place of a tag in the manual's reports."""
    slots = [c7.REPORTS[code].slots[tag] for code in manual.REPORTS if tag in c7.REPORTS[code].slots]
    assert slots, f"no report has {tag}"
    return slots


def split_values(text):
    return text.split("|") if text else []


def occurrences(part):
    return f"{part.min_occurs}..{part.max_occurs or '*'}"


def marked(*parts):
    """Names in the notation of trees.txt."""
    marks = {"1..1": "", "0..1": "?"}
    return " ".join(part.name + marks.get(occurrences(part), f" {occurrences(part)}") for part in parts)


def outline(part, indent=""):
    """The lines of a level or a key group in the notation of trees.txt."""
    if isinstance(part, FieldGroup) or part.is_record:
        return [f"{indent}{marked(part)}: {marked(*part.content)}"]
    lines = [indent + marked(part)]
    inner = indent + "  "
    for each in part.content:
        if isinstance(each, Level | FieldGroup):
            lines += outline(each, inner)
        elif lines[-1].startswith(f"{inner}totals:"):
            lines[-1] += f" {marked(each)}"
        else:
            lines.append(f"{inner}totals: {marked(each)}")
    return lines


def tag_of(field):
    return field.tag if field else ""


def test_the_manuals_reports_have_its_fields_and_no_others():
    assert {tag for code in manual.REPORTS for tag in c7.REPORTS[code].slots} == set(manual.FIELDS)


@pytest.mark.parametrize("tag", manual.FIELDS)
def test_a_field_has_its_format_values_and_decodes(tag):
    stated = manual.FIELDS[tag]
    values = [value.partition("=") for value in split_values(stated["values"])]
    later = split_values(manual.LATER_CODES[tag]["values"]) if tag in manual.LATER_CODES else []
    for slot in slots_of(tag):
        assert str(slot.field.format) == stated["format"]
        assert set(slot.field.values) == {value for value, _, _ in values}
        assert dict(slot.field.decodes) == {value: decode for value, _, decode in values if decode}
        assert set(slot.field.later_values) == set(later)


@pytest.mark.parametrize("code", manual.REPORTS)
def test_a_report_has_the_header_and_its_tree(code):
    assert outline(c7.REPORTS[code].root) == [code.lower(), f"  {manual.HEADER}", *manual.TREES[code]]


@pytest.mark.parametrize("code", manual.REPORTS)
def test_a_report_has_its_name_recipient_and_markets(code):
    definition, stated = c7.REPORTS[code], manual.REPORTS[code]
    assert (definition.code, definition.family, definition.name) == (code, stated["family"], stated["name"])
    assert str(definition.recipient_role) == stated["recipient"]
    assert set(definition.markets) == set(stated["markets"].split())


@pytest.mark.parametrize("code", manual.REPORTS)
def test_a_report_pairs_records_by_their_identity(code):
    definition, stated = c7.REPORTS[code], manual.IDENTITY[manual.REPORTS[code]["family"]]
    assert {field.tag for field in definition.match_key} == set(stated["identity"].split())
    assert {field.tag for field in definition.fallback_key} == set(stated["then by"].split())


def test_only_the_manuals_totals_are_sums():
    sums = {tag for code in manual.REPORTS for tag, slot in c7.REPORTS[code].slots.items() if slot.sum}
    assert sums == set(manual.TOTALS)


@pytest.mark.parametrize("tag", manual.TOTALS)
def test_a_total_sums_its_amount(tag):
    stated = manual.TOTALS[tag]
    for slot in slots_of(tag):
        assert slot.sum.amount.tag == stated["sums"]
        assert tag_of(slot.sum.signed_by) == stated["signed by"]
        assert (slot.sum.plus, slot.sum.minus) == ("S", "B")
        assert tag_of(slot.sum.or_once_per_trade) == stated["or once per trade"]
        assert slot.sum.empty_is_zero == (stated["empty is zero"] == "yes")
        assert slot.sum.whole_delivery == (stated["whole delivery"] == "yes")


@pytest.mark.parametrize("rule", manual.LEVELS)
def test_a_rule_has_its_level(rule):
    assert RULES_BY_ID[rule].level == manual.LEVELS[rule]


@pytest.mark.parametrize("rule", manual.RULES)
def test_a_rule_has_its_reports_and_sections(rule):
    stated = manual.RULES[rule]
    families = stated["reports"].split()
    codes = {code for code, report in manual.REPORTS.items() if families == ["all"] or report["family"] in families}
    applied = {code for code in manual.REPORTS if RULES_BY_ID[rule].applies_to(c7.REPORTS[code])}
    assert applied == codes - set(stated["except"].split())
    assert RULES_BY_ID[rule].manual == stated["sections"]


def test_the_rules_keep_their_order():
    assert [rule.id for rule in RULES if rule.id in manual.RULES] == list(manual.RULES)


def test_every_rule_for_the_manuals_reports_is_listed():
    applied = {rule.id for rule in RULES if any(rule.applies_to(c7.REPORTS[code]) for code in manual.REPORTS)}
    assert applied == set(manual.LEVELS)
