"""The pages in a real browser, where there is one, against figures worked out from the XML."""

import os
import shutil
from decimal import Decimal

import pytest
from page_data import PageData
from plain_xml import by_side, once, records
from sides import mt537
from support import CE860, DATA, EXAMPLES, HEADER, MESSAGES, edit, part, report, row

import c7reports as c7

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
DAY = "2021-09-30"
RED = "rgb(179, 38, 30)"
TITLES = {"trdNum": "Trade", "membTrdngIdCod": "Trading member", "acctTyp": "Account type", "isin": "ISIN"}


@pytest.fixture(scope="module")
def browser():
    """One window, in which each test gets a tab. That is cheaper than a window for each."""
    if not BROWSER:
        if os.environ.get("C7REPORTS_NEED_BROWSER"):
            pytest.fail("no Chromium was found")
        pytest.skip("no Chromium is installed, so the page was not tried in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=BROWSER)
        window = chromium.new_context(offline=True, viewport={"width": 1280, "height": 720})
        window.new_page()  # keeps the window open
        yield window


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("week")
    c7.write_samples(folder, "CB830,CD850,CE860,CE870,CE890,CE895", days=4, trades=100)
    return folder


def file(week, code, day=DAY):
    return week / f"00RPT{code}ABCFR{day.replace('-', '')}.XML"


class Page:
    def __init__(self, page):
        self.page, self.list = page, page.locator(".list.shown")

    def cells(self, selector):
        return self.list.locator(selector).evaluate_all(
            "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
        )

    def rows(self):
        """Of all pages of the table, by heading."""
        (headings,), rows = self.cells(".rows > thead > tr"), []
        while True:
            rows += [dict(zip(headings, cells, strict=True)) for cells in self.cells(".rows > tbody > tr:has(.opener)")]
            if not (more := self.list.locator(".next:not(.disabled)")).count():
                return rows
            more.click()

    def numbers(self):
        return sorted(each["Trade"] for each in self.rows())

    def sums(self):
        return {(name,): [number(each) for each in figures[:3]] for name, *figures in self.cells(".sums tbody tr")}

    def status(self):
        return self.list.locator("output").inner_text()

    def search(self, words):
        self.list.locator("input[type=search]").fill(words)
        self.list.locator("output").get_by_text(f"“{words}”").wait_for()
        return self

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self


def number(text):
    return Decimal(text.replace(",", ""))


def numbers(rows):
    return sorted(each["trdNum"] for each in rows)


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(), []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: trouble.append(str(error)[-300:]))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith("page.html") or trouble.append(request.url[:100]))

    def show(thing, **options):
        path = tmp_path / "page.html"
        if hasattr(thing, "to_html"):
            path.write_text(thing.to_html(), "utf-8")
        else:
            c7.render(thing.to_xml() if isinstance(thing, c7.Report) else thing, path, **options)
        page.goto(path.as_uri())
        return Page(page)

    yield show
    page.close()
    assert trouble == []


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_family_fits_the_screen_under_headings_in_words(show, path):
    page = show(path)
    rows = page.rows()
    assert len(rows) == len(records(path))
    assert rows[0].keys().isdisjoint(records(path)[0])
    assert page.page.evaluate("document.documentElement.scrollWidth") == 1280


@pytest.mark.parametrize(
    ("code", "amount", "title"),
    [
        ("CE860", "remAmnt", "Open amount"),
        ("CE870", "settlAmntTrdPerStlmnt", "Settled amount"),
        ("CE895", "totAmnt", "Full amount"),
    ],
)
def test_every_row_shows_its_own_keys_and_sorts_by_exact_value(show, week, code, amount, title):
    page, xml = show(file(week, code)), records(file(week, code))

    def shown():
        return [(*(each[words] for words in TITLES.values()), number(each[title])) for each in page.rows()]

    expected = [(*(each[tag] for tag in TITLES), Decimal(each[amount])) for each in xml]
    assert shown() == expected
    page.list.locator(".rows th", has_text=title).click()
    page.list.locator(".dt-ordering-desc").wait_for()
    assert shown() == sorted(expected, key=lambda each: -each[-1])
    page.search(xml[-1]["trdNum"].lstrip("0"))
    assert {each for each in shown() if each[0] == xml[-1]["trdNum"]} == {
        each for each in expected if each[0] == xml[-1]["trdNum"]
    }


