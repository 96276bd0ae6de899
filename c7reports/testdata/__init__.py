"""Makes data for tests: simulated days, filled reports and masked copies."""
