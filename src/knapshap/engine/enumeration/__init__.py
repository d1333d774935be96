"""Exact shares from the value of every coalition."""
