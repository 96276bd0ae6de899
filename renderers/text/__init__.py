"""Reports as text of 132 columns: the text report, the print views and the list."""
