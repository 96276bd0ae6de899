"""The settings file, and `{day}` in paths."""

import io
import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from support import CE860, DATA, ROOT, run_here

import c7reports as c7
from c7reports import cli
from c7reports.api.settings import Settings

TOP = 'sources = "reports"\nmember = "ABCFR"\nlocale = "de_DE"\n'
DAYS = ["2021-09-27", "2021-09-28", "2021-09-29"]


@pytest.fixture(scope="module")
def invented(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    c7.write_samples(
        folder / "reports", "CB830,CD850,CE860,CE870,CE890,CE895", days=3, trades=6, messages=folder / "in"
    )
    return folder


@pytest.fixture
def desk(invented, tmp_path, monkeypatch):
    """Give a function that writes desk/desk.toml beside the reports, which is not the working folder."""
    shutil.copytree(invented, tmp_path / "desk")
    monkeypatch.chdir(tmp_path)

    def write(text=""):
        Path("desk/desk.toml").write_text(text, "utf-8")
        return "desk/desk.toml"

    return write


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def values(command, file, **given):
    settings = Settings(cli.command.commands, command, file)
    with settings.applied(given, settings.keys) as found:
        return found


def a_trade():
    return c7.trades("desk/reports")[0]["trdNum"]


@pytest.mark.parametrize("command", ["morning", "reconcile", "trades", "stats", "validate"])
def test_a_command_and_its_call_take_the_sources(desk, command):
    file = desk(TOP + 'bic = "EXMPDEFFXXX"\nmap = "books.toml"\n')
    assert run_here(command, "--config", file) == run_here(command, Path("desk/reports"), "--member", "ABCFR")
    assert getattr(c7, command)(config=Path(file)).status == 0


def test_the_other_commands_run_with_the_same_top(desk):
    file = desk(TOP + 'bic = "EXMPDEFFXXX"\n[load]\ninto = "store/history/"\n')
    for arguments in (
        ["match", "desk/in"],
        ["trace", a_trade()],
        ["load"],
        ["render", "--report", "CE860", "--day", "latest"],
        ["mask", "-o", "masked", "--key-file", "key"],
        ["explain", "CE860"],
    ):
        assert run_here(*arguments, "--config", file)[0] == 0, arguments
    assert len(c7.trades("desk/store/history")) == len(c7.trades("desk/reports"))


def test_the_command_line_wins_over_the_section_and_that_over_the_top(desk):
    file = desk(
        'fail_on = "error"\nday = 2021-09-27\nreport = "CE870"\n[reconcile]\nfail_on = "break"\nday = 2021-09-28'
    )
    assert values("reconcile", file) == {"fail_on": "break", "day": DAYS[1], "report": ("CE870",)}
    file = desk(TOP + '[trades]\ncolumns = ["isin", "state"]\nto = "csv"')
    assert run_here("trades", "--config", file)[1].split()[0].endswith("isin;state")
    assert run_here("trades", "--config", file, "--columns", "trdNum")[1].split()[0].endswith("trdNum")
    assert run_here("trades", "--config", file, "-o", "t.xlsx")[0] == 0
    assert Path("t.xlsx").read_bytes().startswith(b"PK")


def test_an_argument_wins_even_if_it_is_the_default(desk):
    Path("desk/reports/00RPTCE870ABCFR20210929.XML").unlink()
    file = desk('[reconcile]\nsources = "reports"\nfail_on = "break"')
    assert run_here("reconcile", "--config", file)[0] == c7.reconcile(config=file).status == 0
    assert run_here("reconcile", "--config", file, "--fail-on", "unchecked")[0] == 1
    assert c7.reconcile(config=file, fail_on="unchecked").status == 1
    assert c7.trades(config=desk('sources = "reports"\nmember = "OTHER"'), member=None)


def test_the_variable_is_for_the_command_and_no_file_is_found_by_itself(desk, monkeypatch):
    file = desk(TOP)
    assert run_here("reconcile", cwd="desk")[0] == 2
    monkeypatch.setenv("C7REPORTS_CONFIG", file)
    assert run_here("reconcile")[0] == 0
    with pytest.raises(c7.ArgumentError, match="sources"):
        c7.reconcile()
    monkeypatch.setenv("C7REPORTS_CONFIG", "nowhere.toml")
    assert run_here("reconcile") == (2, "", "c7reports: nowhere.toml: No such file or directory\n")
    assert run_here("reconcile", "--config", file)[0] == run_here("reconcile", "--help")[0] == 0


def test_arguments_may_be_typed_or_left_to_the_file(desk):
    number = int(a_trade())
    expected = run_here("trace", reports := Path("desk/reports"), number)
    assert run_here("trace", "--config", desk(f"{TOP}[trace]\nnumber = {number}")) == expected
    assert run_here("trace", "--config", desk(f"{TOP}[trace]\nnumber = 1"), number) == expected
    assert run_here("trace", "--config", desk(f"number = {number}"), reports) == expected
    assert run_here("trace", "--config", desk('sources = "nowhere"'), reports, number) == expected
    assert c7.match(config=desk(TOP + '[match]\nother = "in"')).status == 0
    with pytest.raises(c7.ReportError, match=r"desk\.toml: number: trace needs this key"):
        c7.trace(config=desk(TOP))


def test_paths_and_types(desk, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert c7.reconcile(config=desk('sources = "~/desk/reports"')).status == 0
    assert values("morning", desk("buy_in_days = { EQU = 4 }")) == {"buy_in_days": {"EQU": 4}}
    assert values("diff", desk('old = "CE860"\nall = true')) == {"old": "CE860", "all": True}
    late = c7.trades(config=desk(TOP + '[trades.where]\nstate = "settled"'))
    assert {row["state"] for row in late} == {"settled"}
    file = desk('member = "XYZFR"\n[sample]\ndate = 2022-03-01\noutput = "new"\ncodes = "CE860"\nzip = false')
    assert c7.write_samples(config=file) == [Path("desk/new/00RPTCE860XYZFR20220301.XML")]


def test_build_and_render_in_the_library(desk):
    file = desk(f"member = 'XYZFR'\n[build]\ncode = 'CE860'\nrows = '{DATA / 'ce860-rows.csv'}'\ndate = 2021-10-05")
    header = c7.build(config=file, header={"membId": "KLMFR"}).header
    assert (header["membId"], header["rptPrntEffDat"]) == ("KLMFR", date(2021, 10, 5))
    file = desk('locale = "de_DE"\nno_separators = true\n[render]\npad = false')
    for form, options in (("text", {"separators": False}), ("csv", {"locale": "de_DE"}), ("xml", {})):
        c7.render(CE860, found := io.BytesIO(), form, config=file)
        c7.render(CE860, expected := io.BytesIO(), form, **options)
        assert found.getvalue() == expected.getvalue()


def test_the_top_does_not_say_how_an_input_is_read(desk):
    file = desk(TOP + 'ignore = "total-mismatch"\nmessages = "in"')
    assert "locale" not in values("build", file, output="x.csv") | values("instruct", file)
    assert (values("diff", file), values("sample", file)) == ({}, {"member": "ABCFR"})
    assert values("stats", file, output="x.html")["locale"] == "de_DE"
    assert values("instruct", desk('[instruct]\nlocale = "de_DE"')) == {"locale": "de_DE"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('membr = "A"', "membr: there is no such key; the nearest is member"),
        ('fail-on = "break"', "fail-on: there is no such key; the nearest is fail_on"),
        ('config = "other.toml"', "config: there is no such key"),
        ("[mornin]", "[mornin]: there is no such section; the nearest is morning"),
        ("morning = 1", "morning: this is a command"),
        ("[load]\nreplac = true", "[load] replac: load has no such key; the nearest is replace"),
        ('[load]\nreplace = "no"', "[load] replace: this takes true or false, not 'no'"),
        ("strict = 1", "strict: this takes true or false, not 1"),
        ("jobs = true", "jobs: this takes a whole number, not true"),
        ("jobs = 1.5", "jobs: this takes a whole number, not 1.5"),
        ("jobs = 0", "jobs: 0 is not in the range"),
        ('env = "X"', "env: 'X' is not one of"),
        ("member = 5", "member: this takes text in quotes, not 5"),
        ("member = { a = 1 }", "member: this takes text in quotes, not a table"),
        ('[stats]\nenv = ["P", "S"]', "[stats] env: stats takes one value here"),
        ("[stats]\nsources = []", "[stats] sources: the list is empty"),
        ('[stats]\noutput = "C:\\temp"', "[stats] output: 'C:\\temp' has a control character"),
        ('[stats]\noutput = "{date}.html"', "[stats] output: '{date}.html' has braces"),
        ("day = 2021-09-27T10:00:00", "day: this takes a date"),
        ('[stats]\nday = "yesterday"', "[stats] day: 'yesterday' is not a day"),
        ('ignore = ["nonsense"]', "ignore: 'nonsense' is no rule"),
        ('report = "CE999"', "report: "),
        ('locale = "xx_YY"\n[stats]\noutput = "out/s.html"', "locale: "),
        ("member = ", "this is not TOML"),
    ],
)
def test_a_fault_is_refused_with_the_file_and_the_key(desk, text, message):
    file = desk(f'sources = "reports"\n{text}')
    before = files()
    status, out, errors = run_here("stats", "--config", file)
    assert (status, out, files()) == (2, "", before)
    assert errors.startswith(f"c7reports: desk/desk.toml: {message}")
    if "xx_YY" not in text:  # the call writes no page
        with pytest.raises(c7.ReportError) as refusal:
            c7.stats(config=file)
        assert errors == f"c7reports: {refusal.value}\n"


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ('output = "reports"', ["sample", "--seed", "2"]),
        ('output = "reports/00RPTCE860ABCFR20210927.XML"', ["build", "CE860", DATA / "ce860-rows.csv", "--fill"]),
        ('output = "reports/00RPTCE860ABCFR20210927.XML"', ["render", CE860]),
        ('[trades]\noutput = "desk.toml"', ["trades", "--to", "csv"]),
        ("", ["trades", "--to", "csv", "-o", "desk/../desk/desk.toml"]),
        ("", ["xsd", "-o", "{day}"]),
        ("", ["sample", "-o", "new/{day}"]),
        ("", ["diff", CE860, CE860, "-o", "{day}.txt"]),
        ("", ["render", "-", "-o", "{day}.txt"]),
        ("", ["render", "desk/in", "--report", "MT536", "-o", "{day}.csv"]),
        ("", ["trades", "-o", "{member}.csv"]),
        ("", ["trades", "nowhere/{day}"]),
        ("", ["trades", "--day", "2020-01-02", "-o", "out/{day}/t.csv"]),
    ],
)
def test_a_refused_run_changes_nothing(desk, text, arguments):
    file = desk(TOP + text)
    before = files()
    status, _, errors = run_here(*arguments, "--config", file, stdin=CE860.read_bytes())
    assert (status, files()) == (2, before)
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    ("day", "expected"), [(None, "0929"), ("latest", "0929"), (DAYS[0], "0927"), ("2021-09-01..2021-09-28", "0928")]
)
def test_the_day_in_an_output(desk, day, expected):
    run_here("trades", "desk/reports", "-o", "out/{day:%Y/%m%d}/t.csv", *(["--day", day] if day else []))
    c7.render("desk/reports", Path("out/{day:%Y/%m%d}/r.csv"), report="CE870", day=day)
    assert sorted(Path("out").rglob("*.csv")) == [Path("out/2021", expected, name) for name in ("r.csv", "t.csv")]


