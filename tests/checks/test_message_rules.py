"""Each rule on SWIFT messages fires on its own fault, and the manuals' misprints are at most warnings."""

import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from message_files import FILES, findings, line_with, messages_in, problems, rows, text
from support import CE860

import c7reports as c7
from c7reports.catalog.rules import messages
from c7reports.checks import message_rules
from c7reports.cli import command
from c7reports.define import rule

ERROR, WARNING = "error", "warning"
PART, NOTES = "mt547_part", "contract-notes-frankfurt"
FIRST_PAGE, LAST_PAGE = messages_in(text("mt537_pending"))
NAK = "{1:F21ABCBDEF0AXXX0001000003}{4:{177:2109291845}{451:1}{405:T13}}\n"
CASES = [
    ("malformed-message", ERROR, text(PART, ":16S:FIAC", ":16S:FIAX")),
    ("malformed-message", ERROR, text(PART, ":16S:SETDET\n", "")),
    ("malformed-message", ERROR, text(PART, "{2:O547", "{2:X547")),
    ("malformed-message", ERROR, "".join(messages_in(text(NOTES))[1:])),
    ("malformed-message", ERROR, text("mt536_signs", ":16R:FIN", ":16R:FINE", ":16S:FIN", ":16S:FINE")),
    ("unknown-message", ERROR, text(PART, "O547", "O540")),
    ("message-format", ERROR, text(PART, "TRAD//20210927", "TRAD//20210230")),
    ("message-format", ERROR, text(PART, "20210929101500", "20210929240000")),
    ("message-format", ERROR, text(PART, "TRRF//KP", "TRRF//KPX")),
    ("message-format", ERROR, text(PART, "TRRF//KP07000001100002", "TRRF//")),
    ("message-format", ERROR, text(PART, "PSET//DAKVDEFFXXX", "PSET//DAKV")),
    ("message-format", ERROR, text(PART, "MUSTER 1", "A\nB\nC\nD\nE")),
    ("incomplete-message", ERROR, text(PART, ":20C::SEME//EX54700000000001\n", "")),
    ("incomplete-message", ERROR, text(PART, ":23G:NEWM\n", "")),
    ("incomplete-message", ERROR, text(PART, ":36B::ESTT//UNIT/9936,\n", "")),
    ("incomplete-message", ERROR, text(PART, ":35B:ISIN DE000X000013\nMUSTER 1 AG O.N.\n", "")),
    ("incomplete-message", ERROR, text("mt536_signs", ":22H::REDE//DELI\n", "")),
    ("incomplete-message", ERROR, text("mt536_signs", ":28E:1/ONLY\n", "")),
    ("incomplete-message", ERROR, text("mt536_signs", "ACTI//Y", "ACTI//N")),
    ("incomplete-message", ERROR, text("mt536_empty", "ACTI//N", "ACTI//Y")),
    ("absent-message-field", WARNING, text(PART, ":98A::TRAD//20210927\n", "")),
    ("absent-message-field", WARNING, text(NOTES, ":87F:APMT/C/4321\n", "")),
    ("unknown-message-field", WARNING, text(PART, ":22F::PRIR", ":22F::WHAT")),
    ("unknown-message-field", WARNING, text("mt536-pending", "/REFN \n", "/NEWS 1/REFN \n")),
    ("unknown-message-code", WARNING, text(PART, "STCO//PART", "STCO//WHAT")),
    ("message-order", WARNING, text(PART, ":23G:NEWM\n", "", ":16R:LINK", ":23G:NEWM\n:16R:LINK")),
    (
        "repeated-message-field",
        WARNING,
        text(PART, ":16R:AMT", ":16R:SETPRTY\n:95P::PSET//CEDELULL\n:16S:SETPRTY\n:16R:AMT"),
    ),
    ("character-set", WARNING, text(PART, "MUSTER 1", "M & S")),
    ("character-set", WARNING, text(PART, "MUSTER 1", "-MUSTER")),
    ("character-set", WARNING, text(PART, "RELA//R1", "RELA///R1")),
    ("lax-message", WARNING, text(PART, "SETR//TRAD", "SETR/TRAD")),
    ("stray-text", WARNING, "Printed on Monday\n" + text(PART)),
    ("refused-message", WARNING, NAK + text(PART)),
    ("duplicate-message", WARNING, text(PART) * 2),
    ("conflicting-messages", ERROR, text(PART) + text(PART, "ESTT//UNIT/9936,", "ESTT//UNIT/1,")),
    ("missing-page", ERROR, FIRST_PAGE),
    ("missing-page", ERROR, LAST_PAGE),
    ("missing-page", ERROR, FIRST_PAGE + LAST_PAGE.replace("2/LAST", "3/LAST")),
    ("missing-page", ERROR, text("mt536-empty", "00001/LAST", "00001/MORE")),
    ("conflicting-pages", ERROR, FIRST_PAGE.replace("1/MORE", "1/ONLY") + LAST_PAGE),
    ("conflicting-pages", ERROR, FIRST_PAGE.replace("1/MORE", "1/LAST") + LAST_PAGE),
    ("conflicting-pages", ERROR, FIRST_PAGE + LAST_PAGE + LAST_PAGE.replace("SEME//EX", "SEME//RE")),
    ("trailer-count", ERROR, text(NOTES, "SDT 000004", "SDT 000003")),
    ("trailer-count", ERROR, text("mt543-file", "NOMS 000003", "NOMS 000002")),
    ("trailer-sum", ERROR, text(NOTES, "/60000,/", "/60001,/")),
    ("trailer-sum", ERROR, text(NOTES, "49125,33", "49125,34")),
    ("trailer-reference", ERROR, text(NOTES, ":20:2109290000001\n:12:002", ":20:2109280000001\n:12:002")),
    ("trailer-reference", ERROR, text(NOTES, ":20:2109290000001\n:12:002", ":20:2109290000002\n:12:002")),
    ("trailer-reference", ERROR, text("mt543-file", "0003\n:12:099", "0004\n:12:099")),
    ("trailer-reference", ERROR, text("mt536-empty", "2109299999  \n:12:099", "2109289999  \n:12:099")),
    ("trade-reference", WARNING, text("mt518-bond", "SEME//096", "SEME//X96")),
    ("trade-reference", WARNING, text("mt518-bond", "SEME//096", "SEME//96")),
    ("trade-reference", WARNING, text("mt518-net-clearing", "RELA//194", "RELA//94")),
    ("message-format", ERROR, text("mt512-net-positions", ":20:194", ":20:X94")),
    ("message-format", ERROR, text("mt512-net-positions", ":20:194", ":20:94")),
    ("message-isin", WARNING, text(PART, "DE000X000013", "DE000X000014")),
    ("message-isin", WARNING, text(PART, "DE000X000013\n", "DE000X000013 ")),
    ("currency-decimals", ERROR, text(PART, "ESTT//EUR2215628,64", "ESTT//EUR2215628,641")),
    ("message-isin", WARNING, text(PART, "ISIN DE", "DE")),
    ("absent-message-field", WARNING, text("mt548_failing", ":24B::PENF//LACK\n", "")),
    ("currency-decimals", ERROR, text(PART, "ESTT//EUR", "ESTT//JPY")),
    ("payment-without-amount", WARNING, text("mt548_failing", ":19A::SETT//EUR2215628,64\n", "")),
    ("message-parties", WARNING, text(PART, ":16R:SETPRTY\n:95P::PSET//DAKVDEFFXXX\n:16S:SETPRTY\n", "")),
    ("message-parties", WARNING, text("mt536-pending", "REDE//DELI", "REDE//RECE")),
    ("reason-status", WARNING, text("mt548_failing", "24B::PENF", "24B::PEND")),
    (
        "part-without-rest",
        WARNING,
        text(PART, "RSTT//UNIT/9936,", "RSTT//UNIT/0,", "RSTT//EUR2215628,64", "RSTT//EUR0,"),
    ),
    ("instruction-action", ERROR, text("mt543-swift", "23G:NEWM", "23G:PREA")),
    ("instruction-action", ERROR, text("mt541-swift", "/ALNK BASKET0042", "/MLNK")),
    ("note-figures", WARNING, text(NOTES, "EUR101,4", "EUR102,4")),
    ("note-figures", WARNING, text(NOTES, ":36:0,86", ":36:0,87")),
    ("note-codes", WARNING, text(NOTES, "BOUGHT/113", "BOUGHT/123")),
    ("note-codes", WARNING, text(NOTES, ":72:7540", ":72:7501")),
    ("penalty-sum", WARNING, text("mt537_penalties", "SECU//NEUR50,", "SECU//NEUR50,01")),
    ("penalty-continued", WARNING, text("mt537_penalties", "CALM//SECU", "CALM//SECU\n:17B::CNTI//Y")),
    ("penalty-currency", WARNING, text("mt537_penalties", "AMCO//EUR49,25", "AMCO//CHF0,").replace("51,95", "101,2")),
]


