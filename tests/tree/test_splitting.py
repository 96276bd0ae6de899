"""A file for each value, and above all for each trading member."""

import csv
import os
import sys
import zipfile
from decimal import Decimal

import pytest
from support import CE860, DATA, DAYS, LATER, edit, pending, report, row, run

import c7reports as c7

MEMBER = "membTrdngIdCod"
WHOLE = "totInstQtyDlvId=777 totInstAmntDlvId=7770 "


def parts(source, folder, tag=MEMBER, to="xml", **options):
    c7.render(source.to_xml() if isinstance(source, c7.Report) else source, folder, to, split_by=tag, **options)
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def figures(xml, tags):
    return [tuple(each[tag] for tag in tags.split()) for each in c7.read(xml).rows()]


@pytest.mark.parametrize(
    ("code", "own"),
    [("CE860", "CE862"), ("CE861", "CE862"), ("CE870", "CE872"), ("CE890", "CE892"), ("CE896", "CE897")],
)
def test_each_member_gets_its_own_valid_report(code, own, tmp_path):
    whole = c7.sample(code, trades=60)
    written = parts(whole, tmp_path)
    members = {each[MEMBER]: each.get("membTrdngIdNam") for each in whole.rows()}
    assert len(written) == len(members) > 1
    assert c7.validate(tmp_path, strict=True) == []
    for name, xml in written.items():
        part, member = c7.read(xml), name[:5]
        assert (part.code, part.header["rptCod"], part.header["membId"]) == (own, own, member)
        assert part.header["membLglNam"] == (whole.header["membLglNam"] if member == "ABCFR" else members[member])
        assert part.rows() == [each for each in whole.rows() if each[MEMBER] == member]
        assert not any(other.encode() in xml for other in members.keys() - {member, "ABCFR"})


def shared_pending():
    delivery = WHOLE + "remQtyDlvId=777 remAmntDlvId=7770 releaseStatDlvId=P qtyHoldDlvId=333 "
    return report(
        "CE860",
        pending(900, 9000) + delivery + "membTrdngIdCod=AAAFR trdNum=1 releaseStat=P qtyHold=333",
        pending(100, 1000) + delivery + "membTrdngIdCod=BBBFR trdNum=2 buySellInd=B",
        pending(23, 230) + delivery + "membTrdngIdCod=BBBFR trdNum=3 buySellInd=B acctTyp=A1",
    )


def test_a_pending_delivery_of_two_members_gives_each_its_share(tmp_path, caplog):
    first, second = parts(shared_pending(), tmp_path).values()
    tags = "buySellIndDlvId totInstQtyDlvId totInstAmntDlvId remQtyDlvId remAmntDlvId releaseStatDlvId qtyHoldDlvId"
    assert figures(first, tags) == [("S", 900, 9000, 900, 9000, None, None)]
    assert figures(second, tags) == [("B", 123, 1230, 123, 1230, None, None)] * 2
    assert b"777" not in first + second
    assert b"333" not in second
    assert c7.validate(tmp_path, strict=True) == []
    assert "delivery D1 has trades of several parts" in caplog.text


def test_a_split_by_the_members_name_gives_each_its_share_too(tmp_path):
    rows = [
        {"dlvId": "D1", MEMBER: member, "membTrdngIdNam": name, "remQty": quantity}
        for member, name, quantity in [("AAAFR", "Ann", 31), ("BBBFR", "Bob", 746)]
    ]
    c7.render(c7.build("CE860", rows, fill=True).to_xml(), tmp_path, "xml", split_by="membTrdngIdNam")
    first, second = (path.read_bytes() for path in sorted(tmp_path.iterdir()))
    assert (figures(first, "remQtyDlvId"), figures(second, "remQtyDlvId")) == ([(31,)], [(746,)])
    assert b"777" not in first + second


def test_a_filter_does_not_hide_that_a_delivery_is_shared(tmp_path):
    written = parts(shared_pending(), tmp_path, to="text", where=["trdNum=2"], columns="remQtyDlvId")
    assert list(written) == ["BBBFR.txt"]
    assert written["BBBFR.txt"].startswith(b"CE862 Pending Delivery Report, BBBFR, 2021-09-29\n1 of 2 records")
    assert b"\n123.000000\n" in written["BBBFR.txt"]


