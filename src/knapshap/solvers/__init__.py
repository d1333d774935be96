"""From a game to a result: the public solvers, the choice of a method, and a module for each method."""
