"""Reads the rules of a selection from the columns of a table."""
