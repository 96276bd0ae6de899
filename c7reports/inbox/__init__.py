"""Says which report counts for a recipient, code and day, and why another does not."""
