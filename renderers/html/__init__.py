"""Self-contained HTML pages for reports, comparisons and briefings."""
