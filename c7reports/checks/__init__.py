"""Checks reports and messages against their structure and rules, and compares two reports or two schemas."""
