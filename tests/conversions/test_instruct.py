"""Tables of holds, releases and links as MT543 and MT541."""

import csv
import io
import re
from datetime import date

import openpyxl
import pytest
from click.testing import CliRunner
from message_files import BIC, FILES, expected, filled, findings, rows
from support import CE860, fields, part, report

import c7reports as c7
from c7reports.cli import command

HOLD = fields(
    "action=hold quantity=1320 trdNum=9000067 trdDat=2021-09-29 trdLoc=XETR isin=DE000X000013 settlAcct=43210000 "
    "settlDatCtrct=2021-10-01 instTypCod=EQU"
)
OF_THE_EXAMPLE = {"bic": BIC, "date": "2021-09-30", "env": "P", "transfer": 3, "reference_prefix": "ABC210930"}
TABLE = (
    "action,quantity,trdNum,trdDat,trdLoc,isin,settlAcct,settlDatCtrct,instTypCod\n"
    "hold,1320,9000067,2021-09-29,XETR,DE000X000013,43210000,2021-10-01,EQU\n"
    "release,2000,9000067,2021-09-29,XETR,DE000X000013,43210000,2021-10-01,EQU\n"
)


def instructed(given, **options):
    data = c7.instruct(given, **OF_THE_EXAMPLE | options)
    assert findings(data, strict=True) == []
    return rows(data)


def changed(*changes):
    return [HOLD | fields(change) for change in changes]


def as_csv(table):
    writer = csv.DictWriter(out := io.StringIO(), table[0])
    writer.writeheader()
    writer.writerows(table)
    return out.getvalue().encode()


def export(source, *actions):
    """The report as `render` writes it, with a column of actions added."""
    c7.render(source.to_xml(), out := io.BytesIO(), "csv")
    table = csv.DictReader(io.StringIO(out.getvalue().decode("utf-8-sig")))
    return as_csv([row | {"action": action} for row, action in zip(table, actions, strict=True)])


@pytest.mark.parametrize("name", ["mt543-file", "mt543-swift", "mt541-swift"])
def test_the_rows_of_an_example_give_its_file(name):
    stated = [filled(row) for row in expected(name)[0]]
    for given in (stated, as_csv(stated), rows(FILES[name])):
        assert c7.instruct(given, channel=stated[0]["channel"], **OF_THE_EXAMPLE) == FILES[name].read_bytes()


def in_excel(hidden=None):
    book = openpyxl.Workbook()
    for row in (["Holds for Thursday"], [], TABLE.split()[0].split(",")):
        book.active.append(row)
    for action, quantity in (("Hold", 1320), ("Release", 2000)):
        book.active.append(
            [action, quantity, 9000067, date(2021, 9, 29), "XETR", HOLD["isin"], 43210000, date(2021, 10, 1), "EQU"]
        )
    if hidden:
        book.active.row_dimensions[hidden].hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def in_german():
    own = TABLE.replace(",", ";").replace("1320", "1.320,00").replace("2021-09-29", "29.09.2021")
    return own.replace("2021-10-01", "01.10.2021").replace("\n", "\r\n").encode("utf-8-sig")


@pytest.mark.parametrize(
    "saved", [TABLE.encode, in_german, in_excel, lambda: TABLE.replace(",", "\t").encode("utf-16")]
)
def test_a_table_as_users_save_it(saved):
    assert c7.instruct(saved(), **OF_THE_EXAMPLE) == FILES["mt543-file"].read_bytes()


def test_the_command(tmp_path):
    (tmp_path / "holds.csv").write_text(TABLE)
    options = [f"--{name.replace('_', '-')}={value}" for name, value in OF_THE_EXAMPLE.items()]
    result = CliRunner().invoke(command, ["instruct", str(tmp_path / "holds.csv"), *options])
    assert result.stdout_bytes == FILES["mt543-file"].read_bytes()
    with pytest.raises(c7.ReportError, match=r"holds\.csv"):
        c7.instruct(tmp_path / "holds.csv", tmp_path / "holds.csv", bic=BIC)
    assert (tmp_path / "holds.csv").read_text() == TABLE