def test_the_day_of_a_store_and_of_an_input(desk):
    c7.load("desk/reports", "history/")
    assert run_here("stats", "history", "-o", "{day}.json")[0] == 0
    assert json.loads(Path("2021-09-29.json").read_text())
    shutil.copytree("desk/in", "in/20210928")
    assert run_here("match", "desk/reports", "in/{day:%Y%m%d}", "--day", DAYS[1])[0] == 0
    assert "in/20210929" in run_here("match", "desk/reports", "in/{day:%Y%m%d}")[2]


def test_a_pattern_in_the_sources_stands_for_all_days(desk):
    for day in DAYS:
        Path("desk/[by day]", day).mkdir(parents=True)
        for path in Path("desk/reports").glob(f"*{day.replace('-', '')}.XML"):
            shutil.copy(path, Path("desk/[by day]", day))
    c7.write_samples("desk/[by day]/old", "CE860", seed=5)
    file = desk('sources = "[by day]/{day}"')
    assert c7.trades(config=file) == c7.trades("desk/[by day]/{day}") == c7.trades("desk/reports")
    assert run_here("morning", "--config", file, "--day", DAYS[1])[0] == 0
    assert run_here("trace", "--config", file, a_trade())[0] == 0
    assert run_here("match", "desk/[by day]/{day}", "desk/in")[0] == 0


def test_nothing_is_loaded_without_a_file():
    code = f"import sys, c7reports.cli as c; c.run_command(['validate', {str(CE860)!r}]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout.split()
    assert "c7reports.api.validation" in loaded
    assert {"tomllib", "c7reports.api.settings", "c7reports.api.day_paths"}.isdisjoint(loaded)