def test_amounts_that_a_float_cannot_tell_apart_sort_and_add_exactly(show):
    quantities = ["9999999999999.000001", "9999999999999.000003", "9999999999999.000002"]
    rows = [f"trdNum={n} dlvId=D{n} remQty={each} remAmnt=9999999999999.0{n}" for n, each in enumerate(quantities, 1)]
    page = show(report("CE860", *rows), sort_by="-remQty", columns="trdNum,remQty")
    assert [list(each.values())[1:] for each in page.rows()] == [
        [n, f"9,999,999,999,999.00000{m}"] for n, m in ("23", "32", "11")
    ]
    page = show(report("CE860", *rows), sort_by="-remQty", columns="trdNum")
    assert [each["Trade"] for each in page.rows()] == ["2", "3", "1"]
    assert show(report("CE860", *rows)).sums() == {("EUR",): [3, Decimal("29999999999997.06"), 0]}


def test_the_search_knows_codes_meanings_and_amounts_and_sums_each_trade_once(show, week):
    page, xml = show(file(week, "CE860")), records(file(week, "CE860"))
    assert page.sums() == by_side(once(xml), "remAmnt", "settlCurrency")
    largest = max((each["remAmnt"] for each in xml), key=Decimal)
    english = f"{Decimal(largest):,}"
    spellings = [
        largest,
        english,
        english.translate(str.maketrans(",.", ".,")),
        english.replace(",", " "),
        english.replace(",", "'"),
    ]
    searches = {
        "LATE": lambda each: each["trdStat"] == "LATE",
        "hold": lambda each: each["releaseStat"] in "HP",
        "buy-in": lambda each: each["trdStat"] == "BIBL",
        "sales xyzfr eur": lambda each: (
            (each["buySellInd"], each["membTrdngIdCod"], each["settlCurrency"]) == ("S", "XYZFR", "EUR")
        ),
        "part on hold": lambda each: each["releaseStat"] == "P",
        "on hold": lambda each: each["releaseStat"] in "HP",
        "fails": lambda each: each["settlDatCtrct"] <= DAY,
        "b": lambda each: each["buySellInd"] == "B",
        "01.10.2021": lambda each: each["settlDatCtrct"] == "2021-10-01",
    } | dict.fromkeys(spellings, lambda each: largest in each.values())
    for words, fits in searches.items():
        expected = list(filter(fits, xml))
        assert page.search(words).numbers() == numbers(expected) != [], words
        assert page.sums() == by_side(once(expected), "remAmnt", "settlCurrency")


def test_single_trades_and_net_trades_are_never_added(show, week):
    xml = records(file(week, "CE895"))
    lines = [
        each | {"line": f"{each['settlCurrency']} {'single' if each['recTypTrd'] == 'SGL' else 'net'} trades"}
        for each in xml
    ]
    assert show(file(week, "CE895")).sums() == by_side(lines, "totAmnt", "line")


def test_late_means_due(show, week):
    page, xml = show(file(week, "CE860")), records(file(week, "CE860"))
    late = [each for each in xml if each["settlDatCtrct"] <= DAY]
    assert page.click(f"{len(once(late))} trades").numbers() == numbers(late)
    assert page.sums() == by_side(once(late), "remAmnt", "settlCurrency")


def test_the_script_selects_the_rows_that_each_figure_stands_for(browser, page_of, tmp_path):
    """One figure is tried for each set of columns. The figures themselves are tested without a browser."""
    (path := tmp_path / "page.html").write_text(text := page_of("morning"), "utf-8")
    data, page = PageData(text), browser.new_page()
    links = [each.link for each in data.figures() if each.link]
    chosen = {
        (link["listing"], *link["where"]): index
        for index, link in enumerate(links)
        if data.lists[link["listing"]].selected(link)
    }
    page.goto(path.as_uri())
    found = page.evaluate(
        """chosen => chosen.map(index => {
            document.querySelectorAll(".panel .link")[index].click();
            const list = document.querySelector(".shown");
            return [list.id, list.querySelector("output").textContent.split(" ")[0]];
        })""",
        list(chosen.values()),
    )
    page.close()
    tried = [links[index] for index in chosen.values()]
    assert found == [[link["listing"], str(len(data.lists[link["listing"]].selected(link)))] for link in tried]
    assert len(tried) > 15