@pytest.mark.parametrize(
    ("change", "number", "lines"),
    [
        ("action=gross buySellInd=B", "541", "/IDAY 20210929\r\n/GROS\r\n"),
        ("action=net buySellInd=S", "543", "/IDAY 20210929\r\n/NETT\r\n"),
        ("action=link link_ref=XETR202109299000060", "543", "\r\n/MLNK XETR202109299000060\r\n"),
        ("action=unlink", "543", "\r\n/MLNK\r\n"),
        ("action=auto-link buySellInd=S link_ref=B1", "543", "\r\n/ALNK B1\r\n"),
        ("action='auto unlink' buySellInd=B", "541", "\r\n/ALNK\r\n"),
        ("action=unlink instTypCod=", "543", "\r\n/MLNK\r\n"),
        ("trdLoc= place_code=ERE", "543", ":22F::SETR//REPU\r\n"),
        ("instTypCod=BON", "543", ":36B::SETT//FAMT/1320,\r\n"),
        ("trdNum=00000000000042 trdLoc=XFRA", "543", "RELA//CP43211000000420\r\n"),
    ],
)
def test_each_action(change, number, lines):
    data = c7.instruct(changed(change), **OF_THE_EXAMPLE)
    assert ([row["message_type"] for row in rows(data)], findings(data)) == ([number], [])
    assert lines.encode() in data


def test_each_senders_account_has_its_own_header_and_trailer():
    data = c7.instruct(changed("", "trdNum=2 settlAcct=87650000", "trdNum=3"), **OF_THE_EXAMPLE)
    assert [(row["file_account"], row["count"]) for row in rows(data, report="MT598")] == [
        ("4321", None),
        ("4321", 3),
        ("8765", None),
        ("8765", 2),
    ]


def test_an_account_at_another_depository_may_have_any_form():
    [row] = instructed(changed("settlLoc=CBL settlAcct=70012"), sender_account="1234")
    assert (row["instructor"], row["account"]) == ("1234", "70012")
    assert instructed(changed("settlLoc=SIS settlAcct=CH070013 settlCurrency=CHF"), channel="swift")


@pytest.mark.parametrize("cell", ["5", "1.000,00", "only 5 of them"])
def test_no_quantity_is_assumed_beside_an_unknown_column_of_figures(cell):
    table = [
        row | {"Menge": each}
        for row, each in zip(changed("", "trdNum=2 quantity= remQty=1412"), [cell, ""], strict=True)
    ]
    with pytest.raises(c7.ReportError, match="'Menge'") as error:
        instructed(as_csv([{"remQty": ""} | row for row in table]))
    assert (error.value.row, error.value.field, error.value.others) == (3, "quantity", [])


def test_an_unknown_column_of_words_and_dates_is_left_out():
    [row] = changed("quantity= remQty=1412 Bemerkung='asked for on 30.09.2021'")
    assert instructed(as_csv([row]))[0]["quantity"] == 1412


def test_a_hidden_row_is_refused():
    with pytest.raises(c7.ReportError, match="row 5: the row is hidden"):
        instructed(in_excel(hidden=5))


def test_references_differ_for_different_instructions_and_a_run_can_be_repeated():
    def written(change="", **options):
        return c7.instruct(changed(change), **{"bic": BIC, "env": "P", "date": "2021-09-30"} | options)

    files = [written(each) for each in ("", "quantity=1321", "trdNum=2", "action=release", "settlAcct=43210001")]
    files += [written(transfer=2), written(env="S"), written(date="2021-10-01")]
    references = {rows(each)[0]["message_ref"] for each in files}
    assert len(references) == len(files) and all(re.fullmatch("21(0930|1001)[A-Z2-7]{10}", x) for x in references)
    assert written("quantity=1320.00 trdNum=09000067") == files[0]


