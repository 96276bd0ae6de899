"""Writes the messages of the clearing house's earlier interface: reports as messages, and a member's instructions."""
