import subprocess
import sys

import pytest
from support import CE860, DATA, DAYS, run

import c7reports as c7
from c7reports.cli import command

ROWS = DATA / "ce860-rows.csv"
XML = CE860.read_bytes()


def test_build_and_render_through_a_pipe_in_any_locale():
    status, xml, _ = run("build", "CE860", "-", "--date", "2021-09-29", "--member", "ABCFR", stdin=ROWS.read_bytes())
    assert (status, xml.encode()) == (0, XML)
    assert run("render", "-", stdin=XML, env={"LC_ALL": "C", "PYTHONIOENCODING": "ascii"})[1] == c7.read(XML).to_text()


def test_flags_reach_the_library():
    example = c7.read(CE860)
    text = run("render", CE860, "--sign", "suffix", "--no-separators", "--page-length", "30")[1]
    assert text == example.to_text(sign="suffix", separators=False, page_length=30)
    xml = run("render", CE860, "--to", "xml", "--pad", "--namespace", "urn:x", "--where", "trdStat=LATE")[1]
    assert xml.encode() == example.filter(trdStat="LATE").to_xml(pad=True, namespace="urn:x")


def test_render_can_sort():
    backwards = c7.build("CE860", c7.read(XML).rows()[::-1], c7.read(XML).header).to_xml()
    assert run("render", "-", "--to", "xml", "--sort", stdin=backwards)[1].encode() == XML != backwards


@pytest.mark.parametrize("data", [b"", XML[:9000], b"hello" * 99, b"<other/>"], ids=["empty", "cut", "text", "other"])
def test_bad_input_is_one_line_and_leaves_the_output_alone(tmp_path, data):
    (bad := tmp_path / "bad.xml").write_bytes(data)
    (out := tmp_path / "out.txt").write_text("before")
    for more in ([], ["-o", out]):
        status, printed, message = run("render", bad, *more)
        assert (status, printed, message.count("\n")) == (2, "", 1)
        assert f"{bad}:" in message
    assert (out.read_text(), len(list(tmp_path.iterdir()))) == ("before", 2)
    assert run("validate", bad)[0] == 1
    assert run("diff", CE860, bad)[0] == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["render", CE860, "-o", "out.pdf"], "does not tell the format"),
        (["render", CE860, "-o", "no/such/out.txt"], "cannot be written"),
        (["render", CE860, "--pad"], "text has no option pad"),
        (["render", DAYS, "--report", "CE860"], "holds one report"),
        (["render", CE860, "--where", "trdStatus=LATE"], "the nearest is trdStat"),
        (["build", "CE999", ROWS], "not a report code"),
        (["build", "CE860", ROWS], "--date"),
        (["explain", "remQuantity"], "the nearest is remQty"),
    ],
)
def test_a_mistake_is_named(arguments, cause, tmp_path):
    status, _, message = run(*arguments, cwd=tmp_path)
    assert (status, cause in message) == (2, True), message


def test_a_closed_pipe_ends_quietly(tmp_path):
    c7.sample("CE860", trades=600).write(path := tmp_path / "large.xml")
    arguments = [sys.executable, "-m", "c7reports", "render", path]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_xsd_writes_every_schema(tmp_path):
    assert run("xsd", "-o", tmp_path)[0] == 0
    roots = [code.lower() for code in c7.REPORTS]
    assert {path.name for path in tmp_path.iterdir()} == {f"{root}.xsd" for root in roots}
    for root in roots:
        assert f'element name="{root}"' in (tmp_path / f"{root}.xsd").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("ce860", ["ce860KeyGrp3: isin instShtNam?", "RemQtyTrd=remQty"]),
        ("trdStat", ["alphanumeric 4", "IBL", "CE860 CE861 CE862"]),
        ("totalRemAmntIsin", ["signed 15,2", "the sum of remAmntTrdPerDlvId"]),
        ("settled-in-future", ["error", "4.3.4"]),
        ("490", ["cashTranTyp", "difference"]),
    ],
)
def test_explain(name, parts):
    said = run("explain", name)[1]
    assert [part for part in parts if part not in said] == []


def test_version_and_an_example_in_every_help():
    assert run("--version")[1] == f"c7reports {c7.__version__}\n"
    assert all(f"c7reports {name} " in each.help for name, each in command.commands.items())


@pytest.mark.parametrize("call", ["validate(path)", "diff(path, path)"])
def test_checking_a_file_imports_nothing_heavy(call):
    code = f"import sys, c7reports.cli; path = {str(CE860)!r}; c7reports.{call}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"lxml", "xmlschema", "babel", "jinja2", "holidays", "pyarrow"}.isdisjoint(loaded)


def test_the_morning_does_not_keep_the_reader_of_each_old_file(tmp_path):
    files = c7.write_samples(tmp_path, "CB830,CD850,CE860,CE870,CE890,CE895", days=50, trades=1)
    code = f"""
import atexit, sys, weakref
from c7reports.__main__ import run
from c7reports.xml.reader import _Reader
alive, start = weakref.WeakSet(), _Reader.__init__
_Reader.__init__ = lambda self, *given: alive.add(self) or start(self, *given)
atexit.register(lambda: print(len(alive)))
sys.argv[1:] = ["morning", {str(tmp_path)!r}, "--jobs", "1"]
run()
"""
    assert int(subprocess.check_output([sys.executable, "-c", code]).split()[-1]) < len(files)