@pytest.mark.parametrize(("id", "level", "own"), CASES, ids=[case[0] for case in CASES])
def test_one_fault_gives_one_finding(id, level, own):
    assert findings(own) == [(id, level)]


def test_every_rule_has_a_case():
    assert {case[0] for case in CASES} == {each.id for each in (*message_rules.RULES.values(), *messages.RULES)}


@pytest.mark.parametrize("name", FILES)
def test_the_examples_pass_strictly(name):
    marked = [("duplicate-message", WARNING)] * (name == "mt545_parts_duplicate")
    assert findings(FILES[name], strict=True) == marked


_AMOUNT = ":16R:AMT\n:19A::ESTT//EUR2215628,64\n:16S:AMT\n"
_LINK = ":16R:LINK\n:20C::TRRF//KP07000001100002\n:16S:LINK\n"
MISPRINTS = {
    "INST in a confirmation": (PART, "23G:NEWM", "23G:INST"),
    "AMT after SETDET": (PART, _AMOUNT + ":16S:SETDET\n", ":16S:SETDET\n" + _AMOUNT),
    "LINK after GENL": (PART, _LINK, "", ":16S:GENL\n", ":16S:GENL\n" + _LINK),
    "PRIR and 94F": ("mt548_failing", ":22F::SETR", ":94F::SAFE//NCSD/DAKVDEFFXXX\n:22F::PRIR//0004\n:22F::SETR"),
    "one slash": (PART, "SETR//TRAD", "SETR/TRAD"),
    "95R without a scheme": (PART, "95P::DEAG//", "95R::DEAG/"),
    "13B without a qualifier": (PART, "13B::LINK/DAKV/", "13B::DAKV/"),
    "a slash too many": ("mt536_signs", ":36B::PSTA", ":94B::SAFE//DAKV/COLL\n:36B::PSTA"),
    "STAT with TRANS": ("mt537_pending", "STST//TRAN", "STST//STAT", "STST//TRAN", "STST//STAT"),
    "no comma": ("mt543-file", "UNIT/1320,", "UNIT/1320"),
    "trailing zeros": ("mt543-file", "UNIT/1320,", "UNIT/1320,000"),
    "a blank after the slashes": ("mt543-file", "SAFE//43210000", "SAFE// 43210000"),
    "a short ISIN": ("mt548-swift", "DE000X000013", "DE00X000013"),
    "the place EUB": ("mt543-file", "EXCH/EDE", "EXCH/EUB"),
    "the option after a blank": ("mt541-swift", "\n/ALNK", " /ALNK"),
    "the trailer counts itself": ("mt543-file", "NOMS 000003", "NOMS 000004"),
    "a short block 2": ("mt548-swift", text("mt548-swift").split("{2:")[1].split("}")[0], "O548EUXCDEFFAXXXN"),
    "run 600": ("mt536-empty", "STAT//004", "STAT//600"),
    "the trailer's other name": (NOTES, "BOEGA-SDT 0", "BOEGA-SDTW0"),
    "the trailer's short name": (NOTES, "BOEGA-SDT 0", "BOEGA-SDT0"),
    "a last slash in 35B": (NOTES, "PF0,5", "PF0,5/"),
    "two venues and two days": (NOTES, "XFRA//FRAA", "XETR//XETA", "210929071530", "210703071530"),
}


