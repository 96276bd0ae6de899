"""An invented report takes one alternative of each xs:choice, and so fits its schema."""

import pytest
from lxml import etree
from schemas import MANY, OPTIONAL, field, group
from support import LATER

import c7reports as c7

A, B, C = field("newA"), field("newB"), field("newC")
RECORD = '<xs:element name="ce860Rec" type="ce860RecType" maxOccurs="unbounded"/>'


def choice(*alternatives, occurs=""):
    return f"<xs:choice {occurs}>{''.join(alternatives)}</xs:choice>"


def sequence(*elements, occurs=""):
    return f"<xs:sequence {occurs}>{''.join(elements)}</xs:sequence>"


def layout_with(content, folder, at='<xs:element name="trdNum"'):
    text = (LATER / "ce860.xsd").read_text()
    assert at in text
    (folder / "ce860.xsd").write_text(text.replace(at, content if at == RECORD else content + at))
    return folder / "ce860.xsd"


def new_elements(report, layout):
    tree = etree.fromstring(report.to_xml())
    etree.XMLSchema(file=str(layout)).assertValid(tree)
    return "".join(sorted({name[3:] for each in tree.iter() if (name := etree.QName(each).localname)[:3] == "new"}))


@pytest.mark.parametrize(
    ("content", "in_sample", "in_fill"),
    [
        (choice(A, B), "A", "A"),
        (choice(A, B, occurs=OPTIONAL), "A", ""),
        (choice(A, B, occurs=MANY), "AB", "A"),
        (choice(sequence(A, B), C), "AB", "AB"),
        (choice(sequence(A, field("newB", occurs=OPTIONAL)), C), "AB", "A"),
        (choice(choice(A, B), C), "A", "A"),
        (choice(group("newG", A, B), C), "ABG", "ABG"),
        (choice(group("newG", field("newA", occurs=OPTIONAL)), C), "AG", "AG"),
        (group("newG", A, B, model="choice"), "AG", "AG"),
        (group("newG", A, B, model="choice", occurs=OPTIONAL), "AG", ""),
    ],
)
def test_a_choice_of_fields(content, in_sample, in_fill, tmp_path):
    layout = layout_with(content, tmp_path)
    assert new_elements(c7.sample("CE860", trades=2, layout=layout), layout) == in_sample
    assert new_elements(c7.build("CE860", [{}], fill=True, layout=layout), layout) == in_fill


@pytest.mark.parametrize(
    ("content", "row", "expected"),
    [
        (choice(A, B), {"newB": "x"}, "B"),
        (choice(A, B), {"newA": None}, "B"),
        (choice(A, sequence(B, C)), {"newC": "x"}, "BC"),
        (sequence(A, B, occurs=OPTIONAL), {"newB": "x"}, "AB"),
    ],
)
def test_a_given_value_decides(content, row, expected, tmp_path):
    layout = layout_with(content, tmp_path)
    assert new_elements(c7.build("CE860", [row], fill=True, layout=layout), layout) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (choice(group("newG", A, occurs=MANY), RECORD), ""),
        (RECORD + choice(group("newG", A, occurs=MANY), group("newH", B, occurs=MANY)), "AG"),
    ],
)
def test_a_choice_of_records(content, expected, tmp_path):
    layout = layout_with(content, tmp_path, at=RECORD)
    assert new_elements(c7.sample("CE860", trades=2, layout=layout), layout) == expected
    assert new_elements(c7.build("CE860", [{}], fill=True, layout=layout), layout) == expected
