"""One fault in a sample's counterpart: just that one is found."""

import random
import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from sides import FIGURES, FINDINGS, day_of, match, match_books, messages_in, trades_in

import c7reports as c7

FAULTS = ("drop", "double", "amount", "side", "date")
SEEDS = range(1, 9)
CODES = {"pending": ["CE860"], "settlements": ["CE870"], "net_trades": ["CE890", "CE895"], "single_trades": ["CE895"]}


@pytest.fixture(scope="module", params=SEEDS)
def sample(request, tmp_path_factory):
    """Every second seed has the rare cases, and every third has three days."""
    folder, seed = tmp_path_factory.mktemp("sample"), request.param
    size = {"days": 3, "trades": 14} if seed % 3 == 0 else {"days": 1, "trades": 20}
    codes = "CE860,CE870,CE890,CE895"
    c7.write_samples(folder, codes, seed=seed, rare_cases=seed % 2 == 0, messages=folder / "messages", **size)
    return folder, seed


def reports_of(folder, *codes):
    return [path.read_bytes() for code in codes for path in sorted(folder.glob(f"*{code}*.XML"))]


def texts_of(folder, pattern):
    return [path.read_text() for path in sorted((folder / "messages").glob(pattern))]


def findings(result):
    return {name: len(getattr(result, name)) for name in (*FINDINGS, "unchecked") if getattr(result, name)}


def everything_in(result):
    return [repr(each) for name in FINDINGS for each in getattr(result, name)]


def a_week_earlier(text, form):
    return (date.fromisoformat(text if len(text) > 6 else f"20{text}") - timedelta(7)).strftime(form)


def books_of(reports, table):
    tags = ["trdNum", "trdDat", "isin", "buySellInd", "settlCurrency", *FIGURES[table]]
    tags += ["settlDatActual" if table == "settlements" else "settlDatCtrct"]
    return [
        {tag: row[tag] for tag in tags} | ({"rptPrntEffDat": day_of(xml)} if table == "pending" else {})
        for xml in reports
        for row in trades_in(xml, table)
    ]


def trade_of(row):
    return row["trdNum"], row["isin"], row.get("settlDatActual"), row.get("rptPrntEffDat")


@pytest.mark.parametrize("table", FIGURES)
def test_books(sample, table):
    folder, seed = sample
    reports, choice = reports_of(folder, *CODES[table]), random.Random(seed).choice
    books, amount = books_of(reports, table), FIGURES[table][1]
    days = {"day": f"{min(map(day_of, reports))}..{max(map(day_of, reports))}"}
    clean = match_books(reports, books, table, **days)
    assert (findings(clean), clean.matched, clean.failed) == ({}, len(books), False)
    day_tag = {"pending": "rptPrntEffDat", "settlements": "settlDatActual"}.get(table, "trdDat")
    # The books prove no lack on a day of which they have no row.
    candidates = [row for row in books if sum(other[day_tag] == row[day_tag] for other in books) > 1]
    for fault in FAULTS:
        row = choice([row for row in candidates if Decimal(row[amount])])
        has_company = sum(trade_of(other) == trade_of(row) for other in books) > 1
        is_part, is_cross = has_company and table == "settlements", has_company and table == "single_trades"
        date_tag = "settlDatActual" if table == "settlements" else "settlDatCtrct"
        changed = {
            "drop": [],
            "double": [row, row],
            "amount": [row | {amount: str(Decimal(row[amount]) + Decimal("0.01"))}],
            "side": [row | {"buySellInd": "B" if row["buySellInd"] == "S" else "S"}],
            "date": [row | {date_tag: a_week_earlier(row[date_tag], "%Y-%m-%d")}],
        }[fault]
        planted = [new for old in books for new in (changed if old is row else [old])]
        is_moved = (fault, table) == ("date", "settlements")
        result = match_books(reports, planted, table, **({} if is_moved else days))
        expected = {"drop": {"only_report": 1}, "double": {"duplicates": 1}}.get(fault, {"different": 1})
        if is_part and fault in ("drop", "date"):  # the sum is too small, and no report is on hand for the other day
            expected = {"different": 1} | ({"unchecked": 1} if is_moved else {})
        if (fault, table) == ("side", "single_trades"):  # it is part of the key
            expected = {"only_report": 1, "duplicates": 1} if is_cross else {"probable": 1}
        assert findings(result) == expected, (fault, str(result))
        assert all(row["trdNum"] in each for each in everything_in(result))
        if fault in ("amount", "side", "date") and result.different and not (is_part and is_moved):
            assert list(result.different[0]["fields"]) == [
                {"amount": amount, "side": "buySellInd"}.get(fault, date_tag)
            ]


def one_more(text, start):
    return re.sub(f"({start}[A-Z]{{3}})(\\d+)", lambda found: f"{found[1]}{int(found[2]) + 1}", text)


def swapped(text, *pairs):
    others = {one: other for pair in pairs for one, other in (pair, pair[::-1])}
    return re.sub("|".join(map(re.escape, others)), lambda found: others[found[0]], text)


def earlier(text, start, form):
    return re.sub(f"({start})(\\d+)", lambda found: found[1] + a_week_earlier(found[2], form), text)


def with_one_changed(texts, old, new):
    index = next(index for index, text in enumerate(texts) if old in text)
    return [*texts[:index], texts[index].replace(old, new, 1), *texts[index + 1 :]]


def postings_in(text, counterpart):
    if counterpart == "MT54x":
        return messages_in(text)
    name = "TRANS" if counterpart == "MT537" else "FIN"
    found = re.findall(f":16R:{name}\n.*?:16S:{name}\n", text, re.DOTALL)
    return [each for block in found for each in re.findall(r":16R:TRANS?\n.*?:16S:TRANS?\n", block, re.DOTALL)]