@pytest.mark.parametrize("misprint", MISPRINTS)
def test_a_manuals_misprint_is_at_most_a_warning(misprint):
    def figures(own):
        return [[row.get(column) for column in ("quantity", "amount", "account", "trade_ref", "action")] for row in own]

    own = text(*MISPRINTS[misprint])
    assert not problems(own).failed
    assert figures(rows(own)) == figures(rows(FILES[MISPRINTS[misprint][0]]))


def test_the_trailers_sums_overflow():
    changes = ("BON40000,", "BON9999999999,", ":32M:EUR40560,\n", "", "/60000,/", "/19999,/")
    assert findings(text(NOTES, *changes)) == []


def test_a_trailer_of_another_file_is_refused_with_both_references():
    own = text("mt543-file", "0003\n:12:099", "0004\n:12:099")
    cause = "MT598: the trailer's field 20 is '43212109300004', but the header in line 1 has '43212109300003'"
    assert [problem.message for problem in problems(own)] == [cause]
    with pytest.raises(c7.ReportError, match=cause):
        rows(own)


def test_a_file_that_has_lost_a_message_gives_no_table():
    header, _, *rest = messages_in(text(NOTES))
    with pytest.raises(c7.ReportError, match="the trailer counts 4"):
        rows("".join([header, *rest]))


def test_a_trailer_may_have_lost_the_blanks_of_its_reference():
    assert findings(text("mt536-empty", "9999  \n:12:099", "9999\n:12:099")) == []


def test_pages_may_lie_in_several_files_in_any_order(tmp_path):
    (tmp_path / "a.fin").write_text(LAST_PAGE)
    (tmp_path / "b.fin").write_text(FIRST_PAGE)
    assert findings(tmp_path, report="MT537") == []
    (tmp_path / "b.fin").write_text(FIRST_PAGE.replace("SAFE//0700\n", "SAFE//0701\n"))
    assert [(each.file, each.message) for each in problems(tmp_path, report="MT537")] == [
        (str(tmp_path / "a.fin"), "MT537: the statement for 0700 of 2021-09-29 lacks page 1"),
        (
            str(tmp_path / "b.fin"),
            "MT537: the statement for 0701 of 2021-09-29 lacks its end: page 1 says that more follows",
        ),
    ]


