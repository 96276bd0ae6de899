"""No line of text is longer than 132 characters, and no character is lost. Only the tested values have a Ж."""

import io
import re

import pytest
from evenings import DESK
from schemas import MANY, OPEN, field, group
from support import EXAMPLES

import c7reports as c7

VIEWS = {"cb830": ["CB230"], "cd850": ["CD250"], "ce860": ["CE260", "CE280"], "ce870": ["CE270"]}


def rendered(xml, **options):
    c7.render(xml.encode(), out := io.BytesIO(), "text", **options)
    text = out.getvalue().decode()
    assert max(map(len, text.splitlines())) <= 132
    if length := options.get("page_length"):
        assert max(page.count("\n") for page in text.split("\f")) <= length
    return text


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("value", ["Ж" * 157, "ЖЖ-Ж, Ж  " * 40 + "Ж"], ids=["one word", "words"])
def test_every_text_field_of_a_report_may_be_too_long(path, value):
    xml = path.read_text("utf-8")
    for tag in ("rptNam", "membLglNam", "settlAcct", "instShtNam", "ordrNum", "dlvRef", "trdStat", "cashRef"):
        short, long = (re.sub(f"<{tag}>[^<]+", f"<{tag}>{each}", xml) for each in ("Ж", value))
        for view in (None, "list", *VIEWS.get(path.stem, ())) if short != xml else ():
            times_shown = rendered(short, view=view).count("Ж")
            assert rendered(long, view=view).count("Ж") == times_shown * value.count("Ж")


@pytest.mark.parametrize("name_length", [3, 70, 157])
@pytest.mark.parametrize("value_length", [3, 131, 157, 400])
def test_a_layout_may_have_names_and_values_of_any_length(name_length, value_length, tmp_path):
    head, key, first, box, inner, last, total = (letter * name_length for letter in "ghijklm")
    record = group("zz100Rec", field(first), field(last, "xs:decimal"), group(box, field(inner)), occurs=MANY)
    groups = group("zz100Grp", group("zz100KeyGrp", field(key)), record, field(total, "xs:decimal"), occurs=MANY)
    root = group("zz100", group("rptHdr", field("rptCod"), field(head)), groups)
    (layout := tmp_path / "zz100.xsd").write_text(f"{OPEN}{root}</xs:schema>")

    def element(tag, *content):
        return f"<{tag}>{''.join(content) or 'Ж' * value_length}</{tag}>"

    figure = "7" * min(value_length, 24)
    records = element("zz100Rec", element(first), element(last, figure), element(box, element(inner)))
    xml = element(
        "zz100",
        element("rptHdr", element("rptCod", "ZZ100"), element(head)),
        element("zz100Grp", element("zz100KeyGrp", element(key)), records, element(total, figure)),
    )
    text = rendered(xml, layout=layout)
    assert (text.count("Ж"), text.count("7")) == (4 * value_length, 2 * len(figure))
    assert all(tag in "".join(text.split()) for tag in (head, key, first, inner, last, total))
    listed = rendered(xml, layout=layout, columns=[head, key, first, inner, last], sort_by=first)
    assert (listed.count("Ж"), listed.count("7")) == (4 * value_length, len(figure))


@pytest.mark.parametrize("options", [{}, {"columns": "trdNum,ordrNum"}, {"view": "CE260"}])
def test_a_record_that_is_longer_than_a_page_goes_on_in_the_next(options):
    (path,) = (each for each in EXAMPLES if each.stem == "ce860")
    xml = re.sub("<ordrNum>[^<]+", f"<ordrNum>{'Ж' * 5000}", path.read_text("utf-8"), count=1)
    assert rendered(xml, page_length=30, **options).count("Ж") == 5000


def test_the_rates_by_many_columns_go_on_in_a_second_line():
    text = str(c7.stats(DESK, by="isin,membTrdngIdCod,settlAcct,trdNum,state,trdDat"))
    table = text[text.index("By isin") : text.index("The worst ISINs")]
    assert (max(map(len, table.splitlines())) <= 132, "By value, %" in table) == (True, True)
