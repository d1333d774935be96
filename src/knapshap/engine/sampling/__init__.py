"""Estimates shares from random orders of the agents, with intervals that hold for all agents at once."""
