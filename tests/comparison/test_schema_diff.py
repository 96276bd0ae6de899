"""A comparison of schemas sees every facet, or says what it did not compare."""

import json

import pytest
from schemas import MANY, field, group, restricted
from support import DATA, LATER, ROOT, edit, run_here, zipped

import c7reports as c7

XSD = LATER / "ce860.xsd"
TEXT, NUMBER = '"trdNumType"><xs:restriction base="xs:string">', '"remAmntType"><xs:restriction base="xs:decimal">'


@pytest.mark.parametrize(
    ("start", "facet", "change"),
    [
        (TEXT, '<xs:pattern value="[0-9]+"/>', ("trdNum", "pattern added", None, "[0-9]+")),
        (TEXT, '<xs:minLength value="3"/>', ("trdNum", "minLength added", None, "3")),
        (TEXT, '<xs:whiteSpace value="collapse"/>', ("trdNum", "whiteSpace added", None, "collapse")),
        (TEXT, '<xs:enumeration value="NA"/>', ("trdNum", "values added", None, ["NA"])),
        (NUMBER, '<xs:maxInclusive value="100"/>', ("remAmnt", "maxInclusive added", None, "100")),
        (NUMBER, '<xs:minExclusive value="0"/>', ("remAmnt", "minExclusive added", None, "0")),
    ],
)
@pytest.mark.parametrize("old", [XSD, "CE860"], ids=["schema", "code"])
def test_a_new_facet(schema, old, start, facet, change):
    found = c7.diff_schemas(old, schema(edit(XSD.read_bytes(), start, start + facet)), ignore="extraRef")
    assert [tuple(each.values())[1:] for each in found.changes if each["change"] != "empty changed"] == [change]


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ('type="remAmntType"', 'type="totalRemAmntIsinType"', "minInclusive removed"),
        ('type="remAmntType"', 'type="remAmntType" nillable="true"', "nillable changed"),
        ('type="trdNumType"', 'type="trdNumType" fixed="1"', "fixed added"),
        ('<xs:minInclusive value="0"/>', '<xs:minInclusive value="1"/>', "minInclusive changed"),
        ("(0|[1-9][0-9]{0,12})", "[0-9]{1,13}", "pattern changed"),
    ],
)
def test_a_change_to_our_own_schema(schema, old, new, change):
    assert change in [
        each["change"] for each in c7.diff_schemas("CE860", schema(edit(c7.xsd("CE860"), old, new))).changes
    ]


def test_another_type_of_the_same_size(schema):
    def with_type(base):
        return schema(restricted("t", base, "") + group("zz1", group("r", field("a", "t"), occurs=MANY)), f"{base}.xsd")

    for one, other in (("int", "unsignedInt"), ("string", "dateTime")):
        assert [each["new"] for each in c7.diff_schemas(with_type(one), with_type(other)).changes] == [other]


def test_another_namespace_is_a_difference(schema):
    status, out, _ = run_here("diff", "CE860", schema(c7.xsd("CE860", namespace="urn:x")), "--format", "json")
    assert (status, json.loads(out)["changes"], json.loads(out)["namespace"]["new"]) == (1, [], "urn:x")


def test_what_was_not_compared_is_said():
    assert "Not compared" in c7.diff_schemas("CE860", XSD).notes[-1]
    assert (
        str(c7.diff_schemas(XSD, XSD)) == str(c7.diff_schemas("CE860", ROOT / "xsd" / "ce860.xsd")) == "No differences."
    )


def test_a_new_group_inside_a_record():
    found = c7.diff_schemas(XSD, DATA / "shapes" / "ce860-fee.xsd")
    assert [(each["tag"], each["change"]) for each in found.changes] == [
        ("fee", "group added"),
        ("fee/amount", "added"),
    ]


def test_two_releases_as_zips(tmp_path):
    for name, codes in (("old.zip", ["CE860", "CB830"]), ("new.zip", ["CE860", "CD850"])):
        (tmp_path / name).write_bytes(zipped({f"{code}.xsd": c7.xsd(code) for code in codes}))
    status, out, _ = run_here("diff", "old.zip", "new.zip", cwd=tmp_path)
    assert (status, out.splitlines()[1:]) == (1, ["  CB830 cb830 report removed", "  CD850 cd850 report added"])
