"""Sums over many queries, each of which ranks the agents and gains the values of the first k that are present."""