def test_a_share_that_the_fields_cannot_hold_is_empty(tmp_path):
    whole = report(
        "CE860",
        pending(100, 1000) + WHOLE + "remQtyDlvId=777 remAmntDlvId=7770 trdNum=1",
        pending(90, 1100) + WHOLE + "remQtyDlvId=777 remAmntDlvId=7770 trdNum=2 buySellInd=B",
        pending(767, 7870) + WHOLE + "remQtyDlvId=777 remAmntDlvId=7770 trdNum=3 membTrdngIdCod=BBBFR",
    )
    assert figures(next(iter(parts(whole, tmp_path).values())), "remQtyDlvId remAmntDlvId") == [(None, None)] * 2
    assert c7.validate(tmp_path, strict=True) == []


def test_settlements_of_a_shared_delivery(tmp_path):
    def settlement(member, size, now, so_far, occurrence):
        return row(
            "CE870",
            f"{WHOLE} membTrdngIdCod={member} trdNum={size} totQty={size} totAmnt={size}0 totQtyTrdPerDlvId={size} "
            f"totAmntTrdPerDlvId={size}0 settlQty={so_far} settlAmnt={so_far}0 settlQtyTrdPerStlmnt={now} "
            f"settlAmntTrdPerStlmnt={now}0 settlQtyDlvIdPerStlmnt=55 settlAmntDlvIdPerStlmnt=550 "
            f"settlStat='PARTIALLY SETTLED' settlStatDlvId='PARTIALLY SETTLED' occurrence={occurrence}",
        )

    rows = [("AAAFR", 700, 40, 40, 1), ("AAAFR", 700, 30, 70, 2), ("BBBFR", 77, 15, 15, 1), ("BBBFR", 77, 25, 40, 2)]
    whole = c7.build("CE870", [settlement(*each) for each in rows], {"membId": "ABCFR", "rptPrntEffDat": "2021-09-29"})
    _, second = parts(whole, tmp_path).values()
    tags = "totInstQtyDlvId settlQtyDlvIdPerStlmnt settlAmntDlvIdPerStlmnt settlStatDlvId occurrence"
    assert figures(second, tags) == [(77, 15, 150, None, 1), (77, 25, 250, None, 1)]
    assert {each["stated"] for each in c7.read(second).totals()} == {40, 400}
    assert c7.validate(tmp_path, strict=True) == []


@pytest.mark.parametrize("to", ["xml", "text", "csv", "html"])
@pytest.mark.parametrize(
    ("code", "whole"),
    [
        ("CE860", WHOLE + "remQtyDlvId=777 remAmntDlvId=7770"),
        ("CE860", "remQtyDlvId=777"),
        ("CE860", "totInstAmntDlvId=7770"),
        ("CE860", WHOLE + "dlvId=NA"),
        ("CE870", WHOLE),
        ("CE870", "settlQtyDlvIdPerStlmnt=777 settlAmntDlvIdPerStlmnt=7770"),
    ],
)
def test_a_delivery_with_trades_that_the_report_does_not_show_gives_the_share(code, whole, to, tmp_path, caplog):
    (data,) = parts(report(code, whole), tmp_path, to=to).values()
    own = b"".join(line for line in data.splitlines() if len(line) < 5000)  # without the page's library
    assert not [figure for figure in (b"777.0", b"7770.0", b"7,770.0") if figure in own]
    assert "trades that the report does not show" in caplog.text
    if to == "xml":
        assert figures(data, "totInstQtyDlvId totInstAmntDlvId") == [(100, 1000)]


def test_a_settlement_with_trades_that_the_report_does_not_show_has_the_members_totals(tmp_path):
    xml = edit(report("CE870", ""), "DlvIdRptTdy>100.000000<", "DlvIdRptTdy>777.000000<")
    (part,) = parts(xml, tmp_path).values()
    assert {each["stated"] for each in c7.read(part).totals()} == {100, 1000}


def test_a_delivery_that_is_all_one_members_stays_as_it_is(tmp_path, caplog):
    delivery = "totInstQtyDlvId=200 totInstAmntDlvId=2000 remQtyDlvId=200 remAmntDlvId=2000 releaseStatDlvId=R "
    (xml,) = parts(report("CE860", delivery, delivery + "trdNum=2 acctTyp=A1"), tmp_path).values()
    assert figures(xml, "remQtyDlvId releaseStatDlvId") == [(200, "R")] * 2
    assert caplog.messages == []


