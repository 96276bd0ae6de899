"""Data for tests: simulated days, filled reports and masked copies."""
