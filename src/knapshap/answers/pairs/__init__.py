"""Interactions of pairs of agents."""
