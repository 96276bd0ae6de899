"""Several files are written all or none."""

import errno
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from c7reports import ReportError
from c7reports.files.output import NO_TIME, output_folder

EARLIER = {"a": b"old a", "c": b"old c"}
NEW = dict.fromkeys("abc", b"new")


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name, data in EARLIER.items():
        (tmp_path / name).write_bytes(data)
    return tmp_path


def write_all(folder, then=lambda: None):
    with output_folder(folder, len(NEW)) as create:
        for name, data in NEW.items():
            with create(name, NO_TIME) as out:
                out.write(data)
        then()


def interrupt():
    raise KeyboardInterrupt


def no_space(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_the_files_appear_together(folder):
    seen = {}
    write_all(folder, then=lambda: seen.update(contents(folder)))
    assert {name: data for name, data in seen.items() if not name.startswith(".")} == EARLIER
    assert contents(folder) == NEW


def test_an_interruption_leaves_the_earlier_files_and_no_new_folder(folder):
    for target in (folder, folder / "new" / "parts", folder / "parts.zip"):
        with pytest.raises(KeyboardInterrupt):
            write_all(target, then=interrupt)
        assert contents(folder) == EARLIER


@pytest.mark.parametrize("has_hard_links", [True, False])
@pytest.mark.parametrize("failing", NEW)
def test_a_file_that_cannot_take_its_place_brings_the_earlier_ones_back(folder, monkeypatch, failing, has_hard_links):
    replace = os.replace

    def failing_replace(source, target):
        is_failing = source.endswith(".tmp") and os.path.basename(target) == failing
        return (no_space if is_failing else replace)(source, target)

    monkeypatch.setattr(os, "replace", failing_replace)
    if not has_hard_links:
        monkeypatch.setattr(os, "link", no_space)
    with pytest.raises(ReportError, match=f"{failing}: cannot be written: No space"):
        write_all(folder)
    assert contents(folder) == EARLIER


def test_a_file_whose_error_is_caught_does_not_appear(folder):
    with output_folder(folder, 1) as create, suppress(KeyboardInterrupt), create("a", NO_TIME) as out:
        out.write(b"half")
        interrupt()
    assert contents(folder) == EARLIER


TERMINATED_WHILE_RENAMING = """
import os, signal, sys
from c7reports.files.output import NO_TIME, output_folder

replace = os.replace
os.replace = lambda *paths: (replace(*paths), os.kill(os.getpid(), signal.SIGTERM))
with output_folder(sys.argv[1], 3) as create:
    for name in "abc":
        with create(name, NO_TIME) as out:
            out.write(b"new")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_sigterm_waits_until_all_files_have_their_names(folder):
    ended = subprocess.run([sys.executable, "-c", TERMINATED_WHILE_RENAMING, folder], check=False)
    assert ended.returncode == -signal.SIGTERM
    assert contents(folder) == NEW
