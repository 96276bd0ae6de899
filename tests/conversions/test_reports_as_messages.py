"""CE86x and CE87x as MT536, and CE89x as MT518 and MT512. What is written is read back and checked."""

import io
from datetime import date, time
from decimal import Decimal

import pytest
from click.testing import CliRunner
from message_files import BIC, FILES, findings, rows
from support import CE860, DATA, NA_PENDING, NA_SETTLED, SINGLE, edit, part, pending, report

import c7reports as c7
from c7reports.cli import command

CE870, CE895 = DATA / "examples" / "ce870.xml", DATA / "examples" / "ce895.xml"
BOND = "instTypCod=BON "


def converted(source, to, **options):
    c7.render(source.to_xml() if isinstance(source, c7.Report) else source, out := io.BytesIO(), to, bic=BIC, **options)
    return out.getvalue()


def columns(source, to, names, **options):
    data = converted(source, to, **options)
    assert findings(data, strict=True) == []
    return [tuple(row[name] for name in names.split()) for row in rows(data)]


@pytest.mark.parametrize(
    ("source", "to", "name"),
    [
        (CE860, "mt536", "mt536-pending"),
        (CE870, "mt536", "mt536-settled"),
        (CE895, "mt518", "mt518-net-clearing"),
        (CE895, "mt512", "mt512-net-positions"),
    ],
)
def test_the_examples_convert_byte_for_byte(source, to, name, caplog):
    assert converted(source, to) == FILES[name].read_bytes()
    assert f"{to.upper()} has no place for" in caplog.text and "acctPos" in caplog.text


def test_settled_trades_come_back_with_every_amount():
    tags = ("isin", "buySellInd", "settlQtyTrdPerStlmnt", "settlCurrency", "settlAmntTrdPerStlmnt")
    stated = [tuple(row[tag] for tag in tags) for row in c7.iter_rows(CE870)]
    assert columns(CE870, "mt536", "isin side quantity currency amount") == stated
    assert sum(amount if side == "S" else -amount for _, side, _, _, amount in stated) == Decimal("7345739.04")


def test_the_command(tmp_path):
    arguments = ["render", str(CE870), "--to", "mt536", "--bic", "exmpdeff"]
    assert CliRunner().invoke(command, arguments).stdout_bytes == FILES["mt536-settled"].read_bytes()
    assert CliRunner().invoke(command, [*arguments, "-o", str(tmp_path / "settled.fin")]).exit_code == 0
    assert (tmp_path / "settled.fin").read_bytes() == FILES["mt536-settled"].read_bytes()


