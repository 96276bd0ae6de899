"""Snapshot fixtures for members' own tests. Every pytest run loads this, so it imports nothing until one is used."""

from typing import Any

import pytest

_EXTENSIONS = {"c7_snapshot": "RecordSnapshot", "c7_xml_snapshot": "XmlSnapshot", "c7_text_snapshot": "TextSnapshot"}
_USERS = pytest.StashKey[list[pytest.Item]]()  # the tests that use a fixture, also those that -k leaves out
_TESTS_BY_FILE = pytest.StashKey[dict[str, dict[str, list[str]]]]()


def pytest_itemcollected(item: pytest.Item) -> None:
    if not _EXTENSIONS.keys().isdisjoint(getattr(item, "fixturenames", ())):
        item.config.stash.setdefault(_USERS, []).append(item)


def _assertion(request: pytest.FixtureRequest) -> Any:
    fixture = str(request.fixturename)
    try:
        snapshot = request.getfixturevalue("snapshot")
        from c7reports.api import snapshots
    except (pytest.FixtureLookupError, ImportError):
        pytest.fail(f"{fixture} needs syrupy: pip install syrupy", pytrace=False)
    extension = getattr(snapshots, _EXTENSIONS[fixture])
    by_fixture = request.config.stash.setdefault(_TESTS_BY_FILE, {})
    if fixture not in by_fixture:
        users = [each for each in request.config.stash.get(_USERS, []) if fixture in each.fixturenames]  # type: ignore[attr-defined]
        by_fixture[fixture] = snapshots.tests_by_file(extension, users)
    sharing = by_fixture[fixture].get(snapshots.file_of(extension, request.node), [])
    if len(sharing) > 1:
        cause = "would share one snapshot file, whose name cannot hold all their characters; give them other ids"
        pytest.fail(f"{' and '.join(sharing)} {cause}", pytrace=False)
    return snapshot.use_extension(extension)


@pytest.fixture
def c7_snapshot(request: pytest.FixtureRequest) -> Any:
    """Compare a `Report`, a path or bytes with its snapshot as `diff` does, so that a new run date passes.

    It takes syrupy's `exclude` and `include` for any field, which the two exact fixtures refuse. For a later release's
    report, pass `c7.read(path, layout=...)`.

    >>> def test_records(c7_snapshot):
    ...     assert report == c7_snapshot
    """
    return _assertion(request)


@pytest.fixture
def c7_xml_snapshot(request: pytest.FixtureRequest) -> Any:
    """Compare a report's XML exactly, with its spelling and order.

    >>> def test_xml(c7_xml_snapshot):
    ...     assert report == c7_xml_snapshot
    """
    return _assertion(request)


@pytest.fixture
def c7_text_snapshot(request: pytest.FixtureRequest) -> Any:
    """Compare a report's text form exactly.

    >>> def test_text(c7_text_snapshot):
    ...     assert report == c7_text_snapshot
    """
    return _assertion(request)