@pytest.mark.parametrize(
    ("exported", "today", "is_old"),
    [
        ("2021-09-30", "2021-09-30", False),
        ("2021-09-29", "2021-09-30", False),
        ("2021-09-29", "2021-10-01", True),
        ("2021-10-01", "2021-10-04", False),  # over a weekend
        ("2022-04-14", "2022-04-19", False),  # over Easter
        ("2021-09-29", None, True),
    ],
)
def test_a_production_export_from_before_the_last_business_day_is_refused(exported, today, is_old):
    table = changed(f"rptPrntEffDat={exported}")
    assert instructed(table, env="S", date=today)
    if is_old:
        with pytest.raises(c7.ReportError, match=f"the export is of {exported}"):
            instructed(table, date=today)
    else:
        assert instructed(table, date=today)


def test_a_bic_for_tests_is_refused_in_production():
    with pytest.raises(c7.ReportError, match="is for tests"):
        instructed(changed(""), bic="EXMPDEF0")


def test_an_export_gives_one_instruction_for_each_trade(caplog):
    source = report(
        "CE860",
        part(60, 600) + "releaseStat=P qtyHold=30",
        part(40, 400) + "releaseStat=P qtyHold=30 dlvId=D2",
        "trdNum=2 dlvId=D3 releaseStat=P qtyHold=30",
        "trdNum=3 dlvId=D4 buySellInd=B",
    )
    found = instructed(export(source, "hold", "hold", "release", ""))
    assert [(row["action"], row["trade_number"], row["quantity"]) for row in found] == [
        ("hold", "0004711", 70),
        ("release", "0000002", 30),
    ]
    assert "repeats an instruction is left out: row 3" in caplog.text
    assert "1 row without an action" in caplog.text


def test_the_rows_of_a_report_can_be_instructed():
    sales = [row for row in c7.iter_rows(CE860, header=True) if row["buySellInd"] == "S" and row["releaseStat"] == "R"]
    found = instructed([row | {"action": "hold"} for row in sales])
    assert {row["trade_number"]: row["quantity"] for row in found} == {
        row["trdNum"][-7:]: row["remQty"] for row in sales
    }


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ("action=holt", "action", "the nearest is hold"),
        ("action=", "action", "it needs a value"),
        ("action= trdStat=PEND", "action", "it needs a value"),
        ("buySellInd=B", "buySellInd", "only for a sale"),
        ("action=gross", "buySellInd", "needs the trade's side"),
        ("trdStat=BIBL", "trdStat", "buy-in"),
        ("settlLoc=CCO", "settlLoc", "CREST"),
        ("quantity=", "quantity", "above zero"),
        ("quantity=0", "quantity", "above zero"),
        ("quantity=-5", "quantity", "-5"),
        ("quantity=12345678901234.5", "quantity", "too many digits"),
        ("remQty=1400 qtyHold=100", "quantity", "1320 is more than the 1300"),
        ("action=release remQty=1400 qtyHold=100", "quantity", "1320 is more than the 100"),
        ("action=release quantity= remQty=1400 qtyHold=", "quantity", "nothing is left"),
        ("quantity= remQty=1400 qtyHold=5 releaseStat=R", "qtyHold", "nothing on hold"),
        ("quantity= remQty=1400 releaseStat=P", "quantity", "above zero"),
        ("remQty=1000 releaseStat=P", "quantity", "1320 is more than the 1000"),
        ("action=release remQty=1400 releaseStat=R", "quantity", "more than the 0"),
        ("instTypCod=", "instTypCod", "face amount"),
        ("instTypCod=BON quantity_type=UNIT", "quantity_type", "makes it FAMT"),
        ("settlAcct=7001000", "settlAcct", "a leading zero may be lost"),
        ("settlAcct=701 settlLoc=CBF", "settlAcct", "a leading zero may be lost"),
        ("settlAcct=CH070013", "settlAcct", "give settlLoc"),
        ("settlLoc=CBL", "settlLoc", "--sender-account"),
        ("place_code=EDF", "place_code", "makes it EDE"),
        ("settlDatCtrct=2021-01-10", "settlDatCtrct", "before the trade date"),
        ("trdNum=1", None, "may count once or twice"),
        ("trdNum=12345678", "trdNum", "seven digits"),
        ("trdNum=NA", "trdNum", "needs a number"),
        ("trdDat=", "trdDat", "needs a value"),
        ("isin=DE000X000014", "isin", "check digit"),
        ("action=link", "link_ref", "the purchase's venue"),
        ("action=auto_link buySellInd=S link_ref=A/B", "link_ref", "without a slash"),
        ("link_ref=A", "link_ref", "takes none"),
        ("settlLoc=CBL instructor=4321 settlAcct='4321\n:23G:NEWM'", "account", "a line starts with :"),
        ("message_ref=ABC2109300000001", "message_ref", "has ABC2109300000001 too"),
        ("trdNum=1 quantity=5", None, "has the same action on this trade"),
    ],
)
def test_a_wrong_row_is_named_and_nothing_is_written(change, field, cause, tmp_path):
    with pytest.raises(c7.ReportError, match=cause) as error:
        c7.instruct(changed("trdNum=1", change), tmp_path / "out.fin", **OF_THE_EXAMPLE)
    assert (error.value.row, error.value.field, list(tmp_path.iterdir())) == (2, field, [])


