"""The catalog, and the schemas that come from it."""

import pytest
from support import ROOT

import c7reports as c7
from c7reports.catalog import fields as f
from c7reports.model.fields import Field


def test_every_field_is_in_a_report_and_has_a_meaning():
    fields = [each for each in vars(f).values() if isinstance(each, Field)]
    assert {each.tag for each in fields} <= {tag for definition in c7.REPORTS.values() for tag in definition.slots}
    assert all(field.meaning and all(field.values.values()) for field in fields)


@pytest.mark.parametrize("code", c7.REPORTS)
def test_the_committed_schema_is_current(code):
    assert (ROOT / "xsd" / f"{code.lower()}.xsd").read_bytes() == c7.xsd(code), "run make generated"
