"""The figures at the top of the morning's page, its text and its workbook. Each leads to the rows behind it."""

from collections.abc import Iterator

from c7reports.catalog import trades
from c7reports.model.briefings import Briefing, Cell, Link, Panel, bar_length
from c7reports.model.fields import SIMULATION, Row
from c7reports.operations.morning import figures
from c7reports.operations.morning.listings import NEW, OVERLAP, listings
from c7reports.operations.morning.night import MISSING
from c7reports.operations.morning.result import MorningFigures
from c7reports.wording import plural

_MOST_MEMBERS = 12  # the others are in the list's filter


def _link(listing: str, **where: object) -> Link:
    return Link(listing, {tag: [value] for tag, value in where.items()})


def _fails(morning: MorningFigures, fails: list[Row]) -> Panel:
    rows = []
    for each in morning.fails_by_currency or ():
        currency = {"settlCurrency": each["settlCurrency"]}
        sales, purchases = (_link("fails", **currency, buySellInd=side) for side in (trades.SALE, trades.PURCHASE))
        rows.append(
            [
                Cell(each["settlCurrency"]),
                Cell(each["sales"], sales),
                Cell(each["sales_amount"], sales),
                Cell(each["purchases"], purchases),
                Cell(each["purchases_amount"], purchases),
                Cell(each["largest"], _link("fails", **currency, remAmnt=each["largest"])),
            ]
        )
    panel = Panel("Failing", [Cell(plural(len(fails), "trade"), Link("fails"), alarm=bool(fails))])
    panel.headings, panel.rows = ["Currency", "Sales", "Their value", "Purchases", "Their value", "Largest"], rows
    if morning.cleared is None:
        panel.note = f"Which are new is not known: {morning.unavailable['cleared']}."
    else:
        new = Cell(f"{sum(fail['new'] for fail in fails):,} new", _link("fails", new=NEW))
        panel.headline = [*panel.headline, new, Cell(f"{len(morning.cleared):,} cleared", Link("cleared"))]
    return panel


def _cash_link(entry: Row, side: str | None = None) -> Link:
    sides = {"buySellInd": side} if side else {}
    return _link("pending", settlCurrency=entry["settlCurrency"], due=entry["due"], **sides)


def _cash_cells(entry: Row) -> list[Cell]:
    return [
        Cell(entry["receive"], _cash_link(entry, trades.SALE)),
        Cell(entry["pay"], _cash_link(entry, trades.PURCHASE)),
        Cell(entry["net"], _cash_link(entry), signed=True),
    ]


def _cash_today(morning: MorningFigures, cash: list[Row]) -> Panel:
    rows = [
        [Cell(entry["settlCurrency"]), Cell(words), *_cash_cells(entry)]
        for due, words in ((morning.next_day, "today"), (figures.OVERDUE, "overdue"))
        for entry in cash
        if entry["due"] == due
    ]
    note = "What is overdue may settle today too." if any(entry["due"] == figures.OVERDUE for entry in cash) else ""
    headings = ["Currency", "Due", "To receive", "To pay", "Net"]
    return Panel("Cash to fund today", (), headings, rows, note if rows else "Nothing is due today.")


def _buy_ins_and_holds(buy_ins: list[Row], holds: list[Row]) -> Panel:
    blocked = sum(each["stage"] == figures.IN_BUY_IN for each in buy_ins)
    rows = [
        [Cell("In buy-in", alarm=blocked > 0), Cell(blocked, _link("buy_ins", stage=figures.IN_BUY_IN))],
        [Cell("Near a buy-in"), Cell(len(buy_ins) - blocked, _link("buy_ins", stage=figures.NEAR_BUY_IN))],
        [Cell("On hold"), Cell(len(holds), Link("holds"))],
    ]
    return Panel("Buy-ins and holds", (), ["", "Trades"], rows)


def _fails_by_age(by_age: list[Row]) -> Panel:
    counts = {
        (band, side): sum(each[name] for each in by_age if each["lateness"] == band)
        for band in trades.LATE_BANDS
        for side, name in ((trades.SALE, "sales"), (trades.PURCHASE, "purchases"))
    }
    longest = max(counts.values())
    rows = [
        [
            Cell(band),
            *(
                Cell(
                    counts[band, side],
                    _link("fails", lateness=band, buySellInd=side),
                    alarm=True,
                    bar=bar_length(counts[band, side], longest),
                )
                for side in (trades.SALE, trades.PURCHASE)
            ),
        ]
        for band in trades.LATE_BANDS
    ]
    return Panel("Fails by age", (), ["Age", "Sales", "Purchases"], rows, is_detail=True)


