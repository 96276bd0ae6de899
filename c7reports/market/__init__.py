"""Facts of the market that belong to no report: calendars and check digits."""
