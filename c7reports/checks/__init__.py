"""Structure checks and business rules, in one pass over a report's events."""