@pytest.mark.parametrize(
    ("code", "change", "names", "values"),
    [
        ("CE860", "", "trade_ref order_number wkn report", ("CP7501100004711", "0000000000001", "514000", "CE260")),
        ("CE861", "", "report", ("CE261",)),
        ("CE872", "", "report statement_number settlement_date", ("CE272", "011", None)),
        ("CE860", "trdNum=NA ordrNum=NA", "trade_number order_number", ("0000000", None)),
        ("CE860", "trdNum=00000009999999", "trade_number", ("9999999",)),
        ("CE860", "isin=US0378331005", "wkn", (None,)),
        ("CE860", BOND, "quantity_type instrument_type", ("FAMT", "BOND")),
        ("CE860", "instTypCod=SUB", "quantity_type instrument_type", ("UNIT", "RIGHT")),
        ("CE860", "instTypCod=XTF", "instrument_type", ("XTF",)),
        ("CE860", pending(100, 0), "payment amount", ("FREE", 0)),
        ("CE860", "trdLoc=XEUR", "origin originator place_code", ("D", "7500", "EDT")),
        ("CE860", "acctTyp=A3", "account_type", ("A3",)),
        ("CE860", "infoList='GROSS DELIVERY INFORMATION'", "processing", ("G",)),
        ("CE860", "", "delivery_ref delivering_agent receiving_account", ("D1", BIC, "7525")),
        ("CE860", "dlvRef=R1 buySellInd=B", "delivery_ref receiving_agent delivering_account", ("R1", BIC, "7525")),
        ("CE860", "dlvSettlLoc=CBL", "place_of_settlement", ("CEDELULLXXX",)),
        ("CE860", "corpActnInd=Y", "activity corporate_action", ("CORP", "Y")),
        ("CE860", "trdStat=PART", "status customer_status days_late", ("PENDING", "RELEASED", 0)),
        ("CE860", "trdStat=BLCK releaseStat=P", "status customer_status", ("TIBL", "BLOCKED")),
        ("CE860", "trdStat=BIBL", "status customer_status", ("BIBL", "BIBL")),
        ("CE860", "buySellInd=B releaseStat=H", "customer_status", ("PENDING",)),
        ("CE860", "buySellInd=B trdStat=LATE numbOfDaysLate=120", "customer_status days_late", ("LATE", 99)),
        ("CE860", "buySellInd=B trdStat=IBL numbOfDaysLate=2", "status customer_status", ("IBL", "LATE")),
        ("CE860", "instLngNam='MÜLLER & SÖHNE_AG'", "instrument_name", ("MUELLER + SOEHNE.AG",)),
        ("CE860", "instLngNam=':16S:FIN'", "instrument_name", (":16S:FIN",)),
        ("CE860", "instLngNam='-}{1:F01'", "instrument_name", ("-..1:F01",)),
        ("CE860", f"settlAcct={'1' * 35}", "account", ("1" * 35,)),
        ("CE870", "", "status cash_pending settlement_id", ("SETTLED", "N", "2021092900000001")),
        (
            "CE870",
            "settlStat='PARTIALLY SETTLED' corpActnRef=C1",
            "status corporate_action activity",
            ("PART", "Y", "SETT"),
        ),
        (
            "CE870",
            NA_SETTLED + "settlStat='CASH SETTLED'",
            "status cash_pending delivering_agent",
            ("CASH", None, None),
        ),
        ("CE870", NA_SETTLED + "settlStat='BUY-IN SETTLED'", "status cash_pending quantity", ("BUYI", None, 100)),
    ],
)
def test_a_record_as_mt536(code, change, names, values):
    assert columns(report(code, change), "mt536", names) == [values]


def test_a_part_outside_any_delivery_is_what_the_other_parts_leave():
    source = report("CE860", part(60, 600), part(0, 0) + NA_PENDING)
    assert columns(source, "mt536", "quantity amount delivery_ref place_of_settlement") == [
        (60, 600, "D1", "DAKVDEFFDOM"),
        (40, 400, None, None),
    ]


@pytest.mark.parametrize(("code", "earlier"), [("CE860", "CE265"), ("CE862", "CE267")])
def test_the_evening_form(code, earlier):
    found = columns(report(code, "corpActnInd=Y"), "mt536", "report gc_pooling activity", view="CE265")
    assert found == [(earlier, "N", "SETT")]


def test_each_location_and_account_has_its_own_run_of_pages():
    many = [f"trdNum={number} dlvId=D{number}" for number in range(1, 6)]
    source = report("CE860", *many, "settlLoc=CBL trdNum=6", "settlLoc=CBL settlAcct=7002 trdNum=7")
    assert columns(source, "mt536", "main_account page continuation message_ref") == [
        *[("7001", 1, "MORE", "0000000000000002")] * 4,
        ("7001", 2, "LAST", "0000000000000003"),
        ("7001", 1, "LAST", "0000000000000004"),
        ("7002", 1, "LAST", "0000000000000005"),
    ]


def test_the_header_gives_the_environment_and_the_times():
    source = report("CE860", "", header="envText=S rptPrntRunDat=2021-09-30 rptPrntEffTim=21:05:00")
    assert columns(source, "mt536", "environment prepared_date period_to") == [
        ("T", date(2021, 9, 30), date(2021, 9, 29))
    ]
    assert b"{2:O5362105210930EUXCDEFFAXXX00009999992109302105N}" in converted(source, "mt536")


