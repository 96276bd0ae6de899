"""What each kind of page says, without a browser: its figures and their rows, its locale, and its warnings."""

import io
import re
import shutil
from decimal import Decimal
from itertools import pairwise

import pytest
from page_data import PageData
from sides import REFERENCES, mt537
from support import DAYS, edit, report, run_here

import c7reports as c7

WITH_FIGURES = [
    *("CB830", "CD850", "CE860", "CE870", "CE890", "CE895", "diff", "diff of settlements", "trades", "stats"),
    *("fail rate", "penalties", "penalty notice", "match", "morning", "bad morning", "incomplete morning"),
]
KINDS = [*WITH_FIGURES, "messages", "notice", "breaks", "trace"]
LAST_DAY = "00RPTCE860ABCFR20211001.XML"


def rendered(source, **options):
    c7.render(source, out := io.BytesIO(), "html", **options)
    return PageData(out.getvalue().decode())


def worked_out(listing, link, is_signed):
    rows, column = listing.selected(link), link["column"]
    if link["span"]:  # a report's own total, in which a purchase may count as minus
        signs = (-1 if is_signed and row["buySellInd"] == "B" else 1 for row in rows)
        return sum(sign * value for sign, value in zip(signs, listing.values(rows, column), strict=True))
    rows = listing.once_per_trade(rows)
    if link["whole"]:
        return 100 * sum(listing.values(rows, column)) / sum(listing.values(rows, link["whole"]))
    return sum(listing.values(rows, column)) if column else len(rows)


@pytest.mark.parametrize("kind", WITH_FIGURES)
def test_each_figure_is_the_count_or_the_sum_of_the_rows_that_it_leads_to(page_of, kind):
    page, wrong = PageData(page_of(kind)), []
    for text, link, is_number in page.figures():
        if not link:
            wrong += [(text, "leads nowhere")] if is_number else []
            continue
        listing = page.lists[link["listing"]]
        if [text] in link["where"].values():  # a name, such as an ISIN
            wrong += [] if listing.selected(link) else [(text, link)]
        elif text != "(empty)":
            stated = Decimal(text.split()[0].replace(",", ""))
            found = worked_out(listing, link, is_signed=text[0] in "+-" or not stated)
            is_right = abs(found - stated) < Decimal("0.01") if link["whole"] else found == stated
            wrong += [] if is_right else [(text, found, link)]
    assert wrong == []


def test_to_pay_lists_only_purchases_and_an_unknown_release_status_goes_by_the_quantity():
    rows = ["releaseStat=H", "trdNum=2 buySellInd=B releaseStat=P qtyHold=5 remAmnt=7", "trdNum=3 releaseStat=P"]
    page = rendered(edit(report("CE860", *rows), "<releaseStat>P", "<releaseStat>X", -1))
    listed = {
        text: [row["trdNum"] for row in page.lists["records"].selected(link)]
        for text, link, _ in page.figures()
        if link and "held" in link["where"]
    }
    assert {text: sorted(numbers) for text, numbers in listed.items()} == {
        "2 trades": ["2", "4711"],
        "1,000.00": ["4711"],
        "7.00": ["2"],
    }


def test_the_worst_isin_has_its_trades_and_a_long_history_falls_back_to_sums(monkeypatch):
    page = PageData(c7.stats(DAYS).to_html())
    isin, link, _ = next(each for each in page.figures() if each.link and each.link["where"].get("isin") == [each.text])
    assert {(row["isin"], bool(row["trdNum"])) for row in page.lists[link["listing"]].selected(link)} == {(isin, True)}
    monkeypatch.setattr("c7reports.operations.stats.MOST_ROWS_BEHIND_RATES", 3)
    page = PageData(c7.stats(DAYS).to_html())
    assert "A page lists up to 3 trades" in page.text("nothing")
    for text, link, _ in (each for each in page.figures() if each.link and each.is_number):
        assert abs(worked_out(page.lists[link["listing"]], link, False) - Decimal(text.replace(",", ""))) < Decimal(
            "0.01"
        )


@pytest.mark.parametrize("kind", KINDS)
def test_with_a_german_locale_no_number_or_date_is_english(page_of, kind):
    english = re.compile(r"\d{4}-\d\d-\d\d|(?<![\d.:])\d+(,\d{3})*\.\d\d?(?![\d.])|(?<![\d.])\d{1,3}(,\d{3})+\b")
    assert [text for text in PageData(page_of(kind, "de_DE")).shown_texts() if english.search(text)] == []


def test_the_locale_leaves_files_names_and_ids_alone(tmp_path):
    folder = shutil.copytree(DAYS, tmp_path / "run 1.5 of 2021-10-01 (final)")
    (folder / LAST_DAY).write_bytes((DAYS / LAST_DAY).read_bytes()[:-500])
    page = PageData(c7.morning(folder).to_html(locale="de_DE"))
    assert str(folder / LAST_DAY) in page.text("verdict")
    assert "CE860 of 01.10.2021 is broken" in page.text("panel")
    books = b"trade,amount,currency,desk\n12.50,1234.50,EUR,Fund 1.5 of 2021-09-29\n"
    mapping = {
        "against": "pending",
        "locale": "en_US",
        "columns": {"trdNum": "trade", "remAmnt": "amount", "settlCurrency": "currency"},
    }
    said = PageData(c7.match(report("CE860", "").to_xml(), books, map=mapping).to_html(locale="de_DE")).text("verdict")
    assert all(each in said for each in ("their 12.50,", "1.234,50 EUR", "Fund 1.5 of 2021-09-29"))


