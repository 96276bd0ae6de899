"""Masked copies name nobody, and give the findings and breaks of their originals."""

import gzip
import os
import re
import shutil
import stat
import string
import tracemalloc
import zipfile

import pytest
from support import CE860, DATA, DAYS, HEADER, LATER, edit, run, zipped

import c7reports as c7
from c7reports import define
from c7reports.api.catalogs import load_catalog

NAME = "00RPTCE860ABCFR20210927.XML"
GOOD = (DAYS / NAME).read_bytes()
FIELDS = {slot.name: slot.field for each in c7.REPORTS.values() for slot in each.slots.values()}


@pytest.fixture
def key(tmp_path):
    (tmp_path / "key").write_text("5a" * 32)
    return tmp_path / "key"


@pytest.fixture
def mask(tmp_path, key):
    return lambda sources, folder="out", **options: c7.mask(sources, tmp_path / folder, key_file=key, **options)


def findings(source, **options):
    problems = c7.validate(source, strict=True, ignore="sort-order", **options)
    return [(each.rule, each.level, each.line, each.path) for each in problems]


def leaves(xml):
    return re.findall(r"<(\w+)>([^<\n]+)</", xml.decode())


def outcome(folder):
    """All that reconcile found, less what gets a stand-in, in one order."""
    masked = {tag for tag, field in FIELDS.items() if field.identifies}
    result = c7.reconcile(folder)
    return [
        sorted(repr({name: value for name, value in each.items() if name not in masked}) for each in part)
        for part in (result.checked, result.breaks, result.explained, result.unchecked)
    ]


@pytest.mark.parametrize("invented", [False, True])
def test_a_masked_week_names_nobody_and_still_adds_up(invented, tmp_path, mask):
    week = tmp_path / "week" if invented else DAYS
    originals = sorted(c7.write_samples(week, days=5, trades=4) if invented else week.iterdir())
    copies = mask(week)
    assert sorted(copies) == sorted((tmp_path / "out").iterdir())
    stand_ins = {}
    for original, copy in zip(originals, copies, strict=True):
        for (tag, value), (same_tag, masked) in zip(*(leaves(x.read_bytes()) for x in (original, copy)), strict=True):
            assert tag == same_tag
            if FIELDS[tag].identifies and value not in ("NA", "STL-INS-DAT", "EUREX") and value.strip("0"):
                assert stand_ins.setdefault(value, masked) == masked != value
            else:
                assert masked == value
    assert len(set(stand_ins.values())) == len(stand_ins) > 50
    everything = "".join(copy.name + copy.read_text() for copy in copies)
    # A short number may turn up by chance, inside an amount or as the stand-in of another.
    assert [each for each in stand_ins if len(each) > 4 and not each.isdigit() and each in everything] == []
    assert findings(copies) == findings(week) == []
    checked, *others = outcome(copies)
    assert checked and [checked, *others] == outcome(week)


def test_a_login_in_place_of_a_code_is_masked(mask):
    rows = [{"performedBy": "EUREX"}, {"performedBy": "STL-INS-DAT"}, {"performedBy": "EUREX"}]
    original = edit(c7.build("CB830", rows, fill=True).to_xml(), "<performedBy>EUREX", "<performedBy>ABCFRMEIER1")
    [copy] = mask(original)
    login, *codes = (value for tag, value in leaves(copy.read_bytes()) if tag == "performedBy")
    assert re.fullmatch("[A-Z]{10}[0-9]", login) and "MEIER" not in login
    assert sorted(codes) == ["EUREX", "STL-INS-DAT"]
    assert findings(copy) == findings(original)