def test_an_empty_report():
    stated = FILES["mt536-empty"].read_bytes().replace(b"STAT//004", b"STAT//011")
    assert converted(report("CE870"), "mt536") == stated
    for to, code in (("mt518", "CE395"), ("mt512", "CE295")):
        header, trailer = rows(data := converted(report("CE895"), to), report="MT598")
        assert (header["report"], trailer["count"], data.count(b"{1:")) == (code, 1, 2)


def test_a_split_single_trade_is_merged_and_follows_its_net_trade():
    source = report(
        "CE897",
        "trdLoc=ECAG ordrNum=77",
        SINGLE + "totQty=60 totAmnt=600 trdTim=09:00:00.25",
        SINGLE + "totQty=40 totAmnt=400 trdTim=09:00:00.25 surplusFlg=N",
        "trdNum=999 netPosTrdId=999 recTypTrd=GRS processingMethod=G dlvId=D2",
    )
    assert columns(source, "mt518", "record_type message_ref quantity amount net_ref net_order_number trade_time") == [
        ("NETT", "1942109280000999", 100, 1000, None, None, time(22)),
        ("NETT", "0962109280004711", 100, 1000, None, None, time(22)),
        ("SING", "1942109280000001", 100, 1000, "0962109280004711", "0000000000077", time(9)),
    ]
    assert b"RAWCE397" in converted(source, "mt518") and b"RAWCE297" in converted(source, "mt512")


def test_a_net_trade_in_two_deliveries_is_written_once():
    assert columns(report("CE895", "", "dlvId=D2"), "mt512", "quantity amount") == [(100, 1000)]


def test_net_positions_are_in_the_order_of_their_numbers():
    source = report("CE895", "trdNum=10 netPosTrdId=10", "trdNum=9 netPosTrdId=9 buySellInd=B")
    assert columns(source, "mt512", "trade_number record_type") == [("0000009", "412"), ("0000010", "422")]


def test_a_net_bond_trade_has_the_interest_of_its_single_trades():
    sale, purchase = SINGLE + "totQty=300 accrIntAmnt=3", SINGLE + "trdNum=2 buySellInd=B totQty=200 accrIntAmnt=4.5"
    source = report("CE895", BOND, BOND + sale, BOND + purchase)
    assert columns(source, "mt518", "accrued_interest price_type quantity_type") == [
        (Decimal(interest), "PRCT", "FAMT") for interest in ("-1.5", "3", "4.5")
    ]
    assert columns(source, "mt512", "accrued_interest interest_days security_type quotation") == [
        (Decimal("-1.5"), 0, "FMT", "2")
    ]
    assert columns(report("CE895", BOND), "mt518", "accrued_interest") == [(None,)]
    assert columns(report("CE895", BOND), "mt512", "accrued_interest") == [(0,)]


def test_a_cash_only_net_trade_is_its_own_message():
    cash = BOND + "trdNum=4712 netPosTrdId=4711 totQty=0 totAmnt=5 trdPrc=0 dlvId=D2"
    source = report("CE895", BOND, cash, BOND + SINGLE + "accrIntAmnt=3")
    assert columns(source, "mt512", "trade_number quantity amount accrued_interest") == [
        ("0004711", 100, 1000, 3),
        ("0004712", 0, 5, None),
    ]


def test_eurex_deliveries_are_the_single_trades():
    source = report("CE890", "trdLoc=XEUR", SINGLE + "trdLoc=XEUR trdTypTl=EXERCISE")
    assert columns(source, "mt512", "message_ref record_type trade_kind order_number originator") == [
        ("1852109280000001", "427", "EXER", None, "7500")
    ]
    assert b"RAWCE290" in converted(source, "mt512")


