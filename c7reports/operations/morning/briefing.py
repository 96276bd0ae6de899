"""The morning's panels, for its text, its page and its workbook. Each figure leads to the rows behind it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from c7reports.catalog import trades
from c7reports.model.briefings import Briefing, Cell, Link, Panel, bar_length
from c7reports.model.fields import SIMULATION, Row
from c7reports.model.values import sum_of_amounts
from c7reports.operations.morning import figures
from c7reports.operations.morning.fails import Cause
from c7reports.operations.morning.listings import ESTIMATE, MOVED, NO_CASH, OVERLAP, listings, why_in_words
from c7reports.operations.morning.result import MISSING_KINDS, MorningFigures
from c7reports.wording import plural

_MOST_LINES = 12  # of a panel; a list has the others
_POSITION = ("settlAcct", "isin", "settlCurrency")


def _link(listing: str, **where: object) -> Link:
    return Link(listing, {tag: [value] for tag, value in where.items()})


def _summed(listing: str, **where: object) -> Link:
    """Return the link of a figure that leaves out the trades with an empty value."""
    return _link(listing, **where, in_sums=True)


def _fails(morning: MorningFigures, fails: list[Row]) -> Panel:
    rows = []
    for each in morning.fails_by_currency or ():
        currency = {"settlCurrency": each["settlCurrency"], "repo": each["repo"]}
        sales, purchases = (_summed("fails", **currency, buySellInd=side) for side in (trades.SALE, trades.PURCHASE))
        rows.append(
            [
                Cell(trades.currency_label(each)),
                Cell(each["sales"], sales),
                Cell(each["sales_amount"], sales.adding("remAmnt")),
                Cell(each["purchases"], purchases),
                Cell(each["purchases_amount"], purchases.adding("remAmnt")),
                Cell(each["largest"], _summed("fails", **currency, is_largest=True).adding("remAmnt")),
            ]
        )
    repos = sum(fail["repo"] for fail in fails)
    counts = [Cell(plural(len(fails) - repos, "trade"), _link("fails", repo=False), alarm=len(fails) > repos)]
    counts += [Cell(plural(repos, "repo leg"), _link("fails", repo=True), alarm=True)] if repos else []
    panel = Panel("Failing", counts)
    panel.headings, panel.rows = ["Currency", "Sales", "Open amount", "Purchases", "Open amount", "Largest"], rows
    if morning.cleared is None:
        panel.note = f"Which are new is not known: {morning.unavailable['cleared']}."
    else:
        new = Cell(f"{sum(fail['new'] for fail in fails):,} new", _link("fails", new=True))
        panel.headline = [*panel.headline, new, Cell(f"{len(morning.cleared):,} cleared", Link("cleared"))]
        ways = Counter(each["how"] for each in morning.cleared)
        panel.note = f"Cleared: {', '.join(f'{count:,} {how}' for how, count in ways.items())}." if ways else ""
    return panel


def _cash_link(entry: Row, side: str | None = None) -> Link:
    sides = {"buySellInd": side} if side else {}
    return _summed("pending", settlCurrency=entry["settlCurrency"], due=entry["due"], **sides)


def _cash_cells(entry: Row) -> list[Cell]:
    return [
        Cell(entry["receive"], _cash_link(entry, trades.SALE).adding("To receive")),
        Cell(entry["pay"], _cash_link(entry, trades.PURCHASE).adding("To pay")),
        Cell(entry["net"], _cash_link(entry).adding("Net"), signed=True),
    ]


def _funding(funding: list[Row]) -> Panel:
    def cell(line: Row, name: str, *parts: str) -> Cell:
        where = {"settlCurrency": [line["settlCurrency"]], "settlAcct": [line["settlAcct"]], "funding": parts or [name]}
        return Cell(
            line[name], Link("pending", where, column="Net" if name == "net" else "remAmnt"), signed=name == "net"
        )

    rows = [
        [
            *(Cell(line["settlCurrency"]), Cell(line["settlAcct"])),
            cell(line, "net", figures.PAY, figures.RECEIVE),
            *(cell(line, part) for part in (figures.PAY, figures.RECEIVE, figures.DOUBTFUL)),
        ]
        for line in funding
    ]
    note = "Sales that are overdue, held or blocked are not counted on." if rows else "Nothing is due today."
    headings = ["Currency", "Account", "Net", "To pay", "To receive", "Not counted on"]
    return Panel("Cash to fund today", (), headings, rows, note)


def _what_to_do(fails: list[Row]) -> Iterator[Panel]:
    """Yield the most urgent fails for the text. The page has the list."""
    first = fails[:_MOST_LINES]
    columns = ("trdNum", "membTrdngIdCod", "isin", "buySellInd", "remAmnt", "settlCurrency", "age", "buy_in_on")
    rows = [[*(Cell(each[column]) for column in columns), Cell(why_in_words(each))] for each in first]
    headings = ["Trade", "Member", "ISIN", "Side", "Open amount", "Currency", "Age", "Buy-in on", "Why"]
    more = f"The page, the workbook and the JSON list {len(fails) - len(first):,} more." if fails[len(first) :] else ""
    yield Panel("The most urgent", (), headings, rows, more, is_on_page=False)
    steps = [[Cell(each["trdNum"]), Cell(each["next_step"])] for each in first]
    yield Panel("What to do", (), ["Trade", "Next step"], steps, is_on_page=False)


def _pair_offs(pair_offs: list[Row]) -> Panel:
    rows = [
        [
            *(Cell(each[column]) for column in ("settlAcct", "isin")),
            Cell(each["quantity"], _link("pair_offs", **{tag: each[tag] for tag in _POSITION}).adding("quantity")),
            Cell(each["request_on"]),
        ]
        for each in pair_offs[:_MOST_LINES]
    ]
    count = Cell(plural(len(pair_offs), "position"), Link("pair_offs"))
    return Panel("Possible pair-offs", [count], ["Account", "ISIN", "Quantity", "Request on"], rows, is_minor=True)


def _penalties(fails: list[Row]) -> Iterator[Panel]:
    causes: dict[str, list[Cause | None]] = {"We pay": [Cause.OURS], "We earn": [Cause.THEIRS]}
    causes["Payer not known"] = [Cause.BOTH, Cause.OTHER, None]
    priced = [each for each in fails if each["penalty_size"] is not None]

    def cell(currency: str, own: Sequence[Cause | None]) -> Cell:
        sizes = (each["penalty_size"] for each in priced if each["settlCurrency"] == currency and each["cause"] in own)
        link = _link("fails", settlCurrency=currency, has_penalty=True).narrowed({"cause": own})
        return Cell(sum_of_amounts(sizes), link.adding("penalty_size"))

    if currencies := sorted({each["settlCurrency"] for each in priced} - {None}):
        rows = [[Cell(currency), *(cell(currency, own) for own in causes.values())] for currency in currencies]
        yield Panel("Estimated penalties a day", (), ["Currency", *causes], rows, ESTIMATE, is_minor=True)


def _buy_ins_and_holds(buy_ins: list[Row], holds: list[Row]) -> Panel:
    blocked = sum(each["stage"] == figures.IN_BUY_IN for each in buy_ins)
    rows = [
        [Cell("In buy-in", alarm=blocked > 0), Cell(blocked, _link("buy_ins", stage=figures.IN_BUY_IN))],
        [Cell("Near a buy-in"), Cell(len(buy_ins) - blocked, _link("buy_ins", stage=figures.NEAR_BUY_IN))],
        [Cell("On hold"), Cell(len(holds), Link("holds"))],
    ]
    return Panel("Buy-ins and holds", (), ["", "Trades"], rows)


def _fails_by_age(by_age: list[Row], repo: bool) -> Panel:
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
                    _summed("fails", lateness=band, buySellInd=side, repo=repo),
                    alarm=True,
                    bar=bar_length(counts[band, side], longest),
                )
                for side in (trades.SALE, trades.PURCHASE)
            ),
        ]
        for band in trades.LATE_BANDS
    ]
    return Panel(
        "Failing repo legs by age" if repo else "Fails by age", (), ["Age", "Sales", "Purchases"], rows, is_detail=True
    )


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
        for each in sorted(members, key=lambda each: -each["pending"])[:_MOST_LINES]
    ]
    note = f"The list of pending trades has {len(members) - len(rows):,} more." if members[len(rows) :] else ""
    return Panel("Trading members", (), ["Member", "Pending", "Failing", "Held"], rows, note, is_detail=True)


def _moved_cells(kind: str, line: Row) -> list[Cell]:
    link = _link("moved", kind=kind, settlCurrency=line["settlCurrency"])
    return [
        Cell(line["settlCurrency"]),
        *(Cell(line[way], link.narrowed({"ways": [way]}).adding(way)) for way in ("received", "paid")),
        Cell(line["net"], link.adding("net"), signed=True),
    ]


def _yesterday(morning: MorningFigures) -> Iterator[Panel]:
    for name, title in (("settled", "Settled yesterday"), ("cash", "Payments yesterday")):
        rows = [_moved_cells(MOVED[name], each) for each in morning.yesterday[name] or ()]
        why = morning.unavailable.get(f"yesterday.{name}")
        note = f"Not known: {why}." if why else (OVERLAP if name == "cash" else "") if rows else "Nothing moved."
        yield Panel(
            title,
            (),
            ["Currency", "Received", "Paid", "Net"],
            rows,
            note,
            is_minor=True,
            doubt=morning.doubt_about(name),
        )
    if closed := morning.yesterday["without_delivery"]:
        rows = [
            [Cell(each[key]) for key in ("trdNum", "buySellInd", "quantity", "amount", "settlCurrency", "settlStat")]
            for each in closed[:_MOST_LINES]
        ]
        more = f" The page and the JSON list {len(closed) - len(rows):,} more." if closed[len(rows) :] else ""
        headings = ["Trade", "Side", "Quantity", "Amount", "Currency", "Status"]
        yield Panel("Closed without a delivery", (), headings, rows, NO_CASH + more, is_on_page=False)


def _with_warning(morning: MorningFigures, panel: Panel) -> Panel:
    if morning.in_no_sum:
        warning = f"The sums leave out {plural(morning.in_no_sum, 'pending trade')} with an empty value"
        panel.note = f"▲ {warning}. {panel.note if panel.rows else ''}".strip()
    return panel


def _of_pending_trades(morning: MorningFigures, fails: list[Row]) -> Iterator[Panel]:
    yield _with_warning(morning, _funding(morning.funding or []))
    yield _with_warning(morning, _fails(morning, fails))
    yield from _what_to_do(fails) if fails else ()
    yield _buy_ins_and_holds(morning.buy_ins or [], morning.holds or [])
    yield from [_pair_offs(morning.pair_offs)] if morning.pair_offs else ()
    yield from _penalties(fails)
    for repo in (False, True):
        if by_age := [each for each in morning.fails_by_age or () if each["repo"] == repo]:
            yield _fails_by_age(by_age, repo)
    if morning.pending:
        yield _members(morning.trading_members or [])
        yield _with_warning(morning, _cash_by_day(morning.cash or []))
    due = Cell(f"{plural(len(morning.securities or []), 'position')} to deliver or receive by today")
    yield Panel("Securities", [due], is_on_page=False)


def _panels(morning: MorningFigures) -> Iterator[Panel]:
    if morning.fails is None:
        yield Panel("Funding, fails, buy-ins and holds", note=f"Not known: {morning.unavailable['fails']}.")
    else:
        doubt = morning.doubt_about("pending")
        yield from (replace(panel, doubt=doubt) for panel in _of_pending_trades(morning, morning.fails))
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
                among=lambda finding: (
                    finding.severity in morning.fail_on
                    and finding.kind not in MISSING_KINDS
                    and morning.still_counts(finding)
                )
            )
        ],  # the headline names the missing reports
        panels=list(_panels(morning)),
        listings=listings(morning),
        notes=morning.notes,
    )
