from datetime import date

import pytest
from lxml import etree
from support import DATA, LATER, run_here

import c7reports as c7

XS = "{http://www.w3.org/2001/XMLSchema}"


def rows_of(folder, code):
    return [row for path in sorted(folder.glob(f"*{code}*")) for row in c7.iter_rows(path)]


@pytest.mark.parametrize("member", ["QRS12", "KLMFR"])
def test_member_and_environment(member, tmp_path):
    assert run_here("sample", "-o", tmp_path, "--member", member, "--env", "P", "--trades", "9")[0] == 0
    assert all(member in path.name for path in tmp_path.iterdir())
    assert c7.validate(tmp_path, strict=True, member=member, env="P") == []
    assert len({row["membTrdngIdCod"] for row in rows_of(tmp_path, "CE860")}) == 3
    with pytest.raises(c7.ReportError, match="may be a production report"):
        c7.write_samples(tmp_path, member=member)


@pytest.mark.parametrize("option", [{"member": "../AB"}, {"member": "ABC"}, {"member": None}, {"env": "X"}])
def test_a_bad_member_or_environment(option, tmp_path):
    with pytest.raises(c7.ReportError) as caught:
        c7.write_samples(tmp_path, **option)
    assert [caught.value.field] == list(option)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("seed", "first", "trades"), [(1, "2021-09-27", 5), (2, "2021-12-23", 0), (3, "2024-12-24", 2)]
)
def test_rare_cases(seed, first, trades, tmp_path):
    paths = c7.write_samples(tmp_path, seed=seed, days=5, trades=trades, date=first, rare_cases=True)
    assert c7.validate(tmp_path, strict=True) == []
    result = c7.reconcile(tmp_path)
    assert (result.breaks, result.unchecked) == ([], [])
    assert {each["reason"] for each in result.explained} == {"a corporate action touched it", "Eurex deleted it (DEL)"}
    pending = c7.read(next(path for path in paths if "CE860" in path.name)).rows()
    assert max(row["numbOfDaysLate"] or 0 for row in pending) >= 5
    assert len({row["settlAcct"] for row in pending if row["settlCurrency"] == "EUR"}) == 2


@pytest.mark.parametrize("year", [2009, 2025])
def test_christmas_eve_settles_but_does_not_trade(year):
    eve = date(year, 12, 24)
    assert c7.sample("CE895", date=eve, rare_cases=True).rows() == []
    due = {row["trdDat"]: row["settlDatActual"] for row in c7.sample("CE870", date=eve, rare_cases=True).rows()}
    assert due[date(year, 12, 22)] == eve


def assert_fits(path, schema):
    etree.XMLSchema(file=str(schema)).assertValid(etree.parse(path))


@pytest.mark.parametrize(
    "schema", [LATER / "ce860.xsd", *sorted((DATA / "shapes").glob("*.xsd"))], ids=lambda p: p.stem
)
def test_a_layouts_fields_are_filled(schema, tmp_path):
    code = "CE860" if "ce860" in schema.stem else "ZZ100"
    (path,) = c7.write_samples(tmp_path, code, trades=5, layout=schema)
    assert c7.validate(path, strict=True, layout=schema) == []
    assert_fits(path, schema)
    declared = {each.get("name") for each in etree.parse(schema).iter(f"{XS}element")}
    written = {etree.QName(each).localname for each in etree.parse(path).iter() if len(each) or each.text}
    assert declared - written <= set(c7.REPORTS["CE860"].slots)


def typed(name, base, **facets):
    inner = "".join(f'<xs:{facet} value="{value}"/>' for facet, value in facets.items())
    restriction = f'<xs:restriction base="xs:{base}">{inner}</xs:restriction>'
    return f'<xs:element name="{name}"><xs:simpleType>{restriction}</xs:simpleType></xs:element>'


