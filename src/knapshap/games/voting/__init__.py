"""Weighted voting games."""
