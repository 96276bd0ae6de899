"""Reads report files, and reads and writes XML Schemas."""