def test_a_view_survives_reloading_a_change_of_tab_and_back(show, week):
    page = show(c7.morning(week))
    everything = page.numbers()
    page.search("sale").list.locator(".rows th", has_text="Open amount").locator("[tabindex='0']").press("Space")
    page.list.locator(".dt-ordering-desc").wait_for()
    sales = page.rows()
    assert [number(each["Open amount"]) for each in sales] == sorted(
        (number(each["Open amount"]) for each in sales), reverse=True
    )
    page.list.locator(".opener button").first.click()
    page.list.locator("td.fields dt:text-is('Trading member') + dd button").click()
    narrowed = [each for each in sales if each["Trading member"] == sales[0]["Trading member"]]
    assert page.rows() == narrowed != sales
    page.page.locator("[data-list=holds]").click()
    page.page.reload()
    assert page.list.get_attribute("id") == "holds"
    page.page.locator("[data-list=fails]").click()
    assert page.rows() == narrowed
    page.page.evaluate("history.go(-3)")
    page.list.locator("output", has_not_text="Trading member").wait_for()
    assert page.rows() == sales
    page.page.evaluate("history.go(-2)")
    page.list.locator("output", has_not_text="sale").wait_for()
    assert (page.numbers(), page.list.locator(".dt-ordering-desc").count()) == (everything, 0)


def test_the_print_of_one_clients_fails_has_no_other_clients_trades(show, week):
    page, xml = show(c7.morning(week)), records(file(week, "CE860"))
    own = page.search("ABCFR").numbers()  # the clearing member's id too
    assert (
        own
        == numbers(once(each for each in xml if each["settlDatCtrct"] <= DAY and each["membTrdngIdCod"] == "ABCFR"))
        != []
    )
    page.page.emulate_media(media="print")
    page.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = page.page.inner_text("main")
    assert {each["trdNum"] for each in xml if each["trdNum"] in printed} == set(own)
    assert {each["membTrdngIdCod"] for each in xml if each["membTrdngIdCod"] in printed} == {"ABCFR"}


def test_the_search_takes_any_spelling_of_an_umlaut(show):
    names = ["Müller", "Weiß", "Mueller-Lang", "Miller"]
    page = show(
        report(
            "CE860", *(f"trdNum={n} membTrdngIdCod=AAAA{n} membTrdngIdNam={name}" for n, name in enumerate(names, 1))
        )
    )
    searches = {
        "Mueller-Lang": "3",
        "Muller": "1",
        "MÜLLER": "1",
        "mueller": "1",
        "weiss": "2",
        "Weiß": "2",
        "müller-l": "3",
    }
    assert {words: "".join(page.search(words).numbers()) for words in searches} == searches


def test_each_reason_of_a_row_is_counted_and_put_into_words(show):
    lack = "status=SETT//PENF reason=PENF//LACK"
    text = mt537(lack, f"TRRF=K2 {lack}").replace("\r", "")
    reason = ":16R:REAS\n:24B::PENF//LACK\n:16S:REAS\n"
    page = show(edit(text.encode(), reason, reason + reason.replace("LACK", "LINK")))
    page.list.locator("summary", has_text="Reasons").click()
    choices = [" ".join(each.split()) for each in page.list.locator(".menu[open] label").all_inner_texts()]
    assert choices == ["we lack securities (LACK) 2", "a linked instruction is pending (LINK) 1"]
    reasons = [each["Reasons"] for each in page.search("PENF//LINK").rows()]
    assert reasons == ["we lack securities\na linked instruction is pending"]


def test_the_download_of_messages_is_spelled_like_render(show, tmp_path):
    source, columns = MESSAGES / "depository" / "mt537_by_status.fin", "quantity,amount,prepared_time,reasons"
    page = show(source, columns=columns)
    with page.page.expect_download() as download:
        page.click("Download CSV")
    c7.render(source, tmp_path / "expected.csv", columns=columns)
    assert download.value.path().read_bytes() == (tmp_path / "expected.csv").read_bytes()


def test_on_a_phone_only_tables_scroll_sideways_and_the_first_key_skips_to_the_list(show, week):
    page = show(c7.morning(week)).page
    for width in (640, 375):  # the first is a screen of 1280 pixels at 200 %
        page.set_viewport_size({"width": width, "height": 600})
        assert page.evaluate("document.documentElement.scrollWidth") == width
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    assert page.evaluate("[document.activeElement.type, location.hash]") == ["search", ""]