@pytest.fixture
def release(tmp_path):
    """The later release, with new codes, and with new fields in every kind of place."""
    text = (LATER / "ce860.xsd").read_text()
    for tag, new in (("settlCurrency", "NOK"), ("trdStat", "FRZN"), ("trdLoc", "XERE")):
        listed = "".join(f'<xs:enumeration value="{each}"/>' for each in [*c7.REPORTS["CE860"].field(tag).values, new])
        start = f'name="{tag}Type"><xs:restriction base="xs:string">'
        assert start in text
        text = text.replace(start, start + listed)
    added = {
        "rptHdrType": typed("runNo", "integer", minInclusive=50000, maxInclusive=50009),
        "ce860KeyGrp3Type": typed("lei", "string", pattern=r"[0-9A-Z]{18}\d{2}") + typed("since", "gYear"),
        "ce860KeyGrp8Type": typed("route", "string", pattern=r"(AB|CD)-\d+", minLength=4),
        "ce860Grp3Type": typed("totalFee", "decimal", fractionDigits=2, maxExclusive=0),
        "ce860RecType": typed("urgent", "boolean") + typed("desk", "string", length=9) + typed("seen", "dateTime"),
    }
    for name, elements in added.items():
        end = text.index("</xs:sequence>", text.index(f'<xs:complexType name="{name}">'))
        text = text[:end] + elements + text[end:]
    (schema := tmp_path / "ce860.xsd").write_text(text)
    return schema


def test_a_new_release_uses_its_codes_and_types(release):
    report = c7.sample("CE860", layout=release)
    rows = report.rows()
    assert c7.validate(report.to_xml(), strict=True, layout=release) == []
    etree.XMLSchema(file=str(release)).assertValid(etree.fromstring(report.to_xml()))
    for tag, old, new in (("settlCurrency", "EUR", "NOK"), ("trdStat", "PEND", "FRZN")):
        assert {old, new} <= {row[tag] for row in rows}
    assert "XERE" not in {row["trdLoc"] for row in rows}  # the schema allows it, but it would make a repo of a trade
    groups = {(row["settlAcct"], row["settlCurrency"], row["isin"]) for row in rows}
    assert report.to_xml().count(b"<lei>") == len(groups)


def test_days_of_a_new_release_reconcile(release, tmp_path, caplog):
    c7.write_samples(tmp_path / "days", days=2, trades=5, layout=release, rare_cases=True)
    assert "settlCurrency NOK is not used" in caplog.text
    assert c7.validate(tmp_path / "days", strict=True, layout=release) == []
    result = c7.reconcile(tmp_path / "days", layout=release)
    assert (result.breaks, result.unchecked) == ([], [])


def test_a_new_kind_of_record(release):
    fee = f"<xs:complexType><xs:sequence>{typed('fee', 'decimal')}</xs:sequence></xs:complexType>"
    own = '<xs:element name="ce860Rec" type="ce860RecType" maxOccurs="unbounded"/>'
    new = f'<xs:element name="ce860Fee" maxOccurs="unbounded">{fee}</xs:element>'
    release.write_text(release.read_text().replace(own, own + new))
    for report in (c7.sample("CE860", trades=3, layout=release), c7.build("CE860", [{}], fill=True, layout=release)):
        assert c7.validate(report.to_xml(), strict=True, layout=release) == []
        assert {row["record"] for row in report.rows()} == {"ce860Rec", "ce860Fee"}
        etree.XMLSchema(file=str(release)).assertValid(etree.fromstring(report.to_xml()))


@pytest.mark.parametrize("schema", sorted((DATA / "release-1.0.0" / "layouts").glob("*.xsd")), ids=lambda p: p.stem)
def test_other_shapes_of_report(schema):
    code = etree.parse(schema).find(f"{XS}element").get("name")
    report = c7.sample(code, trades=9, layout=schema)
    assert report.rows()
    assert c7.validate(report.to_xml(), strict=True, layout=schema) == []
