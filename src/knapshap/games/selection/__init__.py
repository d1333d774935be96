"""Budgeted games in which v(S) is the value of the best allowed subset of S."""
