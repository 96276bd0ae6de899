"""Holds and releases of deliveries as MT530, and the reading of that message."""

import io
from decimal import Decimal

import pytest
from message_files import BIC, findings, rows
from support import fields, part, report, run

import c7reports as c7

REFERENCE = "KP33330123051770"
DELIVERY = fields(f"action=hold dlvSettlAcct=33330000 csdRef={REFERENCE}")
PARTIAL = "action=release quantity=40 instTypCod=EQU buySellIndDlvId=S remQtyDlvId=100 settlDatCtrct=2026-06-09 "
OPTIONS = {"to": "mt530", "bic": BIC, "env": "P", "date": "2026-06-09", "reference_prefix": "ABC"}
START = (
    "{1:F01EXMPDEFFAXXX0000000000}{2:I530DAKVDEFFADOMN}{4:\n:16R:GENL\n:20C::SEME//ABC0000000000001\n:23G:NEWM\n"
    ":98A::PREP//20260609\n:97A::SAFE//33330000\n:16S:GENL\n"
)


def request(*lines, more=()):
    added = [":16R:ADDINFO", *more, ":16S:ADDINFO"] if more else []
    return START + "\n".join([":16R:REQD", *lines, ":16S:REQD", *added, "-}\n"])


def written(*changes, **options):
    return c7.instruct([DELIVERY | fields(change) for change in changes], **OPTIONS | options)


RELA = f":20C::RELA//{REFERENCE}"
HOLD, RELEASE = request(RELA, ":22F::SETT//NPRE"), request(RELA, ":22F::SETT//YPRE")


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ("", HOLD),
        ("dlvSettlLoc=CBF buySellIndDlvId=B", HOLD),
        ("quantity=100 remQtyDlvId=100", HOLD),
        ("action=release", RELEASE),
        ("action=release buySellIndDlvId=B settlDatCtrct=2026-06-10", RELEASE),
        (PARTIAL, request(RELA, ":22F::SETT//YPRE", more=[":20C::ACOW//DELI", ":36B::SETT//UNIT/40,"])),
        (
            PARTIAL + "instTypCod=BON quantity=0.5",
            request(RELA, ":22F::SETT//YPRE", more=[":20C::ACOW//DELI", ":36B::SETT//FAMT/0,5"]),
        ),
    ],
)
def test_the_message_is_the_handbooks(change, text):
    data = written(change)
    assert data == text.replace("\n", "\r\n").encode() and findings(data, strict=True) == []


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ("csdRef=", "csdRef", "needs a value"),
        ("csdRef=NA", "csdRef", "needs a value"),
        ("dlvSettlLoc=CBL", "dlvSettlLoc", "only for a delivery at Clearstream in Frankfurt"),
        ("dlvSettlAcct= settlAcct=33330000", "dlvSettlAcct", "needs a value"),
        ("dlvSettlAcct=7001000", "dlvSettlAcct", "a leading zero may be lost"),
        ("action=gross", "action", "the actions are hold, release"),
        ("quantity=40", "quantity", "always holds the whole"),
        ("quantity=40 remQtyDlvId=100", "quantity", "always holds the whole"),
        ("qtyHold=40 releaseStat=R", "qtyHold", "nothing on hold"),
        ("link_ref=A", "link_ref", "takes none"),
        (PARTIAL + "buySellIndDlvId=B buySellInd=S", "buySellIndDlvId", "is a receipt"),
        (PARTIAL + "buySellIndDlvId= buySellInd=B", "buySellInd", "is a receipt"),
        (PARTIAL + "settlDatCtrct=2026-06-10", "settlDatCtrct", "before the delivery is due"),
        (PARTIAL + "quantity=100", "quantity", "not less than the delivery's 100"),
        (PARTIAL + "quantity=0", "quantity", "above zero"),
        (PARTIAL + "qtyHoldDlvId=30", "quantity", "more than the 30 on hold"),
        (PARTIAL + "instTypCod=", "instTypCod", "face amount"),
        ("trdNum=1 remQtyDlvId=100 remQtyTrdPerDlvId=60", "csdRef", "carries other trades"),
        ("trdNum=1 remQtyDlvId=100 remQtyTrdPerDlvId=160", "csdRef", "carries other trades"),
        ("trdNum=1 remQtyDlvId=100 remQty=60", "csdRef", "carries other trades"),
        ("trdNum=1 totInstQtyDlvId=100 totQtyTrdPerDlvId=60", "csdRef", "carries other trades"),
    ],
)
def test_a_wrong_row_is_named_and_nothing_is_written(change, field, cause, tmp_path):
    with pytest.raises(c7.ReportError, match=cause) as error:
        written("csdRef=KP33330123051780", change, target=tmp_path / "out")
    assert (error.value.row, error.value.field, list(tmp_path.iterdir())) == (2, field, [])