def without_empty_sequences(text):
    text = re.sub(r":16R:FIN\n:35B:[^:]*:16S:FIN\n", "", text)
    text = re.sub(r":16R:SUBSAFE\n:97A.*\n:17B.*\n:16S:SUBSAFE\n", "", text)
    return re.sub(r"ACTI//Y(\n(?::17B::CONS.*\n)?:16S:GENL\n-\})", r"ACTI//N\1", text)


def reference_of(posting):
    return re.search("TRRF//(.*)", posting)[1]


@pytest.mark.parametrize("counterpart", ["MT537", "MT536", "MT54x"])
def test_the_depository(sample, counterpart):
    folder, seed = sample
    reports = reports_of(folder, "CE860" if counterpart == "MT537" else "CE870")
    texts, choice = texts_of(folder, f"*/{counterpart}-*"), random.Random(seed).choice
    by_file = [postings_in(text, counterpart) for text in texts]
    clean = match(reports, *texts)
    assert (findings(clean), clean.matched, clean.failed) == ({}, sum(map(len, by_file)), False)
    assert not [pair["notes"] for pair in clean.pairs if pair["notes"]]
    postings = max(by_file, key=lambda own: len(set(map(reference_of, own))))
    text, others = texts[by_file.index(postings)], [each for each in texts if each != texts[by_file.index(postings)]]
    for fault in FAULTS:
        old = choice([each for each in postings if "APMT" in each or ":19A:" in each])
        is_part = sum(reference_of(each) == reference_of(old) for each in postings) > 1
        date_qualifier = "SETT" if counterpart == "MT537" else "ESET"
        new = {
            "drop": "",
            "double": old + old.replace("SEME//54", "SEME//X4"),
            "amount": one_more(old, ":19A::(?:PSTA|ESTT)//"),
            "side": swapped(old, ("RECE", "DELI"), ("DEAG", "REAG"), ("{2:O545", "{2:O547")),
            "date": earlier(old, f":98A::{date_qualifier}//", "%Y%m%d"),
        }[fault]
        planted = without_empty_sequences(text.replace(old, new, 1))
        result = match(reports, *others, *([planted] if planted.strip() else []))
        expected = {"drop": {"only_report": 1}, "double": {"duplicates": 1}}.get(fault, {"different": 1})
        is_moved = (fault, counterpart) == ("date", "MT54x")
        if is_part and (fault == "drop" or is_moved):
            expected = {"different": 1} | ({"unchecked": 1} if is_moved else {})
        elif fault == "drop" and not proves_the_lack(counterpart, text, old, postings):
            expected = {"unchecked": 1}
        assert findings(result) == expected, (fault, str(result))
        assert all(reference_of(old) in each for each in everything_in(result))
        if fault in ("amount", "side", "date") and not (is_part and is_moved):
            name = {"side": "direction", "date": "settlement_date" if counterpart == "MT537" else "settled_date"}
            assert list(result.different[0]["fields"]) == [name.get(fault, fault)]


def proves_the_lack(counterpart, text, dropped, postings):
    if counterpart == "MT537":  # by subscription, it may have none of the day's new trades
        of_today = f"TRAD//{re.search('98A::STAT//(.*)', text)[1]}"
        return of_today not in dropped or text.count(of_today) > 1
    if counterpart == "MT54x":  # most of the account's deliveries have to be confirmed
        account = re.search("97A::SAFE//.*", dropped)[0]
        return len({reference_of(each) for each in postings if re.search("97A::SAFE//.*", each)[0] == account}) > 2
    return True


def with_a_true_trailer(text):
    def added(start):
        found = re.findall(f"{start}[A-Z]{{3}}([\\d,]+)", text)
        return f"{sum(Decimal(each.replace(',', '.')) for each in found):.2f}".replace(".", ",")

    return re.sub("BOEGA-SDT .*", f"BOEGA-SDT {len(messages_in(text)):06}/{added(':35A:')}/{added(':34B:')}", text)


def test_notes(sample):
    folder, seed = sample
    reports, texts, choice = reports_of(folder, "CE895"), texts_of(folder, "notes/*"), random.Random(seed).choice
    notes = [each for text in texts for each in messages_in(text) if "{2:O512" in each]
    clean = match(reports, *texts)
    assert (findings(clean), clean.matched, clean.failed) == ({}, len(notes), False)
    assert not [pair["notes"] for pair in clean.pairs if pair["notes"]]
    for fault in FAULTS:
        old = choice(notes)
        reference = re.search(":20:.*", old)[0]
        new = {
            "drop": "",
            "double": old + old,
            "amount": one_more(old, ":34B:"),
            "side": swapped(old, ("BOUGHT/11", "SOLD/12")),
            "date": earlier(old, ":30:", "%y%m%d"),
        }[fault]
        result = match(reports, *map(with_a_true_trailer, with_one_changed(texts, old, new)))
        is_cross = sum(reference in each for each in notes) > 1
        expected = {
            "drop": {"only_report": 1},
            "double": {"duplicates": 1},
            "side": {"only_report": 1, "duplicates" if is_cross else "only_other": 1},  # it is part of the key
        }.get(fault, {"different": 1})
        assert findings(result) == expected, (fault, str(result))
        assert all(reference[-7:] in each for each in everything_in(result))
        if result.different:
            assert list(result.different[0]["fields"]) == [{"date": "settlement_date"}.get(fault, fault)]
