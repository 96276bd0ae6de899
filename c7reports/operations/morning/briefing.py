"""The morning's panels and lists, for its text, its page and its workbook. Each figure leads to the rows behind it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.catalog import trades
from c7reports.model.briefings import Briefing, Cell, Link, Listing, Panel, bar_length, text_column
from c7reports.model.fields import SIMULATION, Field, Row
from c7reports.model.values import Number
from c7reports.model.views import RowSums
from c7reports.operations.morning import figures
from c7reports.operations.morning.figures import TAGS
from c7reports.operations.morning.night import MISSING
from c7reports.operations.morning.result import FAULTS, MorningFigures
from c7reports.operations.trades import state, unknown_codes
from c7reports.wording import plural

SUM, SIGNED_SUM, QUANTITY_SUM = Number(30, 2), Number(30, 2, signed=True), Number(30, 6)
OVERLAP = "Cash-only trades are among both the settlements and the payments, so do not add the two."
NO_CASH = "These amounts were neither received nor paid. Any cash for them is among the payments."
NEW, OLD = "new", "as before"


_OWN_FIELDS = [
    trades.AGE,
    trades.LATENESS,
    text_column("deliveries", "Deliveries", "The deliveries that carry the trade."),
    text_column(
        "due", "Cash due", "The due date, overdue for all that is due by the reports' day, or open for an open repo."
    ),
    text_column(
        "funding",
        "In the funding",
        "The figure of today's funding that has the trade.",
        [figures.PAY, figures.RECEIVE, figures.DOUBTFUL],
    ),
    replace(state, tag="how", title="How"),
    trades.REPO,
    unknown_codes,
    f.settlStat,
    Field("quantity", QUANTITY_SUM, "The quantity that was closed.", title="Quantity"),
    Field("amount", SUM, "Its amount, which was neither received nor paid.", title="Amount"),
    Field("doubtful", SUM, "The sales that are overdue, held or blocked.", title="Not counted on"),
    text_column("new", "New?", "Whether the trade failed on the business day before too.", [NEW, OLD]),
    text_column(
        "stage", "Buy-in", "Blocked for a buy-in, or a sale about to be.", [figures.IN_BUY_IN, figures.NEAR_BUY_IN]
    ),
    text_column(
        "finding", "Finding", "The kind of finding. Warnings and explained differences do not fail the verdict."
    ),
    text_column("place", "Where", "The file, report or trade."),
    text_column("detail", "What", "What was found."),
    text_column("kind", "What", "Trades that settled, or cash that moved outside a delivery."),
    replace(f.dlvSettlAcct, tag="account", meaning="The account of the delivery, or else the trade's account."),
    replace(f.trdUpdDat, tag="held_since", meaning="When it was put on hold, if a report tells.", title="Held since"),
    Field("records", Number(9, 0), "The number of settlements or payments.", title="Records"),
    Field("receive", SUM, "The open amount of sales.", title="To receive"),
    Field("pay", SUM, "The open amount of purchases.", title="To pay"),
    Field("received", SUM, "What came in.", title="Received"),
    Field("paid", SUM, "What went out.", title="Paid"),
    Field("net", SIGNED_SUM, "What comes in, less what goes out.", title="Net"),
    Field("receive_held", SUM, "The open amount of held or blocked sales.", title="To receive, held or blocked"),
    Field("pay_held", SUM, "The open amount of held or blocked purchases.", title="To pay, held or blocked"),
    Field("net_held", SIGNED_SUM, "The net of held or blocked trades.", title="Net, held or blocked"),
]
_FIELDS = {each.tag: each for each in [*(getattr(f, tag) for tag in TAGS), f.performedBy, *_OWN_FIELDS]}
_TRADE = [*TAGS, "age", "lateness", "due", "deliveries", "account", "repo", "unknown_codes"]
_TRADE_START = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", "remQty", "remAmnt", "settlCurrency", "settlDatCtrct"]
_CASH = ["receive", "pay", "net", "receive_held", "pay_held", "net_held"]
_CASH_SUMS = RowSums(("To receive", "To pay", "Net"), lambda row: [row[tag] for tag in _CASH[:3]], "row")


def _listing(
    name: str, title: str, first: Sequence[str], rows: Sequence[Row] | None, more: Sequence[str] = ()
) -> Listing:
    columns = {tag: _FIELDS[tag] for tag in (*first, *more)}
    alarms = (*trades.ALARMS, figures.IN_BUY_IN, figures.OVERDUE, *FAULTS)
    return Listing(name, title, columns, first, rows or (), "row", instead="There are none.", alarms=alarms)


def _of_trades(
    name: str, title: str, last: Sequence[str], rows: Sequence[Row] | None, note: str = "", more: Sequence[str] = ()
) -> Listing:
    rare = [column for column in ("repo", "unknown_codes") if any(row[column] for row in rows or ())]
    listing = _listing(name, title, [*_TRADE_START, *last, *rare], rows, [*_TRADE, *more])
    return replace(listing, counts="trade", sums=trades.REMAINING_SUMS, note=note)


def _yesterday_listing(morning: MorningFigures) -> Listing:
    kinds = {"settled": "settlements", "cash": "payments"}
    rows = [{"kind": words} | row for name, words in kinds.items() for row in morning.yesterday[name] or ()]
    listing = _listing("yesterday", "Yesterday", ["kind", "settlCurrency", "records", "received", "paid", "net"], rows)
    lacking = {name: morning.unavailable.get(f"yesterday.{name}") for name in kinds}
    listing.note = " ".join(f"The {kinds[name]} cannot be shown: {why}." for name, why in lacking.items() if why)
    listing.note = listing.note or OVERLAP
    if all(lacking.values()) or (any(lacking.values()) and not rows):
        listing.note, listing.instead, listing.is_known = "", listing.note, False
    return listing


def _without_delivery_listing(morning: MorningFigures) -> Iterator[Listing]:
    if rows := morning.yesterday["without_delivery"]:
        columns = ["trdNum", "membTrdngIdCod", "isin", "buySellInd", "quantity", "amount", "settlCurrency", "settlStat"]
        yield replace(_listing("without_delivery", "Closed without a delivery", columns, rows), note=NO_CASH)


def listings(morning: MorningFigures) -> list[Listing]:
    fails = [fail | {"new": {True: NEW, False: OLD, None: None}[fail["new"]]} for fail in morning.fails or ()]
    by_account = [entry | account for entry in morning.cash or () for account in entry["accounts"]]
    securities = _listing("securities", "Securities", ["account", "isin", "instLngNam"], morning.securities)
    quantities = {
        "deliver": Field("deliver", QUANTITY_SUM, "The open quantity of sales.", title="To deliver"),
        "receive": Field("receive", QUANTITY_SUM, "The open quantity of purchases.", title="To receive"),
    }
    found = [
        replace(
            _listing("findings", "Findings", ["finding", "place", "detail"], morning.finding_rows()),
            counts="finding",
            filters=["finding"],
            may_open_first=morning.failed,
        ),
        _of_trades(
            "fails",
            "Fails",
            ["age", "trdStat", "releaseStat", "new"],
            fails,
            "Each pending trade that is due. In a sale we fail to deliver, and in a purchase we wait.",
        ),
        _of_trades(
            "cleared",
            "Cleared fails",
            ["age", "trdStat", "how"],
            morning.cleared,
            "The fails of the business day before that are gone, as they stood then.",
        ),
        _of_trades(
            "buy_ins",
            "Buy-ins",
            ["age", "stage"],
            morning.buy_ins,
            f"Trades blocked for a buy-in, and then failing sales that will be {morning.buy_in_days} or more "
            "business days late by tonight.",
        ),
        _of_trades("holds", "Holds", ["qtyHold", "releaseStat", "held_since", "performedBy"], morning.holds),
        _listing("funding", "Funding", ["settlCurrency", "settlAcct", *_CASH[:3], "doubtful"], morning.funding),
        replace(
            _listing("cash", "Cash", ["settlCurrency", "due", *_CASH], morning.cash), sums=_CASH_SUMS, filters=["due"]
        ),
        replace(
            _listing("cash_accounts", "Cash by account", ["settlCurrency", "due", "settlAcct", *_CASH], by_account),
            sums=_CASH_SUMS,
            filters=["due"],
        ),
        replace(
            securities,
            columns={**securities.columns, **quantities},
            first_columns=[*securities.columns, *quantities],
            note="All that is due by today, per account and ISIN.",
        ),
        _yesterday_listing(morning),
        *_without_delivery_listing(morning),
        replace(
            _of_trades(
                "pending", "Pending trades", ["age", "trdStat", "releaseStat"], morning.pending, more=["funding"]
            ),
            filters=["settlDatCtrct"],
        ),
    ]
    for listing in found:
        if why := morning.unavailable.get("cash" if listing.name == "cash_accounts" else listing.name):
            listing.note, listing.instead, listing.is_known = "", f"Not known: {why}.", False
        listing.is_printed = listing.name not in ("cleared", "cash_accounts", "pending")
    return found


_MOST_LINES = 12  # of a panel; a list has the others


def _link(listing: str, **where: object) -> Link:
    return Link(listing, {tag: [value] for tag, value in where.items()})


def _fails(morning: MorningFigures, fails: list[Row]) -> Panel:
    rows = []
    for each in morning.fails_by_currency or ():
        currency = {"settlCurrency": each["settlCurrency"], "repo": each["repo"]}
        sales, purchases = (_link("fails", **currency, buySellInd=side) for side in (trades.SALE, trades.PURCHASE))
        rows.append(
            [
                Cell(trades.currency_label(each)),
                Cell(each["sales"], sales),
                Cell(each["sales_amount"], sales),
                Cell(each["purchases"], purchases),
                Cell(each["purchases_amount"], purchases),
                Cell(each["largest"], _link("fails", **currency, remAmnt=each["largest"])),
            ]
        )
    repos = sum(fail["repo"] for fail in fails)
    counts = [Cell(plural(len(fails) - repos, "trade"), _link("fails", repo=False), alarm=len(fails) > repos)]
    counts += [Cell(plural(repos, "repo leg"), _link("fails", repo=True), alarm=True)] if repos else []
    panel = Panel("Failing", counts)
    panel.headings, panel.rows = ["Currency", "Sales", "Their value", "Purchases", "Their value", "Largest"], rows
    if morning.cleared is None:
        panel.note = f"Which are new is not known: {morning.unavailable['cleared']}."
    else:
        new = Cell(f"{sum(fail['new'] for fail in fails):,} new", _link("fails", new=NEW))
        panel.headline = [*panel.headline, new, Cell(f"{len(morning.cleared):,} cleared", Link("cleared"))]
        ways = Counter(each["how"] for each in morning.cleared)
        panel.note = f"Cleared: {', '.join(f'{count:,} {how}' for how, count in ways.items())}." if ways else ""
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


def _funding(funding: list[Row]) -> Panel:
    def cell(line: Row, name: str, *parts: str) -> Cell:
        where = {"settlCurrency": [line["settlCurrency"]], "settlAcct": [line["settlAcct"]], "funding": parts or [name]}
        return Cell(line[name], Link("pending", where), signed=name == "net")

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
                    _link("fails", lateness=band, buySellInd=side, repo=repo),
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


def _yesterday(morning: MorningFigures) -> Iterator[Panel]:
    for name, title in (("settled", "Settled yesterday"), ("cash", "Payments yesterday")):
        rows = [
            [*(Cell(each[key]) for key in ("settlCurrency", "received", "paid")), Cell(each["net"], signed=True)]
            for each in morning.yesterday[name] or ()
        ]
        why = morning.unavailable.get(f"yesterday.{name}")
        note = f"Not known: {why}." if why else (OVERLAP if name == "cash" else "") if rows else "Nothing moved."
        yield Panel(title, (), ["Currency", "Received", "Paid", "Net"], rows, note, is_on_page=False)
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


def _panels(morning: MorningFigures) -> Iterator[Panel]:
    if morning.fails is None:
        yield Panel("Funding, fails, buy-ins and holds", note=f"Not known: {morning.unavailable['fails']}.")
    else:
        yield _with_warning(morning, _funding(morning.funding or []))
        yield _with_warning(morning, _fails(morning, morning.fails))
        yield _buy_ins_and_holds(morning.buy_ins or [], morning.holds or [])
        for repo in (False, True):
            if by_age := [each for each in morning.fails_by_age or () if each["repo"] == repo]:
                yield _fails_by_age(by_age, repo)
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
