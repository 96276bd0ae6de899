"""The morning's verdict, and its figures against a separate calculation from the XML."""

import io
import json
import os
import shutil
from datetime import date
from decimal import Decimal, localcontext

import openpyxl
import pytest
from plain_xml import by_side, once, records, weekdays
from support import NA_PENDING, edit, part, pending, report, run_here

import c7reports as c7
from c7reports.define import rule
from c7reports.model.market import previous_business_day

OWN = "CB830,CD850,CE860,CE870,CE890,CE895"
DAY, NEXT, BEFORE = "2021-10-06", "2021-10-07", "2021-10-05"
FAULTS = ("stale", "missing", "conflicts", "errors", "breaks", "unchecked")


def file(folder, code, day=DAY):
    return folder / f"00RPT{code}ABCFR{day.replace('-', '')}.XML"


@pytest.fixture(scope="module", params=[1, 2])
def week(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("week")
    c7.write_samples(folder, OWN, seed=request.param, days=8, trades=40, rare_cases=True)
    return folder, json.loads(c7.morning(folder).to_json())


@pytest.fixture(scope="module")
def good_days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    c7.write_samples(folder, days=3, trades=12, date="2021-10-04")
    return folder


@pytest.fixture
def folder(good_days, tmp_path):
    return shutil.copytree(good_days, tmp_path / "days")


def faults(morning):
    assert morning.failed == any(morning.verdict[key] for key in FAULTS)
    return [key for key in FAULTS if morning.verdict[key]]


def numbers(trades):
    return sorted(trade["trdNum"] for trade in trades)


def failing(folder, day):
    return [row for row in once(records(file(folder, "CE860", day))) if row["settlDatCtrct"] <= day]


def test_every_fail_with_its_age_and_whether_it_is_new(week):
    folder, morning = week
    today, before = failing(folder, DAY), numbers(failing(folder, BEFORE))
    tags = ("trdNum", "isin", "membTrdngIdCod", "settlAcct", "buySellInd", "remQty", "remAmnt")
    expected = [
        (*map(row.get, tags), weekdays(row["settlDatCtrct"], DAY), row["trdNum"] not in before) for row in today
    ]
    assert sorted(tuple(fail[key] for key in (*tags, "age", "new")) for fail in morning["fails"]) == sorted(expected)
    assert numbers(morning["cleared"]) == sorted(set(before) - set(numbers(today))) != []
    order = [
        (fail["trdStat"] != "BIBL", fail["buy_in_on"] or "never", -fail["age"], -Decimal(fail["remAmnt"]))
        for fail in morning["fails"]
    ]
    assert order == sorted(order)
    assert {
        (each["settlCurrency"],): [
            each["sales"] + each["purchases"],
            Decimal(each["sales_amount"]),
            Decimal(each["purchases_amount"]),
        ]
        for each in morning["fails_by_currency"]
    } == by_side(today, "remAmnt", "settlCurrency")
    assert (morning["day"], morning["next_day"], morning["verdict"]["ok"]) == (DAY, NEXT, True)


@pytest.mark.parametrize("days", [1, 4])
def test_buy_ins_and_then_the_sales_that_near_one(week, days):
    folder, _ = week
    blocked = [row for row in once(records(file(folder, "CE860"))) if row["trdStat"] == "BIBL"]
    sales = [row for row in failing(folder, DAY) if row["buySellInd"] == "S" and row not in blocked]
    near = [row for row in sales if weekdays(row["settlDatCtrct"], NEXT) >= days]
    found = c7.morning(folder, buy_in_days=days).buy_ins
    assert (numbers(found[: len(blocked)]), numbers(found[len(blocked) :])) == (numbers(blocked), numbers(near))
    assert blocked


def test_holds_say_since_when_and_by_whom(week):
    folder, morning = week
    held = [row for row in once(records(file(folder, "CE860"))) if row["releaseStat"] in "HP"]
    actions = [row for path in sorted(folder.glob("*CB830*")) for row in records(path) if row["actnTyp"] == "BLOCK"]
    since = {row["trdNum"]: (row["trdUpdDat"], row["performedBy"]) for row in actions}
    assert sorted(
        (each["trdNum"], each["qtyHold"], each["held_since"], each["performedBy"]) for each in morning["holds"]
    ) == sorted((row["trdNum"], row["qtyHold"], *since.get(row["trdNum"], (None, None))) for row in held)
    assert any(each["held_since"] for each in morning["holds"])


def test_cash_per_currency_day_and_account(week):
    folder, morning = week
    trades = once(records(file(folder, "CE860")))
    trades = [row | {"due": row["settlDatCtrct"] if row["settlDatCtrct"] > DAY else "overdue"} for row in trades]
    stuck = [row for row in trades if row["releaseStat"] != "R" or row["trdStat"] in ("BIBL", "IBL", "BLCK")]
    accounts = [entry | account for entry in morning["cash"] for account in entry["accounts"]]
    for entries, tags in (
        (morning["cash"], ["settlCurrency", "due"]),
        (accounts, ["settlCurrency", "due", "settlAcct"]),
    ):
        whole, held = by_side(trades, "remAmnt", *tags), by_side(stuck, "remAmnt", *tags)
        assert len(entries) == len(whole)
        for entry in entries:
            key = tuple(entry[tag] for tag in tags)
            for suffix, (_, receive, pay) in (("", whole[key]), ("_held", held.get(key, [0, 0, 0]))):
                assert [Decimal(entry[name + suffix]) for name in ("receive", "pay", "net")] == [
                    receive,
                    pay,
                    receive - pay,
                ]


def test_securities_that_are_due_by_the_next_day(week):
    folder, morning = week
    due = [
        row for row in once(records(file(folder, "CE860"))) if row["settlDatCtrct"] <= NEXT and Decimal(row["remQty"])
    ]
    due = [
        row | {"account": row["settlAcct"] if row["dlvSettlAcct"] in (None, "NA") else row["dlvSettlAcct"]}
        for row in due
    ]
    found = {
        (each["account"], each["isin"]): [Decimal(each["deliver"]), Decimal(each["receive"])]
        for each in morning["securities"]
    }
    assert found == {key: sums[1:] for key, sums in by_side(due, "remQty", "account", "isin").items()}


def test_yesterday_adds_settlements_and_not_running_totals(week):
    folder, morning = week
    settled, paid = (
        {
            (each["settlCurrency"],): [each["records"], Decimal(each["received"]), Decimal(each["paid"])]
            for each in listed
        }
        for listed in (morning["yesterday"]["settled"], morning["yesterday"]["cash"])
    )
    delivered = [row for row in records(file(folder, "CE870")) if row["settlStat"] in ("SETTLED", "PARTIALLY SETTLED")]
    assert settled == by_side(delivered, "settlAmntTrdPerStlmnt", "settlCurrency")
    others = [row for row in records(file(folder, "CE870")) if row not in delivered]
    assert numbers(morning["yesterday"]["without_delivery"]) == numbers(others) != []
    payments = [
        row
        | {"buySellInd": "S" if row["cashAmntCredit"] else "B", "amount": row["cashAmntCredit"] or row["cashAmntDebit"]}
        for row in records(file(folder, "CD850"))
    ]
    assert paid == by_side(payments, "amount", "settlCurrency")


def test_a_split_trade_counts_once_and_a_sale_without_a_delivery_is_a_sale():
    late = "settlDatCtrct=2021-09-28 trdStat=LATE numbOfDaysLate=1 "
    rows = [
        late + part(60, 600),
        late + part(40, 400) + "dlvId=D2",
        pending(5, 50) + NA_PENDING + "trdNum=2 trdStat=BIBL settlDatCtrct=2021-09-21",
    ]
    with localcontext(prec=2):
        morning = c7.morning(report("CE860", *rows).to_xml())
    assert [(each["trdNum"], each["age"], each["deliveries"]) for each in morning.fails] == [
        ("2", 6, []),
        ("4711", 1, ["D1", "D2"]),
    ]
    assert [(each["due"], each["receive"], each["pay"]) for each in morning.cash] == [("overdue", 1050, 0)]


def test_age_passes_over_easter():
    header = "rptPrntEffDat=2022-04-19"
    morning = c7.morning(report("CE860", "settlDatCtrct=2022-04-14 trdDat=2022-04-12", header=header).to_xml())
    assert morning.fails[0]["age"] == 1


def test_an_empty_amount_is_in_no_sum_and_that_is_said():
    morning = c7.morning(report("CE860", "", "trdNum=2 dlvId=D2 remAmnt=").to_xml())
    assert [entry["receive"] for entry in morning.cash] == [1000]
    assert any("leave out 1 pending trade" in each["reason"] for each in morning.verdict["unchecked"])
    assert (
        "The sums leave out 1 pending trade" in str(morning).partition("Cash to fund today")[2].partition("Failing")[0]
    )


def test_a_good_night_with_fails_has_status_0_and_takes_the_widest_role(folder):
    status, out, _ = run_here("morning", folder)
    assert (status, out.splitlines()[0]) == (0, "The night was good.")
    assert c7.morning(folder).fails
    assert [c7.morning(folder, **more).role for more in ({}, {"role": "si"})] == [
        "clearing member",
        "settlement institution",
    ]


def test_a_missing_report_fails_the_verdict_and_shows_no_zeros(folder):
    file(folder, "CE860").unlink()
    morning = c7.morning(folder)
    assert (morning.verdict["missing"], morning.failed) == (["CE860"], True)
    assert [morning.fails, morning.buy_ins, morning.holds, morning.cash, morning.securities] == [None] * 5
    assert morning.yesterday["settled"]
    assert f"Not known: CE860 of {DAY} is missing." in str(morning)
    assert run_here("morning", folder)[0] == 1


def test_a_feed_that_stopped_for_one_role_is_not_taken_for_an_earlier_day(folder):
    for code in OWN.split(","):
        file(folder, code).unlink()
    assert c7.morning(folder).verdict["missing"] == OWN.split(",")


def test_expect_names_the_reports_that_must_be_there(folder):
    for path in folder.glob("*CE861*"):
        path.unlink()
    assert faults(c7.morning(folder)) == []
    assert c7.morning(folder, expect="ce860,CE861").verdict["missing"] == ["CE861"]


@pytest.mark.parametrize("size", [0, 300, 3000])
def test_a_broken_file_is_named_and_the_other_parts_appear(folder, size):
    path = file(folder, "CE870")
    path.write_bytes(path.read_bytes()[:size])
    morning = c7.morning(folder)
    assert faults(morning) == ["errors", "unchecked"]
    assert [each["file"] for each in morning.verdict["errors"]] == [str(path)]
    assert (morning.yesterday["settled"], bool(morning.fails)) == (None, True)


def test_an_expected_report_of_another_role_is_checked_too(folder):
    path = file(folder, "CE861")
    path.write_bytes(path.read_bytes()[:3000])
    assert (faults(c7.morning(folder)), faults(c7.morning(folder, expect="CE861"))) == ([], ["errors"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<envText>S", "<envText>"),
        (f"<rptPrntEffDat>{DAY}", "<rptPrntEffDat>"),
        (f"<rptPrntEffDat>{DAY}", "<rptPrntEffDat>2021-10-04"),
    ],
)
def test_a_file_that_cannot_be_placed_is_named(folder, old, new):
    path = file(folder, "CD850")
    path.write_bytes(edit(path.read_bytes(), old, new))
    assert f"{path}: its " in str(c7.morning(folder))


def test_yesterdays_reports_under_todays_names_are_no_good_night(folder):
    for path in folder.glob("*20211006*"):
        path.write_bytes(path.with_name(path.name.replace("1006", "1005")).read_bytes())
    assert faults(c7.morning(folder)) == ["unchecked"]


def test_a_value_that_is_no_number_gives_no_figures(folder):
    path = file(folder, "CE860")
    path.write_bytes(edit(path.read_bytes(), "<remAmnt>", "<remAmnt>x"))
    morning = c7.morning(folder)
    assert ("errors" in faults(morning), morning.cash) == (True, None)


def test_a_wrong_total_is_an_error_beside_the_figures(folder):
    path = file(folder, "CE860")
    path.write_bytes(edit(path.read_bytes(), "<totalRemAmntIsin>+", "<totalRemAmntIsin>+1"))
    morning = c7.morning(folder)
    assert (faults(morning), bool(morning.cash)) == (["errors"], True)


def test_the_rules_run_and_so_do_a_members_own(folder):
    path = file(folder, "CE860")
    path.write_bytes(edit(path.read_bytes(), "<remQty>", "<remQty>9999"))
    house = rule("no-sales", "error", reports="CE87x")(lambda row: "a sale" if row["buySellInd"] == "S" else None)
    found = {each["rule"] for each in c7.morning(folder, rules=[house]).verdict["errors"]}
    assert found >= {"remaining-exceeds-total", "no-sales"}


def test_a_trade_that_vanished_is_a_break(folder):
    whole = c7.read(path := file(folder, "CE860"))
    gone = whole.rows()[-1]["dlvId"]
    c7.build("CE860", [row for row in whole.rows() if row["dlvId"] != gone], whole.header).write(path)
    morning = c7.morning(folder)
    assert faults(morning) == ["breaks"]
    assert whole.rows()[-1]["trdNum"] in str(morning)


@pytest.mark.parametrize(("made", "expected"), [(DAY, ["conflicts", "unchecked"]), (NEXT, [])])
def test_a_copy_counts_once_a_resend_wins_and_a_conflict_fails(folder, made, expected):
    before = c7.morning(folder).cash
    xml = file(folder, "CE860").read_bytes()
    (folder / "copy.xml").write_bytes(xml)
    resend = edit(edit(xml, "<instLngNam>", "<instLngNam>X"), f"<rptPrntRunDat>{DAY}", f"<rptPrntRunDat>{made}")
    (folder / "resend.xml").write_bytes(resend)
    morning = c7.morning(folder)
    assert (faults(morning), morning.cash) == (expected, None if expected else before)


def test_without_the_day_before_the_night_is_unchecked(folder):
    first = c7.morning(folder, day="2021-10-04")
    assert (faults(first), first.cleared) == (["unchecked"], None)
    for path in folder.glob("*20211005*"):
        path.unlink()
    morning = c7.morning(folder)
    assert (faults(morning), {fail["new"] for fail in morning.fails}) == (["unchecked"], {None})


def test_only_production_without_a_day_can_be_stale(tmp_path):
    c7.write_samples(old := tmp_path / "old", OWN, days=2, trades=4, env="P")
    assert (faults(c7.morning(old)), faults(c7.morning(old, day="2021-09-28"))) == (["stale"], [])
    assert faults(c7.morning(old, day="latest")) == ["stale"]
    first = previous_business_day(previous_business_day(date.today()))
    c7.write_samples(fresh := tmp_path / "fresh", OWN, days=2, trades=4, env="P", date=first)
    assert faults(c7.morning(fresh)) == []


@pytest.mark.parametrize(("other", "option"), [({"env": "P"}, "--env"), ({"member": "DEFFR"}, "--member")])
def test_it_does_not_guess_between_members_or_environments(folder, other, option):
    c7.write_samples(folder / "more", "CE861" if "env" in other else "CE860", trades=2, **other)
    with pytest.raises(c7.ReportError, match=option):
        c7.morning(folder)
    assert faults(c7.morning(folder, member="ABCFR", env="S")) == []


def test_an_old_broken_file_does_not_concern_the_night(tmp_path):
    c7.write_samples(tmp_path, OWN, days=14, trades=2)
    for path in tmp_path.glob("*20210927*"):
        os.truncate(path, 0)
    morning = c7.morning(tmp_path)
    assert faults(morning) == []
    assert "20210927" not in morning.to_json()


def test_text_and_workbook_show_the_figures_of_the_json(week):
    folder, figures = week
    morning = c7.morning(folder)
    for entry in figures["funding"]:
        assert f"{Decimal(entry['pay']):,} {Decimal(entry['receive']):,}" in " ".join(str(morning).split())
    morning.write(workbook := io.BytesIO(), "xlsx")
    book = openpyxl.load_workbook(workbook)
    for title, key in (("Fails", "fails"), ("Holds", "holds"), ("Buy-ins", "buy_ins"), ("Pending trades", "pending")):
        headings, *rows = book[title].values
        found = [(row[headings.index("Trade")], Decimal(str(row[headings.index("Open amount")]))) for row in rows]
        assert found == [(trade["trdNum"], Decimal(trade["remAmnt"])) for trade in figures[key]]
    assert [Decimal(str(row[4])) for row in list(book["Cash"].values)[1:]] == [
        Decimal(each["net"]) for each in figures["cash"]
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "x.pdf"], ".html, .xlsx"),
        (["--day", "2021-10-04..2021-10-05"], "one day"),
        (["--expect", "CE999"], "CE999"),
    ],
)
def test_what_is_refused(folder, arguments, message):
    status, out, err = run_here("morning", folder, *arguments, cwd=folder)
    assert (status, out, message in err) == (2, "", True)