def test_the_clearing_houses_pages_may_come_in_any_order_too():
    header, *pages, trailer = messages_in(text("mt536-pending"))
    assert len(pages) > 1
    assert findings("".join([header, *reversed(pages), trailer])) == []


def test_rows_of_an_incomplete_statement_come_with_a_note(caplog):
    assert len(rows(FIRST_PAGE)) == FIRST_PAGE.count(":16R:TRANS\n")
    assert "lacks its end" in caplog.text


def test_a_senders_habit_is_told_once_and_strict_makes_it_an_error():
    own = text("mt536_signs").replace(":22H::PAYM", ":22F::WHAT//NEW1\n:22H::PAYM")
    (problem,) = problems(own)
    assert (problem.line, problem.path) == (line_with(own, "WHAT"), "/SUBSAFE/FIN/TRAN/TRANSDET")
    assert problem.message.endswith("(4 times)")
    assert findings(own, strict=True) == [("unknown-message-field", ERROR)]
    assert findings(own, ignore="unknown-message-field") == []


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        (":16S:SETDET\n", ":16S:SETDET\n:16R:PENA\n:16S:PENA\n", "stray-text"),
        (":23G:NEWM\n", ":23G:NEWM\n" * 2, "repeated-message-field"),
        ("DE000X000013", "DE000X000014", "message-isin"),
    ],
)
def test_any_warning_that_repeats_is_given_once_with_its_count(old, new, rule):
    (problem,) = problems("".join(text(PART, old, new, "SEME//EX", f"SEME//{number}") for number in range(12)))
    assert (problem.rule, problem.message[-10:]) == (rule, "(12 times)")


@pytest.mark.parametrize(
    ("amount", "is_right"),
    [("HUF1000,5", True), ("IDR1,25", True), ("IQD1,125", True), ("XAU1,1234", True), ("HUF1,125", False)],
)
def test_a_currency_has_the_decimals_of_iso_4217(amount, is_right):
    assert findings(text(PART, "ESTT//EUR2215628,64", f"ESTT//{amount}")) == [("currency-decimals", ERROR)] * (
        not is_right
    )


def test_the_four_formats(tmp_path):
    (path := tmp_path / "a.fin").write_text(own := text(PART, "TRAD//20210927", "TRAD//20210230"))
    results = {
        form: CliRunner().invoke(command, ["validate", str(path), "--format", form], standalone_mode=False)
        for form in ("text", "json", "junit", "github")
    }
    line, cause = line_with(own, "20210230"), "MT547: 98A::TRAD: '20210230' is no day of the calendar"
    assert {result.return_value for result in results.values()} == {1}
    assert results["text"].stdout.startswith(f"{path}:{line}: error message-format: {cause}")
    ((problem,),) = (file["problems"] for file in json.loads(results["json"].stdout)["files"])
    assert (problem["rule"], problem["line"], problem["message"]) == ("message-format", line, cause)
    assert cause in "".join(ElementTree.fromstring(results["junit"].stdout).find(".//failure").itertext())
    assert results["github"].stdout.startswith("::error ") and f"line={line}" in results["github"].stdout


def test_reports_and_messages_are_checked_in_one_call():
    result = c7.validate([CE860, FIRST_PAGE.encode()])
    assert (len(result.checked), [problem.rule for problem in result]) == (2, ["missing-page"])


def test_a_house_rule_sees_the_rows_of_the_messages_that_it_names():
    @rule("big-fail", WARNING, reports="MT537")
    def big_fail(row):
        """A failing instruction is worth over a million."""
        return f"{row['amount']} fails" if row["settlement_status"] == "PENF" and row["amount"] > 10**6 else None

    (problem,) = c7.validate([FILES["mt537_pending"], FILES["mt548_failing"], CE860], rules=[big_fail])
    own = text("mt537_pending")
    start = own.rindex(":16R:TRANS\n", 0, own.index("EUR2215628,64"))
    assert (problem.rule, problem.message) == ("big-fail", "MT537: 2215628.64 fails")
    assert problem.line == own[:start].count("\n") + 1


def test_a_house_rule_that_breaks_is_not_taken_for_a_pass():
    @rule("broken", WARNING, reports="MT547")
    def broken(row):
        """It reads a column that does not exist."""
        return row["remAmnt"]

    with pytest.raises(c7.ReportError, match="the rule broken failed with KeyError"):
        c7.validate(FILES[PART], rules=[broken])
