"""The HTML page, in a real browser where there is one."""

import os
import shutil

import pytest
from support import CE860, EXAMPLES, HEADER, edit, row

import c7reports as c7

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
RECORDS = "tr.record:visible"


@pytest.fixture(scope="module")
def browser():
    if not BROWSER:
        if os.environ.get("C7REPORTS_NEED_BROWSER"):
            pytest.fail("no Chromium was found")
        pytest.skip("no Chromium is installed, so the page was not tried in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.endswith("page.html") or trouble.append(request.url))

    def show(thing, **options):
        path = tmp_path / "page.html"
        thing.write(path, **options) if isinstance(thing, c7.Report) else path.write_text(thing.to_html(), "utf-8")
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert trouble == []


def search(page, words, result):
    page.keyboard.press("/")
    page.keyboard.type(words)
    page.get_by_text(result).wait_for()


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_family_shows_its_records_under_headings_that_explain_themselves(show, path):
    page = show(example := c7.read(path))
    assert page.locator(RECORDS).count() == len(example.rows())
    assert page.locator("th[title]").count() == page.locator("th").count() > 0


def test_totals_and_the_chart_follow_the_locale(show):
    page = show(c7.read(CE860), locale="de_DE")
    assert page.locator(".card b").inner_text() == "+15.113.790,88"
    assert "due today 2.298.472,80" in " ".join(page.locator(".chart").inner_text().split())
    assert "29.09.2021" in page.locator(".facts").inner_text()


def test_search_and_folding_by_keyboard(show):
    page = show(c7.read(CE860))
    search(page, "late xyzfr", "2 of 11 records match")
    assert page.locator(RECORDS).count() == 2
    page.locator(".inner:visible > summary").focus()
    page.keyboard.press("Enter")
    assert page.locator(RECORDS).count() == 0


def test_users_text_stays_text(show):
    page = show(
        c7.build("CE860", [row("CE860") | {"instLngNam": "<img src=x onerror=a()>", "trdNum": "</td><b>"}], HEADER)
    )
    assert page.locator("img").count() == 0
    assert "</td><b>" in page.locator(RECORDS).inner_text()


def test_a_large_report_starts_folded_but_is_searched_and_printed_whole(show):
    large = c7.sample("CE860", trades=1000)
    page = show(large)
    assert page.locator(RECORDS).count() == 0
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".inner:not([open])").count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    search(page, large.rows()[-1]["dlvId"], f"of {len(large.rows())} records match")
    assert large.rows()[-1]["trdNum"] in page.locator(RECORDS).last.text_content()


def test_the_page_of_changes(show):
    page = show(c7.diff(CE860, edit(CE860.read_bytes(), "<trdStat>PEND", "<trdStat>&lt;i>")))
    assert page.locator(".change").inner_text() == "trdStat PEND → <i>"