@pytest.mark.parametrize(("tag", "other"), [("membClgIdCod", "BBBFR"), ("settlAcct", "7002")])
def test_a_split_by_clearing_member_or_account_gives_each_its_share(tag, other, tmp_path):
    delivery = WHOLE + "remQtyDlvId=777 remAmntDlvId=7770 "
    whole = report("CE861", pending(31, 310) + delivery, pending(746, 7460) + delivery + f"trdNum=2 {tag}={other}")
    assert [figures(xml, "remQtyDlvId") for xml in parts(whole, tmp_path, tag).values()] == [[(31,)], [(746,)]]


def test_a_part_does_not_name_the_other_members_of_a_filter(tmp_path):
    written = parts(shared_pending(), tmp_path, to="text", view="list", where=[f"{MEMBER}=AAAFR", f"{MEMBER}=BBBFR"])
    assert b"BBBFR" not in written["AAAFR.txt"]


def test_unknown_fields_stay_only_where_they_are_one_members(tmp_path, caplog):
    xml = report(
        "CE860", "membTrdngIdCod=AAAFR", "membTrdngIdCod=BBBFR dlvId=D2 trdNum=2", header="rptFlexKey=RUN"
    ).to_xml()
    xml = edit(xml, "</ce860Grp3>", "<totalFee>4242</totalFee></ce860Grp3>")
    xml = edit(xml, "</rptHdr>", "<members>4242</members></rptHdr>")
    xml = edit(xml, "<ce860Rec>", '<ce860Rec source="own"><isin>mine</isin>')
    first, second = parts(xml, tmp_path).values()
    assert b"4242" not in first + second
    assert b"RUN" not in first
    assert b'<ce862Rec source="own">\n<isin>mine</isin>' in first
    assert "totalFee" in caplog.text
    assert "members" in caplog.text


def test_a_figure_that_only_a_layout_names_is_left_out_of_a_group_of_several_members(tmp_path):
    layout, element = tmp_path / "ce860.xsd", '<xs:element name="instTypCod"'
    layout.write_bytes(edit(c7.xsd("CE860"), element, f'<xs:element name="open" type="xs:decimal"/>{element}'))
    xml = edit(shared_pending(), "<instTypCod>", "<open>4242</open><instTypCod>")
    written = parts(xml, tmp_path / "out", to="csv", layout=layout)
    assert [b"4242" in data for data in written.values()] == [False, False]


def test_a_family_without_a_members_edition_keeps_its_header(tmp_path, caplog):
    written = parts(DATA / "examples" / "cd850.xml", tmp_path)
    assert list(written) == ["ABCFR-CD850-20210929.xml", "XYZFR-CD850-20210929.xml"]
    assert [c7.validate(xml, strict=True) for xml in written.values()] == [[], []]
    assert "no report like CD850" in caplog.text


def test_a_layout_without_the_members_schema_is_refused(tmp_path):
    with pytest.raises(c7.ReportError, match="cannot become one"):
        parts(LATER / "ce860.xml", tmp_path / "out", layout=LATER / "ce860.xsd")
    assert not (tmp_path / "out").exists()


def test_the_parts_of_a_tree_hold_all_its_records(tmp_path):
    xml, layout = (DATA / "shapes" / f"two-record-kinds.{suffix}" for suffix in ("xml", "xsd"))
    rows = c7.read(xml, layout=layout).rows()
    written = parts(xml, tmp_path, "record", layout=layout)
    assert len(written) == 2
    for name, part in written.items():
        assert c7.read(part, layout=layout).rows() == [each for each in rows if name.startswith(each["record"] + "-")]


def test_a_table_for_each_value_over_several_days_has_its_own_totals(tmp_path):
    rows = list(c7.iter_rows(DAYS, report="CE860"))
    for name, data in parts(DAYS, tmp_path, "buySellInd", "csv", report="CE860", totals=True).items():
        totals = [each for each in csv.DictReader(data.decode().splitlines()) if each["tag"] == "totalRemAmntIsin"]
        expected = sum(each["remAmntTrdPerDlvId"] for each in rows if each["buySellInd"] == name[0])
        assert sum(Decimal(each["stated"]) for each in totals) == (expected if name == "S.csv" else -expected) != 0


