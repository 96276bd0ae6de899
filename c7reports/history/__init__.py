"""Many days at once: tables that add up, the stores that keep them, and the trades and rates that come from them."""
