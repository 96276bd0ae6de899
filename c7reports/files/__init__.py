"""Finds, opens, decodes and writes files: folders, archives and tables, within limits and on several cores."""
