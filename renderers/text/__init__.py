"""The text report of 132 columns."""