def _cash_by_day(cash: list[Row]) -> Panel:
    rows = []
    for entry in cash:
        own = (each for each in cash if each["settlCurrency"] == entry["settlCurrency"])
        longest = max(max(each["pay"], each["receive"]) for each in own)
        receive, pay, net = _cash_cells(entry)
        bars = [
            cell._replace(bar=bar_length(entry[name], longest)) for cell, name in ((receive, "receive"), (pay, "pay"))
        ]
        rows.append([Cell(entry["settlCurrency"]), Cell(entry["due"]), *bars, net])
    note = "The bars compare within one currency."
    return Panel("Cash by day", (), ["Currency", "Due", "To receive", "To pay", "Net"], rows, note, is_detail=True)


def _members(members: list[Row]) -> Panel:
    listings = ("pending", "fails", "holds")
    rows = [
        [
            Cell(each["membTrdngIdCod"], _link("pending", membTrdngIdCod=each["membTrdngIdCod"])),
            *(Cell(each[name], _link(name, membTrdngIdCod=each["membTrdngIdCod"])) for name in listings),
        ]
        for each in sorted(members, key=lambda each: -each["pending"])[:_MOST_MEMBERS]
    ]
    note = f"The list of pending trades has {len(members) - len(rows):,} more." if members[len(rows) :] else ""
    return Panel("Trading members", (), ["Member", "Pending", "Failing", "Held"], rows, note, is_detail=True)


def _yesterday(morning: MorningFigures) -> Iterator[Panel]:
    for name, title in (("settled", "Settled yesterday"), ("cash", "Payments yesterday")):
        rows = [
            [*(Cell(each[key]) for key in ("settlCurrency", "received", "paid")), Cell(each["net"], signed=True)]
            for each in morning.yesterday[name] or ()
        ]
        why = morning.unavailable.get(f"yesterday.{name}")
        note = f"Not known: {why}." if why else (OVERLAP if name == "cash" else "") if rows else "Nothing moved."
        yield Panel(title, (), ["Currency", "Received", "Paid", "Net"], rows, note, is_on_page=False)


def _with_warning(morning: MorningFigures, panel: Panel) -> Panel:
    if morning.in_no_sum:
        warning = f"The sums leave out {plural(morning.in_no_sum, 'pending trade')} with an empty value"
        panel.note = f"▲ {warning}. {panel.note if panel.rows else ''}".strip()
    return panel


def _panels(morning: MorningFigures) -> Iterator[Panel]:
    if morning.fails is None:
        yield Panel("Fails, buy-ins, holds and cash", note=f"Not known: {morning.unavailable['fails']}.")
    else:
        yield _with_warning(morning, _fails(morning, morning.fails))
        yield _with_warning(morning, _cash_today(morning, morning.cash or []))
        yield _buy_ins_and_holds(morning.buy_ins or [], morning.holds or [])
        if morning.fails_by_age:
            yield _fails_by_age(morning.fails_by_age)
        if morning.pending:
            yield _members(morning.trading_members or [])
            yield _with_warning(morning, _cash_by_day(morning.cash or []))
        due = Cell(f"{plural(len(morning.securities or []), 'position')} to deliver or receive by today")
        yield Panel("Securities", [due], is_on_page=False)
    yield from _yesterday(morning)


def briefing_of(morning: MorningFigures) -> Briefing:
    return Briefing(
        f"Morning report for {morning.membId or 'no member'}",
        {"Reports of": morning.day, "Today": morning.next_day, "Role": morning.role},
        is_simulation=morning.envText == SIMULATION,
        ok=morning.verdict["ok"],
        verdict=morning.headline(),
        checked=morning.what_was_checked(),
        faults=[
            f"{each['finding']}: {each['place']}: {each['detail']}"
            for each in morning.finding_rows(
                among=lambda finding: finding.severity in morning.fail_on and finding.kind != MISSING
            )
        ],  # the headline names the missing reports
        panels=list(_panels(morning)),
        listings=listings(morning),
        notes=morning.notes,
    )
