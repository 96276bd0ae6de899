"""Rows from tables as people save them."""
