import json
import random
from decimal import Decimal

import pytest
from support import CE860, DAYS, EXAMPLES, NA_PENDING, edit, pending, report, run_here

import c7reports as c7

OLD = report("CE860", pending(200, 2000))


def test_a_change_is_told_by_trade():
    found = c7.diff(OLD, report("CE860", pending(200, 2000) + "remQty=80 trdStat=LATE"))
    assert "trade 4711 (isin DE0005140008, dlvId D1): remQty 200 -> 80, trdStat PEND -> LATE" in str(found)
    assert json.loads(found.to_json())["changed"] == [
        {
            "key": {
                "membClgIdCod": "ABCFR",
                "isin": "DE0005140008",
                "trdDat": "2021-09-28",
                "trdNum": "4711",
                "dlvId": "D1",
            },
            "fields": {"remQty": {"old": "200.000000", "new": "80.000000"}, "trdStat": {"old": "PEND", "new": "LATE"}},
        }
    ]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_order_padding_namespace_and_spelling_make_no_difference(path):
    example = c7.read(path)
    random.Random(2).shuffle(rows := example.rows())
    other = c7.build(example.code, rows, example.header).to_xml(pad=True, namespace="urn:x")
    assert not c7.diff(path, other.replace(b"\n<", b"\r\n   <").replace(b".000000<", b"<"), all=True)


def test_two_days():
    status, out, _ = run_here("diff", *sorted(DAYS.glob("*CE860*092[89].XML")), "--format", "json")
    found = json.loads(out)
    assert (status, found["header"], found["totals"]) == (1, {}, [])
    assert [row["dlvId"] for row in found["added"]] == ["D100069", "D100071", "D100079", "D100062"]
    assert [row["dlvId"] for row in found["removed"]] == ["D100013", "D100015", "D100004"]
    assert run_here("diff", CE860, CE860)[0] == 0


def test_noise_is_hidden_unless_asked_for():
    new = report("CE860", pending(200, 2100) + "numbOfDaysLate=0", header="rptPrntRunDat=2021-09-30")
    usual, everything = c7.diff(OLD, new), c7.diff(OLD, new, all=True)
    assert (usual.header, usual.totals, "numbOfDaysLate" in usual.changed[0]["fields"]) == ({}, [], False)
    assert (list(everything.header), len(everything.totals)) == (["rptPrntRunDat"], 5)
    assert "numbOfDaysLate" in everything.changed[0]["fields"]
    assert not c7.diff(OLD, new, ignore=list(usual.changed[0]["fields"]))
    with pytest.raises(c7.ReportError, match="the nearest is remQty"):
        c7.diff(OLD, new, ignore="remQtty")


@pytest.mark.parametrize("change", [pending(200, 2000), pending(200, 2100), pending(200, 2100) + "instTypCod=FUN"])
def test_a_total_that_changed_on_its_own_is_shown(change):
    new = edit(report("CE860", change), "<totalRemAmntIsin>+2", "<totalRemAmntIsin>+3")
    (total,) = c7.diff(OLD, new).totals
    assert total["fields"]["totalRemAmntIsin"]["new"] in (Decimal(3000), Decimal(3100))


def test_a_move_to_another_delivery_is_a_change():
    found = c7.diff(OLD, report("CE860", pending(200, 2000) + NA_PENDING))
    assert (found.added, found.removed, found.changed[0]["fields"]["dlvId"]) == ([], [], {"old": "D1", "new": "NA"})


def test_among_equal_identities_the_equal_pair_first():
    found = c7.diff(report("CB830", "remQty=1", "remQty=2", "remQty=2"), report("CB830", "remQty=2", "remQty=3"))
    assert [change["fields"] for change in found.changed] == [{"remQty": {"old": 1, "new": 3}}]
    assert [row["remQty"] for row in found.removed] == [2]


def test_an_unknown_field_is_compared_too():
    new = edit(OLD, "<trdStat>", "<new>a</new><trdStat>")
    assert c7.diff(OLD, new).changed[0]["fields"] == {"new": {"old": None, "new": "a"}}
    assert not c7.diff(OLD, new, ignore="new")
    assert not c7.diff(OLD, edit(OLD, "<trdStat>", "<new/><trdStat>"))


def test_codes_of_one_family_compare_and_two_families_do_not():
    found = c7.diff(report("CE860", ""), report("CE861", ""))
    assert (list(found.header), found.unchanged) == (["rptCod"], 1)
    with pytest.raises(c7.ReportError, match="two families"):
        c7.diff(report("CE860"), report("CE870"))


def test_a_group_without_records_is_a_difference():
    xml = OLD.to_xml()
    keys = xml[xml.index(b"<ce860Grp8>") : xml.index(b"<ce860Rec>")].replace(b"D1", b"D0").decode()
    new = edit(xml, "<ce860Grp8>", f"{keys}</ce860Grp8><ce860Grp8>")
    for found, change in ((c7.diff(xml, new), "added"), (c7.diff(new, xml), "removed")):
        (group,) = json.loads(found.to_json())["empty_groups"]
        assert (group["change"], group["group"], group["key"]["dlvId"]) == (change, "ce860Grp8", "D0")
        assert ("dlvId D0" in str(found), "D0" in found.to_html()) == (True, True)
    assert not c7.diff(new, new)


@pytest.mark.parametrize("group", ["ce860Grp8", "ce860Grp3", "ce860"])
def test_a_field_after_the_records_is_a_difference(group):
    one, other = (edit(OLD, f"</{group}>", f"<x>{value}</x></{group}>") for value in "ab")
    for old, new, values in ((OLD, one, (None, "a")), (one, other, ("a", "b")), (other, OLD, ("b", None))):
        assert [tuple(each["fields"]["x"].values()) for each in c7.diff(old, new).totals] == [values]
    assert not c7.diff(OLD, one, ignore="x")