def test_a_break_survives(days, mask):
    path = days / "00RPTCE860ABCFR20210928.XML"
    path.write_bytes(re.sub(rb"<trdNum>0", b"<trdNum>9", path.read_bytes(), count=1))
    assert c7.reconcile(days).breaks and outcome(mask(days)) == outcome(days)


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("ABC Bank AG", "Secret Bank " * 5, "bad-format"),
        ("<totQty>8736", "<totQty>08736", "bad-format"),
        ("<totQty>8736", "<totQty>+8736", "bad-format"),
        ("<totQty>8736.", "<totQty>8736,", "bad-format"),
        ("<totQty>8736.000000", "<totQty>Secret", "bad-format"),
        ("<trdDat>2021-09-27", "<trdDat>27.09.2021", "bad-format"),
        ("<totalRemAmntIsin>+", "<totalRemAmntIsin>+1", "total-mismatch"),
        ("<trdLoc>XETR", "<trdLoc>XNEW", "unknown-value"),
        ("<trdLoc>XETR</trdLoc>", "", "missing-field"),
        ("<buySellInd>", "<trdStat>PEND</trdStat><buySellInd>", "unexpected-element"),
        ("<dlvId>", "<membLglNam>Secret</membLglNam><dlvId>", "unknown-field"),
        ("<trdLoc>", "<x a='Secret &quot;'>Secret<trdLoc>Secret</trdLoc>Secret</x><trdLoc>", "unknown-field"),
        ("<trdLoc>XETR", "<trdLoc>XETR<b>Secret</b>", "unexpected-element"),
        ("<ce860Rec>", "Secret &amp; Co<ce860Rec>", "unexpected-element"),
        ("</rptHdr>", "</rptHdr><ce860Rec><trdNum>Secret</trdNum></ce860Rec>", "unexpected-element"),
        ("<membId>ABCFR", "<membId>ABCFR   ", "lax-form"),
        ("<trdLoc>", "<trdLoc xmlns='urn:Secret'>", "lax-form"),
        ("DE000X000005", "DE000X000006", "isin-check"),
        ("<membClgIdCod>ABCFR", "<membClgIdCod>XYZFR", "member-mismatch"),
        ("<trdLoc>XETR", "<!-- Secret\n\n --><?Secret a?><trdLoc\n>XNEW", "unknown-value"),
        ("ABC Bank AG", "<![CDATA[Secret <&>]]>\nSec<!-- -->ret&#13;" + "x" * 30, "bad-format"),
    ],
)
def test_a_fault_survives(old, new, rule, mask):
    faulty = edit(GOOD, old, new)
    [copy] = mask(faulty)
    assert rule in [each[0] for each in findings(faulty)]
    assert findings(copy) == findings(faulty)
    assert b"Secret" not in copy.read_bytes()


def test_the_other_spelling_of_a_tag_keeps_its_code(mask):
    xml = c7.sample("CE895").to_xml().replace(b"trdTypTl", b"trdTypTI")
    [copy] = mask(xml)
    codes = [[each for each in leaves(data) if each[0] == "trdTypTI"] for data in (xml, copy.read_bytes())]
    assert codes[0] and codes[0] == codes[1] and findings(copy) == findings(xml)


@pytest.mark.parametrize(
    "tag", ["exchNam", "envText", "rptCod", "settlLoc", "settlCurrency", "acctTyp", "trdLoc", "infoList", "trdDat"]
)
@pytest.mark.parametrize("secret", ["QRSFR", "98765"])
def test_text_in_place_of_a_code_or_date_is_masked(tag, secret, mask):
    faulty = re.sub(f"<{tag}>[^<]*".encode(), f"<{tag}>{secret}".encode(), GOOD, count=1)
    [copy] = mask(faulty)
    assert secret not in copy.read_text() and findings(copy) == findings(faulty) != []


def test_an_unknown_code_never_becomes_a_known_one(mask, caplog):
    unknown = sorted(set(string.ascii_uppercase) - set("BS"))
    copies = mask([edit(GOOD, "<buySellInd>", f"<buySellInd>{letter}</buySellInd><buySellInd>") for letter in unknown])
    stand_ins = [re.search("<buySellInd>(.)", copy.read_text())[1] for copy in copies]
    assert sorted(stand_ins) == unknown != stand_ins and "stand-ins in buySellInd" in caplog.text


def test_a_currency_of_iso_4217_stays(mask):
    [copy] = mask(edit(GOOD, "<settlCurrency>EUR", "<settlCurrency>MXN"))
    assert b"<settlCurrency>MXN" in copy.read_bytes()


def test_a_reports_name_keeps_only_its_own_words(mask):
    [copy] = mask(edit(GOOD, "Delivery Report<", "Delivery Report ABCFR Clearing Bank<"))
    values = dict(leaves(copy.read_bytes()))
    assert re.fullmatch(f"Pending Delivery Report {values['membId']} [A-Za-z]{{8}} [A-Za-z]{{4}}", values["rptNam"])
    assert not re.search("ABCFR|Clearing|Bank", values["rptNam"]) and findings(copy) == []


def test_a_foreign_namespace_and_a_schema_path_are_masked(mask):
    schema = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="C:/Secret/a.xsd"'
    xml = edit(GOOD, '"http://www.eurexchange.com/technology"', f'"urn:Secret" {schema}')
    [copy] = mask(xml)
    assert b"Secret" not in copy.read_bytes() and findings(copy) == findings(xml) == []


