"""Archives and encodings as other systems write them, and what differs on Windows and where processes are spawned."""

import errno
import io
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent import futures

import duckdb
import pytest
from support import CE860, DAYS, ROOT, edit, rules, run, run_here, zipped

import c7reports as c7
from c7reports.cli.console import show
from c7reports.files import workers

XML = CE860.read_bytes()
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows behaves so")


@pytest.mark.parametrize("marker", [b"PK\x07\x08", b"PK00"])
def test_a_zip_that_starts_with_the_marker_of_a_split_archive(marker, tmp_path):
    (tmp_path / "today.zip").write_bytes(marker + zipped({"a.xml": XML}))
    assert len(c7.validate(tmp_path).checked) == 1
    assert c7.read(tmp_path / "today.zip").to_xml() == XML


def with_method(number):
    data = bytearray(zipped({"ce860.xml": XML}))
    data[8] = data[data.index(b"PK\x01\x02") + 10] = number
    return bytes(data)


def test_a_method_that_python_lacks_is_named():
    with pytest.raises(c7.ReportError, match=r"packed with Deflate64.*unpack it first"):
        c7.read(with_method(9))


def test_a_zstd_member_that_is_damaged_is_an_ordinary_error():
    with pytest.raises(c7.ReportError, match="damaged" if hasattr(zipfile, "ZIP_ZSTANDARD") else "Zstandard"):
        c7.read(with_method(93))


def test_a_pipe_that_claims_to_be_seekable():
    class Boasting(io.FileIO):
        def seekable(self):
            return True

    read_end, write_end = os.pipe()
    os.write(write_end, zipped({"a.xml": XML}))
    os.close(write_end)
    with Boasting(read_end) as pipe:
        assert c7.read(pipe).to_xml() == XML


