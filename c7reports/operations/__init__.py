"""The work of each command. An operation asks the inbox and the ledger, and returns a result."""