def test_prefixes_and_encodings(mask):
    text = re.sub(r"<(/?)(?=\w)", r"<\1e:", GOOD.decode()).replace("xmlns=", "xmlns:e=").replace("ABC Bank", "Müller")
    [copy] = mask(text.encode("cp1252"), input_encoding="cp1252")
    [other] = mask(text.encode("utf-16"), "other")
    assert findings(copy) == [] and "Müller" not in copy.read_text("utf-8")
    assert copy.read_bytes() == other.read_bytes()


@pytest.mark.parametrize("path", [LATER / "ce860.xml", *sorted((DATA / "shapes").glob("*.xml"))], ids=lambda x: x.stem)
def test_layouts(path, mask):
    layout = path.with_suffix(".xsd")
    [copy] = mask(path, layout=layout)
    definition = load_catalog(layout).for_root(re.search(r"<(\w+)", path.read_text())[1], None)
    assert findings(copy, layout=definition, xsd=layout) == findings(path, layout=definition, xsd=layout)
    for before, after in zip(*(c7.iter_rows(each, layout=definition) for each in (path, copy)), strict=True):
        for column, value in before.items():
            is_text = isinstance(value, str) and value != "NA" and column != "record"
            codes = definition.field(column).values or definition.field(column).understood_values
            assert (after[column] != value) == (is_text and not codes), column


def with_field(tmp_path, declared_type, value):
    """The later release with one more field in its first record."""
    schema = (LATER / "ce860.xsd").read_text()
    added = f'<xs:element name="added" minOccurs="0"><xs:simpleType>{declared_type}</xs:simpleType></xs:element>'
    (tmp_path / "new.xsd").write_text(re.sub('(?=<xs:element name="extraRef")', added, schema))
    return edit((LATER / "ce860.xml").read_bytes(), "<extraRef>", f"<added>{value}</added><extraRef>")


@pytest.mark.parametrize(("kind", "value"), [("boolean", "true"), ("dateTime", "2021-09-29T10:00:00"), ("int", "12")])
def test_a_layouts_flags_dates_and_figures_stay(kind, value, tmp_path, mask):
    [copy] = mask(with_field(tmp_path, f'<xs:restriction base="xs:{kind}"/>', value), layout=tmp_path / "new.xsd")
    assert ("added", value) in leaves(copy.read_bytes())


@pytest.mark.parametrize("kind", ["long", "decimal"])
def test_a_layouts_whole_number_that_may_be_an_id_is_masked(kind, tmp_path, mask):
    xml = with_field(tmp_path, f'<xs:restriction base="xs:{kind}"/>', "98765432")
    [copy] = mask(xml, layout=tmp_path / "new.xsd")
    assert re.fullmatch("(?!98765432)[0-9]{8}", dict(leaves(copy.read_bytes()))["added"])


def test_a_pattern_that_stand_ins_break_is_noted(tmp_path, mask, caplog):
    pattern = '<xs:restriction base="xs:string"><xs:pattern value="REF[0-9]+"/></xs:restriction>'
    [copy] = mask(with_field(tmp_path, pattern, "REF4711"), layout=tmp_path / "new.xsd")
    assert b"REF4711" not in copy.read_bytes() and "stand-ins in added" in caplog.text


def test_a_report_of_ones_own(mask):
    kind, client = define.Field("kind", define.Text(4), values={"LOAN": ""}), define.Field("client", define.Text(20))
    account = define.Field("account", define.Number(8, 0), identifies=define.Identifies.ACCOUNT)
    tree = [define.HEADER, define.Records([kind, client, account, define.fields.totAmnt])]
    layout = define.family("XX10x", {"XX100": "Loans"}, tree)
    given = {"kind": "LOAN", "client": "Secret AG", "account": 70010000, "totAmnt": 10}
    report = c7.build("XX100", [given], HEADER, layout=layout)
    [row] = c7.iter_rows(mask(report.to_xml(), layout=layout), layout=layout)
    assert [tag for tag in given if row[tag] != given[tag]] == ["client", "account"]


def test_names_copies_and_resends(tmp_path, mask, caplog):
    folder = tmp_path / "Secret"
    (folder / "Secret2").mkdir(parents=True)
    (folder / NAME).write_bytes(GOOD)
    (folder / "Secret2" / NAME).write_bytes(edit(GOOD, "D100013", "D100012"))
    (folder / "00RPTCE860XYZFR20210927.Secret.XML.gz").write_bytes(gzip.compress(GOOD))
    (folder / "Secret.zip").write_bytes(zipped({"a/Secret.xml": GOOD, "b/Secret.xml": GOOD}))
    (folder / "notes.txt").write_text("Secret")
    copies = mask(folder)
    assert len(os.listdir(tmp_path / "out")) == len(copies) == 5
    assert not re.search("secret|abcfr|xyzfr", " ".join(each.name for each in copies), re.IGNORECASE)
    assert sorted(findings(copies)) == sorted(findings(folder))
    assert sorted(each[0] for each in findings(copies)) == ["conflicting-copies", "file-name"]
    assert "notes.txt" in caplog.text