def pending(*changes):
    """A CE860's rows as `iter_rows` gives them, each in the delivery of the examples."""
    own = f"csdRef={REFERENCE} dlvSettlAcct=33330000 "
    return report("CE860", *(own + change for change in changes)).rows()


def with_actions(table, *actions):
    return c7.instruct([row | {"action": each} for row, each in zip(table, actions, strict=True)], **OPTIONS)


def test_a_delivery_of_several_trades_is_changed_only_if_all_ask_for_it():
    both = "totInstQtyDlvId=200 remQtyDlvId=200 "
    table = pending(both, both + "trdNum=2")
    assert with_actions(table, "hold", "hold") == written("")
    for given, actions in ((table, ["hold", None]), (table, ["hold", "release"]), (table[:1], ["hold"])):
        with pytest.raises(c7.ReportError, match="carries other trades"):
            with_actions(given, *actions)


def test_a_purchase_counts_against_the_sales_of_its_delivery():
    table = pending(part(150, 1500), part(50, 500) + "trdNum=2 buySellInd=B")
    table = [row | {"remQtyDlvId": 100, "buySellIndDlvId": "S"} for row in table]
    assert with_actions(table, "hold", "hold") == written("")


def test_a_row_without_a_trade_is_for_the_whole_delivery():
    assert written("remQtyDlvId=200") == written("trdNum=1 remQtyDlvId=100 remQty=300") == written("")


def test_a_hold_may_be_followed_only_by_a_partial_release():
    assert [(row["action"], row["quantity"]) for row in rows(written("", PARTIAL))] == [("hold", None), ("release", 40)]
    for changes in (["", "action=release"], [PARTIAL, ""]):
        with pytest.raises(c7.ReportError, match="would undo the other"):
            written(*changes)
    with pytest.raises(c7.ReportError, match="once or twice"):
        written(PARTIAL, PARTIAL)


def test_a_simulation_goes_from_a_test_address_to_a_test_address():
    assert written("", env="S", bic="EXMPDEF0").startswith(b"{1:F01EXMPDEF0AXXX0000000000}{2:I530DAKVDEF0ADOMN}")
    for change, options, cause in [
        ("", {"env": "S"}, "needs 0 as its eighth character"),
        ("", {"bic": "EXMPDEF0"}, "is for tests"),
        ("", {"env": None}, "nothing says"),
        ("rptPrntEffDat=2026-06-05", {}, "out of date"),
        ("", {"sender_account": "3333"}, "no sender's account"),
        ("", {"to": "mt531"}, "not mt543 or mt530"),
    ]:
        with pytest.raises(c7.ReportError, match=cause):
            written(change, **options)


def test_no_whole_release_is_assumed_beside_an_unknown_column_of_figures():
    table = f"action,dlvSettlAcct,csdRef,Menge\nrelease,33330000,{REFERENCE},5\n".encode()
    with pytest.raises(c7.ReportError, match="'Menge'"):
        c7.instruct(table, **OPTIONS)


