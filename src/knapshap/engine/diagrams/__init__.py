"""Layered decision diagrams: building one from a game's states, and sweeping it for every agent's share."""
