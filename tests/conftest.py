import gc
import os
import shutil
from functools import lru_cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from schemas import OPEN
from support import DAYS

from c7reports.xml import layouts, patterns

# Without shrinking, which takes minutes for a report of 60 columns.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=12,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Otherwise the search for cycles walks through pytest and all test modules again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def each_schema_is_loaded_once():
    """xmlschema takes far longer to load an XSD than most tests take to use it."""
    load = layouts.load_schema

    @lru_cache(maxsize=32)
    def load_unless_known(path, content):
        return load(path)

    def load_once(path):
        content = Path(path).read_bytes()
        includes_others = b"schemaLocation" in content  # which may have changed
        return load(path) if includes_others else load_unless_known(os.path.abspath(path), content)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layouts, "load_schema", load_once)
        yield


@pytest.fixture
def days(tmp_path):
    """Five business days that a test may damage."""
    return shutil.copytree(DAYS, tmp_path / "days")


@pytest.fixture
def schema(tmp_path):
    """Writes an XSD, from its bytes or from the text of its declarations."""

    def write(text, name="their.xsd"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else f"{OPEN}{text}</xs:schema>".encode())
        return tmp_path / name

    return write


@pytest.fixture(params=["handlers", "patterns"])
def each_way_of_reading(request, monkeypatch):
    """A small file is otherwise never read by patterns."""
    monkeypatch.setattr(patterns, "FROM_BYTE", 0 if request.param == "patterns" else float("inf"))
    monkeypatch.setattr(patterns, "FROM_SIGHTING", 1)