def test_filters_count_and_all_works_by_keyboard(show, week):
    page, xml = show(file(week, "CE860")), records(file(week, "CE860"))
    keyboard, own = page.page.keyboard, [each for each in xml if each["settlCurrency"] == "CHF"]
    keyboard.press("/")
    keyboard.type("chf")
    page.list.get_by_text("“chf”").wait_for()
    for key in ("Tab", "Enter", "Tab", "Space"):
        keyboard.press(key)
    members = sorted({each["membTrdngIdCod"] for each in xml})
    counts = [f"{member} {sum(each['membTrdngIdCod'] == member for each in own)}" for member in members]
    assert [" ".join(text.split()) for text in page.list.locator(".menu[open] label").all_inner_texts()] == counts
    keyboard.press("Escape")
    assert page.numbers() == numbers(each for each in own if each["membTrdngIdCod"] == members[0])
    page.list.locator(".rows th", has_text="Open amount").locator("[tabindex='0']").press("Enter")
    page.list.locator(".dt-ordering-desc").wait_for()
    page.list.locator(".opener button").first.press("Enter")
    assert "Clearing member\nABCFR" in page.list.locator("td.fields").inner_text()


def test_headings_stay_in_view_and_columns_can_be_added(show, week):
    page = show(file(week, "CE860"))
    page.list.get_by_text("Columns").click()
    page.list.get_by_label("Order ordrNum").check()
    page.page.evaluate("scrollTo(0, 1500)")
    assert page.list.locator(".rows > thead").bounding_box()["y"] == 0
    assert [each["Order"] for each in page.rows()] == [each["ordrNum"] for each in records(file(week, "CE860"))]


def test_each_total_opens_its_group(show):
    page = show(CE860).click("Groups and totals")
    totals, xml = page.rows(), records(CE860)
    assert len(totals) == CE860.read_text().count("<totalRem")
    position, total = next((n, each) for n, each in enumerate(totals) if each["Total"].endswith("per ISIN"))
    page.list.locator(".rows .link").nth(position).click()
    assert page.numbers() == numbers(each for each in xml if each["isin"] == total["ISIN"])
    assert [sales - purchases for _, sales, purchases in page.sums().values()] == [number(total["Stated"])]


def test_numbers_and_dates_follow_the_locale(show):
    text = show(CE860, locale="de_DE").page.inner_text("main")
    assert text.count("+15.113.790,88") == 2  # the report's total, and the sum of its rows
    assert ("29.09.2021" in text, "2021-09" in text) == (True, False)


def test_a_filtered_page_says_so_on_the_screen_and_on_every_sheet(show, week):
    xml = records(file(week, "CE860"))
    sales = [each for each in xml if each["buySellInd"] == "S"]
    page = show(file(week, "CE860"), where={"buySellInd": "S"})
    assert f"{len(sales)} of {len(xml)} records: buySellInd" in page.page.inner_text(".part")
    page.search("sale").page.evaluate("dispatchEvent(new Event('beforeprint'))")
    repeated = page.list.locator(".rows > thead").inner_text()
    assert all(each in repeated for each in ("CE860", DAY, f"of {len(xml)} records: buySellInd", "“sale”"))
    assert len(page.cells(".rows > tbody > tr")) == len(sales) > 100
    page.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.numbers() == numbers(sales)


def test_only_an_empty_report_says_no_data(show):
    text = show(CE860, where={"trdNum": "999"}).page.inner_text("main")
    assert ("0 of 11 records" in text, "NO DATA" in text) == (True, False)
    assert "NO DATA" in show(report("CE860")).page.inner_text("main")


def test_a_report_that_only_a_schema_declares(show):
    for schema in sorted((DATA / "shapes").glob("*.xsd")):
        xml = schema.with_suffix(".xml")
        assert len(show(xml, layout=schema).rows()) == len(c7.read(xml, layout=schema).rows())