def test_a_closed_pipe_that_gives_einval_ends_quietly(tmp_path, monkeypatch):
    class Closed(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed(tmp_path / "pipe", "w") as pipe:
        monkeypatch.setattr("sys.stdout", type("Output", (), {"buffer": pipe, "fileno": lambda self: pipe.fileno()})())
        show("text")
        assert os.path.samestat(os.fstat(pipe.fileno()), os.stat(os.devnull))


def test_errors_are_utf_8_with_lf_whatever_the_code_page(tmp_path):
    said = run("validate", "Müller Łódź.xml", cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"})[2]
    assert said == "c7reports: Müller Łódź.xml: No such file or directory\n"


@pytest.fixture
def register(days, tmp_path):
    """A register with breaks, under a name that a URI has to quote."""
    shutil.copy(path := min(days.glob("*CE860*")), tmp_path / "a.xml")
    path.write_bytes(edit(path.read_bytes(), "<remQty>", "<remQty>1"))
    c7.reconcile(days, register=(path := tmp_path / "Müller #1 %20.db"))
    return path


@pytest.mark.parametrize("note", ["5%% of US$$, see $PATH", "*.xml"])
def test_a_note_is_not_expanded_like_a_path(register, note):
    assert run("breaks", register, 1, "--explain", note, "--by", "Łukasz", cwd=register.parent)[0] == 0
    assert [each["note"] for each in c7.breaks(register) if each["id"] == 1] == [note]


@on_windows
def test_a_register_whose_path_starts_with_two_backslashes_like_a_share(register):
    assert list(c7.breaks(rf"\\?\{register}")) == list(c7.breaks(register)) != []


@on_windows
def test_wildcards_in_paths_are_expanded_and_brackets_are_none(tmp_path):
    for name, data in {"a[1].xml": XML, "b[1].xml": XML, "a1.xml": b"broken"}.items():
        (tmp_path / name).write_bytes(data)
    assert run_here("validate", "a[1].xml", cwd=tmp_path)[1].startswith("1 file checked: 0 errors")
    assert run_here("diff", "?[1].*", cwd=tmp_path)[0] == 0


@on_windows
def test_an_output_that_is_open_elsewhere_leaves_no_hidden_file(tmp_path):
    command = ("render", CE860, "--split-by", "isin", "-o", tmp_path)
    run_here(*command)
    before = sorted(tmp_path.iterdir())
    with before[-1].open():
        status, _, said = run_here(*command)
    assert (status, "if another program has it open" in said, sorted(tmp_path.iterdir())) == (2, True, before)


def test_a_store_that_is_in_use_is_not_taken_for_another_kind_of_file(tmp_path):
    c7.load(CE860, into=(store := tmp_path / "history.db"))
    with duckdb.connect(store):
        assert "the store is in use" in run("load", CE860, "--into", store)[2]


def test_a_pool_has_at_most_61_workers(tmp_path, monkeypatch):
    sizes = []

    def pool(workers, initializer):
        sizes.append(workers)
        return futures.ThreadPoolExecutor(1)

    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(futures, "ProcessPoolExecutor", pool)
    assert len(c7.validate(sorted(DAYS.iterdir()) * 3, jobs=128).checked) == 90
    assert sizes == [61]


SCRIPT = """
import multiprocessing, sys
import c7reports, c7reports.files.workers
c7reports.files.workers._WORTH_A_POOL = 0
multiprocessing.set_start_method("{method}", force=True)
{guard}
    try:
        print([problem.rule for problem in c7reports.validate(sys.argv[1], jobs=2, plugin="house.py", report="CE860")])
    except c7reports.ReportError as error:
        print(error)
"""
HOUSE = """
from c7reports.define import rule

@rule("first-trade", "warning")
def first_trade(row):
    return "found" if row["trdNum"] == "00000000100049" else None
"""


@pytest.mark.parametrize("method", ["spawn"] if sys.platform == "win32" else ["spawn", "forkserver"])
@pytest.mark.parametrize("guarded", [True, False])
def test_where_processes_are_spawned(tmp_path, method, guarded):
    (tmp_path / "house.py").write_text(HOUSE)
    guard = 'if __name__ == "__main__":' if guarded else "if True:"
    (tmp_path / "script.py").write_text(SCRIPT.format(method=method, guard=guard))
    result = subprocess.run(
        [sys.executable, "script.py", DAYS], cwd=tmp_path, capture_output=True, text=True, timeout=100
    )
    times = sum(path.read_bytes().count(b"<trdNum>00000000100049<") for path in DAYS.glob("*CE860*"))
    assert (str(["first-trade"] * times) if guarded else "if __name__ == '__main__'") in result.stdout
    assert (result.stdout.count("\n"), result.stderr) == (1, "")


def test_lines_are_true_after_a_comment_that_spans_many_reads():
    long = edit(XML, "<ce860Grp>", "<!--" + "x\n" * 40_000 + "--><ce860Grp>")
    damaged = edit(long, "ABC Bank AG", "ABC \0").replace(b"\0", b"\xff")
    assert c7.validate(damaged)[-1].line == damaged[: damaged.index(b"\xff")].count(b"\n") + 1


def test_a_clone_needs_no_symbolic_link():
    folders = [ROOT / name for name in ("c7reports", "renderers", "tests", "docs")]
    assert [path for folder in folders for path in folder.rglob("*") if path.is_symlink()] == []
    code = "import c7reports.renderers.xml as module; print(module.__file__)"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert os.path.samefile(found.strip(), ROOT / "renderers" / "xml.py")


TEXT = XML.decode()


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("cp1252"),
        TEXT.partition("\n")[2].encode("cp1252"),
        XML,
        TEXT.encode("utf-16"),
        TEXT.replace("UTF-8", "cp850").encode("cp850"),
    ],
    ids=["a wrong declaration", "none", "UTF-8 that says so", "a byte-order mark", "another that says so"],
)
def test_the_users_encoding_counts_only_where_the_file_does_not_tell_the_truth(data):
    assert not TEXT.isascii()
    assert run("render", "-", "--to", "xml", "--input-encoding", "cp1252", stdin=data)[1] == TEXT
    assert rules(data, input_encoding="cp1252", xsd=ROOT / "xsd" / "ce860.xsd") == []


def test_damaged_utf_8_is_not_read_in_the_users_encoding():
    assert rules(XML.replace(b"</ce860>", b"<!--\xe4--></ce860>"), input_encoding="cp1252") == ["malformed-xml"]
    with pytest.raises(c7.ReportError, match="not an encoding"):
        c7.read(XML, input_encoding="ansi-ish")
