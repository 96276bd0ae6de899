"""A desk's whole job reads each file once. Before that, only the start of a file is looked at, to tell what it is."""

import builtins
import io
import shutil
from collections import Counter
from pathlib import Path

import c7reports as c7

EXAMPLES = Path(__file__).parents[2] / "examples"
PADDING = 100_000  # bytes, which is more than all looks at a file's start take together


def test_the_whole_job_reads_each_file_once(tmp_path, monkeypatch):
    examples, counts, real_open = shutil.copytree(EXAMPLES, tmp_path / "examples"), Counter(), open
    inputs = [path for path in (examples / "desk").rglob("*") if path.is_file()]
    for path in inputs:
        path.write_bytes(path.read_bytes() + b"\n" * PADDING)

    class CountedFile(io.FileIO):
        def readinto(self, buffer):
            counts[Path(self.name).name] += (count := super().readinto(buffer))
            return count

        def readall(self):
            counts[Path(self.name).name] += len(data := super().readall())
            return data

    def counted_open(path, mode="r", *more, **options):
        return io.BufferedReader(CountedFile(path)) if mode == "rb" else real_open(path, mode, *more, **options)

    monkeypatch.setattr(builtins, "open", counted_open)
    morning = c7.morning(config=examples / "desk.toml")

    assert morning.notices and morning.register and morning.match.matched
    needed = {path.name for path in inputs if "0609" in path.name.replace("-", "") or "CE860" in path.name}
    times_read = {path.name: counts[path.name] // path.stat().st_size for path in inputs}
    assert len(needed) == 10
    assert times_read == {path.name: int(path.name in needed) for path in inputs}
