"""Copies of reports in which keyed stand-ins replace names and numbers. It knows no report."""