def test_different_changes_have_different_references():
    changes = ["", "action=release", PARTIAL, PARTIAL + "quantity=41", "csdRef=KP33330123051780"]
    assert len({rows(written(each, reference_prefix=None))[0]["message_ref"] for each in changes}) == len(changes)


def test_the_command_writes_what_the_others_read(tmp_path):
    table, out = tmp_path / "rows.csv", tmp_path / "holds.fin"
    table.write_text(f"envText,action,dlvSettlAcct,csdRef\nP,hold,03330000,{REFERENCE}\n")
    assert run("instruct", table, "--to", "mt530", "--bic", BIC, "-o", out)[0] == 0
    assert run("validate", out, "--strict", "--fail-on", "warning")[0] == 0
    assert f"hold   03330000 {REFERENCE}" in run("render", out)[1]
    assert "22F::SETT" in run("explain", "MT530")[1] and "today's way" in " ".join(run("instruct", "--help")[1].split())


@pytest.mark.parametrize("to", ["text", "csv", "jsonl"])
def test_the_message_is_rendered(to):
    c7.render(written("", PARTIAL), out := io.BytesIO(), to)
    assert out.getvalue().count(REFERENCE.encode()) == 2


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (HOLD, {"action": "hold", "account": "33330000", "related_ref": REFERENCE, "quantity": None}),
        (RELEASE.partition("{4:\n")[2].removesuffix("-}\n"), {"message_type": "530", "action": "release"}),
        (
            request(":20C::PREV//123456", ":22F::SETT//YPRE", more=[":35B:ISIN LU0383026803", ":36B::SETT//UNIT/2,"]),
            {"previous_ref": "123456", "isin": "LU0383026803", "quantity": Decimal(2), "quantity_type": "UNIT"},
        ),
        (
            request(
                *(RELA, ":22F::SETT//YPRE"),
                more=[":36B::SETT//FAMT/1000,", ":16S:ADDINFO", ":16R:ADDINFO", ":20C::ACOW//DELI"],
            ),
            {"quantity": Decimal(1000), "direction": "DELI"},
        ),
        (request(RELA, ":22F::PRIR//0003"), {"action": None, "priority": "0003"}),
        (request(RELA, ":22F::PROC/DAKV/0010"), {"match_error": "0010"}),
        (request(RELA, ":22F::PRTL//NPAR"), {"conditions": "NPAR"}),
        (
            request(
                *(RELA, ":22F::LINK//LINK", ":16R:LINK", ":22F::LINK//AFTE", ":13B::LINK/DAKV/TESTDEFFABC"),
                *(":20C::PCTI//T2SActorRef", ":16S:LINK"),
            ),
            {"link_action": "LINK", "link_type": "AFTE", "processor_ref": "T2SActorRef"},
        ),
        (
            request(RELA, ":22F::BYIY//BSSP", more=[":90A::BYIY//PRCT/99,", ":19A::BCAM//EUR3500,"]),
            {"buy_in_status": "BSSP", "price": Decimal(99), "amount": Decimal(3500)},
        ),
    ],
)
def test_each_change_of_the_handbook_is_read(text, values):
    [row] = rows(text)
    assert {column: row[column] for column in values} == values and findings(text, strict=True) == []


@pytest.mark.parametrize(
    "text", [request(RELA), request(":22F::SETT//NPRE"), request(RELA, ":22F::PRIR//0003", ":22F::SETT//NPRE")]
)
def test_a_message_makes_one_change_to_one_delivery(text):
    assert findings(text) == [("one-change", "error")]


def test_the_message_changes_nothing_in_a_match(tmp_path):
    days, inbox = tmp_path / "days", tmp_path / "inbox"
    c7.write_samples(days, "CE860,CE870,CE895", days=2, trades=6, messages=inbox)
    before = run("match", days, inbox)
    (inbox / "holds.fin").write_bytes(written("", PARTIAL))
    status, shown, _ = run("match", days, inbox)
    assert status == before[0] == 0
    assert [line for line in shown.splitlines() if line and "MT530" not in line] == [
        line for line in before[1].splitlines() if line
    ]
