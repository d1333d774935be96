"""Budgeted games in which v(S) is the worth of the best allowed subset of S."""