@pytest.mark.parametrize(
    ("code", "change", "account"),
    [
        ("CE895", "", "8501"),
        ("CE895", BOND, "7525"),
        ("CE895", "settlLoc=CBL", "7525"),
        ("CE890", BOND + "trdLoc=XEUR", "7530"),
    ],
)
def test_the_clearing_houses_account(code, change, account):
    source = report(code, change, SINGLE + change)
    assert columns(source, "mt512", "counterparty_account") == [(account,)]
    assert columns(source, "mt518", "buyer_account") == [(f"{account}0000",)] * 2
    assert columns(source, "mt518", "buyer_account", ccp_account="75260000") == [("75260000",)] * 2


@pytest.mark.parametrize(
    ("to", "change", "names", "values"),
    [
        ("mt518", "acctTyp=A4", "capacity", ("AGEN",)),
        ("mt518", "totAmnt=0", "capacity payment", ("PRIN", "FREE")),
        ("mt518", f"ordrNum={'9' * 20}", "order_number", ("9" * 20,)),
        ("mt518", "ordrNum=NA", "order_number clearing_member", (None, "ABCFR")),
        ("mt512", "acctTyp=A4", "account_type instrument_name", ("A1", "DE0005140008")),
        ("mt512", "settlAcct=70010000", "seller_account account agent_account", ("7001", "70010000", None)),
        (
            "mt512",
            "settlLoc=CBL settlAcct=1234567890123",
            "seller_account account agent_role agent_account",
            ("0000", None, "DEAG", "1234567890123"),
        ),
    ],
)
def test_a_net_trade(to, change, names, values):
    assert columns(report("CE895", change), to, names) == [values]


@pytest.mark.parametrize(
    ("code", "to", "change", "column", "value", "note"),
    [
        ("CE860", "mt536", f"ordrNum={'9' * 17}", "order_number", None, "over 16 characters is left out"),
        ("CE895", "mt512", f"ordrNum={'9' * 17}", "order_number", None, "over 16 characters is left out"),
        ("CE895", "mt512", "trdPrc=10.00005", "price", Decimal("10.0001"), "a price is rounded"),
        ("CE860", "mt536", "instLngNam=A&B", "instrument_name", "A+B", "a name is spelled"),
        ("CE860", "mt536", "numbOfDaysLate=100", "days_late", 99, "above 99"),
    ],
)
def test_a_changed_value_is_said(code, to, change, column, value, note, caplog):
    assert columns(report(code, change), to, column) == [(value,)]
    assert note in caplog.text


def test_a_file_for_each_trading_member(tmp_path):
    c7.render(CE860, tmp_path, "mt536", bic=BIC, split_by="membTrdngIdCod")
    written = [(path.suffix, row["trading_member"], row["amount"]) for path in tmp_path.iterdir() for row in rows(path)]
    whole = columns(CE860, "mt536", "trading_member amount")
    assert sorted(written) == sorted((".fin", *each) for each in whole)
    assert len(list(tmp_path.iterdir())) == len({member for member, _ in whole})


def test_a_filtered_statement_does_not_say_that_it_is_complete(caplog):
    assert set(columns(CE860, "mt536", "side update_type", where=["buySellInd=B"])) == {("B", None)}
    assert "hold only the records where buySellInd is B" in caplog.text
    assert set(columns(CE860, "mt536", "update_type")) == {("COMP",)}


