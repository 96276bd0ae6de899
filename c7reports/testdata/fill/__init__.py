"""Builds a report from rows that give only some of its fields. Each family has a file that invents the rest."""

from c7reports.testdata.fill.report import build_filled

__all__ = ["build_filled"]