def test_users_text_stays_text(show):
    hostile = {
        "instLngNam": "<img src=x onerror=a()>",
        "trdNum": "</script><b>",
        "settlAcct": "<!--<script>'\"",
        "membTrdngIdCod": "<i>",
    }
    built = c7.build("CE860", [row("CE860") | hostile], HEADER | {"membLglNam": "</title><img src=x>"})
    for page in map(show, [built, c7.morning(built.to_xml()), c7.diff(report("CE860"), built)]):
        page.page.locator("nav:visible [data-list=pending], .opener button").first.click()
        assert (page.page.locator("img, main i").count(), page.numbers()) == (0, ["</script><b>"])


def test_the_page_of_changes_counts_in_words_and_filters_by_them(show, week):
    old, new = file(week, "CE860", "2021-09-29"), file(week, "CE860")
    before, after = ({each["trdNum"]: each for each in records(path)} for path in (old, new))
    late = [key for key, each in after.items() if each["trdStat"] == "LATE" != before.get(key, {}).get("trdStat")]
    page = show(c7.diff(old, new))
    change = {cells[0]: number(cells[-1]) for cells in page.cells(".sums tbody tr")}
    for (currency,), (_, sales, purchases) in by_side(after.values(), "remAmnt", "settlCurrency").items():
        _, old_sales, old_purchases = by_side(before.values(), "remAmnt", "settlCurrency")[currency,]
        assert change[currency] == sales - purchases - (old_sales - old_purchases)
    for trades, words in (
        (late, "became late"),
        (before.keys() - after, "no longer pending"),
        (after.keys() - before, "newly pending"),
    ):
        assert set(page.click(f"{len(trades)} {words}").numbers()) == set(trades) != set()


def test_a_trade_that_lost_a_delivery_is_not_called_removed(show):
    first, second = part(60, 600), part(40, 400) + "dlvId=D2"
    page = show(c7.diff(report("CE860", first, second), report("CE860", first)))
    assert [(each["What happened"], each["Changes"]) for each in page.rows()] == [
        ("lost a delivery", "Delivery: D2 → (empty)")
    ]
    assert page.sums() == {("EUR",): [1, 1000, 1000]}
    page = show(c7.diff(report("CE860", first, second), report("CE860", first + "remQty=60 remAmnt=600")))
    assert [each["Open amount"] for each in page.search("lost a delivery").rows()] == ["600.00"]
    assert page.sums() == {("EUR",): [1, 1000, 600]}


def test_a_trade_that_changed_its_currency_is_in_no_sum(show):
    page = show(c7.diff(report("CE860", ""), report("CE860", "settlCurrency=CHF")))
    assert page.sums() == {("CHF",): [1, 0, 0]}
    assert "leaves out 1" in page.list.locator(".sums").inner_text()


def test_red_is_for_a_fail_and_has_a_sign(show):
    page = show(
        c7.diff(CE860, edit(edit(CE860.read_bytes(), "<trdStat>PEND", "<trdStat>LATE"), "<ordrNum>0", "<ordrNum>1"))
    )
    script = f"""all => all.filter(each => getComputedStyle(each).color === '{RED}')
        .map(each => getComputedStyle(each, '::before').content + each.innerText)"""
    assert page.page.locator("main *").evaluate_all(script) == ['"▲ "1 became late', '"▲ "became late']


def test_the_mornings_first_screen_and_what_is_one_click_away(show, week):
    page, xml = show(c7.morning(week)), once(records(file(week, "CE860")))
    fails = [each for each in xml if each["settlDatCtrct"] <= DAY]
    due = [each for each in xml if each["settlDatCtrct"] <= "2021-10-01"]
    pay = max(
        purchases
        for (currency, _), (_, _, purchases) in by_side(due, "remAmnt", "settlCurrency", "settlAcct").items()
        if currency == "EUR"
    )
    for text in ("The night was good.", f"{len(fails)} trades", f"{pay:,}"):
        assert page.page.get_by_text(text).first.bounding_box()["y"] < 400
    assert (page.numbers(), page.sums()) == (numbers(fails), by_side(fails, "remAmnt", "settlCurrency"))
    assert page.rows()[0].keys() >= {"Why", "Whose fault", "Buy-in on", "Next step"}
    assert page.page.evaluate("document.documentElement.scrollWidth") == 1280
    largest = max(fails, key=lambda each: Decimal(each["remAmnt"]))
    assert page.click(f"{Decimal(largest['remAmnt']):,}").numbers() == [largest["trdNum"]]
    page.page.locator("[data-list=fails]").click()
    assert page.numbers() == numbers(fails)
    assert page.click("Holds").numbers() == numbers(each for each in xml if each["releaseStat"] != "R")
    page.page.get_by_text("More figures").click()
    assert page.click("XYZFR").numbers() == numbers(each for each in xml if each["membTrdngIdCod"] == "XYZFR")
    assert page.click(f"{pay:,}").sums()["EUR",][1:] == [0, pay]