@pytest.mark.parametrize(
    ("code", "to", "changes", "where", "cause"),
    [
        ("CE860", "mt536", [part(60, 600), part(0, 0) + NA_PENDING], ["dlvId=NA"], "without a delivery is not known"),
        ("CE860", "mt536", ["remAmntTrdPerDlvId="], None, "remAmntTrdPerDlvId: it is empty"),
        ("CE870", "mt536", ["settlAmntTrdPerStlmnt="], None, "settlAmntTrdPerStlmnt: it is empty"),
        ("CE895", "mt518", ["totAmnt="], None, "totAmnt: it is empty"),
        ("CE895", "mt518", ["buySellInd="], None, "neither a sale nor a purchase"),
        ("CE895", "mt518", ["recTypTrd="], None, "neither a net nor a single trade"),
        ("CE895", "mt518", ["", "dlvId=D2 totAmnt=2000"], None, "with 1000.00 and with 2000.00"),
        ("CE895", "mt518", ["", SINGLE], ["recTypTrd=SGL"], "its net trade, which was not chosen"),
        ("CE895", "mt512", [BOND, BOND + SINGLE + "accrIntAmnt=5"], ["recTypTrd=NET"], "not all were chosen"),
        ("CE895", "mt512", [SINGLE], None, "a single trade has none"),
        ("CE890", "mt512", [""], None, "a net trade has none"),
    ],
)
def test_no_message_states_what_is_not_known_and_no_trade_is_lost(code, to, changes, where, cause):
    with pytest.raises(c7.ReportError, match=cause):
        converted(report(code, *changes), to, where=where)


def test_a_net_trade_that_is_repeated_is_written_once(caplog):
    assert columns(report("CE895", "", "dlvId=D2"), "mt518", "amount") == [(1000,)]
    assert "written once" in caplog.text


def test_an_unknown_field_is_named_as_left_out(caplog):
    converted(edit(report("CE860", ""), "</ce860Rec>", "<fee>1.50</fee></ce860Rec>"), "mt536")
    assert ", or for fee" in caplog.text


@pytest.mark.parametrize(
    ("code", "to", "change", "cause"),
    [
        ("CE860", "mt536", "trdNum=12345678", "'12345678' does not fit the seven digits"),
        ("CE860", "mt536", "trdNum=A1", "'A1' does not fit the seven digits"),
        ("CE895", "mt518", "trdNum=12345678", "does not fit the seven digits"),
        ("CE860", "mt536", "trdNum=5 remQtyTrdPerDlvId=1234567890123.456", "quantity: .*too many digits.*trade 5"),
        ("CE860", "mt536", "remAmntTrdPerDlvId=1234567890123.45", "amount: .*too many digits"),
        ("CE860", "mt536", "settlAcct=A_B", "cannot hold"),
        ("CE895", "mt512", "trdNum=5 totQty=1.0005", "quantity: .*at most 3 fit"),
        ("CE895", "mt512", "trdNum=5 totQty=10000000000", "quantity: .*too many digits"),
        ("CE895", "mt512", "trdNum=5 totAmnt=1000000000000", "amount: .*too many digits"),
        ("CE895", "mt512", "trdNum=5 trdPrc=1000000", "price: .*too many digits"),
        ("CE860", "mt518", "", "MT518 is written from CE89x, and this is a CE860"),
        ("CD850", "mt536", "", "MT536 is written from CE86x and CE87x"),
    ],
)
def test_a_refusal_leaves_nothing_half_written(code, to, change, cause, tmp_path):
    (target := tmp_path / "out.fin").write_text("before")
    with pytest.raises(c7.ReportError, match=cause):
        c7.render(report(code, "", change).to_xml(), target, to, bic=BIC)
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "before")


def test_a_refusal_writes_nothing_to_standard_output():
    source = report("CE860", *(f"trdNum={number}" for number in (1, 2, 3, 4, 5, 12345678))).to_xml()
    result = CliRunner().invoke(command, ["render", "-", "--to", "mt536", "--bic", BIC], input=source)
    assert (result.exception.field, result.stdout_bytes) == ("trdNum", b"")


def test_a_line_break_in_a_value_starts_no_field():
    source = edit(report("CE860", "dlvRef=R1"), ">R1<", ">R&#10;:23G:CANC<")
    with pytest.raises(c7.ReportError, match="delivery_ref"):
        converted(source, "mt536")


@pytest.mark.parametrize(("options", "cause"), [({}, "give it with --bic"), ({"bic": "EXMP"}, "is not a BIC")])
def test_the_bic_is_needed(options, cause):
    with pytest.raises(c7.ReportError, match=cause):
        c7.render(CE860, io.BytesIO(), "mt536", **options)
