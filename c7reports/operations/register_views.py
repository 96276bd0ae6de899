"""How the register's rows are shown: in the outputs of `breaks`, and in the briefing of a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from c7reports.catalog import fields as f
from c7reports.model.briefings import Briefing, Cell, Link, Listing, Panel, sentence_column, text_column
from c7reports.model.fields import Field, Row
from c7reports.model.rows import flat_definition
from c7reports.model.values import DATE, Integer, Text
from c7reports.model.views import ListView, PageView
from c7reports.register.states import CLEARED, EXPLAINED, MEANINGS, NEW, OPEN, UNEXPLAINED

_ID = Field("id", Integer(18), "The break's number in the register.", title="Break")
_STATE = Field("state", Text(9), "Where the break stands.", MEANINGS, title="State")
_DIFFERENCE = sentence_column("difference", "Difference", "The reports' values against the other side's.")
_OWNER = text_column("owner", "Owner", "Who works on it.")
_NOTE = text_column("note", "Note", "Its last explanation, which counts only while the state is explained.")
_FIELDS = [
    _ID,
    _STATE,
    text_column("kind", "Kind", "What was found."),
    text_column("counterpart", "Against", "What the reports were held against."),
    text_column("trdNum", "Trade", "The trade's number, or those of a delivery's first trades."),
    text_column("isin", "ISIN", "The security."),
    text_column("settlCurrency", "Currency", "The item's currency."),
    _DIFFERENCE,
    sentence_column("detail", "What", "The finding in full."),
    Field("first_seen", DATE, "The first business day on which it was found.", title="First seen"),
    Field("last_seen", DATE, "The last business day on which it was found.", title="Last seen"),
    Field("age", Integer(9), "Business days from its first day to the register's newest.", title="Age"),
    _OWNER,
    _NOTE,
    f.membId,
    text_column("role", "Role", "The role in which the member gets the reports."),
    f.envText,
]
_CHANGES = [
    _ID,
    text_column("time", "Time", "When the change was made, in UTC."),
    text_column("author", "By", "The person or the command that made it."),
    text_column("change", "Change", "What happened to the break."),
    Field("day", DATE, "The business day whose comparison made the change.", title="Day"),
    *(_DIFFERENCE, _OWNER, _NOTE),
]
_BY_TAG = {each.tag: each for each in _FIELDS}
FIRST_COLUMNS = ["id", "state", "age", "counterpart", "kind", "trdNum", "isin", "difference", "owner", "note"]
_FIRST = [_BY_TAG[tag] for tag in FIRST_COLUMNS]

BREAKS = flat_definition(
    "",
    "Register of breaks",
    [],
    _FIELDS,
    list=ListView(_FIRST),
    page=PageView(first_columns=_FIRST, alarms=UNEXPLAINED),
)
HISTORY = flat_definition("", "History of a break", [], _CHANGES, list=ListView(_CHANGES))

_MOST_LINES = 12  # of the panel; the list has all


def in_order(register: Row) -> list[Row]:
    """Return a run's rows with those that need work first."""
    return sorted([*register["breaks"], *register["cleared"]], key=lambda row: list(MEANINGS).index(row["state"]))


def counts_in_words(register: Row) -> str:
    counts = Counter(row["state"] for row in in_order(register))
    return ", ".join(f"{count:,} {state}" for state, count in counts.items()) or "no breaks"


def row_in_words(row: Row) -> str:
    item = ", ".join(filter(None, [row["trdNum"] and f"trade {row['trdNum']}", row["isin"], row["difference"]]))
    people = "".join(f"; {name}: {row[name]}" for name in ("owner", "note") if row[name])
    return f"no. {row['id']}, {row['state']}, age {row['age']}: {row['counterpart']}, {row['kind']}: {item}{people}"


def _panel(rows: Sequence[Row]) -> Panel:
    counts = Counter(row["state"] for row in rows)
    headline = [
        Cell(f"{counts[state]:,} {state}", Link("register", {"state": [state]}), alarm=state in UNEXPLAINED)
        for state in (NEW, OPEN, EXPLAINED, CLEARED)
        if counts[state]
    ]
    lines = []
    for row in rows[:_MOST_LINES]:
        link = Link("register", {"id": [row["id"]]})
        start = Cell(str(row["id"]), link), Cell(row["state"], alarm=row["state"] in UNEXPLAINED)
        others = (Cell("" if row[tag] is None else row[tag]) for tag in FIRST_COLUMNS[3:])
        lines.append([*start, Cell("") if row["age"] is None else Cell(row["age"], link.adding("age")), *others])
    note = f"The page and the JSON list {len(rows) - len(lines):,} more." if rows[len(lines) :] else ""
    headings = [str(each.title) for each in _FIRST]
    return Panel("Register of breaks", headline or [Cell("no breaks")], headings, lines, note, is_minor=True)


def with_register(briefing: Briefing, register: Row) -> Briefing:
    """Add the register's panel and list to a briefing."""
    rows = in_order(register)
    listing = Listing("register", "Register of breaks", _BY_TAG, FIRST_COLUMNS, rows, "break", alarms=UNEXPLAINED)
    listing.filters, listing.instead = ["state", "counterpart", "owner"], "There are none."
    listing.note = "All breaks that are not cleared, and those that this run has cleared."
    listing.may_open_first = False
    listing.has_findings = any(row["state"] in UNEXPLAINED for row in rows)
    return replace(briefing, panels=[*briefing.panels, _panel(rows)], listings=[*briefing.listings, listing])
