"""Knapsack budgeted games."""
