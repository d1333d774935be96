"""The mathematics that every game shares. Nothing in this package names a game."""