def test_a_statement_that_lacks_a_page_warns_and_snapshots_are_not_added():
    cut = mt537("", general="page=1/MORE").encode()
    assert "lacks its end" in rendered(cut).text("part")
    with pytest.raises(c7.ReportError, match="lacks its end"):
        c7.render(cut, io.BytesIO(), "csv")
    page = rendered((mt537("") + mt537("", day="20210930")).encode())
    records = page.lists["records"]
    assert (records.columns["statement_date"]["first"], page.text("part")) == (True, "")
    assert [re.search(r"\d{4}-\S+", row["summed"][0])[0] for row in records.rows] == ["2021-09-29", "2021-09-30"]


def test_a_match_leads_with_what_was_not_checked():
    result = c7.match(report("CE860", REFERENCES).to_xml(), mt537("", general="page=1/MORE").encode())
    first = str(result).splitlines()[0]
    assert first.startswith("Not everything was checked") and "lacks its end" in first


def test_an_old_counterpart_does_not_push_the_days_verdict_aside():
    books = b"trade,amount,currency\n4711,999.00,EUR\n"
    mapping = {
        "against": "pending",
        "locale": "en_US",
        "columns": {"trdNum": "trade", "remAmnt": "amount", "settlCurrency": "currency"},
    }
    others = [books, mt537("", day="20210901").encode()]
    result = c7.match(report("CE860", REFERENCES).to_xml(), others, map=mapping)
    assert re.match(
        "The reports do not agree with the books: 1 different.* of 2021-09-01 cannot be compared", str(result)
    )


def test_the_banner_counts_the_rest_and_leads_to_the_lists_that_have_them(page_of):
    books = b"trade,amount,currency\n" + b"".join(b"%d,%d.00,EUR\n" % (number, number) for number in range(1, 13))
    mapping = {
        "against": "pending",
        "locale": "en_US",
        "columns": {"trdNum": "trade", "remAmnt": "amount", "settlCurrency": "currency"},
    }
    morning = c7.morning(report("CE860").to_xml(), day="2021-09-29", match=books, map=mapping)
    page = PageData(morning.to_html())
    shown = len(page.root.xpath("//*[contains(@class, 'verdict')]//li"))
    assert f"And {12 + len(morning.verdict['unchecked']) - shown} more." in page.text("further")
    assert "Match, to work through (12)" in page.text("further")


def test_the_depositorys_reference_is_in_the_list_of_breaks():
    result = c7.match(report("CE860", "csdRef=SEEN-BY-THEM").to_xml(), mt537().encode())
    findings = PageData(result.to_html()).lists["match_findings"]
    assert (findings.columns["their_reference"]["first"], findings.rows[0]["their_reference"]) == (True, "SEEN-BY-THEM")


def test_no_tick_stands_beside_nothing_counted():
    page = PageData(c7.stats([DAYS / LAST_DAY.replace("CE860", code) for code in ("CE860", "CE870")]).to_html())
    assert ("No trade could be counted" in page.text("verdict"), "✓" in page.text("verdict")) == (True, False)


def test_figures_of_a_report_that_is_wrongly_empty_are_marked(days):
    assert "In doubt" not in str(c7.morning(days))
    (days / LAST_DAY).write_bytes(report("CE860", header="rptPrntEffDat=2021-10-01").to_xml())
    morning = c7.morning(days)
    lines = str(morning).splitlines()
    after_cleared = next(following for line, following in pairwise(lines) if line.endswith("cleared"))
    assert after_cleared.startswith("  In doubt, since the reports disagree on")
    page = PageData(morning.to_html())
    assert all(title in page.text("in-doubt") for title in ("Cash to fund today", "Failing", "Buy-ins and holds"))


def test_a_broken_report_of_another_role_is_named_beside_a_good_night(days):
    whole = (days / LAST_DAY).read_bytes().replace(b"ce860", b"ce862").replace(b"CE860", b"CE862")
    (other := days / LAST_DAY.replace("CE860", "CE862")).write_bytes(whole[:-500])
    said = PageData(c7.morning(days, day="2021-10-01").to_html()).text("verdict")
    assert ("The night was good." in said, f"Broken, but not needed here: {other}" in said) == (True, True)


def test_changes_have_the_mark_of_a_simulation_and_count_a_trade_that_comes_late():
    old, new = (report("CE860", *rows, header="envText=S") for rows in ([""], ["", "trdNum=2 dlvId=D2 trdStat=LATE"]))
    page = PageData(c7.diff(old, new).to_html())
    assert page.root.xpath("//h1/mark/text()") == ["Simulation"]
    assert {each.text for each in page.figures() if each.link} == {"1 became late", "1 newly pending"}


@pytest.mark.parametrize("name", ["PENF//LACK", "LACK", "penf//lack"])
def test_explain_knows_a_reason(name):
    status, out, _ = run_here("explain", name)
    assert (status, "LACK in reasons: we lack securities" in out, "failing" in out) == (0, True, "/" in name)
