"""A member's tests. Version 1.0.0 stored the snapshots beside them."""

from pathlib import Path

from syrupy.filters import props

import c7reports as c7


def test_sample(c7_snapshot, c7_xml_snapshot, c7_text_snapshot):
    report = c7.sample("CE870", seed=3, trades=6)
    assert report == c7_snapshot
    assert report == c7_snapshot(exclude=props("dlvRef"))
    assert report == c7_xml_snapshot
    assert report == c7_text_snapshot


def test_later_release(c7_snapshot, c7_xml_snapshot, c7_text_snapshot):
    assert Path("later-release/ce860.xml") == c7_xml_snapshot
    report = c7.read("later-release/ce860.xml", layout="later-release/ce860.xsd")
    assert report == c7_snapshot
    assert report == c7_text_snapshot