def test_a_bad_night_names_the_file_and_shows_no_zeros(show, week, tmp_path):
    folder = shutil.copytree(week, tmp_path / "days")
    file(folder, "CE860").write_bytes(file(week, "CE860").read_bytes()[:5000])
    page = show(c7.morning(folder))
    assert all(
        each in page.page.inner_text(".verdict") for each in ("▲ The night was not good", file(folder, "CE860").name)
    )
    assert page.page.inner_text("[data-list=fails]") == "Fails ?"
    assert f"Not known: CE860 of {DAY} is broken." in page.click("Holds").list.inner_text()
    assert page.click("Yesterday").rows()


@pytest.mark.parametrize("locale", [None, "de_DE"])
def test_the_download_has_all_matching_rows_and_is_spelled_like_render(browser, tmp_path, locale):
    rows = c7.sample("CE860", trades=400).rows()
    rows[0]["ordrNum"], rows[1]["ordrNum"] = '=1+1;"x"', "DEC-21"
    columns = ["trdNum", "ordrNum", "buySellInd", "remQty", "remAmnt", "settlDatCtrct"]
    built, options = c7.build("CE860", rows, {"rptPrntEffDat": "2021-09-27"}), {"columns": columns, "locale": locale}
    built.write(tmp_path / "page.html", sort_by="-remAmnt", **options)
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    for words, where in (("", {}), ("sale", {"buySellInd": "S"})):
        if words:
            Page(page).search(words)
        with page.expect_download() as download:
            page.locator(".list.shown").get_by_role("button", name="Download CSV").click()
        built.write(tmp_path / "expected.csv", sort_by="-remAmnt", where=where, **options)
        assert download.value.path().read_bytes() == (tmp_path / "expected.csv").read_bytes()
    assert len(rows) > 100  # more than one page of the table


def test_copy_gives_the_rows_with_tabs(browser, tmp_path):
    report("CE860", "", "trdNum=4712 dlvId=D2").write(tmp_path / "page.html", columns="trdNum,remAmnt")
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.evaluate("document.addEventListener('copy', () => { window.copied = document.activeElement.value })")
    page.locator(".list.shown").get_by_role("button", name="Copy").click()
    page.get_by_text("2 records to paste").wait_for()
    assert page.evaluate("window.copied") == "trdNum\tremAmnt\n4711\t1000.00\n4712\t1000.00\n"


def test_repos_stand_apart_and_each_figure_leads_to_its_own_rows(show):
    late = "trdStat=LATE settlDatCtrct=2021-09-29 "
    repo = "trdLoc=XERE trdNum=9 infoList='REPO GROSS DELIVERY INFORMATION' "
    open_leg = repo + "dlvId=T buySellInd=B settlDatCtrct=2099-12-31 remAmnt=9005"
    page = show(report("CE860", late, late + repo + "dlvId=F remAmnt=9000", open_leg))
    assert page.sums() == {("EUR",): [1, 1000, 0], ("EUR repos",): [2, 9000, 9005]}
    assert [each["Open amount"] for each in page.click("1 trade (repos)").rows()] == ["9,000.00"]
    assert page.click("1 trade").numbers() == ["4711"]
    assert page.page.get_by_role("row", name="not yet due (repos)").inner_text().split()[-2:] == ["1", "9,005.00"]


def test_only_what_was_delivered_is_cash_on_the_settled_page(show):
    statuses = ["SETTLED", "'BUY-IN SETTLED'", "'CASH SETTLED'", "'PARTIALLY SETTLED'"]
    xml = report("CE870", *(f"trdNum={number} settlStat={each}" for number, each in enumerate(statuses, 1)))
    page = show(edit(xml, "PARTIALLY SETTLED", "PAIRED OFF"))
    assert page.cells(".sums tbody tr") == [["EUR", "4", "1,000.00", "0.00", "3,000.00", "+1,000.00"]]
