"""Reads and writes SWIFT messages by their definitions. It knows no particular message."""
