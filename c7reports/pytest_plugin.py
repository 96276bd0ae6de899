"""Snapshot fixtures for members' own tests. Every pytest run loads this, so it imports nothing until one is used."""

from typing import Any

import pytest


def _assertion(request: pytest.FixtureRequest, extension: str) -> Any:
    try:
        snapshot = request.getfixturevalue("snapshot")
        from c7reports.testing import snapshots
    except (pytest.FixtureLookupError, ImportError):
        pytest.fail(f"{request.fixturename} needs syrupy: pip install syrupy", pytrace=False)
    return snapshot.use_extension(getattr(snapshots, extension))


@pytest.fixture
def c7_snapshot(request: pytest.FixtureRequest) -> Any:
    """`assert report == c7_snapshot` compares a Report, a path or bytes as `c7reports diff` does."""
    return _assertion(request, "RecordSnapshot")


@pytest.fixture
def c7_xml_snapshot(request: pytest.FixtureRequest) -> Any:
    """Compares a report's XML exactly: its spelling and order too."""
    return _assertion(request, "XmlSnapshot")


@pytest.fixture
def c7_text_snapshot(request: pytest.FixtureRequest) -> Any:
    """Compares a report's text form exactly."""
    return _assertion(request, "TextSnapshot")