def test_runs_agree_and_another_key_differs(tmp_path, mask):
    [first] = mask(DAYS / NAME)
    [second] = mask(DAYS, "again", report="CE860", day="2021-09-27")
    [other] = c7.mask(DAYS / NAME, tmp_path / "other", key_file=tmp_path / "other.key")
    assert (first.name, first.read_bytes()) == (second.name, second.read_bytes())
    assert first.name != other.name and first.read_bytes() != other.read_bytes()


def test_a_new_key_is_its_owners_alone_and_is_used_again(tmp_path, caplog):
    key = tmp_path / "new.key"
    names = [c7.mask(CE860, tmp_path / each, key_file=key)[0].name for each in "ab"]
    assert names[0] == names[1] and caplog.text.count("is a new key") == 1
    assert re.fullmatch("[0-9a-f]{64}\n", key.read_text())
    assert os.name == "nt" or stat.S_IMODE(key.stat().st_mode) == 0o600


@pytest.mark.parametrize(("content", "cause"), [("", "is empty"), ("5a" * 31, "no key"), ("z" * 64, "no key")])
def test_a_bad_key_is_refused(content, cause, tmp_path, key, mask):
    key.write_text(content)
    with pytest.raises(c7.ReportError, match=cause):
        mask(CE860)
    assert key.read_text() == content and not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "cause"), [("out/a/key", "passed on"), (".", "be read"), ("no/key", "be made")])
def test_a_bad_place_for_the_key_is_refused(name, cause, tmp_path):
    with pytest.raises(c7.ReportError, match=cause):
        c7.mask(CE860, tmp_path / "out", key_file=tmp_path / name)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("folder", ["out", "out.zip"])
@pytest.mark.parametrize("size", [0, 200, -20])
def test_a_file_that_is_cut_off_leaves_nothing(size, folder, tmp_path, days):
    last = days / "00RPTCE860ABCFR20211001.XML"
    last.write_bytes(last.read_bytes()[:size])
    with pytest.raises(c7.ReportError, match=last.name):
        c7.mask(days, tmp_path / folder, key_file=tmp_path / "key", report="CE860")
    assert os.listdir(tmp_path) == ["days"]


def test_copies_never_mix_with_inputs_or_replace_them(tmp_path, days, mask):
    for sources, folder in ((days, "days"), (days, "days/masked"), (days, "days/masked.zip"), (days / NAME, "days")):
        with pytest.raises(c7.ReportError, match="would mix"):
            mask(sources, folder)
    archive = shutil.make_archive(tmp_path / "week", "zip", days)
    with pytest.raises(c7.ReportError, match="never writes over"):
        mask(archive, "week.zip", report="CE860")
    [copy] = mask(days / NAME)
    copy.unlink()
    (copy.hardlink_to if os.name == "nt" else copy.symlink_to)(days / NAME)  # there, a symbolic link needs a privilege
    with pytest.raises(c7.ReportError, match="never writes over"):
        mask(days / NAME)
    assert (days / NAME).read_bytes() == GOOD and sorted(os.listdir(days)) == sorted(os.listdir(DAYS))


def test_memory_does_not_grow_with_the_file(mask):
    record = re.search(rb"<ce860Rec>.*?</ce860Rec>\n", GOOD, re.DOTALL)[0]
    peaks = []
    for count in (1, 100, 400):
        source = GOOD.replace(record, record * count)
        tracemalloc.start()
        mask(source)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 100 * len(record)


def test_the_command(tmp_path, key):
    out = tmp_path / "out.zip"
    status, _, said = run("mask", "-", DAYS / NAME, "-o", out, "--key-file", key, stdin=CE860.read_bytes())
    assert (status, said.strip()) == (0, f"2 reports written to {out}")
    assert len(zipfile.ZipFile(out).namelist()) == 2 and findings(out) == []
    status, _, said = run("mask", "-", "-o", tmp_path / "cut", "--key-file", key, stdin=GOOD[:-20])
    assert status == 2 and "<stdin>" in said and "cut off" in said
