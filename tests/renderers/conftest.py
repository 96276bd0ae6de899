import io
import shutil
from functools import cache

import pytest
from support import edit, report

import c7reports as c7

CODES = "CB830,CD850,CE860,CE870,CE890,CE895"


def rendered(source, **options):
    c7.render(source, out := io.BytesIO(), "html", **options)
    return out.getvalue().decode()


@pytest.fixture(scope="session")
def page_of(tmp_path_factory):
    """Gives the page of a kind. The days have repos, and the damaged ones breaks and errors."""
    folder = tmp_path_factory.mktemp("pages")
    days, theirs, damaged, register = (folder / name for name in ("days", "theirs", "damaged", "register.sqlite"))
    c7.write_samples(days, CODES, days=5, trades=30, release="5.5", rare_cases=True, messages=theirs)
    before, last = sorted(days.glob("*CE860*"))[-2:]
    shutil.copytree(days, damaged)
    amount = next(row["remAmntDlvId"] for row in c7.iter_rows(last) if row["dlvRef"] and row["settlLoc"] == "CBF")
    wrong_amount = edit(last.read_bytes(), f">{amount}<", ">1234567.89<", -1)
    (damaged / last.name).write_bytes(edit(wrong_amount, ">EUR<", ">GBP<"))
    messages = [theirs / name for name in ("notes", "statements", "confirmations")]
    late = "trdStat=LATE settlDatCtrct=2021-09-29 "
    incomplete = report("CE860", late, late + "trdNum=2 dlvId=D2", late + "trdNum=3 dlvId=D3 remQty=7")
    number = next(row["trdNum"] for row in c7.iter_rows(last) if row["trdStat"] == "LATE")

    @cache
    def bad_morning():
        return c7.morning(damaged, match=messages, register=register)

    def written(write, locale):
        write(folder / "page.html", locale=locale)
        return (folder / "page.html").read_text("utf-8")

    def notice(locale):
        c7.morning(days, notices=folder / "{member}.html", locale=locale)
        return (folder / "XYZFR.html").read_text("utf-8")

    def penalty_notice(locale):
        c7.penalties(days, theirs / "penalties", notices=folder / "penalties-{member}.html", locale=locale)
        return min(folder.glob("penalties-*.html")).read_text("utf-8")

    def breaks(locale):
        bad_morning()
        return written(c7.breaks(register).write, locale)

    def of_report(code):
        return lambda locale: rendered(days, report=code, day="latest", locale=locale)

    def of_result(make):
        return lambda locale: make().to_html(locale=locale)

    makers = {code: of_report(code) for code in CODES.split(",")} | {
        "messages": lambda locale: rendered(theirs / "statements", report="MT537", locale=locale),
        "diff": of_result(lambda: c7.diff(before, last)),
        "diff of settlements": of_result(lambda: c7.diff(*sorted(days.glob("*CE870*"))[-2:])),
        "trades": lambda locale: written(c7.trades(days).write, locale),
        "stats": of_result(lambda: c7.stats(days, by="membTrdngIdCod")),
        "fail rate": of_result(lambda: c7.stats(days, method="csdr", by="settlAcct")),
        "match": of_result(lambda: c7.match(damaged, messages)),
        "morning": of_result(lambda: c7.morning(days, match=messages)),
        "bad morning": of_result(bad_morning),
        "incomplete morning": of_result(lambda: c7.morning(edit(incomplete, ">7.000000<", "><", -1))),
        "notice": notice,
        "penalties": of_result(lambda: c7.penalties(days, theirs / "penalties")),
        "penalty notice": penalty_notice,
        "breaks": breaks,
        "trace": of_result(lambda: c7.trace(days, number, match=messages[1:])),
    }
    return cache(lambda kind, locale=None: makers[kind](locale))
