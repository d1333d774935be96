"""The public games that take rules: the knapsack game and the top-k game."""
