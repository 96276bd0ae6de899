"""Between rows and events: building, flattening, filtering, totals and order."""