def test_file_names_are_safe_and_distinct(tmp_path):
    values = [
        "../up",
        "a/b",
        "a\\b",
        "a_b",
        "..",
        "CON",
        "nul.x",
        "abc",
        "ABC",
        "(empty)",
        None,
        "é",
        "-x",
        "x.",
        "007",
        "7",
    ]
    rows = [row("CD850") | {"acctPos": value} for value in values]
    c7.build("CD850", rows, {"rptPrntEffDat": "2021-09-29"}).write(tmp_path / "out", "jsonl", split_by="acctPos")
    names = os.listdir(tmp_path / "out")
    assert os.listdir(tmp_path) == ["out"]
    assert len({name.lower() for name in names}) == len(values)
    assert {"(empty).jsonl", "a_b.jsonl", "007.jsonl", "7.jsonl"} < set(names)
    assert not [name for name in names if name[0] in ".-" or "\\" in name or name[:3].upper() in ("CON", "NUL")]


def test_no_file_is_written_if_one_cannot_be(tmp_path):
    whole = report("CE860", "membTrdngIdCod=AAAFR", "membTrdngIdCod=BBBFR dlvId=D2 membTrdngIdNam=Łódź")
    with pytest.raises(c7.ReportError, match=r"BBBFR-CE862-20210929\.txt:2: column"):
        parts(whole, tmp_path, to="text", encoding="cp1252")
    assert os.listdir(tmp_path) == []


def test_no_input_is_replaced(tmp_path):
    name = list(parts(CE860, tmp_path))[-1]
    with pytest.raises(c7.ReportError, match="this is an input"):
        parts(tmp_path / name, tmp_path)


@pytest.mark.parametrize(
    ("earlier", "options"),
    [
        ("OLDFR.csv", {"to": "csv"}),
        ("OLDFR.xlsx", {"to": "csv"}),
        ("OLDFR.txt", {"to": "text", "view": "list"}),
        ("XYZFR-CE862-20210928.xml", {}),
        ("KLMFR.csv", {"to": "csv", "where": {MEMBER: "XYZFR"}}),
        ("KLMFR.csv", {"to": "csv", "where": ["remAmnt<0"]}),
    ],
)
def test_a_folder_with_a_part_of_an_earlier_split_is_refused(earlier, options, tmp_path):
    (tmp_path / earlier).write_text("yesterday")
    with pytest.raises(c7.ReportError, match=f"{earlier} would stay among the new parts"):
        parts(CE860, tmp_path, **options)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {earlier: "yesterday"}


def test_parts_of_the_same_names_are_replaced_and_other_files_stay(tmp_path):
    for name in ("KLMFR.csv", "XYZFR.csv", "README.txt"):
        (tmp_path / name).write_text("yesterday")
    written = parts(CE860, tmp_path, to="csv")
    assert [name for name, data in written.items() if data == b"yesterday"] == ["README.txt"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize("to", ["csv", "xlsx", "parquet", "xml"])
def test_a_full_disk_leaves_the_earlier_parts(to, tmp_path):
    import resource

    rows = [f"{MEMBER}=BBBFR trdNum={n} dlvId=D{n} " + pending(n, n * 7) for n in range(2, 300)]
    (source := tmp_path / "report.xml").write_bytes(report("CE860", f"{MEMBER}=AAAFR", *rows).to_xml())
    folder = tmp_path / "parts"
    small, large = parts(source, folder, to=to).values()
    for path in folder.iterdir():
        path.write_text("yesterday")

    def limit_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, ((len(small) + len(large)) // 2,) * 2)

    status, _, errors = run("render", source, "--split-by", MEMBER, "--to", to, "-o", folder, preexec_fn=limit_size)
    assert (status, "File too large" in errors) == (2, True)
    assert [path.read_text() for path in folder.iterdir()] == ["yesterday"] * 2


def test_two_reports_never_share_a_file(tmp_path):
    with pytest.raises(c7.ReportError, match="two reports would give a part of this name"):
        parts([report(code, "").to_xml() for code in ("CE860", "CE861")], tmp_path, report="CE860,CE861")


def test_parts_in_a_zip(tmp_path):
    c7.render(CE860, tmp_path / "parts.zip", "xlsx", split_by=MEMBER)
    with zipfile.ZipFile(tmp_path / "parts.zip") as archive:
        assert sorted(archive.namelist()) == ["KLMFR.xlsx", "XYZFR.xlsx"]
        archive.extractall(tmp_path)
    assert c7.build("CE860", tmp_path / "XYZFR.xlsx") == c7.read(CE860).filter(membTrdngIdCod="XYZFR")


def test_a_report_without_records_gives_no_part(tmp_path, caplog):
    assert parts(report("CE860"), tmp_path) == {}
    assert "no part is written" in caplog.text