def test_every_wrong_row_of_a_table_has_the_number_that_a_spreadsheet_shows():
    with pytest.raises(c7.ReportError) as error:
        c7.instruct(as_csv(changed("action=holt", "trdNum=2", "trdNum=123456789")), bic=BIC, env="P")
    assert [(each.row, each.field) for each in (error.value, *error.value.others)] == [(2, "action"), (4, "trdNum")]


def test_rows_from_the_simulation_never_reach_production():
    simulated = export(report("CE860", "", header="envText=S"), "hold")
    assert instructed(simulated, env=None)[0]["environment"] == "T"
    assert instructed(changed(""), env="S")[0]["environment"] == "T"
    for given, options in [
        (simulated, {"env": "P"}),
        (changed("envText=S", "envText=P trdNum=2"), {}),
        (changed("environment=T"), {"env": "P"}),
        (changed("environment=S"), {}),
        (changed(""), {}),
        (changed("envText=P", "trdNum=2"), {}),
        (changed("envText=T"), {}),
        (as_csv(changed("envText=T")), {}),
        (changed(""), {"env": "T"}),
    ]:
        with pytest.raises(c7.ReportError, match="env"):
            c7.instruct(given, bic=BIC, **options)


def test_over_swift_only_the_bic_marks_a_test():
    simulated = changed("envText=S settlCurrency=EUR")
    assert c7.instruct(simulated, bic="EXMPDEF0", channel="swift").startswith(b"{1:F01EXMPDEF0AXXX")
    with pytest.raises(c7.ReportError, match="eighth character"):
        c7.instruct(simulated, bic=BIC, channel="swift")


@pytest.mark.parametrize(
    "setting", [{"bic": "EXMP"}, {"channel": "fax"}, {"transfer": 10000}, {"reference_prefix": "A/B"}, {"date": "soon"}]
)
def test_a_wrong_setting_is_refused(setting):
    with pytest.raises(c7.ReportError) as error:
        c7.instruct(changed(""), **OF_THE_EXAMPLE | setting)
    assert [error.value.field] == list(setting)


def test_a_hold_after_january_2022_names_todays_way(caplog):
    instructed(changed("", "action=gross buySellInd=S"), date="2022-01-31")
    instructed(changed("action=gross buySellInd=S"), date="2022-02-01")
    assert "mt530" not in caplog.text
    instructed(changed(""), date="2022-02-01")
    assert "--to mt530" in caplog.text
