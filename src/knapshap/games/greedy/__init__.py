"""Greedy knapsack budgeted games."""
