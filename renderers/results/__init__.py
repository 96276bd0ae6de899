"""Text and machine-readable output for checks, comparisons, briefings and `explain`."""
